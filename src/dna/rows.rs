//! The outputs, which all threads write: the base before the suffix of each row, and the position of every r-th.

use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};

use crate::base::Context;
use crate::machine::{IS_LITTLE_ENDIAN, prefetch, shared_bytes};

/// Room for the position of every `rate`-th row, in `size` bytes each.
pub struct Samples<'a> {
    pub rate: usize,
    pub size: usize,
    pub bytes: &'a mut [u8],
}

/// Until [`finish`], row i is base i - 1 of the transform.
pub struct Rows<'a> {
    bases: &'a [AtomicU8],
    samples: &'a [AtomicU8],
    /// Without samples, no row is a multiple of it.
    rate: usize,
    size: usize,
    /// The row of the whole text.
    pub primary: AtomicUsize,
}

impl<'a> Rows<'a> {
    pub fn new(context: &Context, len: usize, bwt: &'a mut [u8], samples: Option<Samples<'a>>) -> Self {
        context.team(bwt.len()).fill(bwt, 0);
        let Samples { rate, size, bytes } = samples.unwrap_or(Samples { rate: len + 1, size: 0, bytes: &mut [] });
        let rows = Self { bases: shared_bytes(bwt), samples: shared_bytes(bytes), rate, size, primary: 0.into() };
        rows.sample(0, len);
        rows
    }

    #[inline(always)]
    fn sample(&self, index: usize, position: usize) {
        let bytes = (position as u64).to_ne_bytes();
        let bytes = if IS_LITTLE_ENDIAN { &bytes[..self.size] } else { &bytes[8 - self.size..] };
        self.samples[index * self.size..].iter().zip(bytes).for_each(|(cell, &byte)| cell.store(byte, Relaxed));
    }

    #[inline(always)]
    pub fn prefetch(&self, row: usize) {
        prefetch(self.bases, row / 4);
        prefetch(self.samples, row / self.rate * self.size);
    }

    /// Fills the rows from `row` on. `base` gives the two bits of an item's base in reverse.
    #[inline(always)]
    pub fn write<T: Copy>(&self, row: usize, items: &[T], base: impl Fn(T) -> u8, position: impl Fn(T) -> usize) {
        let pack = |items: &[T]| {
            let byte = items.iter().fold(0u8, |byte, &item| byte << 2 | base(item));
            (byte & 0x55) << 1 | byte >> 1 & 0x55
        };
        // The first and the last byte may also hold the bases of other threads.
        let merge = |start: usize, items: &[T]| {
            if !items.is_empty() {
                self.bases[start / 4].fetch_or(pack(items) << (2 * (4 - start % 4 - items.len())), Relaxed);
            }
        };
        let start = row - 1;
        let (head, rest) = items.split_at(items.len().min(start.wrapping_neg() % 4));
        let (fours, tail) = rest.as_chunks::<4>();
        merge(start, head);
        merge(start + items.len() - tail.len(), tail);
        self.bases[start.div_ceil(4)..].iter().zip(fours).for_each(|(cell, four)| cell.store(pack(four), Relaxed));

        let first = row.div_ceil(self.rate);
        let sampled = items.get(first * self.rate - row..).unwrap_or_default().iter().step_by(self.rate);
        (first..).zip(sampled).for_each(|(index, &item)| self.sample(index, position(item)));
    }
}

/// Moves the bases before the `primary` row's over it, which makes room for the `last` base of the text in row 0.
pub fn finish(context: &Context, bwt: &mut [u8], primary: usize, last: u8) {
    let moved = &mut bwt[..=(primary - 1) / 4];
    let after = 0x3f >> (2 * ((primary - 1) % 4));
    let kept = moved[moved.len() - 1] & after;
    let team = context.team(moved.len());
    let share = team.share(moved.len());
    let pieces = moved
        .chunks_mut(share)
        .scan(last, |before, piece| Some((std::mem::replace(before, piece[piece.len() - 1]), piece)));
    team.for_each(pieces, |(mut before, piece)| {
        piece.iter_mut().for_each(|byte| *byte = std::mem::replace(&mut before, *byte) << 6 | *byte >> 2);
    });
    moved[moved.len() - 1] = moved[moved.len() - 1] & !after | kept;
}
