//! All that differs between operating systems.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "plain.rs")]
mod extras;
#[cfg(not(windows))]
mod memory;
#[cfg(not(windows))]
mod signals;
#[cfg(not(windows))]
mod storage;
#[cfg(not(windows))]
mod unix;
#[cfg(windows)]
mod windows;

use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};
use std::{fs, io};

pub use extras::*;
#[cfg(windows)]
pub use windows::*;
#[cfg(not(windows))]
pub use {memory::*, signals::*, storage::*, unix::*};

/// The folder that holds `path`, by a name with no link in it.
pub fn folder_of(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")))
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

/// The bytes that this process can still use. `usize::MAX` if that is not known.
pub struct Memory {
    /// In physical memory, mapped files included.
    pub resident: usize,
    /// By the limits on the size of the process.
    pub allocatable: usize,
}

/// How a mapped file is about to be read.
#[derive(Clone, Copy)]
pub enum Access {
    /// In a few places.
    Scattered,
    /// All of it, in no order.
    Everywhere,
}
