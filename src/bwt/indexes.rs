//! Sampled indexes: the row of every `rate`-th position of the text. The first is the primary index.
//!
//! They let the inverse start a walk at each sample, and write the text straight into its place.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::rows::Links;
use crate::base::{Context, Error};
use crate::machine::{Disjoint, Packed, Unsigned, Word};

/// Walks in flight on one thread, and the steps that they take before their bytes are copied out.
/// Walks that wrote in place would all meet in one cache set.
const TILE: usize = 64;

/// How many indexes `len` bytes have. The empty text has one, which is 0.
pub fn count(len: usize, rate: usize) -> Result<usize, Error> {
    if rate >= 2 && rate.is_power_of_two() { Ok(len.div_ceil(rate).max(1)) } else { Err(Error::BadRate) }
}

/// Reads the indexes off an array of a sort. `position` says which an entry stands for, if it is known.
pub fn sample<E: Word, W: Word>(
    context: &Context,
    entries: &[Packed<E>],
    position: impl Fn(usize) -> Option<usize> + Sync,
    (rate, indexes): (usize, &mut [Packed<W>]),
) {
    indexes[0] = Packed::new(0);
    let indexes = Disjoint::new(indexes);
    let sampled = |entry: &Packed<E>| position(entry.get()).filter(|position| position & (rate - 1) == 0);
    context.team(entries.len()).for_ranges(entries.len(), |range| {
        // A test of many entries at once is vectorised.
        let stretches = (range.start + 1..).step_by(64).zip(entries[range].chunks(64));
        for (first, stretch) in
            stretches.filter(|(_, own)| own.iter().fold(false, |any, entry| any | sampled(entry).is_some()))
        {
            for (row, position) in (first..).zip(stretch).filter_map(|(row, entry)| Some((row, sampled(entry)?))) {
                // SAFETY: the sort has put each position in the array once.
                unsafe { indexes.write(position >> rate.ilog2(), Packed::new(row)) };
            }
        }
    });
}

/// Indexes that a caller gave, each of which is a row but may be the wrong one.
#[derive(Clone, Copy)]
pub struct Indexes<'a> {
    pub rate: usize,
    pub count: usize,
    /// Past the last it gives 0, the row of the end of the text.
    pub row: &'a (dyn Fn(usize) -> usize + Sync),
}

impl Indexes<'_> {
    /// Whether they are enough to hide the cache misses of every thread.
    pub fn fill_the_lanes(self, threads: usize) -> bool {
        self.count >= threads * TILE / 2
    }

    /// Spells the text. Returns whether every walk arrived at the next index.
    pub fn spell<L: Links>(self, context: &Context, rows: &L, text: &mut [L::Symbol]) -> bool {
        let team = context.team(text.len());
        let is_right = AtomicBool::new(true);
        let lanes = self.count.div_ceil(self.count.div_ceil(TILE).next_multiple_of(team.size()));
        let share = team.share(self.count).next_multiple_of(lanes);
        team.for_each(text.chunks_mut(share.saturating_mul(self.rate)).enumerate(), |(job, text)| {
            let mut groups = (job * share..).step_by(lanes).zip(text.chunks_mut(lanes.saturating_mul(self.rate)));
            is_right.fetch_and(groups.all(|(first, text)| self.walk(rows, first, text)), Relaxed);
        });
        is_right.into_inner()
    }

    /// Up to [`TILE`] walks side by side, from index `first` on. Only the last may be shorter.
    fn walk<L: Links>(self, rows: &L, first: usize, text: &mut [L::Symbol]) -> bool {
        let mut lanes = [0; TILE];
        let mut tile = [[L::Symbol::default(); TILE]; TILE];
        let lanes = &mut lanes[..text.len().div_ceil(self.rate)];
        lanes.iter_mut().zip(first..).for_each(|(row, index)| *row = (self.row)(index));
        let mut done = 0;
        let mut has_overrun = false;
        while done < self.rate.min(text.len()) {
            let active = (text.len() - done).div_ceil(self.rate);
            let steps = (self.rate.min(text.len() - (active - 1) * self.rate) - done).min(TILE);
            for step in 0..steps {
                for (row, bytes) in lanes[..active].iter_mut().zip(&mut tile) {
                    has_overrun |= *row == 0;
                    (bytes[step], *row) = rows.step((*row).max(1));
                    rows.prefetch(*row);
                }
            }
            for (block, bytes) in text.chunks_mut(self.rate).zip(&tile[..active]) {
                block[done..done + steps].copy_from_slice(&bytes[..steps]);
            }
            done += steps;
        }
        !has_overrun && lanes.iter().zip(first + 1..).all(|(&row, index)| row == (self.row)(index))
    }
}
