//! The partial inverse suffix array (paper, section 3.2, ISAb).
//!
//! A star's rank is the index in `order` at which its tied group starts. Stars are at least two
//! apart, so ranks are stored at half the position: `order` can keep positions throughout.
//!
//! Threads split groups side by side, and each reads the ranks that the others change. A split must
//! not be seen half done: a member with its new rank would seem greater than one that still has the
//! old. So a thread first makes all the members' ranks *busy*, and readers wait for a busy rank.

#![forbid(unsafe_code)]

use std::hint::select_unpredictable;

use super::group::leading_marks;
use crate::base::Context;
use crate::machine::{AHEAD, Cells, Team, Unsigned, Word, for_each_ahead};
use crate::sort::classify::star_offset;

/// Where the rank of `star` is kept; below n / 2.
#[inline(always)]
pub fn slot<S: Unsigned>(star: usize) -> usize {
    (star - star_offset::<S>()) / 2
}

/// Stores the rank of every star, marked if the star is tied.
pub fn assign<S: Unsigned, W: Word>(context: &Context, order: &[W], ranks: &mut [W]) {
    assign_at(context, order, ranks, slot::<S>);
}

/// [`assign`], for members whose ranks are kept at `slot_of(member)`.
pub fn assign_at<W: Word>(context: &Context, order: &[W], ranks: &mut [W], slot_of: impl Fn(usize) -> usize + Sync) {
    let (team, ranks) = (context.team(order.len()), Cells::new(ranks));
    let ahead = if ranks.len() <= context.tuning.cached / 4 { usize::MAX } else { AHEAD };
    let open_group = team.turns(0);
    team.for_each(team.ranges(order.len()).enumerate(), |(job, range)| {
        let last_start = range.clone().rfind(|&i| !order[i].is_marked()).map(|last| last + 1);
        let mut rank = open_group.take(job, |start| std::mem::replace(start, last_start.unwrap_or(*start)));
        let mut before = range.start.checked_sub(1).map_or(W::default(), |i| order[i]);
        // A copy stays in registers.
        let (ranks, start) = (ranks, range.start);
        let fetch = |later: &W| ranks.prefetch(slot_of(later.value()));
        for_each_ahead(&order[range], ahead, fetch, |i, &star| {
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

    /// [`publish`](Self::publish) for stars, whose ranks are marked while they are tied. They had
    /// the rank `start`, so the first of their groups is left alone if it is still tied.
    #[inline(always)]
    pub fn publish_stars<S: Unsigned>(self, group: &[W], start: usize) -> usize {
        let marked = leading_marks(group);
        let kept = marked + usize::from(marked > 0);
        kept.max(self.publish(&group[kept..], start + kept, slot::<S>, |is_tied| is_tied))
    }
}
