//! Reading a stretch of a file in order, through a buffer. Any number of readers can share the file.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3;

use crate::error::{About, Result};
use crate::system;

/// Reads of this size cost little more for each byte than longer ones do.
const BUFFER: usize = 1 << 17;

/// An open file, and the name that is blamed for it.
#[derive(Clone)]
pub struct Opened {
    /// The file.
    pub file: Arc<File>,
    /// Its name.
    pub path: Arc<Path>,
    /// Its size when it was opened.
    pub len: u64,
}

impl Opened {
    /// Takes a `file` that is open already.
    pub fn new(file: File, path: &Path) -> Result<Self> {
        Ok(Self { len: file.metadata().about(path)?.len(), file: file.into(), path: path.into() })
    }

    /// Opens the file `path`.
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(File::open(path).about(path)?, path)
    }

    /// Fills `buffer` with the bytes from `offset` on.
    pub fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        system::read_at(&self.file, offset, buffer).about(&self.path)
    }

    /// Whether the file has a 0 byte at `offset`.
    pub fn is_zero_at(&self, offset: u64) -> bool {
        let mut byte = [1];
        self.read_at(offset, &mut byte).is_ok() && byte == [0]
    }

    /// The `N` little-endian numbers from `offset` on.
    pub fn numbers_at<const N: usize>(&self, offset: u64) -> Result<[u64; N]> {
        let mut bytes = [[0; 8]; N];
        self.read_at(offset, bytes.as_flattened_mut()).map(|()| bytes.map(u64::from_le_bytes))
    }

    /// In a file of rows of `N` numbers, how many rows at its start `hold`.
    pub fn partition_point<const N: usize>(&self, holds: impl Fn([u64; N]) -> bool) -> Result<u64> {
        let (mut low, mut high) = (0, self.len / (8 * N as u64));
        // Most searches end at the first row.
        let mut middle = 0;
        while low < high {
            if holds(self.numbers_at(middle * 8 * N as u64)?) {
                low = middle + 1
            } else {
                high = middle
            }
            middle = low.midpoint(high);
        }
        Ok(low)
    }

    /// The hash of all its bytes.
    pub fn hash(&self) -> Result<u128> {
        let (mut reader, mut hasher) = (self.reader(0..self.len), Xxh3::new());
        for start in (0..self.len).step_by(BUFFER) {
            hasher.update(reader.take((self.len - start).min(BUFFER as u64) as usize)?);
        }
        Ok(hasher.digest128())
    }

    /// A reader of these `bytes` of the file.
    pub fn reader(&self, bytes: Range<u64>) -> Reader {
        Reader { source: self.clone(), unread: bytes, buffer: Vec::new(), taken: 0 }
    }
}

/// Reads a stretch of a file in order. A copy goes on from the same place.
#[derive(Clone)]
pub struct Reader {
    /// The file.
    pub source: Opened,
    /// What has not come into the buffer yet.
    unread: Range<u64>,
    buffer: Vec<u8>,
    taken: usize,
}

impl Reader {
    /// Whether all has been read.
    pub fn is_empty(&self) -> bool {
        self.taken == self.buffer.len() && self.unread.is_empty()
    }

    /// The next `len` bytes, which stay the next.
    #[inline]
    pub fn peek(&mut self, len: usize) -> Result<&[u8]> {
        if self.buffer.len() - self.taken < len {
            self.fill(len)?;
        }
        Ok(&self.buffer[self.taken..][..len])
    }

    /// The next `len` bytes.
    #[inline]
    pub fn take(&mut self, len: usize) -> Result<&[u8]> {
        self.peek(len)?;
        self.taken += len;
        Ok(&self.buffer[self.taken - len..self.taken])
    }

    /// The next eight bytes, as a little-endian number.
    pub fn number(&mut self) -> Result<u64> {
        self.take(8).map(|bytes| u64::from_le_bytes(*bytes.first_chunk().expect("eight bytes")))
    }

    /// Passes over the next `len` bytes.
    pub fn skip(&mut self, len: u64) {
        let buffered = len.min((self.buffer.len() - self.taken) as u64);
        self.taken += buffered as usize;
        self.unread.start += len - buffered;
    }

    fn fill(&mut self, len: usize) -> Result<()> {
        let kept = self.buffer.len() - self.taken;
        let more = self.unread.end.saturating_sub(self.unread.start).min((len - kept).max(BUFFER) as u64) as usize;
        if kept + more < len {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof)).about(&self.source.path);
        }
        self.buffer.copy_within(std::mem::take(&mut self.taken).., 0);
        self.buffer.resize(kept + more, 0);
        self.unread.start += more as u64;
        self.source.read_at(self.unread.start - more as u64, &mut self.buffer[kept..])
    }
}
