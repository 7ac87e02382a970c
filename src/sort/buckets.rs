//! Counting buckets (paper, section 3.1). A bucket holds the suffixes that start with one symbol:
//! its A suffixes, then its B suffixes.

#![forbid(unsafe_code)]

use std::sync::Mutex;

use super::classify::{Blocks, Stars};
use crate::arch::{AHEAD, prefetch};
use crate::context::Context;
use crate::memory::view_mut;
use crate::parallel::lock;
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// How often each byte occurs.
pub fn histogram(bytes: &[u8]) -> [usize; 256] {
    let mut counts = [0; 256];
    if bytes.len() < 1 << 12 {
        bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        return counts;
    }
    for piece in bytes.chunks(1 << 30) {
        // With a table for each of eight neighbours, equal bytes do not wait for one counter. The
        // odd length keeps their counters from aliasing in the cache.
        let mut lanes = [[0u32; 264]; 8];
        let (eights, rest) = piece.as_chunks::<8>();
        for eight in eights {
            lanes.iter_mut().zip(eight).for_each(|(lane, &byte)| lane[usize::from(byte)] += 1);
        }
        rest.iter().for_each(|&byte| lanes[0][usize::from(byte)] += 1);
        for lane in &lanes {
            counts.iter_mut().zip(lane).for_each(|(count, &more)| *count += more as usize);
        }
    }
    counts
}

/// Where the bucket of each byte starts, and last the length of the text.
pub fn byte_starts(context: &Context, bytes: &[u8]) -> [usize; 257] {
    let starts = Mutex::new([0; 257]);
    context.team(bytes.len()).for_ranges(bytes.len(), |range| {
        let (counts, mut smaller) = (histogram(&bytes[range]), 0);
        for (start, count) in lock(&starts)[1..].iter_mut().zip(counts) {
            smaller += count;
            *start += smaller;
        }
    });
    *lock(&starts)
}

pub const WORDS_PER_SYMBOL: usize = 3;

/// The words that the buckets of an alphabet take. Those of bytes live on the stack.
pub fn words_needed<S: Unsigned>(alphabet: usize) -> usize {
    if Text::<S>::IS_BYTES { 0 } else { WORDS_PER_SYMBOL * alphabet }
}

/// The buckets of a wide alphabet.
pub struct Counts<'a, W> {
    /// How many A suffixes and how many B suffixes start with each symbol.
    pub sizes: &'a mut [[W; 2]],
    /// How many of the A suffixes are stars.
    pub stars: &'a mut [W],
}

pub fn count<'a, S: Unsigned, W: Word>(context: &Context, text: Text<S>, tables: &'a mut [W]) -> Counts<'a, W> {
    let tables = &mut tables[..words_needed::<S>(text.alphabet)];
    let (stars, sizes) = tables.split_at_mut(text.alphabet);
    let symbols = text.symbols;
    let count_sizes = |sizes: &mut [W]| {
        sizes.fill(W::default());
        for block in Blocks::new(context.isa(), symbols, 0..symbols.len()) {
            let next_block = &symbols[block.start.saturating_sub(64)..];
            let mut types = block.b;
            for (symbol, later) in symbols[block.start..].iter().zip(next_block).take(64) {
                prefetch(sizes, 2 * later.get());
                increment(&mut sizes[2 * symbol.get() + (types >> 63) as usize]);
                types <<= 1;
            }
        }
    };
    let count_stars = |counts: &mut [W]| {
        counts.fill(W::default());
        let mut stars = Stars::all(context.isa(), symbols);
        while let Some(batch) = stars.batch() {
            for (i, &star) in batch.iter().enumerate() {
                if let Some(&later) = batch.get(i + AHEAD) {
                    prefetch(counts, symbols[later].get());
                }
                increment(&mut counts[symbols[star].get()]);
            }
        }
    };
    context.team(symbols.len()).join(|| count_sizes(sizes), || count_stars(stars));
    Counts { sizes: view_mut(sizes), stars }
}

#[inline(always)]
fn increment<W: Word>(count: &mut W) {
    *count = W::new(count.get() + 1);
}
