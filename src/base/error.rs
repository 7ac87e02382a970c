//! Why a call failed.

use std::fmt;

use crate::machine::OutOfMemory;

/// Why a call failed. Its inputs are unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The text has more symbols than the index type can count.
    TooLong {
        /// The length of the text.
        len: usize,
        /// The longest text for this index type.
        limit: usize,
    },
    /// A buffer does not have the length of the input that it belongs to.
    LengthMismatch {
        /// The length of the input.
        expected: usize,
        /// The length of the buffer.
        found: usize,
    },
    /// An allocation failed, and no slower way does without it.
    OutOfMemory,
    /// A suffix array holds something that is no position in the text.
    OutOfRange {
        /// Where in the array.
        index: usize,
    },
    /// A suffix starts with a smaller symbol than the suffix before it.
    Unsorted {
        /// Where in the array.
        index: usize,
    },
    /// First bytes are in order, but a suffix is missing, repeated or out of place.
    Misplaced {
        /// Where in the array this came to light.
        index: usize,
    },
    /// No text has these bytes and these indexes as its Burrows-Wheeler transform.
    NotABwt,
    /// A collection of strings does not end in a 0 byte.
    Unterminated,
    /// A letter of [`Dna`](crate::Dna) is not A, C, G or T.
    NotABase {
        /// Where in the text.
        position: usize,
    },
    /// The distance between sampled indexes is not a power of two of at least 2.
    BadRate,
    /// An argument is not what this says it must be.
    BadArgument(&'static str),
    /// The memory that a call may use is too little for this text.
    BudgetTooSmall {
        /// The fewest bytes that would do.
        least: usize,
    },
    /// A [`Plan`](crate::Plan) is damaged, was made for another text, or has no such part.
    WrongPlan,
    /// The flag of [`Sorter::interrupt`](crate::Sorter::interrupt) was set. Unlike any other error,
    /// this can leave the bytes of an operation in place half transformed.
    Interrupted,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLong { len, limit } => {
                write!(out, "the text has {len} symbols, and this index type allows {limit}")
            }
            Self::LengthMismatch { expected, found } => {
                write!(out, "a buffer has {found} entries where {expected} are needed")
            }
            Self::OutOfMemory => write!(out, "out of memory"),
            Self::OutOfRange { index } => write!(out, "SA[{index}] is no position in the text"),
            Self::Unsorted { index } => {
                write!(out, "SA[{index}] starts with a smaller byte than the entry before it")
            }
            Self::Misplaced { index } => {
                write!(out, "a suffix is missing or out of place, as seen from SA[{index}]")
            }
            Self::NotABwt => write!(out, "the data is no Burrows-Wheeler transform"),
            Self::Unterminated => write!(out, "the last string does not end in a 0 byte"),
            Self::NotABase { position } => write!(out, "the letter at position {position} is not A, C, G or T"),
            Self::BadRate => write!(out, "the rate of the indexes must be a power of two, and at least 2"),
            Self::BadArgument(why) => out.write_str(why),
            Self::BudgetTooSmall { least } => write!(out, "this text needs a budget of at least {least} bytes"),
            Self::WrongPlan => write!(out, "the plan is damaged, is for another text, or has no such part"),
            Self::Interrupted => write!(out, "interrupted"),
        }
    }
}

impl std::error::Error for Error {}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

pub fn expect_len(expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::LengthMismatch { expected, found }) }
}
