//! Ordering groups of two suffixes, which are most groups in a text that occurs twice.
//!
//! A pair needs no keys, only the place where its two suffixes part. Many pairs are taken at a time, and each stage is a
//! loop over those that are still open, so that their cache misses overlap.

use std::hint::select_unpredictable;

use super::keys::{Order, Stage, mark_ties};
use super::stack::Group;
use super::suffixes::{MAX_REACH, Parting, Suffixes};
use super::verdicts::Verdicts;
use crate::machine::{Isa, Unsigned};
use crate::records::Record;

/// Their first reads all stay in the nearest cache.
const BATCH: usize = 128;

/// A long comparison reads many lines, so few are prefetched at a time.
const LONG_AHEAD: usize = 12;

#[derive(Clone, Copy, Default)]
struct Pair {
    /// The index of its first record.
    start: usize,
    /// The positions of its suffixes.
    first: usize,
    second: usize,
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
        let first = text.position(records[start].position());
        let second = text.position(records[start + 1].position());
        text.prefetch(first, depth, T::STRIDE);
        text.prefetch(second, depth, T::STRIDE);
        self.waiting[self.len] = Pair { start, first, second, depth };
        self.len += 1;
    }

    /// Orders all pairs that wait: by one stride of text, by an earlier verdict, by the rest of a reach, and last by
    /// the sample.
    #[inline(always)]
    pub fn finish<T: Suffixes>(&mut self, isa: Isa, order: &Order<T>, records: &mut [Record]) {
        let Order { text, sample, verdicts, .. } = *order;
        let pairs = &mut self.waiting[..std::mem::take(&mut self.len)];
        let mut open = 0;
        for i in 0..pairs.len() {
            let mut pair = pairs[i];
            let is_ordered = pair.compare(isa, text, T::STRIDE, records);
            pairs[open] = pair;
            open += usize::from(!is_ordered);
        }
        if verdicts.are_kept() {
            open = recall(verdicts, &mut pairs[..open], records);
        }

        let pairs = &mut pairs[..open];
        let reach = sample.reach << text.shift();
        let next_step = |pair: &Pair| reach.saturating_sub(pair.depth).next_multiple_of(T::STRIDE).min(MAX_REACH);
        let mut open = 0;
        for i in 0..pairs.len() + LONG_AHEAD {
            if let Some(later) = pairs.get(i) {
                text.prefetch(later.first, later.depth, next_step(later));
                text.prefetch(later.second, later.depth, next_step(later));
                sample.prefetch_directory(later.first);
                sample.prefetch_directory(later.second);
            }
            let Some(mut pair) = i.checked_sub(LONG_AHEAD).map(|own| pairs[own]) else { continue };
            let mut is_ordered = false;
            while !is_ordered && pair.depth < reach {
                is_ordered = pair.compare(isa, text, next_step(&pair), records);
            }
            if is_ordered {
                pair.note(text, verdicts, records);
            } else {
                sample.prefetch(pair.first);
                sample.prefetch(pair.second);
                pairs[open] = pair;
                open += 1;
            }
        }

        for pair in &pairs[..open] {
            let (first_key, second_key) = (sample.key(pair.first), sample.key(pair.second));
            pair.swap_if(second_key < first_key, records);
            pair.note(text, verdicts, records);
            if first_key == second_key && !sample.is_ranked() {
                mark_ties(&mut records[pair.start..pair.start + 2]);
            }
        }
    }
}

/// Orders the `pairs` on which there is a verdict. Moves the others to the front, and returns their number.
#[inline(always)]
fn recall(verdicts: Verdicts, pairs: &mut [Pair], records: &mut [Record]) -> usize {
    for pair in &*pairs {
        verdicts.prefetch(pair.first, pair.second);
    }
    let mut open = 0;
    for i in 0..pairs.len() {
        let pair = pairs[i];
        let verdict = verdicts.is_less(pair.second, pair.first);
        pair.swap_if(verdict == Some(true), records);
        pairs[open] = pair;
        open += usize::from(verdict.is_none());
    }
    open
}

impl Pair {
    /// Notes the order that its records now have.
    #[inline(always)]
    fn note<T: Suffixes>(self, text: T, verdicts: Verdicts, records: &[Record]) {
        let first_is_less = text.position(records[self.start].position()) == self.first;
        verdicts.note(self.first, self.second, self.depth >> text.shift(), first_is_less);
    }

    /// Compares so many more `units`. Returns whether that has put its records in order.
    #[inline(always)]
    fn compare<T: Suffixes>(&mut self, isa: Isa, text: T, units: usize, records: &mut [Record]) -> bool {
        let Self { first, second, .. } = *self;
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
