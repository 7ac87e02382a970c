//! Opening inputs, and outputs that appear only once they are complete.

use std::ffi::{CString, c_char, c_int};
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::SeqCst};

use crate::failure::{About, Result, fail};

pub fn open(path: &Path) -> Result<File> {
    static STDIN_TAKEN: AtomicBool = AtomicBool::new(false);
    if path != Path::new("-") {
        return File::open(path).about(path);
    }
    if STDIN_TAKEN.swap(true, SeqCst) {
        return fail(path, "only one input can be read from it");
    }
    io::stdin().as_fd().try_clone_to_owned().map(File::from).about(path)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes).about(path)?;
    Ok(bytes)
}

/// The drafts that a fatal signal must remove. No command has more than two outputs.
static DRAFTS: [AtomicPtr<c_char>; 2] = [const { AtomicPtr::new(null_mut()) }; 2];

pub fn handle_signals() {
    extern "C" fn remove_drafts(signal: c_int) {
        // SAFETY: these calls are allowed in a handler, and the names are never freed.
        unsafe {
            for draft in DRAFTS.iter().map(|draft| draft.load(SeqCst)).filter(|name| !name.is_null()) {
                libc::unlink(draft);
            }
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
    // SAFETY: the handler above is sound at any moment.
    unsafe {
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
            if libc::signal(signal, remove_drafts as *const () as libc::sighandler_t) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
        // A write beyond the file size limit then fails like any other.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// A file is written as a draft beside its destination. Devices and pipes are written directly.
pub struct Output<'a> {
    pub path: &'a Path,
    writer: BufWriter<File>,
    /// The draft, and what it replaces.
    rename: Option<(PathBuf, PathBuf)>,
}

impl<'a> Output<'a> {
    pub fn create(path: &'a Path) -> Result<Self> {
        let output = |file, rename| Self { path, writer: BufWriter::with_capacity(1 << 16, file), rename };
        if path == Path::new("-") {
            return Ok(output(io::stdout().as_fd().try_clone_to_owned().about(path)?.into(), None));
        }
        let existing = fs::metadata(path).ok();
        if let Some(existing) = &existing {
            // This also refuses to replace a file that may not be written.
            let file = File::options().write(true).open(path).about(path)?;
            if !existing.is_file() {
                return Ok(output(file, None));
            }
        }
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let (file, draft) = create_draft(&destination).about(path)?;
        let output = output(file, Some((draft, destination)));
        if let Some(existing) = existing {
            output.writer.get_ref().set_permissions(existing.permissions()).about(path)?;
        }
        Ok(output)
    }

    pub fn write(&mut self, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
        write(&mut self.writer).about(self.path)
    }

    /// Makes sure that all is stored, so that [`finish`](Self::finish) has little left to fail.
    pub fn flush(&mut self) -> Result<()> {
        self.writer.flush().about(self.path)?;
        if self.rename.is_some() { self.writer.get_ref().sync_all().about(self.path) } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        if let Some((draft, destination)) = &self.rename {
            fs::rename(draft, destination).about(self.path)?;
        }
        self.rename = None;
        Ok(())
    }
}

impl Drop for Output<'_> {
    fn drop(&mut self) {
        if let Some((draft, _)) = &self.rename {
            // The failure that led here is the one to report.
            let _ = fs::remove_file(draft);
        }
    }
}

fn create_draft(destination: &Path) -> io::Result<(File, PathBuf)> {
    let mut attempt = 0;
    loop {
        let draft = destination.with_file_name(format!(".divsufsort-{}-{attempt}", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            file => {
                let name = CString::new(draft.as_os_str().as_bytes())?.into_raw();
                DRAFTS.iter().any(|slot| slot.compare_exchange(null_mut(), name, SeqCst, SeqCst).is_ok());
                return Ok((file?, draft));
            }
        }
    }
}
