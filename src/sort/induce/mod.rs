//! Inducing the B suffixes and then the A suffixes from the sorted stars (paper, section 3.3).
//!
//! Each entry p induces p - 1 once, unless that is already in place. If p - 1 has type B, the entry
//! is unmarked and the B scan does it, from right to left, filling buckets from their ends.
//! Otherwise it is marked and the A scan does it, from left to right, and removes the mark.
//!
//! [`scan`] is that loop, which takes a [`step`] for each slot in a [`selection`]. [`bytes`] and
//! [`wide`] set the stars out and tell it where to run; [`runs`] hurries it through runs of a byte.
//! An alphabet that is nearly as [`large`] as its text has its stars set out from bits.
//! The stars of bytes are [`waiting`] until the B scan needs them.
//! Threads share a scan of bytes in [`rounds`], and a scan of wide symbols in [`windows`].
//! The 64-bit entries of a long text [`carry`] the bytes that the next steps would read.
//! A few thousand bytes need none of that, and have plain scans in [`short`].

#![forbid(unsafe_code)]

pub(super) mod bytes;
pub mod carry;
mod large;
mod owners;
mod pass;
mod rounds;
mod runs;
mod scan;
mod selection;
mod short;
mod step;
mod waiting;
mod wide;
mod windows;

pub use bytes::from_byte_stars;
pub use large::with_one_table;
pub use wide::from_wide_stars;

pub use pass::{A_PASS, B_PASS, Carrying, KEPT_RATE, Output, Pass, Suffixes, onward};
