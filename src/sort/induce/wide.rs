//! Induction over wide symbols. Buckets are many and tiny, so each scan crosses them all at once.
//!
//! The stars are A suffixes here. They start the B scan from the A part of their buckets, and the
//! A scan places them again.

use std::ops::Range;

use super::pass::{A_PASS, B_PASS, Pass, Suffixes};
use super::scan::{Scan, placeholder};
use super::step::{advance, suffix_at};
use super::windows;
use crate::base::{Context, Phase, Text};
use crate::machine::{Unsigned, Word};
use crate::sort::buckets::{self, Starts};
use crate::sort::census::Census;

/// Completes `sa`, which starts with the sorted stars. `tables` has room for the buckets.
#[inline(never)]
pub fn from_wide_stars<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    sa: &mut [W],
    tables: &mut [W],
) {
    context.enter(Phase::Classify);
    let starts = buckets::count(context, text, census, tables, &mut sa[census.stars..]);

    context.enter(Phase::InduceB);
    set_out_stars(context, &starts, census.stars, sa);
    let Starts { a: a_starts, b: b_starts, stars: ends } = starts;
    context.team(ends.len()).copy(&a_starts[1..], &mut ends[..text.alphabet - 1]);
    ends[text.alphabet - 1] = W::new(text.len());
    scan::<B_PASS, S, W>(context, text, sa, ends);

    // Each bucket becomes: | placeholders for A suffixes | B suffixes |
    context.enter(Phase::InduceA);
    context.team(sa.len()).for_pieces(sa, |offset, slots| {
        for c in symbols_within(a_starts, offset..offset + slots.len()) {
            fill(slots, offset, a_starts[c].get()..b_starts[c].get(), placeholder::<A_PASS, W>());
        }
    });
    induce_a(context, text, sa, a_starts);
}

/// The A scan, once placeholders fill the slots of the A suffixes. It begins with the last suffix of the text.
pub fn induce_a<S: Unsigned, W: Word>(context: &Context, text: Text<S>, sa: &mut [W], a_starts: &mut [W]) {
    let (last, entry) = suffix_at::<A_PASS, S, W, Suffixes>(text, text.len() - 1);
    sa[advance::<A_PASS, W>(&mut a_starts[last.get()], 1)] = entry;
    scan::<A_PASS, S, W>(context, text, sa, a_starts);
}

pub fn scan<const PASS: Pass, S: Unsigned, W: Word>(context: &Context, text: Text<S>, sa: &mut [W], cursors: &mut [W]) {
    if windows::scan::<PASS, S, W>(context, text, sa, cursors).is_none() {
        Scan::new(text, sa, cursors, &mut Suffixes).run::<PASS>(context, 0..text.len());
    }
}

/// Each bucket becomes: `| stars | zeros, which induce nothing | placeholders for B suffixes |`.
///
/// Every star has its B* suffix in an earlier bucket. So at most half of the slots up to any point
/// get stars, and the upper half of what remains is filled from the lower half.
fn set_out_stars<W: Word>(context: &Context, starts: &Starts<W>, stars: usize, mut sa: &mut [W]) {
    let len = sa.len();
    let alphabet = starts.a.len();
    let after = |table: &[W], c: usize, last: usize| if c + 1 < alphabet { table[c + 1].get() } else { last };
    while !sa.is_empty() {
        let (lower, upper) = sa.split_at_mut(sa.len() / 2);
        context.team(upper.len()).for_pieces(upper, |offset, slots| {
            let (offset, end) = (lower.len() + offset, lower.len() + offset + slots.len());
            for c in symbols_within(starts.a, offset..end) {
                let start = starts.a[c].get();
                let b_start = starts.b[c].get();
                let first_star = starts.stars[c].get();
                let stars_end = start + after(starts.stars, c, stars) - first_star;
                let own = start.max(offset)..stars_end.min(end);
                if !own.is_empty() {
                    let from = &lower[first_star + own.start - start..][..own.len()];
                    slots[own.start - offset..own.end - offset].copy_from_slice(from);
                }
                fill(slots, offset, stars_end..b_start, W::default());
                fill(slots, offset, b_start..after(starts.a, c, len), placeholder::<B_PASS, W>());
            }
        });
        sa = lower;
    }
}

/// The symbols whose buckets reach into `slots`.
fn symbols_within<W: Word>(starts: &[W], slots: Range<usize>) -> Range<usize> {
    starts.partition_point(|start| start.get() <= slots.start) - 1
        ..starts.partition_point(|start| start.get() < slots.end)
}

/// Fills as much of `range` as lies in `slots`, which start at `offset`.
#[inline(always)]
fn fill<W: Word>(slots: &mut [W], offset: usize, range: Range<usize>, entry: W) {
    let [start, end] = [range.start, range.end].map(|slot| slot.saturating_sub(offset).min(slots.len()));
    slots[start..end].fill(entry);
}
