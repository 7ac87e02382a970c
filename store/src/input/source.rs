//! Opening inputs.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, Write};
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use memmap2::Mmap;

use crate::error::{About, Cause, Result, fail, unsupported};
use crate::system::{self, Access, Identity, Version};

/// Whether `path` is the dash that names a standard stream.
pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn open(path: &Path) -> Result<File> {
    static STDIN_TAKEN: AtomicBool = AtomicBool::new(false);
    if !is_standard(path) {
        return File::open(path).about(path);
    }
    if STDIN_TAKEN.swap(true, SeqCst) {
        return unsupported(path, "only one input can be read from it");
    }
    system::standard_input().about(path)
}

pub fn identity(path: &Path) -> Option<Identity> {
    if is_standard(path) { Identity::of_file(&system::standard_input().ok()?) } else { Identity::of_path(path) }
}

pub fn metadata(path: &Path) -> Option<Metadata> {
    if is_standard(path) { system::standard_input().ok()?.metadata().ok() } else { path.metadata().ok() }
}

/// Whether an input is a file that can be read at any offset, and nothing of it has been read.
pub fn is_whole(mut file: &File) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
        && file.stream_position().is_ok_and(|position| position == 0)
}

/// Notices writes to an input, by its size and its time of modification.
#[derive(Default)]
pub struct Watch(Option<(PathBuf, File, Version)>);

impl Watch {
    /// Call this before `file` is read. A stream is not watched.
    pub fn new(path: &Path, file: &File) -> Result<Self> {
        let watch = || io::Result::Ok((path.into(), file.try_clone()?, Version::of(file)?));
        is_whole(file).then(watch).transpose().map(Self).about(path)
    }

    /// That of the file when it was opened.
    pub fn version(&self) -> Option<Version> {
        self.0.as_ref().map(|watched| watched.2)
    }

    /// Fails if the file has been written to since it was opened.
    pub fn expect_unchanged(&self) -> Result<()> {
        let Some((path, file, opened)) = &self.0 else { return Ok(()) };
        let now = Version::of(file).about(path)?;
        if (now.len, now.modified) == (opened.len, opened.modified) { Ok(()) } else { fail(path, Cause::Changed) }
    }

    /// Runs `work` on the mapped file. A change under the sorter can make it fail in any way, a panic
    /// included. The change is then the failure.
    pub fn during<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let outcome = catch_unwind(AssertUnwindSafe(work));
        self.expect_unchanged()?;
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

/// A file in `folder` that no one else can read, and that is gone once it is closed.
pub fn nameless(folder: &Path) -> Result<File> {
    tempfile::tempfile_in(folder).about(folder)
}

/// The rest of `stream`, which is `path`, as a scratch file in `folder`.
pub fn spool(mut stream: impl Read, path: &Path, folder: &Path) -> Result<File> {
    let mut copy = nameless(folder)?;
    let mut buffer = vec![0; 1 << 16];
    while let len @ 1.. = stream.read(&mut buffer).about(path)? {
        copy.write_all(&buffer[..len]).about(folder)?;
    }
    copy.rewind().about(folder).map(|()| copy)
}

/// Where a stream goes that is too long for memory.
#[derive(Clone, Copy)]
pub struct Spool<'a> {
    pub folder: &'a Path,
    pub most_in_memory: usize,
}

impl Spool<'_> {
    pub fn take(self, stream: &File, path: &Path) -> Result<Content> {
        let mut start = Vec::new();
        if stream.take(self.most_in_memory as u64).read_to_end(&mut start).about(path)? < self.most_in_memory {
            return Ok(Content::Read(start));
        }
        Content::of_file(&spool(io::Cursor::new(start).chain(stream), path, self.folder)?).about(path)
    }
}

/// The whole of an input.
pub enum Content {
    /// A file, mapped where it lies.
    Mapped(Mmap),
    /// What was read from a stream.
    Read(Vec<u8>),
}

impl Content {
    /// That of the file `path`, or of the standard input.
    pub fn of(path: &Path) -> Result<Self> {
        Self::of_file(&open(path)?).about(path)
    }

    /// Maps a file, and reads anything else.
    pub fn of_file(mut file: &File) -> io::Result<Self> {
        if let Some(mapped) = Self::mapped(file) {
            return Ok(mapped);
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map(|_| Self::Read(bytes))
    }

    pub(crate) fn mapped(file: &File) -> Option<Self> {
        // SAFETY: this is sound only while no one writes to the file. No program can enforce that, so the manual
        // asks it of the user. `Watch` and the handler of SIGBUS turn a breach into an error, but cannot rule out
        // undefined behaviour before that.
        is_whole(file).then(|| unsafe { Mmap::map(file) }.ok().map(Self::Mapped))?
    }

    /// Some `bytes` of a scratch file.
    pub fn part_of(file: &File, bytes: std::ops::Range<u64>) -> io::Result<Self> {
        let len = usize::try_from(bytes.end - bytes.start).map_err(|_| io::ErrorKind::OutOfMemory)?;
        // SAFETY: a scratch file is private, and no step writes to one that has its name.
        unsafe { memmap2::MmapOptions::new().offset(bytes.start).len(len).map(file) }.map(Self::Mapped)
    }

    pub(crate) fn expect(&self, access: Access) {
        if let Self::Mapped(map) = self {
            system::advise(map, access);
        }
    }
}

impl Deref for Content {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Read(bytes) => bytes,
        }
    }
}
