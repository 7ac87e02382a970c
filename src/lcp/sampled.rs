//! The LCP array from a finished suffix array.
//!
//! The Φ algorithm runs on every 64th text position only. Then one pass over the suffix array
//! compares neighbours directly. Long matches skip ahead, because the place where a suffix's match
//! ends never moves left from one text position to the next: the samples on either side bound it.
//!
//! The array is not trusted: it is only ever used as checked indices, under a budget.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::neighbours::{BLOCK, Comparer, Subset, before, reach};
use crate::base::width::can_narrow;
use crate::base::{Context, Error, Phase, Text};
use crate::machine::{AHEAD, Cells, Isa, Packed, Unsigned, Word, prefetch_span, zeroed};

/// The samples that fit on the stack, for short texts and for when nothing can be allocated.
const STACK_SAMPLES: usize = 1024;

pub fn compute<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    sa: &[Packed<W>],
    lcp: &mut [Packed<W>],
) -> Result<(), Error> {
    context.enter(Phase::Lcp);
    if can_narrow::<W>(context, text.len()) {
        compute_with::<S, W, W::Narrow>(context, text, sa, lcp)
    } else {
        compute_with::<S, W, W>(context, text, sa, lcp)
    }
}

/// `V` is the type of the samples.
fn compute_with<S: Unsigned, W: Word, V: Word>(
    context: &Context,
    text: Text<S>,
    sa: &[Packed<W>],
    lcp: &mut [Packed<W>],
) -> Result<(), Error> {
    let mut shift = context.tuning.phi_shift;
    let mut stack = [V::default(); STACK_SAMPLES];
    let mut heap = Vec::new();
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
    let mut samples = Samples { values: samples, shift };
    samples.record(context, text.len(), sa, 0)?;
    samples.match_all(context, text);
    samples.fill(context, text, sa, lcp);
    Ok(())
}

/// A value for every 2^`shift`-th position: first the suffix before it, then the length of their match.
pub struct Samples<'a, V> {
    pub values: &'a mut [V],
    pub shift: u32,
}

impl<V: Word> Samples<'_, V> {
    /// Stores the suffix before each sampled position in `sa[from..]`, and checks that every entry
    /// there is below `len`.
    pub fn record<W: Word>(
        &mut self,
        context: &Context,
        len: usize,
        sa: &[Packed<W>],
        from: usize,
    ) -> Result<(), Error> {
        let samples = Cells::new(self.values);
        let shift = self.shift;
        let first_bad = AtomicUsize::new(usize::MAX);
        context.team(sa.len()).for_ranges(sa.len() - from, |range| {
            let range = from + range.start..from + range.end;
            // The smallest suffix is compared with the empty one.
            let mut before = range.start.checked_sub(1).map_or(len, |i| sa[i].get().min(len));
            for i in range {
                let position = sa[i].get();
                if position >= len {
                    first_bad.fetch_min(i, Relaxed);
                    return;
                }
                if position & ((1 << shift) - 1) == 0 {
                    samples.set(position >> shift, V::new(before));
                }
                before = position;
            }
        });
        match first_bad.into_inner() {
            usize::MAX => Ok(()),
            index => Err(Error::OutOfRange { index }),
        }
    }

    pub fn match_all<S: Unsigned>(&mut self, context: &Context, text: Text<S>) {
        context.team(text.len()).for_pieces(self.values, |first, samples| {
            context.isa().specialise(
                #[inline(always)]
                |isa| match_samples(isa, text, first, samples, self.shift),
            );
        });
    }

    /// Fills `lcp` with the values of as many entries at the end of `sa`.
    pub fn fill<S: Unsigned, W: Word>(
        &self,
        context: &Context,
        text: Text<S>,
        sa: &[Packed<W>],
        lcp: &mut [Packed<W>],
    ) {
        let samples = &*self.values;
        let shift = self.shift;
        let skipped = sa.len() - lcp.len();
        context.team(lcp.len()).for_pieces(lcp, |start, lcp| {
            // On a true suffix array, matches exceed their bounds by less than this in all.
            let budget = (text.len() as u64).saturating_mul(4 << shift);
            let mut extender = Extender { text, samples, shift, budget, long: Subset::new(), open: Subset::new() };
            let mut comparer = Comparer::default();
            context.isa().specialise(
                #[inline(always)]
                |isa| {
                    for (start, block) in (skipped + start..).step_by(BLOCK).zip(lcp.chunks_mut(BLOCK)) {
                        let limit = comparer.compare(isa, text, sa, start, block);
                        extender.extend(isa, sa, start, block, limit);
                    }
                },
            );
        });
    }
}

/// Replaces Φ by the length of the match, for the samples from number `first` on.
#[inline(always)]
fn match_samples<S: Unsigned, W: Word>(isa: Isa, text: Text<S>, first: usize, samples: &mut [W], shift: u32) {
    let mut known = 0usize;
    for i in 0..samples.len() {
        if let Some(later) = samples.get(i + AHEAD / 2) {
            prefetch_span(text.symbols, later.get() + known.saturating_sub((AHEAD / 2) << shift), 2 * reach::<S>());
        }
        known += text.common_prefix(isa, ((first + i) << shift) + known, samples[i].get() + known, usize::MAX);
        samples[i] = W::new(known);
        known = known.saturating_sub(1 << shift);
    }
}

/// Follows long matches to their ends.
struct Extender<'a, S, V> {
    text: Text<'a, S>,
    samples: &'a [V],
    shift: u32,
    /// How many more symbols may be compared.
    budget: u64,
    long: Subset,
    /// The long matches that the samples do not settle.
    open: Subset,
}

impl<S: Unsigned, V: Word> Extender<'_, S, V> {
    /// `lcp` holds the values from index `start` on, cut short at `limit`.
    #[inline(always)]
    fn extend<W: Word>(&mut self, isa: Isa, sa: &[Packed<W>], start: usize, lcp: &mut [Packed<W>], limit: usize) {
        let Self { text, samples, shift, .. } = *self;
        let long = self.long.select_long(lcp, limit);
        let lcp = Cell::from_mut(lcp).as_slice_of_cells();
        let position = |i: usize| sa[start + i].get();
        self.open.filter(
            long,
            |i| prefetch_span(samples, position(i) >> shift, 2),
            |i| {
                let sample = position(i) >> shift;
                let past = position(i) & ((1 << shift) - 1);
                let least = samples[sample].get().saturating_sub(past).max(limit);
                lcp[i].set(Packed::new(least));
                samples.get(sample + 1).is_none_or(|next| least + past < next.get() + (1 << shift))
            },
        );
        let rests = |i: usize| [position(i), before(text, sa, start + i)].map(|from| from + lcp[i].get().get());
        let fetch = |from| prefetch_span(text.symbols, from, 2 * reach::<S>());
        self.open.for_each(
            |i| rests(i).into_iter().for_each(fetch),
            #[inline(always)]
            |i| {
                let [a, b] = rests(i);
                let more = text.common_prefix(isa, a, b, self.budget.get());
                self.budget -= more as u64;
                lcp[i].set(Packed::new(lcp[i].get().get() + more));
            },
        );
    }
}
