//! What a transform is given.

use crate::base::{Array, Error, expect_len};
use crate::machine::{Plain, view};

/// The bytes that a transform reads and writes, which may be the same ones.
pub struct Transfer<'a> {
    /// `None` if the input is in `output`.
    pub input: Option<&'a [u8]>,
    pub output: &'a mut [u8],
}

impl<'a> Transfer<'a> {
    pub fn new(input: &'a [u8], output: &'a mut [u8]) -> Result<Self, Error> {
        expect_len(input.len(), output.len())?;
        Ok(Self { input: Some(input), output })
    }

    pub fn in_place(bytes: &'a mut [u8]) -> Self {
        Self { input: None, output: bytes }
    }

    pub fn input(&self) -> &[u8] {
        self.input.unwrap_or(self.output)
    }
}

/// What it takes to invert a transform, beside its bytes.
#[derive(Clone, Copy)]
pub enum Key<'a, I> {
    Primary(usize),
    /// The rate, and as many indexes as go with it.
    Indexes(usize, &'a Array<I>),
    /// The row of the text in a cyclic transform.
    Row(usize),
}

impl<'a, I: Plain> Key<'a, I> {
    /// For another type of index. If there are indexes, it has the same size.
    pub fn cast<W: Plain>(self) -> Key<'a, W> {
        match self {
            Self::Primary(primary) => Key::Primary(primary),
            Self::Indexes(rate, rows) => Key::Indexes(rate, view(rows)),
            Self::Row(row) => Key::Row(row),
        }
    }
}
