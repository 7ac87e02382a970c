//! The rows of a transform, each linked to the row of the next suffix in the text.

use crate::base::Context;
use crate::machine::{Disjoint, Packed, Word, bits_for, prefetch};
use crate::sort::buckets::{byte_starts, histogram, reserve};

/// Few enough to stay in the nearest cache, and enough that a guess is nearly always right.
const GUESS_BITS: u32 = 12;

pub struct Rows<'a, W> {
    /// `next[row - 1]` follows `row`. Row 0 follows the last suffix, and the primary row none.
    next: &'a [Packed<W>],
    primary: usize,
    /// The last row that starts with each byte.
    last: [usize; 256],
    /// The first byte of the first row in each stretch of 2^`shift` rows.
    guesses: [u8; 1 << GUESS_BITS],
    shift: u32,
}

impl<'a, W: Word> Rows<'a, W> {
    /// The k-th row that starts with a byte is followed by the k-th row that the byte precedes.
    pub fn link(context: &Context, bwt: &[u8], primary: usize, next: &'a mut [Packed<W>]) -> Self {
        let (team, starts) = (context.team(bwt.len()), byte_starts(context, bwt));
        let (cursors, links) = (team.turns(starts), Disjoint::new(next));
        team.for_each(team.ranges(bwt.len()).enumerate(), |(job, range)| {
            let counts = if range.end < bwt.len() { histogram(&bwt[range.clone()]) } else { [0; 256] };
            let mut cursors = cursors.take(job, |cursors| reserve(cursors, counts));
            for (i, &byte) in range.clone().zip(&bwt[range]) {
                let cursor = &mut cursors[usize::from(byte)];
                // SAFETY: the turn reserved a place for each of these bytes, for this job alone.
                unsafe { links.write(*cursor, Packed::new(i + usize::from(i >= primary))) };
                links.prefetch(*cursor + 32);
                *cursor += 1;
            }
        });
        let last: [usize; 256] = std::array::from_fn(|byte| starts[byte + 1]);

        let shift = bits_for(bwt.len() + 1).saturating_sub(GUESS_BITS);
        let (mut guesses, mut byte) = ([0; 1 << GUESS_BITS], 0);
        for (i, guess) in guesses[..=bwt.len() >> shift].iter_mut().enumerate() {
            while last[byte] < i << shift {
                byte += 1;
            }
            *guess = byte as u8;
        }
        Self { next, primary, last, guesses, shift }
    }

    pub fn primary(&self) -> usize {
        self.primary
    }

    /// The first byte of a row other than 0, and the row that follows it.
    #[inline(always)]
    pub fn step(&self, row: usize) -> (u8, usize) {
        let mut byte = self.guesses[(row >> self.shift) % self.guesses.len()];
        while self.last[usize::from(byte)] < row {
            byte += 1;
        }
        (byte, self.next[row - 1].get())
    }

    #[inline(always)]
    pub fn prefetch(&self, row: usize) {
        prefetch(self.next, row.wrapping_sub(1));
    }

    /// Writes the bytes that the rows were linked from.
    pub fn restore(&self, bwt: &mut [u8]) {
        for row in 1..=bwt.len() {
            let (byte, next) = self.step(row);
            bwt[next - usize::from(next > self.primary)] = byte;
        }
    }
}
