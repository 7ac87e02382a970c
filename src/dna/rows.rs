//! The outputs, which all threads write: the base before the suffix of each row, and the position of every r-th.

use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};

use crate::base::Context;
use crate::machine::{prefetch, shared_bytes};

/// Room for the positions of the row `first` and of every `rate`-th after it, in `size` bytes each.
pub struct Samples<'a> {
    /// It is less than the rate.
    pub first: usize,
    pub rate: usize,
    pub size: usize,
    pub is_little_endian: bool,
    pub bytes: &'a mut [u8],
}

/// Until [`finish`], row i is base i - 1 of the transform.
pub struct Rows<'a> {
    bases: &'a [AtomicU8],
    samples: &'a [AtomicU8],
    /// Without samples, the rate is more than there are rows.
    first: usize,
    rate: usize,
    size: usize,
    is_little_endian: bool,
    /// The row of the whole text.
    primary: AtomicUsize,
}

/// The next row of a scan that goes row by row, and the nearest sampled rows on either side of it.
pub struct Cursor {
    row: usize,
    sampled_above: usize,
    sampled_below: usize,
}

impl<'a> Rows<'a> {
    pub fn new(context: &Context, len: usize, bwt: &'a mut [u8], samples: Option<Samples<'a>>) -> Self {
        context.team(bwt.len()).fill(bwt, 0);
        let none = Samples { first: 0, rate: len + 1, size: 0, is_little_endian: true, bytes: &mut [] };
        let Samples { first, rate, size, is_little_endian, bytes } = samples.unwrap_or(none);
        let (bases, samples) = (shared_bytes(bwt), shared_bytes(bytes));
        let rows = Self { bases, samples, first, rate, size, is_little_endian, primary: 0.into() };
        if first == 0 {
            rows.sample(0, len);
        }
        rows
    }

    pub fn primary(&self) -> usize {
        self.primary.load(Relaxed)
    }

    pub fn set_primary(&self, row: usize) {
        self.primary.store(row, Relaxed);
    }

    #[inline(always)]
    fn sample(&self, index: usize, position: usize) {
        let position = position as u64;
        let in_order = if self.is_little_endian { position } else { position.swap_bytes() >> (64 - 8 * self.size) };
        for (cell, byte) in self.samples[index * self.size..][..self.size].iter().zip(in_order.to_le_bytes()) {
            cell.store(byte, Relaxed);
        }
    }

    /// The index of the first sample at or after `row`, and its row.
    #[inline(always)]
    fn next_sample(&self, row: usize) -> (usize, usize) {
        let index = row.saturating_sub(self.first).div_ceil(self.rate);
        (index, self.first.saturating_add(index * self.rate))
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
            let reversed = items.iter().fold(0u8, |byte, &item| byte << 2 | base(item));
            (reversed & 0x55) << 1 | reversed >> 1 & 0x55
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
        for (cell, four) in self.bases[start.div_ceil(4)..].iter().zip(fours) {
            cell.store(pack(four), Relaxed);
        }

        let (first_index, sampled_row) = self.next_sample(row);
        let sampled = items.get(sampled_row - row..).unwrap_or_default().iter().step_by(self.rate);
        for (index, &item) in (first_index..).zip(sampled) {
            self.sample(index, position(item));
        }
    }

    pub fn cursor(&self, row: usize) -> Cursor {
        let (_, sampled_above) = self.next_sample(row);
        let sampled_below = if sampled_above == row { row } else { sampled_above.saturating_sub(self.rate) };
        Cursor { row, sampled_above, sampled_below }
    }

    /// Fills the row of `cursor` with the suffix at `position`, and moves on to the next row in either direction. Only
    /// the whole text has no base `before` it. No other thread may be writing.
    #[inline(always)]
    pub fn put<const UPWARDS: bool>(&self, cursor: &mut Cursor, position: usize, before: Option<usize>) {
        let row = cursor.row;
        let cell = &self.bases[(row - 1) / 4];
        match before {
            Some(base) => cell.store(cell.load(Relaxed) | (base as u8) << (6 - 2 * ((row - 1) % 4)), Relaxed),
            None => self.set_primary(row),
        }
        if row == if UPWARDS { cursor.sampled_above } else { cursor.sampled_below } {
            self.sample((row - self.first) / self.rate, position);
            cursor.sampled_above = row.saturating_add(self.rate);
            cursor.sampled_below = row.saturating_sub(self.rate);
        }
        cursor.row = if UPWARDS { row + 1 } else { row - 1 };
    }
}

/// Moves the bases before the `primary` row's over it, which makes room for the `last` base of the text in row 0.
pub fn finish(context: &Context, bwt: &mut [u8], primary: usize, last: u8) {
    let moved = &mut bwt[..=(primary - 1) / 4];
    // In the byte of the primary row, the bases after it stay where they are.
    let staying = 0x3f >> (2 * ((primary - 1) % 4));
    let kept = moved[moved.len() - 1] & staying;
    let team = context.team(moved.len());
    let share = team.share(moved.len());
    // Each piece is given the byte before it while that is still unchanged.
    let mut before_next = last;
    let pieces = moved.chunks_mut(share).map(move |piece| {
        let before = std::mem::replace(&mut before_next, piece[piece.len() - 1]);
        (before, piece)
    });
    team.for_each(pieces, |(mut before, piece)| {
        for byte in piece {
            let own = *byte;
            *byte = before << 6 | own >> 2;
            before = own;
        }
    });
    moved[moved.len() - 1] = moved[moved.len() - 1] & !staying | kept;
}
