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

use super::pass::{A_PASS, B_PASS, Output};
use super::rounds::Buffers;
use super::scan::Scan;
use super::short;
use super::step::suffix_at;
use super::waiting::Waiting;
use crate::base::{Context, Phase, Text};
use crate::machine::{Cells, Move, Unsigned, Word, zero_bytes};
use crate::sort::census::Census;

/// Completes `sa`, which starts with the sorted stars.
#[inline(never)]
pub fn from_byte_stars<W: Word, O: Output<W>>(
    context: &Context,
    text: Text<u8>,
    census: &Census,
    sa: &mut [W],
    output: &mut O,
) {
    if sa.is_empty() {
        return;
    }
    let stars = census.stars;
    let starts = &census.starts;
    context.enter(Phase::InduceB);
    if short::suits::<W, O>(context, text, starts) {
        return short::induce(context, text, sa, stars, starts, output);
    }
    induce_b(context, text, sa, stars, starts, output);
    context.enter(Phase::InduceA);
    induce_a(context, text, sa, starts, output);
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

    let mut waiting = Waiting::new::<W, O>(text.symbols, sa, stars, buckets.clone(), |sa, c, own| {
        context.all_threads.move_right(sa, Move { from: own.clone(), to: starts[c] });
        output.moved(own, starts[c]);
        starts[c]
    });

    let buffers = &mut Buffers::allocate::<O>(context, sa.len());
    let mut scan = Scan::new(text, sa, &mut cursors, output);
    for d in buckets {
        scan.drain::<B_PASS>(context, d, starts[d + 1], buffers);
        for (c, placed) in waiting.place::<W, O>(context, scan.sa, scan.cursors, d) {
            scan.output.moved(placed.from.clone(), placed.to);
            scan.output.interrupted(c);
            if placed.end() < starts[c + 1] {
                scan.output.joined(scan.sa, placed.end());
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
        let (last, entry) = suffix_at::<A_PASS, u8, W, O>(text, text.len() - 1);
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
    let team = context.team(bytes.len());
    let sa = Cells::new(sa);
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
