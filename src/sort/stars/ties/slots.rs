//! Where the ranks of stars are kept.
//!
//! Stars are at least two apart, so a rank is stored at half the position. The order can then keep
//! positions throughout. A rank is marked while its star is tied.

use crate::base::Tuning;
use crate::machine::{Unsigned, Word};
use crate::records::marks::leading_marks;
use crate::records::ranks::Ranks;
use crate::sort::classify::star_offset;

/// Where the rank of `star` is kept; below n / 2.
#[inline(always)]
pub fn slot<S: Unsigned>(star: usize) -> usize {
    (star - star_offset::<S>()) / 2
}

/// Ranks a sorted `group` of stars that had the rank `start`. Returns the size of the largest group that remains.
#[inline(always)]
pub fn publish<S: Unsigned, W: Word>(ranks: Ranks<W>, group: &[W], start: usize) -> usize {
    // A first group that is still tied keeps its rank and its mark.
    let marked = leading_marks(group);
    let kept = marked + usize::from(marked > 0);
    kept.max(ranks.publish(&group[kept..], start + kept, slot::<S>, |is_tied| is_tied))
}

/// Whether a split of `len` members that leaves `largest` of them together has freed too few.
#[inline(always)]
pub fn is_stubborn(tuning: &Tuning, len: usize, largest: usize) -> bool {
    largest >= tuning.stubborn_from.max(len - len / 8 - 1)
}
