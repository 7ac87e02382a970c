//! Listing the slots of a block that induce, without a branch on any of them.

use std::ops::Range;

use super::pass::{A_PASS, B_PASS, Output, Pass, induces};
use super::step::prefetch_text;
use crate::base::Text;
use crate::machine::{Cells, FAR_AHEAD, Isa, Unsigned, Word};

/// Long enough that the start of the prefetching is rare, short enough for the nearest cache.
pub const BLOCK: usize = 4096;

/// How many steps prefetch together. Prefetches that stand side by side overlap their TLB misses too.
pub const PREFETCH_BATCH: usize = 4;

/// For each pass and each byte, the indices of the set bits in the order of that pass.
static SET_BITS: [[[u16; 8]; 256]; 2] = {
    let mut indices = [[[0; 8]; 256]; 2];
    let mut i = 0usize;
    while i < 256 * 8 {
        let byte = i / 8;
        let bit = i % 8;
        if byte >> bit & 1 == 1 {
            let below = byte & ((1 << bit) - 1);
            let above = byte >> (bit + 1);
            indices[A_PASS as usize][byte][below.count_ones() as usize] = bit as u16;
            indices[B_PASS as usize][byte][above.count_ones() as usize] = bit as u16;
        }
        i += 1;
    }
    indices
};

/// The slots of a block that induce, in the order of the scan.
pub struct Selection {
    start: usize,
    offsets: [u16; BLOCK + 8],
    len: usize,
}

impl Selection {
    pub fn new() -> Self {
        Self { start: 0, offsets: [0; _], len: 0 }
    }

    #[inline(never)]
    pub fn select<const PASS: Pass, W: Word>(&mut self, isa: Isa, sa: Cells<W>, block: Range<usize>) {
        isa.specialise(
            #[inline(always)]
            |isa| self.select_with::<PASS, W>(isa, sa, block),
        );
    }

    #[inline(always)]
    fn select_with<const PASS: Pass, W: Word>(&mut self, isa: Isa, sa: Cells<W>, block: Range<usize>) {
        let odd = block.len() % 8;
        let mut len = 0;
        let rest = if PASS == A_PASS { block.len() - odd..block.len() } else { 0..odd };
        let mut firsts = [if PASS == A_PASS { 0 } else { block.len().wrapping_sub(8) as u16 }; 8];
        let mut eights = sa.eights(if PASS == A_PASS { block.clone() } else { block.start + odd..block.end }).iter();
        while let Some(eight) = if PASS == A_PASS { eights.next() } else { eights.next_back() } {
            let signs = isa.signs::<W>(eight);
            let chosen = usize::from(if PASS == A_PASS { signs.negative } else { signs.positive });
            let bits = &SET_BITS[usize::from(PASS)][chosen];
            let offsets: [u16; 8] = std::array::from_fn(|i| bits[i].wrapping_add(firsts[i]));
            self.offsets[len % BLOCK..][..8].copy_from_slice(&offsets);
            firsts = firsts.map(|first| if PASS == A_PASS { first + 8 } else { first.wrapping_sub(8) });
            len += chosen.count_ones() as usize;
        }
        for step in 0..rest.len() {
            let offset = if PASS == A_PASS { rest.start + step } else { rest.end - 1 - step };
            self.offsets[len] = offset as u16;
            len += usize::from(induces::<PASS, W>(sa.get(block.start + offset)));
        }
        (self.start, self.len) = (block.start, len);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn slot(&self, i: usize) -> usize {
        self.start + usize::from(self.offsets[i % BLOCK])
    }

    #[inline(always)]
    pub fn slots(&self) -> impl Iterator<Item = usize> {
        let start = self.start;
        self.offsets[..self.len].iter().map(move |&offset| start + usize::from(offset))
    }

    /// Calls `visit` with each index and its slot, having prefetched the text for its step.
    #[inline(always)]
    pub fn walk<S: Unsigned, W: Word, O: Output<W>>(
        &self,
        text: Text<S>,
        sa: Cells<W>,
        mut visit: impl FnMut(usize, usize),
    ) {
        let offsets = &self.offsets[..self.len];
        let start = self.start;
        let fetch = |&offset: &u16| prefetch_text::<S, W, O>(text, sa.get(start + usize::from(offset)));
        let (first, later) = offsets.split_at(self.len.min(FAR_AHEAD));
        let (later, last) = later.as_chunks::<PREFETCH_BATCH>();
        first.iter().for_each(fetch);
        for (number, (batch, later)) in offsets.as_chunks::<PREFETCH_BATCH>().0.iter().zip(later).enumerate() {
            later.iter().for_each(fetch);
            for (i, &offset) in batch.iter().enumerate() {
                visit(number * PREFETCH_BATCH + i, start + usize::from(offset));
            }
        }
        last.iter().for_each(fetch);
        for (i, &offset) in offsets.iter().enumerate().skip(later.len() * PREFETCH_BATCH) {
            visit(i, start + usize::from(offset));
        }
    }
}
