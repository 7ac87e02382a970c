//! What is the same on every system, or nearly.

use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The folder that holds `path`, by a name with no link in it.
pub fn folder_of(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")))
}

/// Gives an empty file its length, and sets the space aside if the file system can.
pub fn reserve(file: &File, len: u64) -> io::Result<()> {
    match fs4::FileExt::allocate(file, len) {
        Err(error) if matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded) => Err(error),
        _ => file.set_len(len),
    }
}

/// The bytes that can still be written to `folder`. Some file systems have no size.
pub fn free_disk(folder: &Path) -> Option<u64> {
    std::cfg_select! {
        // Its `statvfs` counts blocks in 32 bits, and so wraps around on large disks.
        target_vendor = "apple" => {
            let disk = rustix::fs::statfs(folder).ok()?;
            (disk.f_blocks > 0).then(|| disk.f_bavail.saturating_mul(disk.f_bsize.into()))
        }
        _ => fs4::statvfs(folder).ok().filter(|disk| disk.total_space() > 0).map(|disk| disk.available_space()),
    }
}

pub fn rewound(mut file: &File) -> io::Result<&File> {
    file.rewind().map(|()| file)
}

/// What tells one state of a file from another. Times are in nanoseconds.
#[derive(Clone, Copy)]
pub struct Version {
    pub len: u64,
    pub id: u64,
    pub modified: i128,
    /// Unlike `modified`, programs cannot set it, where the system has it.
    pub changed: i128,
}

/// Who may read a file, beside its owner.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(windows, allow(dead_code))]
pub enum Readers {
    Everyone,
    Group(u32),
    NoOne,
}

impl Readers {
    /// Those who are in both, as far as the permissions of one file can say that.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Everyone, only) | (only, Self::Everyone) => only,
            _ if self == other => self,
            _ => Self::NoOne,
        }
    }
}

/// The bytes that this process can still use. `usize::MAX` if that is not known.
pub struct Memory {
    /// In physical memory, mapped files included.
    pub resident: usize,
    /// By the limits on the size of the process.
    pub allocatable: usize,
    /// The same, for mapped files too.
    pub mappable: usize,
}

/// How a mapped file is about to be read.
#[derive(Clone, Copy)]
pub enum Access {
    /// In a few places.
    Scattered,
    /// All of it, in no order.
    Everywhere,
}
