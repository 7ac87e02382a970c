//! Breaking ties in one pass over the stars, from right to left.
//!
//! When the pass meets a tied star, it sorts that star's group by the ranks of the members' next
//! stars. Everything to the right is already unique, so this star becomes unique too, and usually
//! so do the others. A repeat of any length costs one visit per star, where doubling pays a
//! logarithm.
//!
//! In periodic text each visit frees only one member, which is quadratic. So a visit that leaves
//! most of its group together is *stubborn*: it looks for a period, and failing that draws on a
//! budget. Once the budget is spent, such groups are set aside.

#![forbid(unsafe_code)]

use super::group::{GroupSorter, first_group, rank_members};
use super::ranks::slot;
use super::repeats::Period;
use crate::arch::{prefetch, prefetch_span};
use crate::context::Context;
use crate::sort::classify::{BATCH, Stars};
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// How many visits ahead the ranks of a group's members are prefetched.
const VISITS_AHEAD: usize = 6;

/// A marked rank means that the star awaits a visit. Returns whether all ties were broken.
#[inline(never)]
pub fn break_ties<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    order: &mut [W],
    ranks: &mut [W],
    sorter: &mut GroupSorter<W>,
) -> bool {
    let mut budget = Budget { left: order.len(), pause: 0 };
    let (mut is_complete, is_cached) = (true, text.len() <= context.tuning.cached);
    let mut stars = Stars::all(context.isa(), text.symbols);
    let mut next_star = text.len();
    // Tied stars, each with the distance to its next star, which its whole group shares.
    let mut visits = [(0, 0); BATCH];
    while let Some(batch) = stars.batch() {
        let mut len = 0;
        for &star in batch {
            visits[len % BATCH] = (star, next_star - star);
            len += usize::from(ranks[slot::<S>(star)].is_marked());
            next_star = star;
        }
        let visits = &visits[..len];
        for &(star, _) in visits {
            prefetch_span(order, ranks[slot::<S>(star)].value(), 4);
        }
        for i in 0..len + VISITS_AHEAD {
            if let Some(&(star, distance)) = visits.get(i).filter(|_| !is_cached) {
                prefetch_group::<S, W>(&order[ranks[slot::<S>(star)].value()..], ranks, distance);
            }
            let Some(&(star, distance)) = visits.get(i.wrapping_sub(VISITS_AHEAD)) else {
                continue;
            };
            let rank = ranks[slot::<S>(star)];
            if !rank.is_marked() {
                continue;
            }
            if is_complete && !order[rank.value() + 1].is_marked() {
                order_pair::<S, W>(order, ranks, rank.value(), distance);
                continue;
            }
            let group = first_group(&mut order[rank.value()..]);
            sorter.sort(group, ranks, |member| slot::<S>(member + distance));
            let largest = rank_members(group, rank.value(), |member, rank, is_tied| {
                ranks[slot::<S>(member)] = rank.marked_if(is_tied);
            });
            let is_stubborn = largest >= context.tuning.stubborn_from && largest >= group.len() - group.len() / 8 - 1;
            if is_stubborn && !budget.covers(context, text, group, distance, ranks, sorter) {
                is_complete = false;
                set_aside::<S, W>(group, ranks);
            }
        }
    }
    is_complete
}

/// What stubborn visits may still cost, counted in members.
struct Budget {
    left: usize,
    /// What they must cost before the next search for a period, to pay for the last one that failed.
    pause: usize,
}

impl Budget {
    /// Comparing this many symbols takes about as long as visiting a member.
    const SYMBOLS_PER_MEMBER: usize = 64;

    /// Accounts for a stubborn visit to `group`. Returns whether the sweep can afford more of them.
    #[cold]
    fn covers<S: Unsigned, W: Word>(
        &mut self,
        context: &Context,
        text: Text<S>,
        group: &mut [W],
        distance: usize,
        ranks: &mut [W],
        sorter: &mut GroupSorter<W>,
    ) -> bool {
        let (isa, len) = (context.isa(), group.len());
        let mut cost = len;
        self.pause = self.pause.saturating_sub(len);
        if self.left > 0 && self.pause == 0 {
            // The members that stay together are the majority, so they include the middle one.
            let rank_at = |i: usize| ranks[slot::<S>(group[i].value())].value();
            let rank = rank_at(len / 2);
            let skipped = rank - rank_at(0);
            let majority = first_group(&mut group[skipped..]);
            let period = Period::guess(isa, text, majority, distance);
            let (compared, largest) =
                period.map_or((0, len), |period| period.split(isa, majority, rank, ranks, sorter));
            cost = compared / Self::SYMBOLS_PER_MEMBER;
            if largest > len / 2 {
                cost += len;
                self.pause = 4 * cost;
            }
        }
        self.left = self.left.saturating_sub(cost);
        self.left > 0
    }
}

/// The commonest group. Unless groups were set aside, one member's next star is unique.
#[inline(always)]
fn order_pair<S: Unsigned, W: Word>(order: &mut [W], ranks: &mut [W], start: usize, distance: usize) {
    let (a, b) = (order[start].value(), order[start + 1].value());
    let key = |member: usize| ranks[slot::<S>(member + distance)].value();
    for (index, member) in (start..).zip(std::hint::select_unpredictable(key(a) <= key(b), [a, b], [b, a])) {
        (order[index], ranks[slot::<S>(member)]) = (W::new(member), W::new(index));
    }
}

#[inline(always)]
fn prefetch_group<S: Unsigned, W: Word>(order: &[W], ranks: &[W], distance: usize) {
    for member in order.iter().take(crate::arch::AHEAD) {
        prefetch(ranks, slot::<S>(member.value()));
        prefetch(ranks, slot::<S>(member.value() + distance));
        if !member.is_marked() {
            break;
        }
    }
}

/// Keeps the sweep away from the members of `group`. Their marks in the order remain.
#[cold]
fn set_aside<S: Unsigned, W: Word>(group: &[W], ranks: &mut [W]) {
    for member in group {
        let rank = &mut ranks[slot::<S>(member.value())];
        *rank = W::new(rank.value());
    }
}
