//! Breaking ties in one pass over the stars, from right to left.
//!
//! When the pass meets a tied star, it sorts that star's group by the ranks of the members' next
//! stars. Everything to the right is already unique, so this star becomes unique too, and usually
//! so do the others. A repeat of any length costs one visit per star, where doubling pays a
//! logarithm.
//!
//! In periodic text each visit frees only one member, which is quadratic. So visits that leave
//! most of a group together draw on a budget, and once that is spent such groups are set aside.

#![forbid(unsafe_code)]

use super::group::{GroupSorter, first_group, rank_members};
use super::ranks::slot;
use crate::arch::prefetch;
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
    let mut budget = order.len() / 2;
    let mut is_complete = true;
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
            prefetch(order, ranks[slot::<S>(star)].value());
        }
        for i in 0..len + VISITS_AHEAD {
            if let Some(&(star, distance)) = visits.get(i) {
                prefetch_group::<S, W>(&order[ranks[slot::<S>(star)].value()..], ranks, distance);
            }
            let Some(&(star, distance)) = visits.get(i.wrapping_sub(VISITS_AHEAD)) else { continue };
            let rank = ranks[slot::<S>(star)];
            if !rank.is_marked() {
                continue;
            }
            let group = first_group(&mut order[rank.value()..]);
            sorter.sort(group, ranks, |member| slot::<S>(member + distance));
            let largest = rank_members(group, rank.value(), |member, rank, is_tied| {
                ranks[slot::<S>(member)] = rank.marked_if(is_tied);
            });
            if largest >= context.tuning.stubborn_from && largest >= group.len() - group.len() / 8 - 1 {
                budget = budget.saturating_sub(group.len());
                if budget == 0 {
                    is_complete = false;
                    set_aside::<S, W>(group, ranks);
                }
            }
        }
    }
    is_complete
}

#[inline(always)]
fn prefetch_group<S: Unsigned, W: Word>(order: &[W], ranks: &[W], distance: usize) {
    for member in order.iter().take(crate::arch::AHEAD) {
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
