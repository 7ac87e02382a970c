//! Outputs that appear only once they are complete.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use super::destination::{Destination, Target};
use crate::failure::{About, Result};
use crate::system::{self, RemovedOnSignal};

/// A file is written as a draft beside its destination. Anything else is written directly.
pub struct Output<'a> {
    pub path: &'a Path,
    writer: BufWriter<File>,
    /// The draft, and what it replaces.
    rename: Option<(Draft, PathBuf)>,
}

impl<'a> Output<'a> {
    pub fn create(destination: &Destination<'a>) -> Result<Self> {
        let path = destination.path;
        let (file, rename) = match &destination.target {
            Target::Standard => (system::standard_output().about(path)?, None),
            Target::Descriptor(descriptor) => (descriptor.open(path).about(path)?, None),
            Target::File(target) if destination.is_replaced() => {
                let (file, draft) = Draft::create(target).about(path)?;
                (file, Some((draft, target.clone())))
            }
            Target::File(target) => (File::options().write(true).open(target).about(path)?, None),
        };
        Ok(Self { path, writer: BufWriter::with_capacity(1 << 16, file), rename })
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
        let Some((draft, target)) = self.rename else { return Ok(()) };
        replace(self.writer.into_parts().0, &draft.path, &target).about(self.path)
    }
}

/// Puts the complete `file`, whose name is `draft`, in the place of `target`. Where this user cannot
/// give it the target's owner, its bytes are copied into the target instead.
pub fn replace(mut file: File, draft: &Path, target: &Path) -> io::Result<()> {
    if fs::metadata(target).map_or(Ok(true), |replaced| system::inherit(&file, &replaced))? {
        drop(file);
        return system::put_in_place(draft, target);
    }
    system::without_signals(|| {
        let mut target = File::options().write(true).open(target)?;
        file.rewind()?;
        // Writing clears the set-id bits. Cutting afterwards reuses the space that the target has.
        let len = io::copy(&mut file, &mut target)?;
        target.set_len(len).and_then(|()| target.sync_all())
    })
}

/// Fails for a file that may not be written, so that it is not replaced either.
pub fn exists_and_is_writable(target: &Path) -> io::Result<bool> {
    match File::options().write(true).open(target) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        opened => opened.map(|_| true),
    }
}

/// A file in `folder` that no one else can read, and that is gone once it is closed.
pub fn nameless(folder: &Path) -> Result<File> {
    let mut options = File::options();
    system::private(&mut options);
    Draft::create_with(&mut options, &folder.join("scratch")).map(|(file, _)| file).about(folder)
}

/// A name that is removed again, however the command ends.
struct Draft {
    path: PathBuf,
    _on_signal: RemovedOnSignal,
}

impl Draft {
    fn create(target: &Path) -> io::Result<(File, Self)> {
        let mut options = File::options();
        if exists_and_is_writable(target)? {
            system::private(&mut options);
        }
        Self::create_with(&mut options, target)
    }

    fn create_with(options: &mut OpenOptions, target: &Path) -> io::Result<(File, Self)> {
        options.read(true).write(true).create_new(true);
        let mut attempt = 0;
        loop {
            let path = target.with_file_name(format!(".divsufsort-{}-{attempt}", std::process::id()));
            let create = || Ok::<_, io::Error>((options.open(&path)?, RemovedOnSignal::new(&path)?));
            match system::without_signals(create) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                created => return created.map(|(file, _on_signal)| (file, Self { path, _on_signal })),
            }
        }
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // It is gone if it was renamed. Otherwise the failure that led here is the one to report.
        let _ = fs::remove_file(&self.path);
    }
}
