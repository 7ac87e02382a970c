//! Rank doubling with repetition detection (paper, section 3.2, "Sorting the B*-Suffixes").
//!
//! This bounds the worst case, and needs no memory beyond the order and the ranks. Before a round
//! with stride h, tied stars share h substrings, so the star h further on decides the next h.
//! That takes ranks by ordinal, as in the paper, so tied stars go by their ordinals meanwhile.

#![forbid(unsafe_code)]

use std::ops::Range;

use super::group::{GroupSorter, first_group, rank_members};
use super::ranks::slot;
use super::repeats;
use crate::arch::{AHEAD, prefetch, prefetch_address};
use crate::context::Context;
use crate::sort::classify::Stars;
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// Breaks every tie that is marked in `order`.
#[inline(never)]
pub fn break_ties<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    order: &mut [W],
    ranks: &mut [W],
    sorter: &mut GroupSorter<W>,
) {
    let all = 0..order.len();
    // For a moment, a tied star's rank is its own index, so that its entry can be found.
    for_each_group(
        order,
        all.clone(),
        |_| {},
        |group, start| {
            for (i, member) in group.iter().enumerate() {
                ranks[slot::<S>(member.value())] = W::new(start + i).marked_if(true);
            }
        },
    );
    // Packing towards the end never overtakes the slots that are still to be read.
    let (base, mut ordinal) = (ranks.len() - order.len(), order.len());
    Stars::all(context.isa(), text.symbols).for_each(|star| {
        ordinal -= 1;
        let rank = ranks[slot::<S>(star)];
        ranks[base + ordinal] = rank;
        if rank.is_marked() {
            let entry = &mut order[rank.value()];
            *entry = W::new(ordinal).marked_if(entry.is_marked());
        }
    });
    let ranks = &mut ranks[base..];
    let tied = for_each_group(order, all, |_| {}, |group, start| store_ranks(group, start, ranks));

    double(order, ranks, tied, sorter);

    let mut ordinal = order.len();
    Stars::all(context.isa(), text.symbols).for_each(|star| {
        ordinal -= 1;
        if ranks[ordinal].is_marked() {
            order[ranks[ordinal].value()] = W::new(star);
        }
    });
}

/// Here a marked rank means that the star's entry in the order is an ordinal.
#[inline(always)]
fn store_ranks<W: Word>(group: &[W], start: usize, ranks: &mut [W]) {
    let mut later = group.iter().skip(AHEAD);
    rank_members(group, start, |member, rank, _| {
        later.next().inspect(|later| prefetch(ranks, later.value()));
        ranks[member] = rank.marked_if(true);
    });
}

fn double<W: Word>(order: &mut [W], ranks: &mut [W], mut tied: Range<usize>, sorter: &mut GroupSorter<W>) {
    let mut stride = 1;
    let address = ranks.as_ptr();
    while !tied.is_empty() {
        let look_ahead = |member: usize| {
            prefetch_address(address.wrapping_add(member));
            prefetch_address(address.wrapping_add(member + stride));
        };
        tied = for_each_group(order, tied, look_ahead, |group, start| {
            sorter.sort(group, ranks, |member| member + stride);
            if group.len() > 2 {
                let predecessor =
                    |member: usize| member.checked_sub(stride).filter(|&before| ranks[before].value() == start);
                repeats::induce(group, start, |member| ranks[member + stride].value(), predecessor);
            }
            let unchanged = first_group(group).len();
            store_ranks(&group[unchanged..], start + unchanged, ranks);
        });
        stride *= 2;
    }
}

/// Calls `visit(group, start)` for each tied group in `range`, and `look_ahead` for members a
/// little before that. Returns the stretch in which the groups lay.
#[inline(always)]
fn for_each_group<W: Word>(
    order: &mut [W],
    range: Range<usize>,
    look_ahead: impl Fn(usize),
    mut visit: impl FnMut(&mut [W], usize),
) -> Range<usize> {
    let order = &mut order[..range.end];
    let (mut visited, mut next, mut seen) = (range.end..range.start, range.start, range.start);
    while let Some(skipped) = first_marked(&order[next..]) {
        let start = next + skipped;
        for i in seen.max(start + 1)..order.len().min(start + 2 * AHEAD) {
            let is_tied = order[i].is_marked() | order[i - 1].is_marked();
            look_ahead(if is_tied { order[i].value() } else { 0 });
        }
        seen = start + 2 * AHEAD;
        let group = first_group(&mut order[start..]);
        next = start + group.len();
        visit(group, start);
        visited = visited.start.min(start)..next;
    }
    visited
}

/// Late rounds have few ties left, so this skips whole cache lines at a time.
#[inline(always)]
fn first_marked<W: Word>(order: &[W]) -> Option<usize> {
    let is_clear = |line: &&[W; 16]| !line.iter().fold(false, |any, entry| any | entry.is_marked());
    let clear = 16 * order.as_chunks().0.iter().take_while(is_clear).count();
    Some(clear + order[clear..].iter().position(|entry| entry.is_marked())?)
}
