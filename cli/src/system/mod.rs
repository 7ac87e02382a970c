//! All that differs between operating systems.

#[cfg(not(windows))]
mod signals;
#[cfg(not(windows))]
mod unix;
#[cfg(windows)]
mod windows;

use std::path::{Path, PathBuf};
use std::{fs, io};

#[cfg(windows)]
pub use windows::*;
#[cfg(not(windows))]
pub use {signals::*, unix::*};

/// The folder that holds `path`, by a name with no link in it.
pub fn folder_of(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")))
}
