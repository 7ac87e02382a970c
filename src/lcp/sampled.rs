//! The LCP array from a finished suffix array.
//!
//! The Φ algorithm runs on every 64th text position only. Then one pass over the suffix array
//! compares neighbours directly. Most differ within 32 bytes; the others skip ahead, because a
//! match at a sample holds for the positions after it, less the distance.
//!
//! The array is not trusted: it is only ever used as checked indices, under a budget.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::Error;
use crate::arch::{AHEAD, Isa, prefetch};
use crate::context::{Context, Phase};
use crate::memory::{Cells, zeroed};
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// Entries whose long matches are followed up together, while their text is still in the cache.
const BLOCK: usize = 512;

/// The samples that fit on the stack, for short texts and for when nothing can be allocated.
const STACK_SAMPLES: usize = 1024;

pub fn compute<S: Unsigned, W: Word>(context: &Context, text: Text<S>, sa: &[W], lcp: &mut [W]) -> Result<(), Error> {
    context.enter(Phase::Lcp);
    let mut shift = context.tuning.phi_shift;
    let (mut stack, mut heap) = ([W::default(); STACK_SAMPLES], Vec::new());
    let samples = loop {
        let count = text.len().div_ceil(1 << shift);
        if count <= STACK_SAMPLES {
            break &mut stack[..count];
        }
        if zeroed(count).map(|samples| heap = samples).is_ok() {
            break &mut heap[..];
        }
        shift += 1;
    };
    sample_phi(context, sa, samples, shift)?;

    let team = context.team(text.len());
    team.for_pieces(samples, |first, samples| {
        context.isa().specialise(
            #[inline(always)]
            |isa| match_samples(isa, text, first, samples, shift),
        );
    });
    let samples = &*samples;
    team.for_pieces(lcp, |start, lcp| {
        // On a true suffix array, matches exceed their bounds by less than this in all.
        let budget = text.len().saturating_mul(4 << shift);
        let mut neighbours = Neighbours { text, sa, samples, shift, budget };
        context.isa().specialise(
            #[inline(always)]
            |isa| {
                for (i, block) in lcp.chunks_mut(BLOCK).enumerate() {
                    neighbours.compare(isa, start + i * BLOCK, block);
                }
            },
        );
    });
    Ok(())
}

/// Stores for each sampled position the suffix before it, and checks the range of every entry.
fn sample_phi<W: Word>(context: &Context, sa: &[W], samples: &mut [W], shift: u32) -> Result<(), Error> {
    let samples = Cells::new(samples);
    let first_bad = AtomicUsize::new(usize::MAX);
    context.team(sa.len()).for_ranges(sa.len(), |range| {
        // The smallest suffix is compared with the empty one.
        let mut before = range.start.checked_sub(1).map_or(W::new(sa.len()), |i| sa[i]);
        for i in range {
            let position = sa[i].get();
            if position >= sa.len() {
                first_bad.fetch_min(i, Relaxed);
                return;
            }
            if position & ((1 << shift) - 1) == 0 {
                samples.set(position >> shift, before);
            }
            before = sa[i];
        }
    });
    match first_bad.into_inner() {
        usize::MAX => Ok(()),
        index => Err(Error::OutOfRange { index }),
    }
}

/// Replaces Φ by the length of the match, for the samples from number `first` on.
#[inline(always)]
fn match_samples<S: Unsigned, W: Word>(isa: Isa, text: Text<S>, first: usize, samples: &mut [W], shift: u32) {
    let mut known = 0usize;
    for i in 0..samples.len() {
        if let Some(later) = samples.get(i + AHEAD / 2) {
            prefetch(text.symbols, later.get() + known.saturating_sub((AHEAD / 2) << shift));
        }
        known += text.common_prefix(isa, ((first + i) << shift) + known, samples[i].get() + known, usize::MAX);
        samples[i] = W::new(known);
        known = known.saturating_sub(1 << shift);
    }
}

struct Neighbours<'a, S, W> {
    text: Text<'a, S>,
    sa: &'a [W],
    samples: &'a [W],
    shift: u32,
    /// How many more symbols may be compared.
    budget: usize,
}

impl<S: Unsigned, W: Word> Neighbours<'_, S, W> {
    /// The symbols of one vector comparison.
    const SHORT: usize = 32 / size_of::<S>();

    /// Fills `lcp`, the values from index `start` on.
    #[inline(always)]
    fn compare(&mut self, isa: Isa, start: usize, lcp: &mut [W]) {
        let Self { text, sa, samples, shift, .. } = *self;
        let before = |i: usize| (start + i).checked_sub(1).map_or(text.len(), |i| sa[i].get());
        let fetch = |position: usize| {
            prefetch(text.symbols, position);
            prefetch(text.symbols, position + Self::SHORT - 1);
        };

        let (mut long, mut count) = ([0u16; BLOCK], 0);
        let mut previous = before(0);
        for (i, (value, position)) in lcp.iter_mut().zip(&sa[start..]).enumerate() {
            if let Some(later) = sa.get(start + i + AHEAD) {
                fetch(later.get());
            }
            let shared = text.short_prefix(isa, previous, position.get());
            *value = W::new(shared);
            long[count % BLOCK] = i as u16;
            count += usize::from(shared == Self::SHORT);
            previous = position.get();
        }

        // Three stages in flight: fetch the sample, fetch the text at its bound, compare.
        let stage = |step: usize, delay: usize| {
            let i = usize::from(*long[..count].get(step.wrapping_sub(delay))?);
            Some((i, sa[start + i].get()))
        };
        for step in 0..count + AHEAD {
            if let Some((_, position)) = stage(step, 0) {
                prefetch(samples, position >> shift);
            }
            if let Some((i, position)) = stage(step, AHEAD / 2) {
                let past_sample = position & ((1 << shift) - 1);
                let known = samples[position >> shift].get().saturating_sub(past_sample).max(Self::SHORT);
                fetch(position + known);
                fetch(before(i) + known);
                lcp[i] = W::new(known);
            }
            if let Some((i, position)) = stage(step, AHEAD) {
                let known = lcp[i].get();
                let more = text.common_prefix(isa, position + known, before(i) + known, self.budget);
                self.budget -= more;
                lcp[i] = W::new(known + more);
            }
        }
    }
}
