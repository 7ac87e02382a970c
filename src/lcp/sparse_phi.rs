//! The LCP values of the B* suffixes (paper, section 4.1).
//!
//! Φ maps each star to the star before it in sorted order. In text order, a match with Φ carries
//! over to the next star, less the distance, so all comparisons together are linear. Φ is kept at
//! half the position, like the ranks, and so fits in the LCP array for any m:
//!
//! ```text
//! LCP   | values in sorted order (m) |   | Φ, then values in text order (n / 2) |
//! ```

use crate::arch::{AHEAD, Isa, prefetch};
use crate::context::Context;
use crate::memory::Cells;
use crate::sort::classify::{BATCH, Stars};
use crate::text::Text;
use crate::word::Word;

/// Stars are found from right to left, so the pass from left to right takes this much at a time.
const STRETCH: usize = 2 * BATCH;

/// Fills `lcp[..m]` for the sorted stars in `order`.
pub fn compute<W: Word>(context: &Context, text: Text<u8>, order: &[W], lcp: &mut [W]) {
    let (values, phi) = lcp.split_at_mut(text.len() - text.len() / 2);
    let team = context.team(order.len());

    let cells = Cells::new(phi);
    team.for_ranges(order.len(), |range| {
        for i in range {
            if let Some(later) = order.get(i + AHEAD) {
                cells.prefetch(later.value() / 2);
            }
            // The smallest star is compared with the empty suffix.
            let before = i.checked_sub(1).map_or(text.len(), |i| order[i].value());
            cells.set(order[i].value() / 2, W::new(before));
        }
    });

    let share = team.share(text.len()).next_multiple_of(STRETCH);
    team.for_each(phi.chunks_mut(share / 2).enumerate(), |(i, phi)| {
        context.isa().specialise(
            #[inline(always)]
            |isa| compare_in_text_order(isa, text, i * share, phi),
        );
    });

    let phi = &*phi;
    team.for_pieces(&mut values[..order.len()], |start, values| {
        for (i, value) in (start..).zip(values) {
            if let Some(later) = order.get(i + AHEAD) {
                prefetch(phi, later.value() / 2);
            }
            *value = phi[order[i].value() / 2];
        }
    });
}

/// Replaces Φ by the length of the match, for the stars from position `first` on.
#[inline(always)]
fn compare_in_text_order<W: Word>(isa: Isa, text: Text<u8>, first: usize, phi: &mut [W]) {
    let bytes = text.symbols;
    let slot = |star: usize| (star - first) / 2;
    let end = text.len().min(first + 2 * phi.len()).next_multiple_of(64).min(text.len());
    let (mut start, mut match_end) = (first, 0usize);
    let mut stars = [0; STRETCH / 2];
    while start < end {
        // A stretch ends beyond the run that it stops in, so that no run is crossed twice.
        let stop = end.min(start + STRETCH);
        let run = isa.common_prefix(&bytes[stop - 1..], &bytes[stop..], false);
        let stop = end.min(stop + run / 64 * 64);
        let mut len = 0;
        Stars::new(isa, bytes, start..stop).for_each(|star| {
            stars[len] = star;
            len += 1;
        });
        start = stop;
        let stars = &stars[..len];
        for i in (0..len + AHEAD).rev() {
            if let Some(&later) = stars.get(i.wrapping_sub(AHEAD)) {
                prefetch(bytes, phi[slot(later)].get() + match_end.saturating_sub(later));
            }
            let Some(&star) = stars.get(i) else { continue };
            // The match carries over only if it also shows a star on the other side, by reaching
            // the fall that ends this star's run.
            let mut known = match_end.saturating_sub(star);
            if known < 3 || (bytes[star + 1] == bytes[star + 2] && text.common_prefix(isa, star + 1, star + 2, known) >= known - 2) {
                known = 0;
            }
            let before = phi[slot(star)].get();
            known += text.common_prefix(isa, star + known, before + known, usize::MAX);
            phi[slot(star)] = W::new(known);
            match_end = star + known;
        }
    }
}
