//! The sample: for each suffix, the rank of its [anchor](super::minimizers).
//!
//! Suffixes that share a reach of symbols have their anchors at one offset, and so stand in the order of those.
//! Deep in a run there is no such anchor. There they stand by their distance from the run's end: the nearest
//! first if the text falls there, and last if it rises. The anchor at that end decides between equals.

use std::ops::Range;

use super::minimizers::{FALLS, IN_RUN, RISES, Shape};
use crate::machine::{Unsigned, bits_for, prefetch, prefetch_span, view, view_mut};

/// An anchor, as three words: the first suffix that it serves, with its [`Kind`], and then its rank.
pub type Entry = [u32; 3];

/// A search looks at so many entries at a time. As many [`PAST_THE_END`] follow the last.
const LANES: usize = 4;

pub const PAST_THE_END: Entry = [u32::MAX; 3];

#[derive(Clone, Copy)]
enum Kind {
    InRun,
    /// The end of a run.
    Falls,
    Rises,
    Plain,
}

/// Until the sample is ranked, an entry holds the low bits of its anchor's position in place of the rank.
#[inline(always)]
pub fn entry(first_suffix: usize, anchor: usize, hash: u32) -> Entry {
    let kind = match hash {
        IN_RUN => Kind::InRun,
        FALLS => Kind::Falls,
        RISES => Kind::Rises,
        _ => Kind::Plain,
    };
    let both = (first_suffix as u64) << 2 | kind as u64;
    [both as u32, (both >> 32) as u32, anchor as u32]
}

#[inline(always)]
pub fn first_suffix(&[low, high, _]: &Entry) -> usize {
    ((u64::from(high) << 32 | u64::from(low)) >> 2).get()
}

/// The position of an anchor that has no rank yet.
#[inline(always)]
pub fn anchor(entry: &Entry) -> usize {
    first_suffix(entry) + entry[2].wrapping_sub(first_suffix(entry) as u32).get()
}

/// The sizes of a sample, which is a block of words: a directory of the entries, and then those.
#[derive(Clone, Copy)]
pub struct Layout {
    pub shape: Shape,
    pub text_len: usize,
    pub anchors: usize,
}

impl Layout {
    /// Log2 of the suffixes for each word of the directory.
    #[inline(always)]
    pub fn block_shift(self) -> u32 {
        self.shape.window().ilog2()
    }

    fn blocks(self) -> usize {
        (self.text_len >> self.block_shift()) + 1
    }

    pub fn words(self) -> usize {
        (self.blocks() + 3 * (self.anchors + LANES)).div_ceil(2)
    }

    /// For each block of suffixes the entry of its first, and the entries with those past the end.
    pub fn split(self, words: &mut [u64]) -> (&mut [u32], &mut [Entry]) {
        let (directory, rest) = view_mut::<u64, u32>(words).split_at_mut(self.blocks());
        (directory, &mut rest.as_chunks_mut().0[..self.anchors + LANES])
    }
}

/// Damaged words give a wrong order, but no panic.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    /// The symbols that suffixes must share before [`key`](Self::key) orders them.
    pub reach: usize,
    text_len: usize,
    block_shift: u32,
    directory: &'a [u32],
    entries: &'a [Entry],
    distance_bits: u32,
    /// 0 until the sample is ranked.
    rank_bits: u32,
}

impl<'a> Sample<'a> {
    pub fn new(layout: Layout, words: &'a [u64]) -> Self {
        let (directory, rest) = view::<u64, u32>(words).split_at(layout.blocks());
        Self {
            reach: layout.shape.reach(),
            text_len: layout.text_len,
            block_shift: layout.block_shift(),
            directory,
            entries: &rest.as_chunks().0[..layout.anchors + LANES],
            distance_bits: bits_for(layout.text_len + 1),
            rank_bits: bits_for(layout.anchors),
        }
    }

    pub fn without_ranks(self) -> Self {
        Self { rank_bits: 0, ..self }
    }

    #[inline(always)]
    pub fn is_ranked(self) -> bool {
        self.rank_bits > 0
    }

    /// So many of a key's top bits count.
    #[inline(always)]
    pub fn key_bits(self) -> u32 {
        2 + self.distance_bits + self.rank_bits
    }

    /// Orders the suffixes that share a reach. Its top two bits say what follows: a length, a distance and a
    /// rank, or a rank alone. Suffixes that end within the reach are prefixes of the rest, so the shortest comes first.
    #[inline(always)]
    pub fn key(self, position: usize) -> u128 {
        let class = |kind: Kind| (kind as u128) << 126;
        let distance = |distance: usize| (distance as u128) << (126 - self.distance_bits);
        if self.text_len - position < self.reach {
            return distance(self.text_len - position);
        }
        let entry = |index: usize| self.entries.get(index).unwrap_or(&PAST_THE_END);
        let is = |kind: Kind, entry: &Entry| entry[0] & 3 == kind as u32;
        let rank = |entry: &Entry| u64::from(entry[2]) & ((1 << self.rank_bits) - 1);
        let index = self.index(position);
        if !is(Kind::InRun, entry(index)) {
            return class(Kind::Plain) | u128::from(rank(entry(index)) << (62 - self.rank_bits)) << 64;
        }
        let end = entry(index.saturating_add(1));
        let left = first_suffix(end).wrapping_sub(position);
        let (kind, place) =
            if is(Kind::Rises, end) { (Kind::Rises, self.text_len.wrapping_sub(left)) } else { (Kind::Falls, left) };
        class(kind) | distance(place) | u128::from(rank(end)) << (128 - self.key_bits())
    }

    /// How many entries there are.
    pub fn anchors(self) -> usize {
        self.entries.len() - LANES
    }

    /// The suffixes that the entry with this `index` serves, but for those that end within a reach.
    pub fn served_by(self, index: usize) -> Range<usize> {
        let end = (self.text_len + 1).saturating_sub(self.reach);
        first_suffix(&self.entries[index]).min(end)..first_suffix(&self.entries[index + 1]).min(end)
    }

    /// The rank in the [`key`](Self::key)s of those suffixes.
    pub fn rank_of(self, index: usize) -> u64 {
        let is_in_run = self.entries[index][0] & 3 == Kind::InRun as u32;
        u64::from(self.entries[index + usize::from(is_in_run)][2]) & ((1 << self.rank_bits) - 1)
    }

    /// The entry that serves the suffix at `position`.
    #[inline(always)]
    fn index(self, position: usize) -> usize {
        let mut index = self.directory[position >> self.block_shift].get();
        while let Some([_, next @ ..]) = self.entries.get(index..).and_then(<[Entry]>::first_chunk::<{ 1 + LANES }>) {
            let passed = next.iter().filter(|entry| first_suffix(entry) <= position).count();
            index += passed;
            if passed < LANES {
                break;
            }
        }
        index
    }

    /// How many anchors come before the one at `position`, while there are no ranks.
    #[inline(always)]
    pub fn ordinal(self, position: usize) -> usize {
        let is_own = |entry: &Entry| entry[2] == position as u32;
        self.entries[..=self.index(position - 1)].iter().rposition(is_own).expect("an anchor has an entry")
    }

    /// Fetches what [`prefetch`](Self::prefetch) reads.
    #[inline(always)]
    pub fn prefetch_directory(self, position: usize) {
        prefetch(self.directory, position >> self.block_shift);
    }

    /// Fetches what [`key`](Self::key) reads.
    #[inline(always)]
    pub fn prefetch(self, position: usize) {
        prefetch_span(self.entries, self.directory[position >> self.block_shift].get(), 1 + LANES);
    }
}
