//! Breaking ties in one pass over the stars, from right to left.
//!
//! When the pass meets a tied star, it sorts that star's group by the ranks of the members' next
//! stars. Everything to the right is already unique, so this star becomes unique too, and usually
//! so do the others. A repeat of any length costs one visit per star, where doubling pays a
//! logarithm.
//!
//! In periodic text each visit would free only one member, which is quadratic. A period of one star
//! is settled on the spot, since it shows as members whose next star is in the group too. Otherwise
//! a visit that leaves most of its group together is *stubborn*: it looks for a period, and failing
//! that draws on a budget. Once the budget is spent, such groups are set aside.
//!
//! Threads sweep separate parts of the text. A sweep passes over a star whose next star is still
//! tied, as happens at the right end of its part, and over groups that it cannot copy or afford.
//! What is left is swept again, and finally by one thread.

#![forbid(unsafe_code)]

use std::hint::select_unpredictable;
use std::ops::Range;

use super::few::{self, FEW};
use super::order::{Claim, Order};
use super::periods::{self, Period};
use super::slots::{is_stubborn, publish, slot};
use crate::base::{Context, Text};
use crate::machine::{AHEAD, Bits, Cells, Several, Team, Unsigned, Word, view_mut};
use crate::records::Record;
use crate::records::group::GroupSorter;
use crate::records::marks::first_group;
use crate::records::ranks::Ranks;
use crate::sort::census::Census;
use crate::sort::classify::{BATCH, Stars, star_offset};

/// How many visits ahead the ranks of a group's members are prefetched.
const VISITS_AHEAD: usize = 16;

/// Stars that may still be tied.
#[derive(Clone, Default)]
struct Unvisited {
    /// From the first of them up to the star after the last, or to the end of the text.
    span: Range<usize>,
    /// Where the search for them starts: a border of blocks at or after the last.
    end: usize,
    stars: usize,
}

/// A marked rank means that the star awaits a visit. Returns whether all ties were broken.
#[inline(never)]
pub fn break_ties<S: Unsigned, W: Word, B: Bits>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    order: &mut [W],
    ranks: Ranks<W>,
    scratch: &mut [Record<B>],
) -> bool {
    let team = *ranks.team;
    let mut left = order.len();
    let mut regions = Several::up_to(if team.is_alone() { 1 } else { census.parts.len() }, Unvisited::default);
    regions[0] = Unvisited { span: 0..text.len(), end: text.len(), stars: left };
    if regions.len() > 1 {
        for (region, part) in regions.iter_mut().zip(census.parts.iter()) {
            let span = part.range.start + star_offset::<S>()..part.next_star.unwrap_or(text.len());
            *region = Unvisited { span, end: part.range.end, stars: part.ordinals.len() };
        }
        let cells = Cells::new(order);
        while !context.team(left).is_alone() {
            let jobs = regions.iter_mut().zip(census.parts.iter()).filter(|(region, _)| region.stars > 0);
            team.for_each_with(scratch, jobs, |scratch, (region, part)| {
                let (copy, scratch) = scratch.split_at_mut(scratch.len() / 5);
                let (copy, sorter) = (view_mut::<_, W>(copy), GroupSorter::new(context, scratch));
                let capacity = copy.len().min(sorter.capacity());
                let order = Order::Shared { cells, copy: &mut copy[..capacity] };
                *region = Sweep::new(context, text, order, ranks, sorter, part.ordinals.len()).run(region);
            });
            let before = std::mem::replace(&mut left, regions.iter().map(|region| region.stars).sum());
            if left > before - before / 4 - 1 {
                break;
            }
        }
    }
    let ranks = Ranks { team: &Team::ALONE, ..ranks };
    let sorter = GroupSorter::new(context, scratch);
    let mut sweep = Sweep::new(context, text, Order::Own(order), ranks, sorter, census.stars);
    for region in regions.iter().rev().filter(|region| region.stars > 0) {
        sweep.run(region);
    }
    sweep.is_complete
}

struct Sweep<'a, S, W: Word, B: Bits> {
    context: &'a Context<'a>,
    text: Text<'a, S>,
    order: Order<'a, W>,
    ranks: Ranks<'a, W>,
    sorter: GroupSorter<'a, B>,
    budget: Budget,
    /// No group has been set aside, so the next star of a visited one is unique.
    is_complete: bool,
}

impl<'a, S: Unsigned, W: Word, B: Bits> Sweep<'a, S, W, B> {
    #[inline(always)]
    fn new(
        context: &'a Context<'a>,
        text: Text<'a, S>,
        order: Order<'a, W>,
        ranks: Ranks<'a, W>,
        sorter: GroupSorter<'a, B>,
        budget: usize,
    ) -> Self {
        Self { context, text, order, ranks, sorter, budget: Budget { left: budget, pause: 0 }, is_complete: true }
    }

    /// Visits the tied stars of `region`, and returns those that it passed over.
    #[inline(never)]
    fn run(&mut self, region: &Unvisited) -> Unvisited {
        self.context.isa().specialise(
            #[inline(always)]
            |_| self.visit_all(region),
        )
    }

    #[inline(always)]
    fn visit_all(&mut self, region: &Unvisited) -> Unvisited {
        let text = self.text;
        let ranks = self.ranks;
        let span = region.span.clone();
        // Prefetching a group costs a branch miss of its own, so it pays later than elsewhere.
        let is_cached = text.len() / 8 <= self.context.tuning.cached;
        let first_block = span.start.saturating_sub(star_offset::<S>()) / 64 * 64;
        let mut stars = Stars::within(self.context.isa(), text.symbols, first_block..region.end);
        let mut next_star = span.end;
        let mut passed = Unvisited::default();
        // Tied stars, each with the distance to its next star, which its whole group shares.
        let mut visits = [(0, 0); BATCH];
        while let Some(batch) = stars.batch() {
            self.context.poll();
            let mut len = 0;
            for &star in &batch[batch.partition_point(|&star| star >= span.end)..] {
                // Hardware prefetching is slow to follow a scan backwards across pages.
                ranks.cells.prefetch(slot::<S>(star).wrapping_sub(4 * BATCH));
                visits[len % BATCH] = (star, next_star - star);
                len += usize::from(ranks.cells.get(slot::<S>(star)).is_marked());
                next_star = star;
            }
            let visits = &visits[..len];
            for &(star, _) in visits {
                let start = ranks.cells.get(slot::<S>(star)).value();
                self.order.prefetch(start);
                self.order.prefetch(start + 3);
            }
            let mut unfetched = if is_cached { &[] } else { visits }.iter();
            unfetched.by_ref().take(VISITS_AHEAD).for_each(|&(star, distance)| self.prefetch_group(star, distance));
            for &(star, distance) in visits {
                if let Some(&(later, distance)) = unfetched.next() {
                    self.prefetch_group(later, distance);
                }
                if ranks.cells.get(slot::<S>(star)).is_marked() && !self.visit(star, distance) {
                    if passed.stars == 0 {
                        (passed.span.end, passed.end) = (star + distance, region.end.min(star / 64 * 64 + 64));
                    }
                    (passed.span.start, passed.stars) = (star, passed.stars + 1);
                }
            }
        }
        passed
    }

    /// Splits the group of the tied `star`, whose members' next stars are `distance` further on.
    ///
    /// Before: the next star of `star` is unique, unless another thread's part of the text holds it or a
    /// group was set aside. After: the group is sorted by the ranks of its next stars, and its members
    /// have their new ranks. So `star` is unique too. Returns false, with nothing changed, if `star` must
    /// be left to a later sweep.
    #[inline(always)]
    fn visit(&mut self, star: usize, distance: usize) -> bool {
        let ranks = self.ranks;
        let is_shared = !ranks.team.is_alone();
        if is_shared && (self.budget.left == 0 || ranks.get(slot::<S>(star + distance)).is_marked()) {
            return false;
        }
        // Without a claim, another thread has made the star unique.
        let Some(claim) = self.order.claim::<S>(ranks, star) else { return true };

        let is_last = |entry: &W| !entry.is_marked();
        if let Some(second) = self.order.get(claim.start + 1).filter(|entry| self.is_complete && is_last(entry)) {
            self.order_pair(claim, second.value(), distance);
            return true;
        }
        if let Order::Own(order) = &mut self.order
            && few::split::<S, W>(self.context.tuning, order, claim.start, distance, ranks.cells)
        {
            return true;
        }
        self.split_large(claim, distance)
    }

    /// [`visit`](Self::visit) for a group of any size. Fails if a thread has no room to copy it.
    #[inline(always)]
    fn split_large(&mut self, claim: Claim<W>, distance: usize) -> bool {
        let Self { context, text, ranks, .. } = *self;
        let Some(group) = self.order.check_out::<S>(ranks, claim) else { return false };
        let len = group.len();
        self.sorter.sort(group, ranks, |member| slot::<S>(member + distance));
        if len >= context.tuning.stubborn_from {
            periods::induce_stars(text, group, claim.start, distance, ranks);
        }
        let largest = publish::<S, W>(ranks, group, claim.start);

        let is_too_costly = is_stubborn(context.tuning, len, largest)
            && !self.budget.covers(context, text, group, distance, ranks, &mut self.sorter);
        // Only the last sweep, which is alone, gives a group up.
        if is_too_costly && ranks.team.is_alone() {
            self.is_complete = false;
            set_aside::<S, W>(group, ranks.cells);
        }
        self.order.check_in(claim.start, len);
        true
    }

    /// The commonest group. One member's next star is unique, so the keys differ. The greater
    /// member is ranked first, which leaves no moment at which the two ranks mislead.
    #[inline(always)]
    fn order_pair(&mut self, Claim { start, first }: Claim<W>, second: usize, distance: usize) {
        let ranks = self.ranks;
        let first = first.value();
        let key = |member: usize| ranks.get(slot::<S>(member + distance)).value();
        let [low, high] = select_unpredictable(key(first) <= key(second), [first, second], [second, first]);
        for (index, member) in [(start + 1, high), (start, low)] {
            ranks.cells.release(slot::<S>(member), W::new(index));
            self.order.set(index, W::new(member));
        }
    }

    #[inline(always)]
    fn prefetch_group(&self, star: usize, distance: usize) {
        let ranks = self.ranks.cells;
        let start = ranks.get(slot::<S>(star)).value();
        if matches!(self.order, Order::Own(_)) && self.order.get(start + 1).is_some_and(|second| second.is_marked()) {
            // More than a pair, so `few` will read this far.
            self.order.prefetch(start + FEW / 2);
            self.order.prefetch(start + FEW - 1);
        }
        for member in (start..start + AHEAD / 2).map_while(|index| self.order.get(index)) {
            ranks.prefetch(slot::<S>(member.value()));
            ranks.prefetch(slot::<S>(member.value() + distance));
            if !member.is_marked() {
                break;
            }
        }
    }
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
    fn covers<S: Unsigned, W: Word, B: Bits>(
        &mut self,
        context: &Context,
        text: Text<S>,
        group: &mut [W],
        distance: usize,
        ranks: Ranks<W>,
        sorter: &mut GroupSorter<B>,
    ) -> bool {
        let isa = context.isa();
        let len = group.len();
        let mut cost = len;
        self.pause = self.pause.saturating_sub(len);
        if self.left > 0 && self.pause == 0 {
            // The members that stay together are the majority, so they include the middle one.
            let rank_at = |i: usize| ranks.get(slot::<S>(group[i].value())).value();
            let rank = rank_at(len / 2);
            let skipped = rank - rank_at(0);
            let majority = first_group(&mut group[skipped..]);
            let (compared, largest) = match Period::guess(isa, text, majority, distance) {
                Ok(period) => period.split(isa, majority, rank, ranks, sorter),
                Err(compared) => (compared, len),
            };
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

/// Keeps the sweep away from the members of `group`. Their marks in the order remain.
#[cold]
fn set_aside<S: Unsigned, W: Word>(group: &[W], ranks: Cells<W>) {
    for slot in group.iter().map(|member| slot::<S>(member.value())) {
        ranks.set(slot, W::new(ranks.get(slot).value()));
    }
}
