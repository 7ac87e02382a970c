//! How a search in passes is cut into steps and buckets.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::buckets::{HEAD, usual_gram};
use super::chunk;
use super::corpus::Corpus;
use super::room::{References, Room};

/// Each step of one stage opens a file of each step of the stage before.
const MOST_STEPS: usize = 256;

/// A killed run loses its running steps, so a large corpus has a step for about so many symbols.
const SYMBOLS_PER_STEP: u64 = 1 << 28;

const MOST_BUCKETS: usize = 1 << 13;

/// With fewer, a bucket that is dealt again would shrink too slowly.
const FEWEST_BUCKETS: usize = 16;

// What a bucket has in one spill is read at once, so more buckets mean shorter reads.

/// A longer read is hardly faster for each byte.
const AMPLE_READ: usize = 256 << 10;

/// The read that is aimed at if the buckets must be dealt again anyway.
const USUAL_READ: usize = 64 << 10;

/// Even reads as short as this are better than dealing every bucket a second time.
const SHORTEST_READ: usize = 8 << 10;

/// A larger bucket is searched more slowly, since it leaves the cache.
const QUICK_BUCKET: f64 = (8 << 20) as f64;

/// Buckets differ in size, so the average one should fill only this share of a chunk.
const USUAL_FILL: f64 = 0.7;

/// How many buckets to deal stretches into that take this much `room` in chunks, with `memory` to gather them in.
pub fn bucket_count(room: f64, chunk: usize, memory: usize) -> usize {
    let with_reads_of = |read: usize| (memory / read).min(MOST_BUCKETS);
    let fitting = (room / (USUAL_FILL * chunk as f64)).ceil() as usize;
    let count = if fitting > with_reads_of(SHORTEST_READ) {
        with_reads_of(USUAL_READ)
    } else {
        let quick = (room / QUICK_BUCKET) as usize;
        fitting.max(quick.min(with_reads_of(AMPLE_READ)))
    };
    count.max(FEWEST_BUCKETS)
}

/// The bytes that a symbol of random text takes once it is dealt. Each stretch repeats all but one symbol of a window.
pub struct Expansion {
    pub on_disk: f64,
    pub in_chunks: f64,
}

impl Expansion {
    pub fn of(&Corpus { window, size, .. }: &Corpus) -> Self {
        let stretches = 2.0 / (window - usual_gram(window) + 2) as f64;
        let text = size as f64 * (1.0 + stretches * (window - 1) as f64);
        Self { on_disk: text + stretches * HEAD as f64, in_chunks: chunk::room_for(text, stretches) }
    }
}

/// What all steps of a search must agree on.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Layout {
    /// Of each stage.
    pub steps: usize,
    /// A multiple of the steps. The positions are cut into as many *spans*.
    pub buckets: usize,
    /// The positions in a span.
    pub span: u64,
    /// All references fit in memory, so the rest is only compared with them, and nothing is dealt. Otherwise a step
    /// holds only the short references.
    pub holds_references: bool,
    /// What a step needs for the references that it holds.
    pub least_memory: usize,
}

impl Layout {
    /// For steps that have `memory` each, of which so many run `at_once`.
    pub fn new(corpus: &Corpus, references: References, memory: usize, at_once: usize) -> Self {
        let room = Room::new(corpus, memory);
        let for_all = Room::least_to_hold(corpus, references.all, references.short);
        let holds_references = corpus.border.is_some() && for_all <= memory;
        let least_memory =
            if holds_references { for_all } else { Room::least_to_hold(corpus, references.short, references.short) };
        let steps = ((corpus.len() / SYMBOLS_PER_STEP) as usize).max(1).next_multiple_of(at_once).min(MOST_STEPS);
        let dealt = corpus.len() as f64 * Expansion::of(corpus).in_chunks;
        let buckets = bucket_count(dealt, room.chunk, room.dealing).next_multiple_of(steps);
        Self { steps, buckets, span: corpus.len().div_ceil(buckets as u64).max(1), holds_references, least_memory }
    }

    /// The disk that all steps take: the buckets, and half as much again for marks and buckets that are dealt again.
    pub fn disk(self, corpus: &Corpus) -> u64 {
        if self.holds_references { 0 } else { (corpus.len() as f64 * 1.5 * Expansion::of(corpus).on_disk) as u64 }
    }

    /// The buckets of a step, which are also the numbers of its spans.
    pub fn share(self, step: usize) -> Range<usize> {
        let each = self.buckets / self.steps;
        step * each..(step + 1) * each
    }

    /// The step whose spans hold `position`.
    pub fn step_at(self, position: u64) -> usize {
        ((position / self.span) as usize / self.share(0).len()).min(self.steps - 1)
    }

    /// One of the steps' equal slices of `positions`.
    pub fn slice(self, step: usize, positions: Range<u64>) -> Range<u64> {
        let len = (positions.end - positions.start).div_ceil(self.steps as u64);
        let start = |step: usize| positions.end.min(positions.start + step as u64 * len);
        start(step)..start(step + 1)
    }
}
