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

use std::cell::Cell;

use super::neighbours::{BLOCK, Comparer, FAR, Subset, before, reach};
use crate::base::{Context, Text};
use crate::machine::{Cells, Isa, Packed, Word, prefetch, prefetch_span, view, view_mut};

/// Stands for a long match until its length is known. All others are shorter.
const LONG: usize = FAR * reach::<u8>();

/// Fills `lcp[..m]` for the sorted stars in `order`.
pub fn compute<W: Word>(context: &Context, text: Text<u8>, order: &[W], lcp: &mut [W]) {
    let (values, phi) = lcp.split_at_mut(text.len() - text.len() / 2);
    let values = view_mut(&mut values[..order.len()]);
    let team = context.team(order.len());
    let order = view::<W, Packed<W>>(order);

    team.fill(phi, W::default());
    let cells = Cells::new(phi);
    team.for_pieces(values, |first, values| compare_in_sorted_order(context.isa(), text, order, first, values, cells));

    team.for_pieces(phi, |first, phi| {
        context.isa().specialise(
            #[inline(always)]
            |isa| compare_in_text_order(isa, text, 2 * first, phi),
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
    let mut comparer = Comparer::default();
    let mut long = Subset::new();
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
    let mut long = Subset::new();
    let match_end = Cell::new(0usize);
    for (start, block) in (first..).step_by(2 * BLOCK).zip(phi.chunks_mut(BLOCK)) {
        let long = long.select(block, |before| before.is_marked());
        let block = Cell::from_mut(block).as_slice_of_cells();
        let carried = |star: usize| match_end.get().saturating_sub(star).max(reach::<u8>());
        long.for_each(
            |i| prefetch_span(bytes, block[i].get().value() + carried(start + 2 * i), 64),
            #[inline(always)]
            |i| {
                let star = star_at_or_after(bytes, start + 2 * i);
                let mut known = carried(star);
                if known > reach::<u8>() && !shows_star(isa, text, star, known) {
                    known = reach::<u8>();
                }
                known += text.common_prefix(isa, star + known, block[i].get().value() + known, usize::MAX);
                block[i].set(W::new(known));
                match_end.set(star + known);
            },
        );
    }
}

/// One of `even` and the next position is a star with a long match. The text rises from a star, and
/// does not from the position after one.
#[inline(always)]
fn star_at_or_after(bytes: &[u8], even: usize) -> usize {
    even + usize::from(bytes[even + 1] < bytes[even + 2])
}

/// A match carries over only if it has a star on the other side too. It does if its `len` symbols
/// reach the fall that ends the run after `star`.
#[inline(always)]
fn shows_star(isa: Isa, text: Text<u8>, star: usize, len: usize) -> bool {
    text.symbols[star + 1] != text.symbols[star + 2] || text.common_prefix(isa, star + 1, star + 2, len) < len - 2
}
