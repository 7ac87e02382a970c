//! Inducing the B suffixes and then the A suffixes from the sorted stars (paper, section 3.3).
//!
//! Each entry p induces p - 1 once, unless that is already in place. If p - 1 has type B, the entry
//! is unmarked and the B scan does it, from right to left, filling buckets from their ends.
//! Otherwise it is marked and the A scan does it, from left to right, and removes the mark.
//!
//! [`scan`] is that loop, which takes a [`step`] for each slot in a [`selection`]. [`bytes`] and
//! [`wide`] set the stars out and tell it where to run; [`runs`] hurries it through runs of a byte.
//! The stars of bytes are [`waiting`] until the B scan needs them.
//! Threads share a scan of bytes in [`rounds`], and a scan of wide symbols in [`windows`].
//! The 64-bit entries of a long text [`carry`] the bytes that the next steps would read.
//! A few thousand bytes need none of that, and have plain scans in [`short`].

#![forbid(unsafe_code)]

pub(super) mod bytes;
pub mod carry;
mod parcels;
mod rounds;
mod runs;
mod scan;
mod selection;
mod short;
mod step;
mod waiting;
mod wide;
mod windows;

use std::ops::Range;

pub use bytes::from_byte_stars;
pub use wide::from_wide_stars;

use crate::machine::Word;

/// One of the two scans. Code that takes it as a `const` is compiled once for each.
pub type Pass = bool;
pub const B_PASS: Pass = false;
pub const A_PASS: Pass = true;

#[inline(always)]
fn induces<const PASS: Pass, W: Word>(entry: W) -> bool {
    if PASS == A_PASS { entry.is_marked() } else { entry.get().wrapping_sub(1) < W::LIMIT }
}

/// Where the suffix of an entry starts.
#[inline(always)]
fn position<W: Word, O: Output<W>>(entry: W) -> usize {
    if O::CARRIES { carry::position(entry) } else { entry.value() }
}

/// The slot that the pass reaches `distance` after `slot`. It may lie outside the array.
#[inline(always)]
pub fn onward<const PASS: Pass>(slot: usize, distance: usize) -> usize {
    if PASS == A_PASS { slot + distance } else { slot.wrapping_sub(distance) }
}

/// What induction produces: the suffix array, the BWT in its place, or the LCP array beside it.
pub trait Output<W: Word> {
    /// An entry that has induced becomes the symbol before its suffix, plus one.
    const IS_BWT: bool = false;

    /// It must hear of every step and leap, in order. That keeps the scans on one thread.
    const FOLLOWS_STEPS: bool = false;

    /// Entries [`carry`] bytes until they have induced.
    const CARRIES: bool = false;

    /// `slots` are filled, and are scanned next.
    #[inline(always)]
    fn scanning<const PASS: Pass>(&mut self, _slots: Range<usize>) {}

    /// The suffix in slot `source` put its predecessor, which starts with `symbol`, in `target`.
    #[inline(always)]
    fn induced<const PASS: Pass>(&mut self, _source: usize, _symbol: usize, _target: usize) {}

    /// All of those slots have been scanned.
    #[inline(always)]
    fn scanned<const PASS: Pass>(&mut self) {}

    /// So many `waves` of the bucket of `symbol`, from `first` on, are scanned without steps. Each
    /// puts all its suffixes, one `symbol` longer, in the slots that follow it.
    fn leaping<const PASS: Pass>(&mut self, _symbol: usize, _first: Range<usize>, _waves: usize) {}

    /// The stars in `from` were moved so that they start at `to`.
    fn moved(&mut self, _from: Range<usize>, _to: usize) {}

    /// The suffixes in `slot - 1` and `slot` became neighbours without induction.
    fn joined(&mut self, _sa: &[W], _slot: usize) {}

    /// The next suffix induced into the bucket of `symbol` shares only that with its neighbour.
    fn interrupted(&mut self, _symbol: usize) {}

    /// The A scan starts. The last suffix of the text is in `slot`.
    fn turned(&mut self, _slot: usize) {}
}

/// The suffix array alone.
pub struct Suffixes;

impl<W: Word> Output<W> for Suffixes {}

/// The output `O`, which follows no steps, by way of entries that [`carry`] bytes.
pub struct Carrying<O>(pub O);

impl<W: Word, O: Output<W>> Output<W> for Carrying<O> {
    const IS_BWT: bool = O::IS_BWT;
    const CARRIES: bool = true;
}
