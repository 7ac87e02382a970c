//! Comparing suffixes that are neighbours in sorted order, as far as one vector reaches.
//!
//! That settles most LCP values for one cache miss each, where Φ takes three. The matches that are
//! *long* are listed without a branch, so that their own misses can overlap in turn.

use crate::base::Text;
use crate::machine::{AHEAD, Isa, Packed, Unsigned, Word, prefetch_span};

/// Entries whose long matches are followed up together, while their text is still in the cache.
pub const BLOCK: usize = 1024;

/// The symbols of one vector comparison. A match of this length is long.
pub const fn reach<S>() -> usize {
    32 / size_of::<S>()
}

/// The suffix before `order[index]`. Before the first is the empty one.
#[inline(always)]
pub fn before<S: Unsigned, W: Word>(text: Text<S>, order: &[Packed<W>], index: usize) -> usize {
    index.checked_sub(1).map_or(text.len(), |index| order[index].value())
}

/// Fills `values`, those of `order[start..]`, up to [`reach`].
#[inline(always)]
pub fn compare<S: Unsigned, W: Word>(
    isa: Isa,
    text: Text<S>,
    order: &[Packed<W>],
    start: usize,
    values: &mut [Packed<W>],
) {
    let mut previous = before(text, order, start);
    for (i, (value, entry)) in values.iter_mut().zip(&order[start..]).enumerate() {
        if let Some(later) = order.get(start + i + AHEAD) {
            prefetch_span(text.symbols, later.value(), reach::<S>());
        }
        *value = Packed::new(text.short_prefix(isa, previous, entry.value()));
        previous = entry.value();
    }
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

    /// Becomes the indices of the long matches among `values`.
    #[inline(always)]
    pub fn select_long<S, W: Word>(&mut self, values: &[Packed<W>]) -> &Self {
        let mut len = 0;
        for (i, value) in values.iter().enumerate() {
            self.indices[len % BLOCK] = i as u16;
            len += usize::from(value.get() == reach::<S>());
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
