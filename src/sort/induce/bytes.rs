//! Induction over bytes, bucket by bucket.
//!
//! As in the paper, B* suffixes go straight to their final slots, and the B scan skips the A
//! suffixes. The paper finds those slots with a table of all byte pairs. Here the stars of bucket
//! c wait at its start, and those that continue with d join its B suffixes when the scan leaves
//! bucket d: that is the moment at which they are the largest that c still lacks.
//!
//! ```text
//! bucket c    | waiting stars -> |      free      | <- B suffixes and placed stars |
//! ```

use std::ops::Range;

use super::rounds::Buffers;
use super::scan::Scan;
use super::step::{advance, suffix_at};
use super::{A_PASS, B_PASS, Output, short};
use crate::base::{Context, Phase, Text};
use crate::machine::{Cells, Unsigned, Word, zero_bytes};
use crate::sort::buckets::byte_starts;

/// Completes `sa`, which starts with `stars` sorted stars.
#[inline(never)]
pub fn from_byte_stars<W: Word, O: Output<W>>(
    context: &Context,
    text: Text<u8>,
    sa: &mut [W],
    stars: usize,
    output: &mut O,
) {
    if sa.is_empty() {
        return;
    }
    context.enter(Phase::Classify);
    let starts = byte_starts(context, text.symbols);
    context.enter(Phase::InduceB);
    if short::suits::<W, O>(context, text, &starts) {
        return short::induce(context, text, sa, stars, &starts, output);
    }
    induce_b(context, text, sa, stars, &starts, output);
    context.enter(Phase::InduceA);
    induce_a(context, text, sa, &starts, output);
}

/// Before: sorted stars in `sa[..stars]`. After: every B suffix in its slot.
pub fn induce_b<W: Word, O: Output<W>>(
    context: &Context,
    text: Text<u8>,
    sa: &mut [W],
    stars: usize,
    starts: &[usize; 257],
    output: &mut O,
) {
    let mut cursors: [W; 256] = std::array::from_fn(|c| W::new(starts[c + 1]));
    // Terminators are ordered by position, so `induce_a` rewrites their bucket.
    let first = usize::from(text.is_separated());
    let buckets = (first..256).rev().filter(|&c| starts[c] < starts[c + 1]);

    let mut waiting = Waiting::new(text.symbols);
    let mut unmoved = stars;
    for c in buckets.clone() {
        let from = tail_where(&sa[..unmoved], |star| usize::from(text.symbols[star]) == c);
        context.threads_at_work.move_right(sa, from..unmoved, starts[c]);
        output.moved(from..unmoved, starts[c]);
        waiting.add(sa, c, starts[c]..starts[c] + unmoved - from);
        unmoved = from;
    }

    let buffers = &mut Buffers::allocate::<O>(context, sa.len());
    let mut scan = Scan::new(text, sa, &mut cursors, output);
    for d in buckets {
        scan.drain::<B_PASS>(context, d, starts[d + 1], buffers);
        while let Some((c, group)) = waiting.take(scan.sa, d) {
            let end = scan.cursors[c].get();
            let start = advance::<B_PASS, W>(&mut scan.cursors[c], group.len());
            context.threads_at_work.move_right(scan.sa, group.clone(), start);
            scan.output.moved(group, start);
            scan.output.interrupted(c);
            if end < starts[c + 1] {
                scan.output.joined(scan.sa, end);
            }
        }
    }
}

/// Before: every B suffix in its slot. After: every suffix, and no mark.
pub fn induce_a<W: Word, O: Output<W>>(
    context: &Context,
    text: Text<u8>,
    sa: &mut [W],
    starts: &[usize; 257],
    output: &mut O,
) {
    let mut cursors: [W; 256] = std::array::from_fn(|c| W::new(starts[c]));
    if text.is_separated() {
        place_terminators(context, text.symbols, sa);
    } else {
        let (last, entry) = suffix_at::<A_PASS, u8, W, O>(text.symbols, text.len() - 1);
        let slot = starts[last.get()];
        sa[slot] = entry;
        cursors[last.get()] = W::new(slot + 1);
        output.turned(slot);
        output.interrupted(last.get());
    }
    let buffers = &mut Buffers::allocate::<O>(context, sa.len());
    let mut scan = Scan::new(text, sa, &mut cursors, output);
    for c in (0..256).filter(|&c| starts[c] < starts[c + 1]) {
        let scanned = scan.drain::<A_PASS>(context, c, starts[c], buffers);
        if scanned < starts[c + 1] {
            scan.output.joined(scan.sa, scanned);
            scan.share::<A_PASS>(context, scanned..starts[c + 1], buffers);
        }
    }
}

/// Fills the bucket of 0 in text order. Only the end of a string that is not empty induces.
fn place_terminators<W: Word>(context: &Context, bytes: &[u8], sa: &mut [W]) {
    let (team, sa) = (context.team(bytes.len()), Cells::new(sa));
    let filled = team.turns(0);
    team.for_each(team.ranges(bytes.len()).enumerate(), |(job, range)| {
        let own = &bytes[range.clone()];
        let count = if range.end < bytes.len() { own.iter().filter(|&&byte| byte == 0).count() } else { 0 };
        let mut slot = filled.take(job, |filled| std::mem::replace(filled, *filled + count));
        let mut place = |end: usize| {
            sa.set(slot, W::new(end).marked_if(bytes[end.saturating_sub(1)] != 0));
            slot += 1;
        };
        let (eights, rest) = own.as_chunks::<8>();
        for (start, &eight) in range.clone().step_by(8).zip(eights) {
            let mut zeros = zero_bytes(u64::from_le_bytes(eight));
            while zeros != 0 {
                place(start + zeros.trailing_zeros() as usize / 8);
                zeros &= zeros - 1;
            }
        }
        (range.end - rest.len()..range.end).filter(|&end| bytes[end] == 0).for_each(place);
    });
}

/// Where the last stars start, for which `holds` is true. Gallops, since that is usually near.
fn tail_where<W: Word>(stars: &[W], holds: impl Fn(usize) -> bool) -> usize {
    let (mut known, mut stride) = (stars.len(), 1);
    while stride <= known && holds(stars[known - stride].value()) {
        known -= stride;
        stride *= 2;
    }
    let from = (known + 1).saturating_sub(stride);
    from + stars[from..known].partition_point(|star| !holds(star.value()))
}

/// The stars that are not yet in their slots. Each bucket is listed under the second byte of its
/// largest such star.
struct Waiting<'a> {
    bytes: &'a [u8],
    stars: [Range<usize>; 256],
    first: [Option<u8>; 256],
    next: [Option<u8>; 256],
}

impl<'a> Waiting<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, stars: [const { 0..0 }; 256], first: [None; 256], next: [None; 256] }
    }

    fn add<W: Word>(&mut self, sa: &[W], c: usize, stars: Range<usize>) {
        if let Some(largest) = sa[stars.clone()].last() {
            self.next[c] = self.first[self.bytes[largest.value() + 1].get()].replace(c as u8);
            self.stars[c] = stars;
        }
    }

    /// Some bucket whose largest waiting stars continue with `d`, and those stars.
    fn take<W: Word>(&mut self, sa: &[W], d: usize) -> Option<(usize, Range<usize>)> {
        let c = self.first[d]?.get();
        self.first[d] = self.next[c];
        let stars = self.stars[c].clone();
        let from = stars.start + tail_where(&sa[stars.clone()], |star| self.bytes[star + 1].get() == d);
        self.add(sa, c, stars.start..from);
        Some((c, from..stars.end))
    }
}
