//! A text of bases, four to a byte, which its reverse complement may follow. That strand is never stored.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::base::grams::{self, Buffers};
use crate::machine::{Isa, prefetch};
use crate::parts::suffixes::{Parting, Suffixes};

/// The bases that one load is sure to give.
pub const WINDOW: usize = 28;

/// The low bit of each base in a word. It is set in C and T.
pub const LOW_BITS: u64 = u64::MAX / 3;

/// As follow the end of the text.
#[derive(Clone, Copy)]
pub struct Bases<'a> {
    packed: &'a [u8],
    /// The bases that are stored, and those of all strands.
    stored: usize,
    len: usize,
}

/// The reverse complement of eight bytes, which were loaded with the last on top.
#[inline(always)]
fn other_strand(word: u64) -> u64 {
    let swap = |word: u64, mask: u64, bits: u32| (word & mask) << bits | word >> bits & mask;
    !swap(swap(word, u64::MAX / 17, 4), u64::MAX / 5, 2)
}

/// The 32 bases from base `skipped` of `word` on.
#[inline(always)]
pub fn shifted(word: u64, next: u64, skipped: usize) -> u64 {
    word << (2 * skipped) | next >> 1 >> (63 - 2 * skipped)
}

impl<'a> Bases<'a> {
    /// `packed` has at least `stored` bases.
    pub fn new(packed: &'a [u8], stored: usize, strands: usize) -> Self {
        Self { packed, stored, len: stored * strands }
    }

    pub fn bytes(self) -> &'a [u8] {
        self.packed
    }

    /// Where the bases from `position` on are stored: on which strand, in which `len` bytes, and after how many
    /// others in the first of those. The bytes are out of range if they are not all whole and on one strand.
    #[inline(always)]
    fn locate(self, position: usize, len: usize) -> (bool, Option<&'a [u8]>, usize) {
        let is_reverse = position >= self.stored;
        let mirrored = self.len.wrapping_sub(position + 1);
        let first = select_unpredictable(is_reverse, (mirrored / 4).wrapping_sub(len - 1), position / 4);
        let bytes = self.packed[..self.stored / 4].get(first..first.wrapping_add(len));
        (is_reverse, bytes, select_unpredictable(is_reverse, !mirrored, position) % 4)
    }

    /// At least [`WINDOW`] bases from `position`, the first in the top bits.
    #[inline(always)]
    pub fn window(self, position: usize) -> u64 {
        let (is_reverse, Some(&[a, b, c, d, e, f, g, h]), skipped) = self.locate(position, 8) else {
            return self.word_at_an_end(position);
        };
        let word = u64::from_le_bytes([a, b, c, d, e, f, g, h]);
        select_unpredictable(is_reverse, other_strand(word), word.swap_bytes()) << (2 * skipped)
    }

    #[cold]
    fn word_at_an_end(self, position: usize) -> u64 {
        let stored = |position: usize| u64::from(self.packed[position / 4] >> (6 - 2 * (position % 4)) & 3);
        let base = |position: usize| match position {
            _ if position < self.stored => stored(position),
            _ if position < self.len => 3 - stored(self.len - 1 - position),
            _ => 0,
        };
        if position >= self.len { 0 } else { (position..position + 32).fold(0, |word, at| word << 2 | base(at)) }
    }

    /// Fills `words` with 32 bases each, from `position` on. The last may lack its last three.
    #[inline(always)]
    pub fn read(self, position: usize, words: &mut [u64]) {
        let (is_reverse, Some(bytes), skipped) = self.locate(position, 8 * words.len()) else {
            return (0..).zip(words).for_each(|(i, word)| *word = self.word_at_an_end(position + 32 * i));
        };
        let eights = bytes.as_chunks().0.iter();
        if is_reverse {
            words
                .iter_mut()
                .zip(eights.rev())
                .for_each(|(word, &eight)| *word = other_strand(u64::from_le_bytes(eight)));
        } else {
            words.iter_mut().zip(eights).for_each(|(word, &eight)| *word = u64::from_be_bytes(eight));
        }
        if skipped > 0 {
            (1..words.len()).for_each(|i| words[i - 1] = shifted(words[i - 1], words[i], skipped));
            words[words.len() - 1] <<= 2 * skipped;
        }
    }

    /// How many bases from `a` and `b` are equal, up to `limit`, and if fewer, whether `a` has the smaller next.
    #[inline(always)]
    pub fn compare(self, a: usize, b: usize, limit: usize) -> (usize, bool) {
        let mut shared = 0;
        loop {
            let (own, other) = (self.window(a + shared), self.window(b + shared));
            let more = equal_bases(own, other);
            shared += more;
            if (more < WINDOW) | (shared >= limit) {
                return (shared.min(limit), own < other);
            }
        }
    }

    #[inline(always)]
    pub fn prefetch_window(self, position: usize) {
        prefetch(self.packed, self.byte_of(position));
        prefetch(self.packed, self.byte_of(position + 31));
    }

    /// The byte that holds the base at `position`, if there is one.
    #[inline(always)]
    fn byte_of(self, position: usize) -> usize {
        select_unpredictable(position >= self.stored, self.len.wrapping_sub(position + 1), position) / 4
    }
}

#[inline(always)]
fn equal_bases(a: u64, b: u64) -> usize {
    ((a ^ b) | u64::MAX >> (2 * WINDOW)).leading_zeros() as usize / 2
}

impl Suffixes for Bases<'_> {
    const UNIT_BITS: u32 = 2;
    const STRIDE: usize = WINDOW;
    /// A position, and the window there.
    type Pivot = (usize, u64);

    #[inline(always)]
    fn len(self) -> usize {
        self.len
    }

    #[inline(always)]
    fn shift(self) -> u32 {
        0
    }

    #[inline(always)]
    fn next_units(self) -> u32 {
        WINDOW as u32
    }

    #[inline(always)]
    fn is_separated(self) -> bool {
        false
    }

    #[inline(always)]
    fn specialise<R>(self, work: impl FnOnce(Self) -> R) -> R {
        work(self)
    }

    fn symbol(self, position: usize) -> u64 {
        self.window(position) >> 62
    }

    #[inline(always)]
    fn equal_symbols(self, _: Isa, a: usize, b: usize, limit: usize) -> usize {
        self.compare(a, b, limit).0
    }

    /// A dozen bases are their own hash.
    #[inline(always)]
    fn hash_grams(self, symbols: Range<usize>, gram: usize, [hashes, spare]: Buffers) -> Buffers {
        const AT_ONCE: usize = 16;
        let covered = gram.min(WINDOW - AT_ONCE);
        let hash = |position: usize| {
            let window = self.window(position);
            let quarters = [32, 24, 16, 8].map(|bits| (window >> bits) as u32);
            std::array::from_fn::<_, AT_ONCE, _>(|i| quarters[i / 4] << (2 * (i % 4)) >> (32 - 2 * covered))
        };
        let (whole, rest) = hashes[..symbols.len()].as_chunks_mut();
        whole.iter_mut().zip(symbols.clone().step_by(AT_ONCE)).for_each(|(hashes, position)| *hashes = hash(position));
        rest.copy_from_slice(&hash(symbols.end - rest.len())[..rest.len()]);
        grams::lengthen(symbols.len(), covered, gram, [hashes, spare])
    }

    #[inline(always)]
    fn pivot(self, position: usize, depth: usize) -> Self::Pivot {
        (position + depth, self.window(position + depth))
    }

    #[inline(always)]
    fn parting(self, _: Isa, position: usize, &(pivot, pivots): &Self::Pivot, depth: usize, reach: usize) -> Parting {
        let (shared, is_less) = if reach == WINDOW {
            let own = self.window(position + depth);
            (equal_bases(own, pivots), own < pivots)
        } else {
            self.compare(position + depth, pivot, reach)
        };
        Parting { shared, is_less, next: self.window(position + depth + shared) }
    }

    #[inline(always)]
    fn prefetch(self, position: usize, depth: usize, reach: usize) {
        let (start, end) = (position + depth, position + depth + reach + 32);
        prefetch(self.packed, self.byte_of(start));
        prefetch(self.packed, self.byte_of(end));
        if reach > WINDOW {
            (start + 256..end).step_by(256).for_each(|position| prefetch(self.packed, self.byte_of(position)));
        }
    }
}
