//! Rank doubling with repetition detection (paper, section 3.2, "Sorting the B*-Suffixes").
//!
//! This bounds the worst case, and needs no memory beyond the order and the ranks. Before a round
//! with stride h, tied members share h substrings, so the member h further on decides the next h.
//!
//! Threads take separate stretches of the order. A rank that another has already refined in the
//! same round only decides more.

#![forbid(unsafe_code)]

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::group::GroupSorter;
use super::marks::first_group;
use super::ranks::Ranks;
use super::record::Record;
use super::repetitions;
use crate::base::Context;
use crate::machine::{AHEAD, Bits, Cells, Team, Word, lock};

/// Breaks the ties in `order[tied]`. Its members are ordinals, and each is followed in the text by the next.
pub fn by_ordinal<W: Word, B: Bits>(
    context: &Context,
    order: &mut [W],
    ranks: &mut [W],
    mut tied: Range<usize>,
    scratch: &mut [Record<B>],
) {
    let cells = Cells::new(ranks);
    let mut stride = 1;
    while !tied.is_empty() {
        tied = double(context, order, Ranks { cells, team: &context.team(tied.len()) }, tied, stride, scratch);
        stride *= 2;
    }
}

/// Here a marked rank means that the star's entry in the order is an ordinal.
#[inline(always)]
pub fn store_ranks<W: Word>(group: &[W], start: usize, ranks: Ranks<W>) {
    ranks.publish(group, start, |member| member, |_| true);
}

/// One round. Returns the stretch of the order in which it found groups.
fn double<W: Word, B: Bits>(
    context: &Context,
    order: &mut [W],
    ranks: Ranks<W>,
    tied: Range<usize>,
    stride: usize,
    scratch: &mut [Record<B>],
) -> Range<usize> {
    let has_skipped = AtomicBool::new(false);
    let mut split_all = |ranks: Ranks<W>, sizes: Range<usize>, scratch: &mut [Record<B>]| {
        in_stretches(*ranks.team, order, tied.clone(), scratch, |scratch, order, offset| {
            let mut sorter = GroupSorter::new(context, scratch);
            let look_ahead =
                |member: usize| [member, member + stride].into_iter().for_each(|at| ranks.cells.prefetch(at));
            for_each_group(order, offset, look_ahead, |group, start| {
                context.poll();
                match sizes.contains(&group.len()) {
                    true => split(group, start, ranks, stride, &mut sorter),
                    false => has_skipped.store(true, Relaxed),
                }
            })
        })
    };
    // Threads skip the groups that do not fit in their scratch. One thread then sorts just those.
    let share = scratch.len() / ranks.team.size();
    let capacity = GroupSorter::new(context, &mut scratch[..share]).capacity();
    let found = split_all(ranks, 0..if ranks.team.is_alone() { usize::MAX } else { capacity + 1 }, scratch);
    if has_skipped.load(Relaxed) {
        split_all(Ranks { team: &Team::ALONE, ..ranks }, capacity + 1..usize::MAX, scratch);
    }
    found
}

#[inline(always)]
fn split<W: Word, B: Bits>(group: &mut [W], start: usize, ranks: Ranks<W>, stride: usize, sorter: &mut GroupSorter<B>) {
    sorter.sort(group, ranks, |member| member + stride);
    if group.len() > 2 {
        let predecessor =
            |member: usize| member.checked_sub(stride).filter(|&before| ranks.get(before).value() == start);
        repetitions::induce(group, start, |member| ranks.get(member + stride).value(), predecessor);
    }
    let unchanged = first_group(group).len();
    store_ranks(&group[unchanged..], start + unchanged, ranks);
}

/// Cuts `order[range]` between groups, and calls `work(scratch, stretch, its index)` on all threads.
/// Returns the least range that holds all that `work` returned.
pub fn in_stretches<W: Word, B: Bits>(
    team: Team,
    order: &mut [W],
    range: Range<usize>,
    scratch: &mut [Record<B>],
    work: impl Fn(&mut [Record<B>], &mut [W], usize) -> Range<usize> + Sync,
) -> Range<usize> {
    let share = team.share(range.len());
    let hull = Mutex::new(range.end..range.start);
    let mut rest = &mut order[range.clone()];
    let stretches = (0..range.len().div_ceil(share)).map_while(|_| {
        let offset = range.end - rest.len();
        let last = share.min(rest.len()).checked_sub(1)?;
        let len = last + first_group(&mut rest[last..]).len();
        Some((rest.split_off_mut(..len)?, offset))
    });
    team.for_each_with(scratch, stretches, |scratch, (stretch, offset)| {
        let found = work(scratch, stretch, offset);
        let mut hull = lock(&hull);
        if !found.is_empty() {
            *hull = hull.start.min(found.start)..hull.end.max(found.end);
        }
    });
    lock(&hull).clone()
}

/// Calls `visit(group, start)` for each tied group in a stretch that starts at index `offset`, and
/// `look_ahead` for members a little before that. Returns the stretch in which the groups lay.
#[inline(always)]
pub fn for_each_group<W: Word>(
    order: &mut [W],
    offset: usize,
    look_ahead: impl Fn(usize),
    mut visit: impl FnMut(&mut [W], usize),
) -> Range<usize> {
    let mut first = order.len();
    let mut next = 0;
    let mut seen = 0;
    while let Some(skipped) = first_marked(&order[next..]) {
        let start = next + skipped;
        for i in seen.max(start + 1)..order.len().min(start + 2 * AHEAD) {
            let is_tied = order[i].is_marked() | order[i - 1].is_marked();
            look_ahead(if is_tied { order[i].value() } else { 0 });
        }
        seen = start + 2 * AHEAD;
        let group = first_group(&mut order[start..]);
        next = start + group.len();
        visit(group, offset + start);
        first = first.min(start);
    }
    offset + first..offset + next
}

/// Late rounds have few ties left, so this skips whole cache lines at a time.
#[inline(always)]
fn first_marked<W: Word>(order: &[W]) -> Option<usize> {
    let is_clear = |line: &&[W; 16]| !line.iter().fold(false, |any, entry| any | entry.is_marked());
    let clear = 16 * order.as_chunks().0.iter().take_while(is_clear).count();
    Some(clear + order[clear..].iter().position(|entry| entry.is_marked())?)
}
