//! From outcomes to the codes that C is given.

use std::ffi::CStr;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::machine::os;
use crate::{Error, Index};

/// A C index type.
pub trait CIndex: Index + From<i32> + Into<i64> + TryFrom<usize> + TryInto<usize> {
    fn from_len(len: usize) -> Self {
        Self::try_from(len).unwrap_or(Self::from(-1))
    }
}

impl CIndex for i32 {}
impl CIndex for i64 {}

pub type Result<T> = std::result::Result<T, Failure>;

pub enum Failure {
    BadArgument,
    Rust(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Rust(error)
    }
}

impl Failure {
    fn code(&self) -> i32 {
        match self {
            Self::Rust(Error::OutOfMemory | Error::BudgetTooSmall { .. }) => -2,
            Self::Rust(Error::Interrupted) => -3,
            _ => -1,
        }
    }
}

/// A panic means a bug here, or a caller that changed its buffers during the call.
#[inline(always)]
fn contained<T>(call: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(call)).unwrap_or(Err(Failure::BadArgument))
}

pub fn status(call: impl FnOnce() -> Result<()>) -> i32 {
    contained(call).map_or_else(|failure| failure.code(), |()| 0)
}

pub fn value<I: CIndex>(call: impl FnOnce() -> Result<usize>) -> I {
    contained(call).map_or_else(|failure| failure.code().into(), I::from_len)
}

/// `sufcheck` has codes of its own, and may print.
pub fn verdict(verbose: bool, call: impl FnOnce() -> Result<()>) -> i32 {
    let outcome = contained(call);
    if verbose {
        // The last byte stays 0, and a longer message would only be cut short.
        let mut line = [0; 160];
        let mut room = &mut line[..159];
        let _ = match &outcome {
            Ok(()) => writeln!(room, "sufcheck: Done."),
            Err(Failure::BadArgument) => {
                writeln!(room, "sufcheck: a pointer is NULL or n is negative")
            }
            Err(Failure::Rust(error)) => writeln!(room, "sufcheck: {error}"),
        };
        os::print_error(CStr::from_bytes_until_nul(&line).unwrap_or_default());
    }
    match outcome {
        Ok(()) => 0,
        Err(Failure::Rust(Error::OutOfRange { .. })) => -2,
        Err(Failure::Rust(Error::Unsorted { .. })) => -3,
        Err(Failure::Rust(Error::Misplaced { .. })) => -4,
        Err(_) => -1,
    }
}
