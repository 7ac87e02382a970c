//! Suffix types, 64 positions at a time (paper, sections 2 and 3.1).
//!
//! A suffix has type B if it is smaller than the next one and type A otherwise. A B suffix before
//! an A suffix is B*. Finding them is so cheap that no phase stores the paper's PAb: each one asks
//! again. Types flow from right to left, so everything here runs that way.

#![forbid(unsafe_code)]

use std::ops::Range;

use crate::machine::{Isa, Unsigned, prefetch};

/// The types of the positions from `start` to `start + 63`. Bit 0 is the last of them.
#[derive(Clone, Copy)]
pub struct Block {
    pub start: usize,
    pub b: u64,
    pub b_star: u64,
}

impl Block {
    /// How far from the start each B* position is, from right to left.
    #[inline(always)]
    pub fn b_stars(self) -> impl Iterator<Item = usize> {
        let mut left = self.b_star;
        std::iter::from_fn(move || {
            let offset = std::num::NonZero::new(left)?.trailing_zeros() as usize ^ 63;
            left &= left - 1;
            Some(offset)
        })
    }
}

/// The blocks of a stretch of text, from right to left.
#[derive(Clone)]
pub struct Blocks<'a, S> {
    isa: Isa,
    symbols: &'a [S],
    remaining: Range<usize>,
    next_is_b: bool,
}

impl<'a, S: Unsigned> Blocks<'a, S> {
    /// `range` starts at a multiple of 64, and ends at one or with the text. `next_is_b` is the type
    /// of the suffix at its end.
    pub fn new(isa: Isa, symbols: &'a [S], range: Range<usize>, next_is_b: bool) -> Self {
        Self { isa, symbols, remaining: range.start / 64..range.end.div_ceil(64), next_is_b }
    }
}

/// Whether the suffix that starts `symbols` has type B. `None` if they are all equal.
pub fn starts_with_b<S: Unsigned>(isa: Isa, symbols: &[S]) -> Option<bool> {
    let run = 1 + isa.common_prefix(symbols, symbols.get(1..)?, false);
    Some(symbols[0] < *symbols.get(run)?)
}

impl<S: Unsigned> Iterator for Blocks<'_, S> {
    type Item = Block;

    #[inline(always)]
    fn next(&mut self) -> Option<Block> {
        let start = 64 * self.remaining.next_back()?;
        // Hardware prefetching is slow to follow a scan backwards across pages.
        for line in 0..size_of::<S>() {
            prefetch(self.symbols, start.wrapping_sub((2048 + 64 * line) / size_of::<S>()));
        }
        let rest = &self.symbols[start..];
        let neighbours = match rest.first_chunk() {
            Some(symbols) => self.isa.compare_neighbours(symbols),
            None => {
                // Zeros never rise, so they leave the last suffix type A.
                let mut padded = [S::default(); 65];
                padded[..rest.len()].copy_from_slice(rest);
                self.isa.compare_neighbours(&padded)
            }
        };
        // Type B starts at a rise and spreads through equal symbols as a carry does through a sum.
        let (less, equal) = (neighbours.less, neighbours.equal);
        let sum = (less | equal).wrapping_add(less).wrapping_add(self.next_is_b.into());
        let next_is_b = sum ^ equal;
        let b = less | (equal & next_is_b);
        self.next_is_b = b >> 63 != 0;
        Some(Block { start, b, b_star: less & !next_is_b })
    }
}

/// How far right of each B* position the sorter works.
///
/// Bytes follow the paper: 0. Placing a B* suffix directly takes a bucket for each pair of
/// symbols, which wide alphabets cannot afford. They sort the A suffix after each B* suffix and
/// induce the B* suffix from it. Either way, the sorted positions are called *stars*.
pub const fn star_offset<S: Unsigned>() -> usize {
    (S::BITS > 8) as usize
}

/// The end of the substring before `next_star`.
#[inline(always)]
pub fn end_before<S: Unsigned>(next_star: usize) -> usize {
    next_star + 2 - star_offset::<S>()
}

/// Whether there is a star at `position`, as far as the `reach` symbols after its B* position show.
#[inline(always)]
pub fn is_star<S: Unsigned>(symbols: &[S], position: usize, reach: usize) -> bool {
    let b_star = position.checked_sub(star_offset::<S>()).and_then(|start| symbols.get(start..));
    let Some(near @ [first, second, third, ..]) = b_star else { return false };
    let run_falls = || starts_with_b(Isa::PORTABLE, &near[1..near.len().min(2 + reach)]) == Some(false);
    first < second && (third < second || third == second && run_falls())
}

/// The most stars that [`Stars::batch`] returns: enough to hide the latency of prefetches.
pub const BATCH: usize = 256;

/// The indices and the number of the set bits of a byte. Stars are two apart, so four are enough.
static SET_BITS: [([usize; 4], usize); 256] = {
    let mut table = [([0; 4], 0); 256];
    let mut i = 0;
    while i < 256 * 8 {
        let byte = i / 8;
        let bit = i % 8;
        let (bits, count) = &mut table[byte];
        if byte >> bit & 1 == 1 && *count < 4 {
            bits[*count] = bit;
            *count += 1;
        }
        i += 1;
    }
    table
};

/// Puts `last - bit` in `room` for each bit of `b_star`, and returns their number. Writing a few too
/// many is cheaper than a branch on the exact count.
#[inline(always)]
fn list_stars(isa: Isa, b_star: u64, last: usize, room: &mut [usize; 36]) -> usize {
    if isa.is_wide() {
        room[..32].iter_mut().zip(isa.set_bits(b_star)).for_each(|(star, bit)| *star = last - usize::from(bit));
        return b_star.count_ones() as usize;
    }
    let mut filled = 0;
    for (i, byte) in b_star.to_le_bytes().into_iter().enumerate() {
        let (bits, count) = &SET_BITS[usize::from(byte)];
        room[filled % 32..][..4].copy_from_slice(&bits.map(|bit| last - 8 * i - bit));
        filled += count;
    }
    filled
}

/// The stars of a stretch of text, from right to left.
pub struct Stars<'a, S> {
    blocks: Blocks<'a, S>,
    buffer: [usize; BATCH],
}

impl<'a, S: Unsigned> Stars<'a, S> {
    pub fn new(blocks: Blocks<'a, S>) -> Self {
        Self { blocks, buffer: [0; BATCH] }
    }

    /// `range` is as for [`Blocks::new`]. This also reads the whole run in which it ends.
    pub fn within(isa: Isa, symbols: &'a [S], range: Range<usize>) -> Self {
        let next_is_b = starts_with_b(isa, &symbols[range.end..]).unwrap_or(false);
        Self::new(Blocks::new(isa, symbols, range, next_is_b))
    }

    /// The blocks whose stars have not been returned.
    pub fn into_rest(self) -> Blocks<'a, S> {
        self.blocks
    }

    #[inline(never)]
    pub fn batch(&mut self) -> Option<&[usize]> {
        let Self { blocks, buffer } = self;
        let len = blocks.isa.specialise_wide(
            #[inline(always)]
            |isa| {
                blocks.isa = isa;
                let mut len = 0;
                while let Some(room) = buffer[len..].first_chunk_mut::<36>() {
                    let Some(block) = blocks.next() else { break };
                    len += list_stars(isa, block.b_star, block.start + 63 + star_offset::<S>(), room);
                }
                len
            },
        );
        (len > 0).then(|| &self.buffer[..len])
    }

    #[inline(always)]
    pub fn for_each(&mut self, mut visit: impl FnMut(usize)) {
        while let Some(batch) = self.batch() {
            batch.iter().copied().for_each(&mut visit);
        }
    }
}
