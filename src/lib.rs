//! Suffix arrays, LCP arrays and Burrows-Wheeler transforms, by DivSufSort.
//!
//! ```
//! let text = b"banana";
//! let sa: Vec<i32> = divsufsort::suffix_array(text)?;
//! assert_eq!(sa, [5, 3, 1, 0, 4, 2]);
//!
//! let matches = divsufsort::search(text, &sa, b"ana")?;
//! assert_eq!(sa[matches], [3, 1]);
//! # Ok::<(), divsufsort::Error>(())
//! ```
//!
//! [`Sorter`] has every construction, and options such as threads. [`Input`] lists the kinds of
//! text. The default feature `capi` exports the C interface of libdivsufsort; a Rust program turns
//! it off with `default-features = false`.
//!
//! The algorithm and the C interface are Yuta Mori's. The induced LCP method is Johannes Fischer's
//! and Florian Kurpicz's, and comments that say "the paper" mean their *Dismantling DivSufSort*
//! (2017). To read the source, start at `sort/mod.rs`.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

mod arch;
mod bwt;
#[cfg(feature = "capi")]
mod capi;
mod check;
mod context;
mod error;
mod index;
mod input;
mod lcp;
mod memory;
mod parallel;
#[cfg(test)]
mod properties;
mod search;
mod sort;
mod sorter;
#[cfg(any(test, feature = "internals"))]
#[doc(hidden)]
pub mod testing;
mod text;
mod tuning;
mod word;

use std::ops::Range;

pub use context::{LcpMethod, Phase};
pub use error::Error;
pub use index::Index;
pub use input::Input;
pub use sorter::Sorter;

/// The positions of the suffixes of `text`, in lexicographic order, on one thread.
///
/// # Errors
/// [`Error::TooLong`] or [`Error::OutOfMemory`].
pub fn suffix_array<'t, I: Index>(text: impl Into<Input<'t>>) -> Result<Vec<I>, Error> {
    Sorter::new().suffix_array(text)
}

/// Checks that `sa` is the suffix array of `text`.
///
/// # Errors
/// The first that applies of [`Error::TooLong`], [`Error::LengthMismatch`], [`Error::OutOfRange`],
/// [`Error::Unsorted`] and [`Error::Misplaced`].
pub fn check<I: Index>(text: &[u8], sa: &[I]) -> Result<(), Error> {
    sorter::expect_array(text.len(), sa)?;
    I::check(&context::Context::DEFAULT, text, sa)
}

/// The entries of `sa` whose suffixes start with `pattern`. If there are none, the empty range
/// stands where they would. `sa` may be a slice of a suffix array.
///
/// # Errors
/// [`Error::TooLong`], or [`Error::OutOfRange`] on meeting an entry that is no position in the text.
pub fn search<I: Index>(text: &[u8], sa: &[I], pattern: &[u8]) -> Result<Range<usize>, Error> {
    sorter::expect_fit::<I>(text.len())?;
    I::search(text, sa, pattern)
}

/// What [`search()`] gives for each pattern, several times faster than a loop over it.
///
/// # Errors
/// Those of [`search()`], and [`Error::OutOfMemory`].
pub fn search_batch<I: Index>(
    text: &[u8],
    sa: &[I],
    patterns: &[impl AsRef<[u8]>],
) -> Result<Vec<Range<usize>>, Error> {
    let mut matches = Vec::new();
    matches.try_reserve_exact(patterns.len()).map_err(|_| Error::OutOfMemory)?;
    matches.resize(patterns.len(), 0..0);
    search_batch_into(text, sa, patterns, &mut matches).map(|()| matches)
}

/// [`search_batch`], into `matches`.
///
/// # Errors
/// Those of [`search()`], and [`Error::LengthMismatch`] unless there is a range for each pattern.
pub fn search_batch_into<I: Index>(
    text: &[u8],
    sa: &[I],
    patterns: &[impl AsRef<[u8]>],
    matches: &mut [Range<usize>],
) -> Result<(), Error> {
    sorter::expect_fit::<I>(text.len())?;
    error::expect_len(patterns.len(), matches.len())?;
    let mut outcome = Ok(());
    I::search_batch(text, sa, &mut patterns.iter().map(AsRef::as_ref), &mut |i, result| match result {
        Ok(range) => matches[i] = range,
        Err(error) => outcome = Err(error),
    });
    outcome
}
