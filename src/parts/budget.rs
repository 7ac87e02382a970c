//! How the memory of a sort in parts is shared out.

use crate::base::{Error, Input};
use crate::machine::Unsigned;

/// Positions and the shortest useful key fill a record.
pub const MAX_LEN: u64 = 1 << 43;

/// The least budget for a text of so many bytes. With less, there would be too many parts, each scanning the whole
/// text, and too long a reach.
pub fn least_memory(bytes: usize) -> usize {
    bytes / 8 + (8 << 20)
}

/// The bytes that any step may use.
#[derive(Clone, Copy)]
pub struct Budget(usize);

impl Budget {
    /// For a text of `len` symbols, which needs at least `least` bytes.
    pub fn new(len: usize, least: usize, memory: usize) -> Result<Self, Error> {
        if len as u64 > MAX_LEN {
            return Err(Error::TooLong { len, limit: MAX_LEN.get() });
        }
        if memory < least { Err(Error::BudgetTooSmall { least }) } else { Ok(Self(memory)) }
    }

    pub fn of(text: Input, memory: usize) -> Result<Self, Error> {
        Self::new(text.len(), least_memory(text.bytes.len()), memory)
    }

    /// What the threads share for sorting.
    pub fn scratch(self) -> usize {
        self.0 / 16
    }

    /// What is left for the sample and the records, after the scratch, and as much again for tables and stacks.
    pub fn main(self) -> usize {
        self.0 - self.scratch() - self.scratch().min(16 << 20)
    }
}
