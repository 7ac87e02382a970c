//! Splitting a tied group of a few stars, on one thread.
//!
//! Nearly all groups are that small, and sorting them would cost mostly branch misses. So nothing is
//! sorted: a member's new rank counts the smaller keys, and vectors do that for all members at once.

#![forbid(unsafe_code)]

use std::ops::Range;

use super::slots::{is_stubborn, slot};
use crate::base::Tuning;
use crate::machine::{Cells, Unsigned, Word};

/// The most members. Their keys and both counts fill 12 of the 16 vector registers.
pub const FEW: usize = 32;

/// Sorts the group at `start` by the ranks of the stars `distance` further on, and ranks it again.
/// Returns false, with nothing done, if it is too large or looks stubborn.
#[inline(always)]
pub fn split<S: Unsigned, W: Word>(
    tuning: &Tuning,
    order: &mut [W],
    start: usize,
    distance: usize,
    ranks: Cells<W>,
) -> bool {
    let ranks_fit = i32::try_from(order.len()).is_ok();
    let Some(entries) = order[start..].first_chunk_mut::<FEW>().filter(|_| ranks_fit) else { return false };
    let members = *entries;
    let marks = (0..FEW).fold(0u32, |marks, i| marks | u32::from(members[i].is_marked()) << i);
    let len = 1 + marks.trailing_ones() as usize;
    if len > FEW.min(tuning.counted_up_to) {
        return false;
    }
    if len <= FEW / 2 {
        split_within::<S, W, { FEW / 2 }>(tuning, &members, entries, start..start + len, distance, ranks)
    } else {
        split_within::<S, W, FEW>(tuning, &members, entries, start..start + len, distance, ranks)
    }
}

/// [`split`] for a `group` of at most `N`. `members` is a copy of its `entries`.
#[inline(always)]
fn split_within<S: Unsigned, W: Word, const N: usize>(
    tuning: &Tuning,
    members: &[W; FEW],
    entries: &mut [W; FEW],
    group: Range<usize>,
    distance: usize,
    ranks: Cells<W>,
) -> bool {
    let len = group.len().min(N);
    let members: [W; N] = std::array::from_fn(|i| W::new(members[i].value()));
    // Each member's new group runs from `firsts` to `lasts`.
    let mut keys = [0; N];
    let mut firsts = [0u32; N];
    let mut lasts = [len as u32 - 1; N];
    for i in 0..len {
        keys[i] = ranks.get(slot::<S>(members[i].get() + distance)).value() as i32;
    }
    for &key in &keys[..len] {
        for i in 0..N {
            firsts[i] += u32::from(key < keys[i]);
            lasts[i] = lasts[i].wrapping_sub(u32::from(key > keys[i]));
        }
    }
    if is_stubborn(tuning, len, (lasts[len / 2] - firsts[len / 2]).get() + 1) {
        return false;
    }

    let new_ranks: [W; N] =
        std::array::from_fn(|i| W::new(group.start + firsts[i].get()).marked_if(firsts[i] != lasts[i]));
    let mut cursors: [u8; N] = std::array::from_fn(|i| i as u8);
    for i in 0..len {
        let cursor = &mut cursors[firsts[i].get() % N];
        let index = u32::from(std::mem::replace(cursor, *cursor + 1));
        entries[index.get() % N] = members[i].marked_if(index != lasts[i]);
        ranks.set(slot::<S>(members[i].get()), new_ranks[i]);
    }
    true
}
