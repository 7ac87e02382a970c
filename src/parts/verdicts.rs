//! Remembering how the suffixes of two copies of a text stand.
//!
//! If two suffixes share s symbols, then the s pairs that follow them, one position at a time, stand in the same order.
//! So one long comparison gives a *verdict* on a stretch of positions, each against the one at a certain distance after
//! it. Each block of the text keeps the latest verdict on it. A verdict is one word and stays true, so threads may
//! overwrite each other's.

use std::ops::Range;

use crate::machine::{Cells, Unsigned};

/// The positions that share a word. Two haplotypes of a mammal differ about once in two blocks.
const BLOCK: usize = 1 << 9;

/// An offset in a block, or its end.
const OFFSET_BITS: u32 = BLOCK.ilog2() + 1;

/// Without words, it remembers nothing.
#[derive(Clone, Copy)]
pub struct Verdicts<'a>(Cells<'a, u64>);

struct Verdict {
    /// It is 0 in a block that has no verdict yet.
    distance: usize,
    offsets: Range<usize>,
    later_is_less: bool,
}

impl Verdict {
    #[inline(always)]
    fn from_word(word: u64) -> Self {
        let offset = |bits: u64| (bits % (1 << OFFSET_BITS)).get();
        Self {
            distance: (word >> (1 + 2 * OFFSET_BITS)).get(),
            offsets: offset(word >> (1 + OFFSET_BITS))..offset(word >> 1),
            later_is_less: word & 1 == 1,
        }
    }

    #[inline(always)]
    fn word(self) -> u64 {
        let Range { start, end } = self.offsets;
        let stretch = ((self.distance as u64) << OFFSET_BITS | start as u64) << OFFSET_BITS | end as u64;
        stretch << 1 | u64::from(self.later_is_less)
    }
}

impl<'a> Verdicts<'a> {
    pub fn words_for(text_len: usize) -> usize {
        text_len.div_ceil(BLOCK)
    }

    /// The `words` are zeros.
    pub fn new(words: &'a mut [u64]) -> Self {
        Self(Cells::new(words))
    }

    pub fn none() -> Self {
        Self::new(&mut [])
    }

    #[inline(always)]
    pub fn are_kept(self) -> bool {
        self.0.len() > 0
    }

    #[inline(always)]
    pub fn prefetch(self, a: usize, b: usize) {
        self.0.prefetch(a.min(b) / BLOCK);
    }

    /// Whether the suffix at `a` is less than that at `b`, if that is remembered.
    #[inline(always)]
    pub fn is_less(self, a: usize, b: usize) -> Option<bool> {
        let earlier = a.min(b);
        let known = Verdict::from_word(self.0.get(earlier / BLOCK));
        let applies = (known.distance == a.abs_diff(b)) & known.offsets.contains(&(earlier % BLOCK));
        applies.then_some(known.later_is_less == (a > b))
    }

    /// Notes whether the suffix at `a` `is_less` than that at `b`, with which it has at least `shared` symbols in common.
    #[inline(always)]
    pub fn note(self, a: usize, b: usize, shared: usize, is_less: bool) {
        if self.are_kept() {
            let earlier = a.min(b);
            let offsets = earlier % BLOCK..BLOCK.min(earlier % BLOCK + shared + 1);
            let verdict = Verdict { distance: a.abs_diff(b), offsets, later_is_less: is_less == (a > b) };
            self.0.set(earlier / BLOCK, verdict.word());
        }
    }
}
