//! What the sort in parts asks of a text. [`Input`] answers for bytes and wider symbols, and `dna` for packed bases.
//!
//! *Positions* count symbols. Depths count *units*, which are bytes or bases. Zeros follow the end of the text.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::base::grams::{self, Buffers};
use crate::base::{Input, STRIDE};
use crate::machine::{Isa, prefetch};

/// The most units that one round compares. A key of 20 bits then still has room for a byte.
pub const MAX_REACH: usize = 1024;

/// Where a suffix parts from the pivot.
pub struct Parting {
    /// The units that the two share, from the start of the symbol that the depth falls in.
    pub shared: usize,
    pub is_less: bool,
    /// The suffix's next units, the first in the top bits.
    pub next: u64,
}

pub trait Suffixes: Copy + Send + Sync {
    const UNIT_BITS: u32;
    /// The units that one step compares.
    const STRIDE: usize;
    /// What is read once of a suffix that many are compared with.
    type Pivot;

    fn len(self) -> usize;
    /// Log2 of the units in a symbol.
    fn shift(self) -> u32;
    /// The units that [`Parting::next`] is sure to hold.
    fn next_units(self) -> u32;
    /// Whether a 0 ends a string, so that suffixes which share one go by position.
    fn is_separated(self) -> bool;
    /// Compiles `work` once for each way of reading symbols. The closure must be `#[inline(always)]`.
    fn specialise<R>(self, work: impl FnOnce(Self) -> R) -> R;
    fn symbol(self, position: usize) -> u64;
    /// How many symbols from `a` and `b` are equal, up to `limit`. The end of a string is a symbol like any other.
    fn equal_symbols(self, isa: Isa, a: usize, b: usize, limit: usize) -> usize;
    /// Hashes each `gram` of the `symbols`.
    fn hash_grams(self, symbols: Range<usize>, gram: usize, buffers: Buffers) -> Buffers;
    fn pivot(self, position: usize, depth: usize, reach: usize) -> Self::Pivot;
    /// Compares up to `reach` units of a suffix with the pivot's, beyond the `depth` that they share.
    fn parting(self, isa: Isa, position: usize, pivot: &Self::Pivot, depth: usize, reach: usize) -> Parting;
    /// Fetches what [`parting`](Self::parting) reads.
    fn prefetch(self, position: usize, depth: usize, reach: usize);

    /// [`parting`](Self::parting) from a pivot that no other suffix is compared with. Only a text of strings need give
    /// the next units.
    #[inline(always)]
    fn parting_of_pair(self, isa: Isa, position: usize, pivot: usize, depth: usize, reach: usize) -> Parting {
        self.parting(isa, position, &self.pivot(pivot, depth, reach), depth, reach)
    }

    /// A *member* is what a bare record holds: a position, above which the text may have it carry more bits.
    /// All members are below this.
    fn members(self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn position(self, member: usize) -> usize {
        member
    }

    /// The start of the symbol that `depth` falls in.
    #[inline(always)]
    fn whole(self, depth: usize) -> usize {
        depth >> self.shift() << self.shift()
    }
}

/// What one key is made from: a stride, and a window from anywhere in it.
type Line = [u8; STRIDE + 8];

impl Suffixes for Input<'_> {
    const UNIT_BITS: u32 = 8;
    const STRIDE: usize = STRIDE;
    /// An offset, and the bytes from there.
    type Pivot = (usize, Line);

    #[inline(always)]
    fn len(self) -> usize {
        Input::len(self)
    }

    #[inline(always)]
    fn shift(self) -> u32 {
        self.shift
    }

    /// A window has eight bytes, but the group may share all but one of its first symbol's.
    #[inline(always)]
    fn next_units(self) -> u32 {
        9 - (1 << self.shift)
    }

    #[inline(always)]
    fn is_separated(self) -> bool {
        self.separated
    }

    #[inline(always)]
    fn specialise<R>(self, work: impl FnOnce(Self) -> R) -> R {
        Input::specialise(self, work)
    }

    fn symbol(self, position: usize) -> u64 {
        Input::symbol(self, position)
    }

    #[inline(always)]
    fn equal_symbols(self, isa: Isa, a: usize, b: usize, limit: usize) -> usize {
        Self { separated: false, ..self }.shared(isa, self.offset(a), self.offset(b), self.offset(limit)) >> self.shift
    }

    #[inline(always)]
    fn hash_grams(self, symbols: Range<usize>, gram: usize, buffers: Buffers) -> Buffers {
        let bytes = &self.bytes[self.offset(symbols.start)..self.offset(symbols.end)];
        grams::hash(Self { bytes, ..self }, gram, buffers)
    }

    #[inline(always)]
    fn pivot(self, position: usize, depth: usize, _: usize) -> Self::Pivot {
        let offset = self.offset(position) + self.whole(depth);
        (offset, *self.at(offset, &mut None))
    }

    #[inline(always)]
    fn parting(self, isa: Isa, position: usize, (pivot, line): &Self::Pivot, depth: usize, reach: usize) -> Parting {
        let own = self.offset(position) + self.whole(depth);
        if reach == STRIDE {
            return in_line(self, isa, [self.at(own, &mut None), line], 0, depth);
        }
        let skipped = self.shared(isa, own, *pivot, reach - STRIDE);
        in_line(self, isa, [self.at(own + skipped, &mut None), self.at(pivot + skipped, &mut None)], skipped, depth)
    }

    #[inline(always)]
    fn prefetch(self, position: usize, depth: usize, reach: usize) {
        let start = self.offset(position) + self.whole(depth);
        prefetch(self.bytes, start);
        prefetch(self.bytes, start + reach + 7);
        if reach > STRIDE {
            for line in 1..reach / 64 + 1 {
                prefetch(self.bytes, start + 64 * line);
            }
        }
    }
}

/// The parting of two suffixes that agree for `skipped` bytes, after which these lines follow.
#[inline(always)]
fn in_line<'a>(text: Input, isa: Isa, [own, pivots]: [&'a Line; 2], skipped: usize, depth: usize) -> Parting {
    let stride = |line: &'a Line| line.first_chunk().expect("a stride");
    let equal = text.whole(isa.mismatch(stride(own), stride(pivots), text.separated));
    let window = |line: &Line| text.in_order(*line[equal..].first_chunk().expect("a window"));
    let shared = skipped + equal;
    // The group may share the first bytes of the symbol at which it parts, and those are left out.
    let known = select_unpredictable(shared == 0, depth % text.symbol_size(), 0);
    Parting { shared, is_less: window(own) < window(pivots), next: window(own) << (8 * known) }
}
