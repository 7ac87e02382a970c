//! Repetition detection (paper, section 3.2).
//!
//! In periodic text, a member's *successor*, one period on, is in the same tied group. Sorting by the
//! successors' ranks gives all such members one key, but they stand in the order of those successors.
//! So they can be induced from the members on either side, however long the repetition is.

#![forbid(unsafe_code)]

use super::marks::first_group;
use crate::machine::Word;

/// Orders the members of `group` whose successors are in `group` too.
///
/// Before: `group` has the rank `rank`, and is sorted by `key`, the rank of each member's successor.
/// That leaves three runs, of which the middle one is a single tie:
///
/// ```text
/// | key < rank | key = rank | key > rank |
/// ```
///
/// After: the middle run is in the order of its successors, and two of its members are tied only if
/// their successors are. `predecessor` gives the member of `group` that a member succeeds, if any.
#[inline(always)]
pub fn induce<W: Word>(
    group: &mut [W],
    rank: usize,
    key: impl Fn(usize) -> usize,
    predecessor: impl Fn(usize) -> Option<usize>,
) {
    let start = group.partition_point(|member| key(member.value()) < rank);
    if group.get(start).is_none_or(|member| key(member.value()) != rank) {
        return;
    }
    let end = start + first_group(&mut group[start..]).len();
    let filled_to = induce_from_left(group, start, &predecessor);
    let filled_from = induce_from_right(group, end, &predecessor);
    debug_assert_eq!(filled_to, filled_from);
}

/// Scans `group[..filled]` from the left, and appends each predecessor to it. Returns where that ends.
#[inline(always)]
fn induce_from_left<W: Word>(
    group: &mut [W],
    mut filled: usize,
    predecessor: impl Fn(usize) -> Option<usize>,
) -> usize {
    // Whether all members since the last that induced are tied with each other.
    let mut is_tied = false;
    let mut scanned = 0;
    while scanned + 1 < filled {
        if let Some(before) = predecessor(group[scanned].value()) {
            group[filled - 1] = group[filled - 1].marked_if(is_tied);
            group[filled] = W::new(before);
            filled += 1;
            is_tied = true;
        }
        is_tied &= group[scanned].is_marked();
        scanned += 1;
    }
    // One repetition has outlasted the others. It has nothing to tie with, and is followed in a register.
    let mut last = group[..filled].last().map(|member| member.value());
    while let Some(before) = last.and_then(&predecessor) {
        group[filled] = W::new(before);
        filled += 1;
        last = Some(before);
    }
    filled
}

/// The mirror image: scans `group[filled..]` from the right, and returns where that starts in the end.
#[inline(always)]
fn induce_from_right<W: Word>(
    group: &mut [W],
    mut filled: usize,
    predecessor: impl Fn(usize) -> Option<usize>,
) -> usize {
    let mut is_tied = false;
    let mut scanned = group.len();
    while scanned > filled + 1 {
        scanned -= 1;
        is_tied &= group[scanned].is_marked();
        if let Some(before) = predecessor(group[scanned].value()) {
            filled -= 1;
            group[filled] = W::new(before).marked_if(is_tied);
            is_tied = true;
        }
    }
    let mut last = group.get(filled).map(|member| member.value());
    while let Some(before) = last.and_then(&predecessor) {
        filled -= 1;
        group[filled] = W::new(before);
        last = Some(before);
    }
    filled
}
