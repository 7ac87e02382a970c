//! Ordering groups of two suffixes, which are most groups in a text that occurs twice.
//!
//! A pair needs no keys, only the place where its two suffixes part. Many pairs are taken at a time, and each stage is a
//! loop over those that are still open, so that their cache misses overlap.

use std::hint::select_unpredictable;

use super::keys::{Order, Stage, mark_ties};
use super::stack::Group;
use super::suffixes::{MAX_REACH, Parting, Suffixes};
use crate::machine::{Isa, Unsigned};
use crate::records::Record;

/// Their first reads all stay in the nearest cache.
const BATCH: usize = 128;

/// A long comparison reads many lines, so few are prefetched at a time.
const LONG_AHEAD: usize = 6;

#[derive(Clone, Copy, Default)]
struct Pair {
    /// The index of its first record.
    start: usize,
    positions: [usize; 2],
    /// The units that the two are known to share.
    depth: usize,
}

pub struct Pairs {
    waiting: [Pair; BATCH],
    len: usize,
}

impl Pairs {
    pub fn new() -> Self {
        Self { waiting: [Pair::default(); BATCH], len: 0 }
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.len == BATCH
    }

    /// Takes a `group` of two whose next round is in the text.
    #[inline(always)]
    pub fn add<T: Suffixes>(&mut self, text: T, group: Group, records: &[Record]) {
        debug_assert!(group.len() == 2 && group.round.stage == Stage::Text);
        let (start, depth) = (group.start.get(), group.round.depth());
        let positions = [text.position(records[start].position()), text.position(records[start + 1].position())];
        text.prefetch(positions[0], depth, T::STRIDE);
        text.prefetch(positions[1], depth, T::STRIDE);
        self.waiting[self.len] = Pair { start, positions, depth };
        self.len += 1;
    }

    /// Orders all pairs that wait: by one stride of text, then by the rest of a reach, and then by the sample.
    #[inline(always)]
    pub fn finish<T: Suffixes>(&mut self, isa: Isa, order: &Order<T>, records: &mut [Record]) {
        let Order { text, sample, .. } = *order;
        let pairs = &mut self.waiting[..std::mem::take(&mut self.len)];
        let mut open = 0;
        for i in 0..pairs.len() {
            pairs[open] = pairs[i];
            open += usize::from(!pairs[open].compare(isa, text, T::STRIDE, records));
        }

        let pairs = &mut pairs[..open];
        let reach = sample.reach << text.shift();
        let next_step = |pair: &Pair| reach.saturating_sub(pair.depth).next_multiple_of(T::STRIDE).min(MAX_REACH);
        let mut open = 0;
        for i in 0..pairs.len() + LONG_AHEAD {
            if let Some(later) = pairs.get(i) {
                for position in later.positions {
                    text.prefetch(position, later.depth, next_step(later));
                    sample.prefetch_directory(position);
                }
            }
            let Some(mut pair) = i.checked_sub(LONG_AHEAD).map(|own| pairs[own]) else { continue };
            let mut is_ordered = false;
            while !is_ordered && pair.depth < reach {
                is_ordered = pair.compare(isa, text, next_step(&pair), records);
            }
            if !is_ordered {
                sample.prefetch(pair.positions[0]);
                sample.prefetch(pair.positions[1]);
                pairs[open] = pair;
                open += 1;
            }
        }

        for pair in &pairs[..open] {
            let [first, second] = pair.positions;
            let (first_key, second_key) = (sample.key(first), sample.key(second));
            pair.swap_if(second_key < first_key, records);
            if first_key == second_key && !sample.is_ranked() {
                mark_ties(&mut records[pair.start..pair.start + 2]);
            }
        }
    }
}

impl Pair {
    /// Compares so many more `units`. Returns whether that has put its records in order.
    #[inline(always)]
    fn compare<T: Suffixes>(&mut self, isa: Isa, text: T, units: usize, records: &mut [Record]) -> bool {
        let [first, second] = self.positions;
        let Parting { shared, is_less, next } = text.parting_of_pair(isa, second, first, self.depth, units);
        let have_parted = shared < units;
        // If the second string ends here and is not the smaller, both do, and they go by position.
        let are_equal_strings = text.is_separated() && !is_less && next >> 56 == 0;
        self.swap_if(have_parted & if are_equal_strings { second < first } else { is_less }, records);
        self.depth = text.whole(self.depth) + shared;
        have_parted
    }

    #[inline(always)]
    fn swap_if(self, condition: bool, records: &mut [Record]) {
        let both = records[self.start..].first_chunk_mut().expect("a pair has two records");
        let [first, second] = *both;
        *both = select_unpredictable(condition, [second, first], [first, second]);
    }
}
