//! Comparing suffixes that are neighbours in sorted order, as far as one or a few vectors reach.
//!
//! That settles most LCP values for one cache miss each, where Φ takes three. The matches that are
//! *long* are listed without a branch, so that their own misses can overlap in turn.

use crate::base::Text;
use crate::machine::{AHEAD, Isa, Packed, Unsigned, Word, prefetch, prefetch_span_near};

/// Entries whose long matches are followed up together, while their text is still in the cache.
pub const BLOCK: usize = 1024;

/// The vectors of a far comparison.
pub const FAR: usize = 3;

/// One block in so many is compared far in any case, to see whether that pays.
const TRIAL_EVERY: usize = 16;

/// The symbols of one vector comparison. A long match has at least as many.
pub const fn reach<S>() -> usize {
    32 / size_of::<S>()
}

/// The suffix before `order[index]`. Before the first is the empty one.
#[inline(always)]
pub fn before<S: Unsigned, W: Word>(text: Text<S>, order: &[Packed<W>], index: usize) -> usize {
    index.checked_sub(1).map_or(text.len(), |index| order[index].value())
}

/// Compares block after block, and learns how far to go.
///
/// In markup and tables, many matches end just past one vector. Reading on at once is cheaper than
/// coming back for them, but wasted on other texts.
#[derive(Default)]
pub struct Comparer {
    blocks: usize,
    /// A moving average of the matches in a block that only the further vectors settled.
    gain: usize,
}

impl Comparer {
    /// Fills `values`, those of `order[start..]`, up to the length that it returns. That is at least [`reach`].
    #[inline(always)]
    pub fn compare<S: Unsigned, W: Word>(
        &mut self,
        isa: Isa,
        text: Text<S>,
        order: &[Packed<W>],
        start: usize,
        values: &mut [Packed<W>],
    ) -> usize {
        let is_trial = self.blocks % TRIAL_EVERY == 1;
        self.blocks += 1;
        if self.gain < BLOCK / 8 && !is_trial {
            return compare_within::<1, S, W>(isa, text, order, start, values);
        }
        let limit = compare_within::<FAR, S, W>(isa, text, order, start, values);
        let settled = values.iter().map(|value| u32::from((reach::<S>()..limit).contains(&value.get()))).sum::<u32>();
        self.gain = (3 * self.gain + settled as usize) / 4;
        limit
    }
}

#[inline(always)]
fn compare_within<const VECTORS: usize, S: Unsigned, W: Word>(
    isa: Isa,
    text: Text<S>,
    order: &[Packed<W>],
    start: usize,
    values: &mut [Packed<W>],
) -> usize {
    let mut previous = before(text, order, start);
    let limit = VECTORS * reach::<S>();
    for (i, (value, entry)) in values.iter_mut().zip(&order[start..]).enumerate() {
        if let Some(later) = order.get(start + i + AHEAD) {
            // Two vectors fill a cache line.
            for line in 0..VECTORS.div_ceil(2) {
                prefetch(text.symbols, later.value() + line * 2 * reach::<S>());
            }
            prefetch(text.symbols, later.value() + limit - 1);
            prefetch_span_near(text.symbols, order[start + i + AHEAD / 8].value(), limit);
        }
        *value = Packed::new(text.short_prefix::<VECTORS>(isa, previous, entry.value()));
        previous = entry.value();
    }
    limit
}

/// Some of the indices into a block.
pub struct Subset {
    indices: [u16; BLOCK],
    len: usize,
}

impl Subset {
    pub fn new() -> Self {
        Self { indices: [0; BLOCK], len: 0 }
    }

    /// Becomes the indices of the long matches: the `values` that equal `limit`.
    #[inline(always)]
    pub fn select_long<W: Word>(&mut self, values: &[Packed<W>], limit: usize) -> &Self {
        self.select(values, |value| *value == Packed::new(limit))
    }

    /// Becomes the indices of the `values` that `keep` accepts. In many texts those are rare, so most
    /// stretches are passed over in vectors.
    #[inline(always)]
    pub fn select<T>(&mut self, values: &[T], keep: impl Fn(&T) -> bool) -> &Self {
        let mut len = 0;
        for (start, stretch) in (0..).step_by(64).zip(values.chunks(64)) {
            if stretch.iter().fold(false, |any, value| any | keep(value)) {
                for (i, value) in (start..).zip(stretch) {
                    self.indices[len % BLOCK] = i;
                    len += usize::from(keep(value));
                }
            }
        }
        self.len = len;
        self
    }

    /// Becomes the indices of `other` that `keep` accepts, having called `fetch` a little earlier.
    #[inline(always)]
    pub fn filter(&mut self, other: &Self, fetch: impl Fn(usize), mut keep: impl FnMut(usize) -> bool) {
        let mut len = 0;
        other.for_each(fetch, |i| {
            self.indices[len % BLOCK] = i as u16;
            len += usize::from(keep(i));
        });
        self.len = len;
    }

    /// Calls `visit` for each index, having called `fetch` for it a little earlier.
    #[inline(always)]
    pub fn for_each(&self, fetch: impl Fn(usize), mut visit: impl FnMut(usize)) {
        let indices = &self.indices[..self.len];
        indices.iter().take(AHEAD).for_each(|&i| fetch(i.into()));
        for (step, &i) in indices.iter().enumerate() {
            if let Some(&later) = indices.get(step + AHEAD) {
                fetch(later.into());
            }
            visit(i.into());
        }
    }
}
