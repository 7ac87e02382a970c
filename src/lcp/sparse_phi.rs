//! The LCP values of the B* suffixes (paper, section 4.1).
//!
//! Φ maps each star to the star before it in sorted order. In text order, a match with Φ carries
//! over to the next star, less the distance, so all comparisons together are linear. Only the
//! stars with long matches take part. Φ is kept at half the position, like the ranks, and so fits
//! in the LCP array for any m:
//!
//! ```text
//! LCP   | values in sorted order (m) |   | Φ, then values in text order (n / 2) |
//! ```

use super::neighbours::{BLOCK, Comparer, FAR, Subset, before, reach};
use crate::base::{Context, Text};
use crate::machine::{AHEAD, Cells, Isa, Packed, Word, prefetch, prefetch_span, view, view_mut};
use crate::sort::classify::{BATCH, Stars};

/// Stars are found from right to left, so the pass from left to right takes this much at a time.
const STRETCH: usize = 8 * BATCH;

/// Stands for a long match until its length is known. All others are shorter.
const LONG: usize = FAR * reach::<u8>();

/// Fills `lcp[..m]` for the sorted stars in `order`.
pub fn compute<W: Word>(context: &Context, text: Text<u8>, order: &[W], lcp: &mut [W]) {
    let (values, phi) = lcp.split_at_mut(text.len() - text.len() / 2);
    let (values, team) = (view_mut(&mut values[..order.len()]), context.team(order.len()));
    let order = view::<W, Packed<W>>(order);

    team.fill(phi, W::default());
    let cells = Cells::new(phi);
    team.for_pieces(values, |first, values| compare_in_sorted_order(context.isa(), text, order, first, values, cells));

    let share = team.share(text.len()).next_multiple_of(STRETCH);
    team.for_each(phi.chunks_mut(share / 2).enumerate(), |(i, phi)| {
        context.isa().specialise(
            #[inline(always)]
            |isa| compare_in_text_order(isa, text, i * share, phi),
        );
    });

    team.for_pieces(values, |first, values| collect_long(&order[first..], values, phi));
}

/// Fills `values`, those of `order[first..]`, where they are short. Stores Φ, marked, for the rest.
fn compare_in_sorted_order<W: Word>(
    isa: Isa,
    text: Text<u8>,
    order: &[Packed<W>],
    first: usize,
    values: &mut [Packed<W>],
    phi: Cells<W>,
) {
    let (mut comparer, mut long) = (Comparer::default(), Subset::new());
    for (start, block) in (first..).step_by(BLOCK).zip(values.chunks_mut(BLOCK)) {
        let limit = isa.specialise(
            #[inline(always)]
            |isa| comparer.compare(isa, text, order, start, block),
        );
        let slot = |i: usize| order[start + i].value() / 2;
        long.select_long(block, limit).for_each(
            |i| phi.prefetch(slot(i)),
            |i| {
                phi.set(slot(i), W::new(before(text, order, start + i)).marked_if(true));
                block[i] = Packed(W::new(LONG));
            },
        );
    }
}

/// Fetches the values of the long matches from where they stand in text order.
fn collect_long<W: Word>(order: &[Packed<W>], values: &mut [Packed<W>], by_position: &[W]) {
    let mut long = Subset::new();
    for (stars, block) in order.chunks(BLOCK).zip(values.chunks_mut(BLOCK)) {
        let slot = |i: usize| stars[i].value() / 2;
        long.select_long(block, LONG)
            .for_each(|i| prefetch(by_position, slot(i)), |i| block[i] = Packed(by_position[slot(i)]));
    }
}

/// Replaces Φ by the length of the match, for the stars from position `first` on.
#[inline(always)]
fn compare_in_text_order<W: Word>(isa: Isa, text: Text<u8>, first: usize, phi: &mut [W]) {
    let bytes = text.symbols;
    let slot = |star: usize| (star - first) / 2;
    let end = text.len().min(first + 2 * phi.len()).next_multiple_of(64).min(text.len());
    let (mut start, mut match_end) = (first, 0usize);
    let mut stars = [0; STRETCH / 2 + 1];
    while start < end {
        // A stretch ends beyond the run that it stops in, so that no run is crossed twice.
        let stop = end.min(start + STRETCH);
        let run = isa.common_prefix(&bytes[stop - 1..], &bytes[stop..], false);
        let stop = end.min(stop + run / 64 * 64);
        let mut len = 0;
        Stars::within(isa, bytes, start..stop).for_each(|star| {
            stars[len] = star;
            len += usize::from(phi[slot(star)].is_marked());
        });
        start = stop;
        let stars = &stars[..len];
        for i in (0..len + AHEAD).rev() {
            if let Some(&later) = stars.get(i.wrapping_sub(AHEAD)) {
                prefetch_span(bytes, phi[slot(later)].value() + match_end.saturating_sub(later).max(reach::<u8>()), 64);
            }
            let Some(&star) = stars.get(i) else { continue };
            let known = match_end.saturating_sub(star);
            let mut known =
                if known > reach::<u8>() && shows_star(isa, text, star, known) { known } else { reach::<u8>() };
            let before = phi[slot(star)].value();
            known += text.common_prefix(isa, star + known, before + known, usize::MAX);
            phi[slot(star)] = W::new(known);
            match_end = star + known;
        }
    }
}

/// A match carries over only if it has a star on the other side too. It does if its `len` symbols
/// reach the fall that ends the run after `star`.
#[inline(always)]
fn shows_star(isa: Isa, text: Text<u8>, star: usize, len: usize) -> bool {
    text.symbols[star + 1] != text.symbols[star + 2] || text.common_prefix(isa, star + 1, star + 2, len) < len - 2
}
