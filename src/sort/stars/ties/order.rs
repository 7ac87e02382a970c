//! The order of the stars, as one sweep sees it.
//!
//! Sweeps of different parts of the text meet the same groups. One of them *claims* a group by
//! locking its first entry, and then works on a copy with every entry locked. So the groups that it
//! splits off cannot be claimed until they are written back.

#![forbid(unsafe_code)]

use super::slots::slot;
use crate::machine::{Cells, Unsigned, Word, prefetch};
use crate::records::marks::first_group;
use crate::records::ranks::Ranks;

pub enum Order<'a, W: Word> {
    Own(&'a mut [W]),
    Shared { cells: Cells<'a, W>, copy: &'a mut [W] },
}

/// A claimed group: its index in the order, and its first entry.
#[derive(Clone, Copy)]
pub struct Claim<W> {
    pub start: usize,
    pub first: W,
}

impl<W: Word> Order<'_, W> {
    const LOCKED: W = W::MAX;

    /// Outside a claimed group this is only a hint.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<W> {
        match self {
            Self::Own(order) => order.get(index).copied(),
            Self::Shared { cells, .. } => (index < cells.len()).then(|| cells.get(index)),
        }
    }

    /// Writing the first entry of a claimed group ends the claim.
    #[inline(always)]
    pub fn set(&mut self, index: usize, entry: W) {
        match self {
            Self::Own(order) => order[index] = entry,
            Self::Shared { cells, .. } => cells.release(index, entry),
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        match self {
            Self::Own(order) => prefetch(order, index),
            Self::Shared { cells, .. } => cells.prefetch(index),
        }
    }

    /// Claims the group of `star`, unless that has become unique.
    #[inline(always)]
    pub fn claim<S: Unsigned>(&self, ranks: Ranks<W>, star: usize) -> Option<Claim<W>> {
        loop {
            let rank = Some(ranks.get(slot::<S>(star))).filter(|rank| rank.is_marked())?;
            let start = rank.value();
            let first = self.get(rank.value())?;
            let Self::Shared { cells, .. } = *self else { return Some(Claim { start, first }) };
            if first == Self::LOCKED {
                ranks.team.wait_until(|| cells.get(start) != Self::LOCKED);
            } else if cells.exchange(start, first, Self::LOCKED) {
                if ranks.get(slot::<S>(star)) == rank {
                    return Some(Claim { start, first });
                }
                cells.release(start, first);
            }
        }
    }

    /// The members of a claimed group. `None`, and the end of the claim, if they are too many to copy.
    #[inline(always)]
    pub fn check_out<S: Unsigned>(&mut self, ranks: Ranks<W>, Claim { start, first }: Claim<W>) -> Option<&mut [W]> {
        let (cells, copy) = match self {
            Self::Own(order) => return Some(first_group(&mut order[start..])),
            Self::Shared { cells, copy } => (*cells, copy),
        };
        // Most groups are short. Before a long one is counted, one look tells whether it will fit.
        let is_too_long = || {
            let beyond = start + copy.len();
            let entry = if beyond < cells.len() { cells.get(beyond) } else { Self::LOCKED };
            entry != Self::LOCKED && ranks.cells.get(slot::<S>(entry.value())).value() == start
        };
        let mut len = 2;
        while cells.get(start + len - 1).is_marked() && len <= copy.len() && !(len == 64 && is_too_long()) {
            len += 1;
        }
        if cells.get(start + len - 1).is_marked() || len > copy.len() {
            cells.release(start, first);
            return None;
        }
        copy[0] = first;
        for (index, member) in (start + 1..).zip(&mut copy[1..len]) {
            *member = cells.get(index);
            cells.set(index, Self::LOCKED);
        }
        Some(&mut copy[..len])
    }

    /// Writes back the `len` members that were checked out. Each new group's first entry goes last.
    #[inline(always)]
    pub fn check_in(&mut self, start: usize, len: usize) {
        if let Self::Shared { cells, copy } = self {
            copy[..len].iter().enumerate().rev().for_each(|(i, &member)| cells.release(start + i, member));
        }
    }
}
