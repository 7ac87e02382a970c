//! Opening inputs.

use std::fs::File;
use std::io::{Read, Seek};
use std::ops::Deref;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use memmap2::Mmap;

use crate::failure::{About, Result, fail};
use crate::system::{self, Identity};

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn open(path: &Path) -> Result<File> {
    static STDIN_TAKEN: AtomicBool = AtomicBool::new(false);
    if !is_standard(path) {
        return File::open(path).about(path);
    }
    if STDIN_TAKEN.swap(true, SeqCst) {
        return fail(path, "only one input can be read from it");
    }
    system::standard_input().about(path)
}

pub fn identity(path: &Path) -> Option<Identity> {
    if is_standard(path) { Identity::of_file(&system::standard_input().ok()?) } else { Identity::of_path(path) }
}

/// The whole of an input.
pub enum Content {
    Mapped(Mmap),
    Read(Vec<u8>),
}

impl Content {
    /// Maps a file, and reads anything else.
    pub fn of(path: &Path) -> Result<Self> {
        let mut file = open(path)?;
        let is_whole_file = file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
            && file.stream_position().is_ok_and(|position| position == 0);
        // SAFETY: the manual asks that inputs are left alone meanwhile. If one is changed all the
        // same, every index is still checked; if it is cut short, the signal's handler says so.
        if is_whole_file && let Ok(map) = unsafe { Mmap::map(&file) } {
            return Ok(Self::Mapped(map));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).about(path)?;
        Ok(Self::Read(bytes))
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
