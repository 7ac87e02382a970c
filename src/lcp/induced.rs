//! Inducing LCP values along with the suffixes (paper, sections 4.2 and 4.3).
//!
//! Two suffixes induced one after the other into a bucket share its symbol, and then as much as
//! their sources do: the minimum of the LCP values between those sources.

use std::ops::Range;

use super::minima::Minima;
use super::sparse_phi;
use crate::base::{Context, Phase, Text};
use crate::machine::{Isa, Word, prefetch, prefetch_near};
use crate::sort::census::Census;
use crate::sort::induce::{self, A_PASS, B_PASS, Output, Pass, onward};
use crate::sort::{Seeds, sort_stars};

/// So many steps of a scan get their values together. In one loop, the two would not fit in the
/// registers, and fewer of the scan's misses would overlap.
const BATCH: usize = 256;

/// Leaves the suffix array at the start of `room`, and fills `lcp`.
pub fn sort<W: Word>(context: &Context, text: Text<u8>, room: &mut [W], lcp: &mut [W]) {
    let census = sort_stars(context, text, room, Seeds::Bare);
    context.enter(Phase::Lcp);
    sparse_phi::compute(context, text, &room[..census.stars], lcp);
    induce_all(context, text, &census, &mut room[..text.len()], lcp);
}

#[inline(never)]
fn induce_all<W: Word>(context: &Context, text: Text<u8>, census: &Census, sa: &mut [W], lcp: &mut [W]) {
    let isa = context.isa();
    let minima = Minima::new();
    let steps = [Step::default(); _];
    let mut output = Values { isa, text, lcp, minima, unread: 0..0, steps, waiting: 0 };
    induce::from_byte_stars(context, text, census, sa, &mut output);
}

/// The suffix in slot `source` put one that starts with `symbol` in `target`.
#[derive(Clone, Copy, Default)]
struct Step<W> {
    source: W,
    target: W,
    symbol: u8,
}

/// A scan reads, for each slot, the value between it and the slot scanned before: `lcp[slot]` in
/// the A scan, and `lcp[slot + 1]` in the B scan. That value was written by the scan that filled the slot.
struct Values<'a, W> {
    isa: Isa,
    text: Text<'a, u8>,
    lcp: &'a mut [W],
    minima: Minima<W>,
    /// The slots under the scan whose values are not yet in `minima`.
    unread: Range<usize>,
    /// The first `waiting` of these have no value yet.
    steps: [Step<W>; BATCH],
    waiting: usize,
}

impl<W: Word> Values<'_, W> {
    /// Writes the values of the waiting steps. If the scan `is_over`, also reads the slots after them.
    #[inline(never)]
    fn catch_up<const PASS: Pass>(&mut self, is_over: bool) {
        self.isa.specialise(
            #[inline(always)]
            |_| {
                let mut done = self.answer::<PASS>(0);
                while done < self.waiting || is_over && !self.unread.is_empty() {
                    self.read_more::<PASS>();
                    done = self.answer::<PASS>(done);
                }
                self.waiting = 0;
            },
        );
    }

    /// Writes the values of the steps from number `done` on, and returns the first whose source is unread.
    #[inline(always)]
    fn answer<const PASS: Pass>(&mut self, mut done: usize) -> usize {
        let (lcp, Range { start, end }) = (&mut *self.lcp, self.unread.clone());
        for &Step { source, target, symbol } in &self.steps[done..self.waiting] {
            let source = source.get();
            let target = target.get();
            let later = if PASS == A_PASS { start.checked_sub(source + 1) } else { source.checked_sub(end) };
            let Some(later) = later else { break };
            let value = self.minima.take(symbol.into(), later);
            if let Some(slot) = lcp.get_mut(target + usize::from(PASS == B_PASS)) {
                *slot = value;
            }
            prefetch_near(lcp, onward::<PASS>(target, 32));
            done += 1;
        }
        done
    }

    #[inline(always)]
    fn read_more<const PASS: Pass>(&mut self) {
        let Self { lcp, minima, unread, .. } = self;
        if PASS == A_PASS {
            let fill = |values: &mut [W]| values.copy_from_slice(&lcp[unread.start..][..values.len()]);
            unread.start += minima.append(unread.len(), fill);
        } else if unread.end == lcp.len() {
            unread.end -= minima.append(1, |values| values[0] = W::default());
        } else {
            unread.end -= minima.append(unread.len(), |values| {
                values.iter_mut().zip(lcp[..=unread.end].iter().rev()).for_each(|(to, from)| *to = *from);
            });
        }
    }
}

impl<W: Word> Output<W> for Values<'_, W> {
    const FOLLOWS_STEPS: bool = true;

    #[inline(always)]
    fn scanning<const PASS: Pass>(&mut self, slots: Range<usize>) {
        self.unread = slots;
    }

    #[inline(always)]
    fn induced<const PASS: Pass>(&mut self, source: usize, symbol: usize, target: usize) {
        self.steps[self.waiting % BATCH] =
            Step { source: W::new(source), target: W::new(target), symbol: symbol as u8 };
        self.waiting += 1;
        prefetch(self.lcp, onward::<PASS>(source, 1024));
        if self.waiting == BATCH {
            self.catch_up::<PASS>(false);
        }
    }

    #[inline(always)]
    fn scanned<const PASS: Pass>(&mut self) {
        self.catch_up::<PASS>(true);
    }

    /// Each wave's values are one more than those of the wave before. So only the first wave's can
    /// be the minimum for another bucket, and its own has then seen them all.
    fn leaping<const PASS: Pass>(&mut self, symbol: usize, first: Range<usize>, waves: usize) {
        self.scanning::<PASS>(first.clone());
        self.scanned::<PASS>();
        self.minima.take(symbol, 0);
        let start = if PASS == A_PASS { first.start } else { first.end };
        for slot in (0..waves * first.len()).map(|distance| onward::<PASS>(start, distance)) {
            self.lcp[onward::<PASS>(slot, first.len())] = W::new(self.lcp[slot].get() + 1);
        }
    }

    /// The first star's value is not its own, and the slot before may hold one that is in use.
    fn moved(&mut self, from: Range<usize>, to: usize) {
        if !from.is_empty() {
            self.lcp.copy_within(from.start + 1..from.end, to + 1);
            if let Some(after) = self.lcp.get_mut(to + from.len()) {
                *after = W::default();
            }
        }
    }

    /// The special cases of section 4.3. The two suffixes differ in type by the end of a run, and
    /// each run borders at most twice, so comparing them is linear in all.
    fn joined(&mut self, sa: &[W], slot: usize) {
        let shared =
            |before: usize| self.text.common_prefix(self.isa, sa[before].value(), sa[slot].value(), usize::MAX);
        self.lcp[slot] = W::new(slot.checked_sub(1).map_or(0, shared));
    }

    fn interrupted(&mut self, symbol: usize) {
        self.minima.set_ceiling(symbol, W::new(1));
    }

    fn turned(&mut self, slot: usize) {
        self.minima = Minima::new();
        self.lcp[slot] = W::default();
    }
}
