//! The two scans, and what they produce.

use std::ops::Range;

use super::carry;
use crate::machine::Word;

/// One of the two scans. Code that takes it as a `const` is compiled once for each.
pub type Pass = bool;
pub const B_PASS: Pass = false;
pub const A_PASS: Pass = true;

/// A transform keeps the positions that are multiples of this, since their low bits have room for a byte.
pub const KEPT_RATE: usize = 512;

/// Whether `entry` puts the suffix before its own in place, in this pass.
#[inline(always)]
pub fn induces<const PASS: Pass, W: Word>(entry: W) -> bool {
    if PASS == A_PASS { entry.is_marked() } else { entry.get().wrapping_sub(1) < W::LIMIT }
}

/// Where the suffix of an entry starts.
#[inline(always)]
pub fn position<W: Word, O: Output<W>>(entry: W) -> usize {
    if O::CARRIES { carry::position(entry) } else { entry.value() }
}

/// The slot that the pass reaches `distance` after `slot`. It may lie outside the array.
#[inline(always)]
pub fn onward<const PASS: Pass>(slot: usize, distance: usize) -> usize {
    if PASS == A_PASS { slot + distance } else { slot.wrapping_sub(distance) }
}

/// What induction produces: the suffix array, the BWT in its place, or the LCP array beside it.
pub trait Output<W: Word> {
    /// An entry that has induced becomes the symbol before its suffix, plus one, plus its position if that is [kept](KEPT_RATE).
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
