//! LCP values in text order, by the Φ algorithm of Kärkkäinen, Manzini and Puglisi.
//!
//! Each position first gets the suffix before its own, and then the length of their match. That is
//! at most one less than the previous position's, so the comparisons are linear in all. The array
//! is not trusted.

#![forbid(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::neighbours::reach;
use crate::base::in_range;
use crate::base::{Context, Error, Phase, Text};
use crate::machine::{AHEAD, Cells, FAR_AHEAD, Isa, Packed, Unsigned, Word, aligned, prefetch, prefetch_span};

pub fn compute<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    sa: &[Packed<W>],
    values: &mut [Packed<W>],
) -> Result<(), Error> {
    context.enter(Phase::Lcp);
    let team = context.team(sa.len());
    // The smallest suffix follows the empty one. So does any that a wrong array leaves out.
    team.fill(values, Packed::new(text.len()));
    match aligned::<_, W>(values) {
        Ok(phi) => {
            let phi = Cells::new(phi);
            let has_strayed = AtomicBool::new(sa.first().is_some_and(|first| first.get() >= sa.len()));
            team.for_ranges(sa.len(), |range| {
                for i in range.start.max(1)..range.end {
                    if let Some(later) = sa.get(i + FAR_AHEAD) {
                        phi.prefetch(later.get());
                    }
                    if sa[i].get() >= sa.len() {
                        return has_strayed.store(true, Relaxed);
                    }
                    phi.set(sa[i].get(), sa[i - 1].0);
                }
            });
            if has_strayed.into_inner() {
                // This finds the first wrong entry.
                return in_range(context, sa);
            }
        }
        // Threads cannot share words at odd addresses.
        Err(phi) => {
            in_range(context, sa)?;
            for (i, pair) in sa.windows(2).enumerate() {
                prefetch(phi, sa.get(i + 2 * AHEAD).map_or(0, |later| later.get()));
                phi[pair[1].get()] = pair[0];
            }
        }
    }
    team.for_pieces(values, |start, values| {
        context.isa().specialise(
            #[inline(always)]
            |isa| match_all(isa, text, start, values),
        );
    });
    Ok(())
}

/// Short matches are compared from their start, so that no comparison waits for the one before.
#[inline(always)]
fn match_all<S: Unsigned, W: Word>(isa: Isa, text: Text<S>, start: usize, values: &mut [Packed<W>]) {
    let mut known = 0;
    let mut expected = usize::MAX;
    for i in 0..values.len() {
        if let Some(later) = values.get(i + AHEAD) {
            prefetch_span(text.symbols, later.get(), reach::<S>());
        }
        let position = start + i;
        let other = values[i].get();
        // A long match that both suffixes continue ends where it did.
        if (known < reach::<S>()) | (other != expected) {
            let short = text.short_prefix::<1>(isa, position, other);
            known = if short < reach::<S>() {
                short
            } else {
                known = known.max(short);
                known + text.common_prefix(isa, position + known, other + known, usize::MAX)
            };
        }
        values[i] = Packed::new(known);
        (known, expected) = (known.saturating_sub(1), other + 1);
    }
}

/// Fills `values` with the entries of `plcp` at the positions in `sa`, or else at those that `values` holds.
pub fn in_order<W: Word>(
    context: &Context,
    plcp: &[Packed<W>],
    sa: Option<&[Packed<W>]>,
    values: &mut [Packed<W>],
) -> Result<(), Error> {
    let is_in_range = AtomicBool::new(true);
    context.team(values.len()).for_pieces(values, |start, values| {
        let own = sa.map(|sa| &sa[start..][..values.len()]);
        for i in 0..values.len() {
            let positions = own.unwrap_or(values);
            if let Some(later) = positions.get(i + FAR_AHEAD) {
                prefetch(plcp, later.get());
            }
            match plcp.get(positions[i].get()) {
                Some(&value) => values[i] = value,
                None => is_in_range.store(false, Relaxed),
            }
        }
    });
    if is_in_range.into_inner() { Ok(()) } else { Err(Error::BadArgument("an entry of the array is no position")) }
}
