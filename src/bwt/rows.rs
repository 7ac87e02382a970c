//! The rows of a transform, each linked to the row of the next suffix in the text.

use crate::base::Context;
use crate::base::counts::{byte_starts, histogram, reserve, starts_of};
use crate::machine::{Disjoint, Packed, Unsigned, Word, bits_for, prefetch, prefetch_near};

/// Few enough to stay in the nearest cache, and enough that a guess is nearly always right.
const GUESS_BITS: u32 = 12;

/// What a walk asks of the rows of a transform.
pub trait Links: Sync {
    type Symbol: Unsigned;

    fn primary(&self) -> usize;
    /// The first symbol of a row other than 0, and the row that follows it.
    fn step(&self, row: usize) -> (Self::Symbol, usize);
    fn prefetch(&self, row: usize);

    /// Writes the symbols that the rows were linked from.
    fn restore(&self, bwt: &mut [Self::Symbol]) {
        for row in 1..=bwt.len() {
            let (symbol, next) = self.step(row);
            bwt[next - usize::from(next > self.primary())] = symbol;
        }
    }
}

/// If `PACKED`, a link carries its row's byte in its low bits, which spares the search for it.
pub struct Rows<'a, W, const PACKED: bool> {
    /// `next[row - 1]` follows `row`. Row 0 follows the last suffix, and the primary row none.
    next: &'a [Packed<W>],
    primary: usize,
    /// The last row that starts with each byte.
    last: [usize; 256],
    /// The first byte of the first row in each stretch of 2^`shift` rows.
    guesses: [u8; 1 << GUESS_BITS],
    shift: u32,
}

/// Whether the links of so many rows have room for a byte.
pub fn can_pack<W: Word>(len: usize) -> bool {
    bits_for(len + 1) + 8 <= W::BITS.min(usize::BITS)
}

impl<'a, W: Word, const PACKED: bool> Rows<'a, W, PACKED> {
    /// The k-th row that starts with a byte is followed by the k-th row that the byte precedes.
    pub fn link(context: &Context, bwt: &[u8], primary: usize, next: &'a mut [Packed<W>]) -> Self {
        let team = context.team(bwt.len());
        let links = Disjoint::new(next);
        // One job counts the bytes anyway.
        let cursors = team.turns((!team.is_alone()).then(|| byte_starts(context, bwt)));
        team.for_each(team.ranges(bwt.len()).enumerate(), |(job, range)| {
            // The bytes from the primary index on precede the row after their own.
            let (before, after) = bwt[range.clone()].split_at(primary.clamp(range.start, range.end) - range.start);
            let sides = [before, after].map(|side| <[_; 2]>::from(side.split_at(side.len() / 2)));
            let counts = sides.map(|halves| halves.map(histogram));
            let mut cursors = cursors.take(job, |cursors| {
                let total = |byte: usize| counts.as_flattened().iter().map(|counts| counts[byte]).sum();
                let cursors = cursors.get_or_insert_with(|| starts_of(std::array::from_fn(total)));
                counts.map(|counts| counts.map(|counts| reserve(cursors, counts)))
            });
            for ((halves, cursors), row) in
                sides.iter().zip(&mut cursors).zip([range.start, range.end - after.len() + 1])
            {
                // SAFETY: the turn reserved a place for each of these bytes, for this job alone.
                unsafe { Self::link_halves(&links, *halves, cursors, row) };
            }
        });
        let ends = cursors.into_state().unwrap_or([0; 257]);
        let last: [usize; 256] = std::array::from_fn(|byte| ends[byte]);

        let shift = bits_for(bwt.len() + 1).saturating_sub(GUESS_BITS);
        let mut guesses = [0; 1 << GUESS_BITS];
        let mut byte = 0;
        for (i, guess) in guesses[..if PACKED { 0 } else { 1 + (bwt.len() >> shift) }].iter_mut().enumerate() {
            while last[byte] < i << shift {
                byte += 1;
            }
            *guess = byte as u8;
        }
        Self { next, primary, last, guesses, shift }
    }

    /// Links the bytes that precede the rows from `row` on. A transform has long runs, in which each
    /// step waits for the cursor of the one before. So two halves go side by side, and each reads
    /// the cursors of two bytes before it moves either. `back` is at least as long as `front`.
    ///
    /// # Safety
    /// No other thread uses the places that the `cursors` of each half pass.
    #[inline(never)]
    unsafe fn link_halves(
        links: &Disjoint<Packed<W>>,
        [front, back]: [&[u8]; 2],
        cursors: &mut [[usize; 257]; 2],
        row: usize,
    ) {
        let link = |slot: usize, row: usize, byte: u8| {
            // SAFETY: the place is this thread's, by the caller's promise.
            unsafe { links.write(slot, Packed::new(if PACKED { row << 8 | usize::from(byte) } else { row })) };
            links.prefetch_near(slot + 32);
        };
        let link_pair = |cursors: &mut [usize; 257], row: usize, [a, b]: [u8; 2]| {
            let first = cursors[a.get()];
            let second = cursors[b.get()] + usize::from(a == b);
            (cursors[a.get()], cursors[b.get()]) = (first + 1, second + 1);
            link(first, row, a);
            link(second, row + 1, b);
        };
        for (i, (&first, &second)) in front.as_chunks().0.iter().zip(back.as_chunks().0).enumerate() {
            link_pair(&mut cursors[0], row + 2 * i, first);
            link_pair(&mut cursors[1], row + front.len() + 2 * i, second);
        }
        let paired = front.len() / 2 * 2;
        for ((half, cursors), row) in [front, back].into_iter().zip(cursors).zip([row, row + front.len()]) {
            for (row, &byte) in (row + paired..).zip(&half[paired..]) {
                link(cursors[byte.get()], row, byte);
                cursors[byte.get()] += 1;
            }
        }
    }
}

impl<W: Word, const PACKED: bool> Links for Rows<'_, W, PACKED> {
    type Symbol = u8;

    fn primary(&self) -> usize {
        self.primary
    }

    #[inline(always)]
    fn step(&self, row: usize) -> (u8, usize) {
        let link = self.next[row - 1].get();
        if PACKED {
            return (link as u8, link >> 8);
        }
        let mut byte = self.guesses[(row >> self.shift) % self.guesses.len()];
        while self.last[usize::from(byte)] < row {
            byte += 1;
        }
        (byte, link)
    }

    #[inline(always)]
    fn prefetch(&self, row: usize) {
        if PACKED { prefetch_near(self.next, row.wrapping_sub(1)) } else { prefetch(self.next, row.wrapping_sub(1)) }
    }
}
