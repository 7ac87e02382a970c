//! Counting k-mers. That gives the first row of each, and a place in its bucket to every thread.

use std::ops::Range;

use super::bases::{self, Bases, LOW_BITS, shifted};
use crate::base::{Context, Error};
use crate::machine::{Unsigned, zeroed};
use crate::parts::suffixes::Suffixes;

/// A table of longer ones would leave a core's cache, and so would the ends of the buckets of a part.
const MAX_LEN: u32 = 9;

/// The words of 32 bases that a scan takes at a time, and their bases.
pub const WORDS: usize = 128;
pub const BLOCK: usize = 32 * WORDS;

/// A block, and the bases that its last suffixes start with.
pub type Block = [u64; WORDS + 2];

/// The low bit of each base of `word` at which a star starts.
#[inline(always)]
pub fn stars(word: u64, next: u64) -> u64 {
    !word & shifted(word, next, 1) & LOW_BITS
}

/// What is done with the suffixes that start with a k-mer.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Star,
    /// A star starts later in the k-mer.
    Induced,
    /// The k-mer has no star.
    Stray,
}

pub struct Kmers {
    /// The bases in a k-mer, which is k.
    pub len: usize,
    /// The first row of each, and last the number of rows.
    pub rows: Vec<usize>,
    /// The text is cut into *stripes* of this length, and each has a count for every k-mer.
    pub stripe_len: usize,
    pub counts: Vec<u32>,
}

impl Kmers {
    /// The counts take at most `memory` bytes, if those of the fewest stripes fit in that.
    pub fn count(context: &Context, text: Bases, memory: usize) -> Result<Self, Error> {
        let len = ((text.len() / context.tuning.bases_per_kmer).max(1).ilog2() / 2).clamp(3, MAX_LEN).get();
        let kinds = 1 << (2 * len);
        let team = context.team(text.len()).at_most(memory / (kinds * size_of::<u32>()));
        let stripes = text.len().div_ceil(1 << 31).next_multiple_of(team.size());
        let stripe_len = text.len().div_ceil(stripes);
        let mut kmers = Self { len, rows: zeroed(kinds + 1)?, stripe_len, counts: zeroed(stripes * kinds)? };
        team.for_each(kmers.stripes(text), |(stripe, counts)| {
            context.isa().specialise(
                #[inline(always)]
                |_| count(context, text, stripe, len, counts),
            );
        });
        let counts = &kmers.counts;
        context.team(counts.len()).for_pieces(&mut kmers.rows[1..], |start, sums| {
            for counts in counts.chunks(kinds) {
                for (sum, count) in sums.iter_mut().zip(&counts[start..]) {
                    *sum += count.get();
                }
            }
        });
        // Row 0 is the empty suffix.
        kmers.rows[0] = 1;
        for kmer in 0..kinds {
            kmers.rows[kmer + 1] += kmers.rows[kmer];
        }
        Ok(kmers)
    }

    /// How many different k-mers there are.
    pub fn kinds(&self) -> usize {
        self.rows.len() - 1
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.rows[..]) + size_of_val(&self.counts[..])
    }

    /// The positions of each stripe, and its counts.
    pub fn stripes(&mut self, text: Bases) -> impl Iterator<Item = (Range<usize>, &mut [u32])> + Send {
        let (len, stripe_len, kinds) = (text.len(), self.stripe_len, self.kinds());
        (0..len)
            .step_by(stripe_len)
            .map(move |start| start..len.min(start + stripe_len))
            .zip(self.counts.chunks_mut(kinds))
    }

    pub fn role(&self, kmer: usize) -> Role {
        match stars((kmer as u64) << (64 - 2 * self.len), 0) {
            0 => Role::Stray,
            stars if stars >> 62 != 0 => Role::Star,
            _ => Role::Induced,
        }
    }

    /// How many suffixes that start with `kmer` are sorted.
    pub fn bucket_len(&self, kmer: usize) -> usize {
        if self.role(kmer) == Role::Induced { 0 } else { self.rows[kmer + 1] - self.rows[kmer] }
    }
}

#[inline(always)]
fn count(context: &Context, text: Bases, stripe: Range<usize>, len: usize, counts: &mut [u32]) {
    let mut words: Block = [0; WORDS + 2];
    let mut kmers = [0; BLOCK];
    for start in stripe.clone().step_by(BLOCK) {
        context.poll();
        text.read(start, &mut words);
        let kmers = &mut kmers[..BLOCK.min(stripe.end - start)];
        bases::kmers(&words, len, kmers);
        for kmer in kmers {
            counts[kmer.get()] += 1;
        }
    }
}
