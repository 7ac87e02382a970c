//! Refusing work for which the disk has no room.

use std::io;
use std::path::Path;

use crate::error::{About, Result};
use crate::options::format_size;
use crate::system;

/// Fails if the file system of `folder` is known to have less room than is `needed`.
pub fn expect_disk(folder: &Path, needed: u64) -> Result<()> {
    match system::free_disk(folder) {
        Some(free) if free < needed => {
            let message =
                format!("No space left: {} more are needed, and {}M are free", format_size(needed), free >> 20);
            Err(io::Error::new(io::ErrorKind::StorageFull, message)).about(folder)
        }
        _ => Ok(()),
    }
}
