//! Files and descriptors on Linux, macOS and their relatives.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::{AsFd, FromRawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

pub fn standard_input() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

/// The standard output, as a file with no buffer.
pub fn standard_output() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

/// What two names of one file have in common.
#[derive(PartialEq, Eq, Hash)]
pub struct Identity(u64, u64);

impl Identity {
    /// That of the file which `path` names now.
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::of(&fs::metadata(path).ok()?)
    }

    /// That of an open `file`.
    pub fn of_file(file: &File) -> Option<Self> {
        Self::of(&file.metadata().ok()?)
    }

    /// A terminal, a socket or the null device can serve in two roles at once.
    fn of(metadata: &Metadata) -> Option<Self> {
        let kind = metadata.file_type();
        (!kind.is_char_device() && !kind.is_socket()).then(|| Self(metadata.dev(), metadata.ino()))
    }
}

/// An open descriptor that has a name in the file system.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub enum Descriptor {
    Own(i32),
    /// Another process's. It can only be opened again by its name.
    Foreign,
}

impl Descriptor {
    pub fn named(path: &Path) -> io::Result<Option<Self>> {
        let Some(number) = path.file_name().and_then(|name| name.to_str()?.parse().ok()) else { return Ok(None) };
        let folder = super::common::folder_of(path)?;
        let is_in = |own: &str| fs::canonicalize(own).is_ok_and(|own| folder.starts_with(own));
        if !folder.ends_with("fd") || !(folder.starts_with("/proc") || folder == Path::new("/dev/fd")) {
            return Ok(None);
        }
        if !is_in("/proc/self") && !is_in("/dev/fd") {
            return Ok(Some(Self::Foreign));
        }
        // SAFETY: this only asks whether the descriptor is open.
        match unsafe { libc::fcntl(number, libc::F_GETFD) } {
            -1 => Err(io::Error::last_os_error()),
            _ => Ok(Some(Self::Own(number))),
        }
    }

    /// A file that writes on from where the descriptor stands.
    pub fn open(&self, path: &Path) -> io::Result<File> {
        let Self::Own(number) = *self else { return File::options().append(true).open(path) };
        // SAFETY: copying any number changes no descriptor.
        match unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 0) } {
            -1 => Err(io::Error::last_os_error()),
            // SAFETY: the copy is new, and has no other owner.
            copy => Ok(unsafe { File::from_raw_fd(copy) }),
        }
    }
}

/// The file stays open until it has its place, and so stays locked.
pub fn put_in_place(_file: File, draft: &Path, target: &Path) -> io::Result<()> {
    fs::rename(draft, target)
}
