//! The partial inverse suffix array (paper, section 3.2, ISAb).
//!
//! A member's *rank* is the index in the order at which its tied group starts.
//!
//! Threads split groups side by side, and each reads the ranks that the others change. A split must
//! not be seen half done: a member with its new rank would seem greater than one that still has the
//! old. So a thread first makes all the members' ranks *busy*, and readers wait for a busy rank.

#![forbid(unsafe_code)]

use std::hint::select_unpredictable;

use crate::base::Context;
use crate::machine::{AHEAD, Cells, Team, Word, for_each_ahead};

/// Stores the rank of every member at `slot_of(member)`, marked if the member is tied.
pub fn assign<W: Word>(context: &Context, order: &[W], ranks: &mut [W], slot_of: impl Fn(usize) -> usize + Sync) {
    let team = context.team(order.len());
    let ranks = Cells::new(ranks);
    let open_group = team.turns(0);
    team.for_each(team.ranges(order.len()).enumerate(), |(job, range)| {
        let last_start = range.clone().rfind(|&i| !order[i].is_marked()).map(|last| last + 1);
        let mut rank = open_group.take(job, |start| std::mem::replace(start, last_start.unwrap_or(*start)));
        let mut before = range.start.checked_sub(1).map_or(W::default(), |i| order[i]);
        // A copy stays in registers.
        let (ranks, start) = (ranks, range.start);
        let fetch = |later: &W| ranks.prefetch(slot_of(later.value()));
        for_each_ahead(&order[range], AHEAD, fetch, |i, &star| {
            ranks.set(slot_of(star.value()), W::new(rank).marked_if(star.is_marked() | before.is_marked()));
            (before, rank) = (star, select_unpredictable(star.is_marked(), rank, start + i + 1));
        });
    });
}

/// The ranks, while the threads of a team refine them.
#[derive(Clone, Copy)]
pub struct Ranks<'a, W: Word> {
    /// Reading these directly gives only a hint, since a rank may be busy.
    pub cells: Cells<'a, W>,
    pub team: &'a Team<'a>,
}

impl<W: Word> Ranks<'_, W> {
    const BUSY: W = W::MAX;

    #[inline(always)]
    pub fn get(self, slot: usize) -> W {
        let rank = self.cells.acquire(slot);
        if rank == Self::BUSY { Self::wait_for(self.cells, self.team, slot) } else { rank }
    }

    /// It takes the fields apart, so that its callers can keep them in registers.
    #[cold]
    #[inline(never)]
    fn wait_for(cells: Cells<W>, team: &Team, slot: usize) -> W {
        let mut rank = Self::BUSY;
        team.wait_until(|| {
            rank = cells.acquire(slot);
            rank != Self::BUSY
        });
        rank
    }

    /// Ranks the members of a sorted group that starts at index `start` of the order. `is_marked`
    /// is told whether a member is still tied. Returns the size of the largest group that remains.
    #[inline(always)]
    pub fn publish(
        self,
        group: &[W],
        start: usize,
        slot_of: impl Fn(usize) -> usize,
        is_marked: impl Fn(bool) -> bool,
    ) -> usize {
        let fetch = |later: &W| self.cells.prefetch(slot_of(later.value()));
        if !self.team.is_alone() {
            for_each_ahead(group, AHEAD, fetch, |_, member| self.cells.set(slot_of(member.value()), Self::BUSY));
        }
        let (mut first, mut largest) = (0, 0);
        for_each_ahead(group, AHEAD, fetch, |i, &member| {
            let rank = W::new(start + first).marked_if(is_marked(member.is_marked() | (first < i)));
            self.cells.release(slot_of(member.value()), rank);
            largest = largest.max(i + 1 - first);
            first = select_unpredictable(member.is_marked(), first, i + 1);
        });
        largest
    }
}
