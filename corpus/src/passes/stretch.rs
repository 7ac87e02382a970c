//! Stretches of a corpus, and the files that they are read from.

use std::path::PathBuf;

use divsufsort_store::Result;
use divsufsort_store::input::Opened;

/// Symbols in a row, of one document. The windows of a long document come in several stretches, which overlap by a
/// window less one symbol. So a stretch is shorter than a window only if its document is.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub position: u64,
    /// The number of its document, if it comes straight from a text whose ends are listed.
    pub document: u64,
    pub bytes: &'a [u8],
}

/// Gives stretches in the order of their positions.
pub trait Stretches {
    fn next(&mut self) -> Result<Option<Stretch<'_>>>;
}

/// The most windows in a stretch.
pub fn most_windows(window: usize) -> usize {
    window.saturating_mul(4).max(1 << 14)
}

/// The most symbols in a stretch.
pub fn longest(window: usize) -> usize {
    most_windows(window).saturating_add(window)
}

/// A process may have only so many files open, so one that has a name is opened when it is needed.
#[derive(Clone)]
pub enum Stored {
    Named(PathBuf),
    Open(Opened),
}

impl Stored {
    pub fn open(&self) -> Result<Opened> {
        match self {
            Self::Named(path) => Opened::open(path),
            Self::Open(file) => Ok(file.clone()),
        }
    }
}
