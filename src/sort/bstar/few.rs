//! Splitting a tied group of a few stars, on one thread.
//!
//! Nearly all groups are that small, and sorting them would cost mostly branch misses. So nothing is
//! sorted: a member's new rank counts the smaller keys, and vectors do that for all members at once.

#![forbid(unsafe_code)]

use super::group::is_stubborn;
use super::ranks::slot;
use crate::base::Tuning;
use crate::machine::{Cells, Unsigned, Word};

/// The most members. Their keys and both counts fill 12 of the 16 vector registers.
const FEW: usize = 32;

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

    let (mut keys, mut smaller, mut greater) = ([0; FEW], [0u32; FEW], [0u32; FEW]);
    for i in 0..len {
        keys[i] = ranks.get(slot::<S>(members[i].value() + distance)).value() as i32;
    }
    for &key in &keys[..len] {
        for i in 0..FEW {
            smaller[i] += u32::from(key < keys[i]);
            greater[i] += u32::from(key > keys[i]);
        }
    }
    let new_group = |i: usize| smaller[i].get() % FEW..len - greater[i].get();
    if is_stubborn(tuning, len, new_group(len / 2).len()) {
        return false;
    }

    let mut placed = [0u8; FEW];
    for (i, member) in members[..len].iter().enumerate() {
        let own = new_group(i);
        let index = own.start + placed[own.start].get();
        placed[own.start] += 1;
        entries[index % FEW] = W::new(member.value()).marked_if(index + 1 < own.end);
        ranks.set(slot::<S>(member.value()), W::new(start + own.start).marked_if(own.start + 1 < own.end));
    }
    true
}
