//! How a search in passes is cut up, and what it takes.

use std::ops::Range;

use divsufsort::Repeats;

use super::chunk::Chunk;
use super::corpus::{Corpus, block};
use super::deal::{HEADER, usual_gram};

/// Each step of one kind opens a file of each step of the kind before.
const MAX_STEPS: usize = 256;
const MAX_BUCKETS: usize = 1 << 13;

/// A thread with less memory than this would spend its time on small reads.
const MEMORY_PER_THREAD: usize = 32 << 20;

/// A step gains nothing from more.
pub const AMPLE_PER_THREAD: usize = 256 << 20;

/// What a bucket has in one spill is read at once. It should be no less than the first of these, and need be no more
/// than the second. The third is still better than dealing every bucket a second time.
const READS: [usize; 3] = [64 << 10, 256 << 10, 8 << 10];

/// A larger bucket is searched more slowly, since it leaves the cache.
const QUICK_BUCKET: f64 = (8 << 20) as f64;

/// How one step spends its memory, in bytes.
#[derive(Clone, Copy)]
pub struct Room {
    /// The text of a chunk. The two chunks of a comparison have half each.
    pub chunk: usize,
    /// The budget of the search in memory.
    pub search: usize,
    /// What gathers for buckets while nothing else is held, and while a chunk is.
    pub dealing: usize,
    pub dealing_again: usize,
    /// What gathers for each file of results.
    pub results: usize,
}

impl Room {
    /// The search's own least budget, and the buffers of files and of a piece.
    fn fixed(window: usize, size: usize) -> usize {
        Repeats::new(window)
            .least_memory(window)
            .saturating_add(block(window).saturating_mul(40 + 4 * size))
            .saturating_add(1 << 19)
    }

    /// Half a chunk must hold a few pieces.
    pub fn least(window: usize, size: usize) -> usize {
        Self::fixed(window, size).saturating_add(block(window).saturating_mul(24 * size)).saturating_add(1 << 19)
    }

    /// How many steps can share `memory`.
    pub fn most_at_once(window: usize, size: usize, memory: usize) -> usize {
        (memory / Self::least(window, size).max(MEMORY_PER_THREAD)).max(1)
    }

    pub fn new(corpus: &Corpus, memory: usize) -> Self {
        let Corpus { window, size, .. } = *corpus;
        let rest = memory.max(Self::least(window, size)) - Self::fixed(window, size);
        let chunk = rest / 5 * 2;
        let search = Repeats::new(window).least_memory(chunk) + rest / 10;
        Self { chunk, search, dealing: rest / 10 * 9, dealing_again: rest / 5, results: rest / 20 }
    }

    /// How many buckets to deal so many `bytes` into, with so much `memory` to gather them in.
    pub fn buckets(self, bytes: f64, memory: usize) -> usize {
        let [usual, most, least] = READS.map(|read| (memory / read).min(MAX_BUCKETS));
        let fitting = (bytes / (0.7 * self.chunk as f64)).ceil() as usize;
        if fitting <= least { fitting.max(most.min((bytes / QUICK_BUCKET) as usize)) } else { usual }.max(16)
    }
}

/// The bytes that the buckets take for each symbol, and the room in chunks.
fn expansion(window: usize, size: usize) -> [f64; 2] {
    let stretches = 2.0 / (window - usual_gram(window) + 2) as f64;
    let text = size as f64 * (1.0 + stretches * (window - 1) as f64);
    [text + stretches * HEADER as f64, Chunk::fill(text, stretches)]
}

/// The room in chunks for each byte of a bucket.
pub fn fill(corpus: &Corpus) -> f64 {
    let [written, held] = expansion(corpus.window, corpus.size);
    held / written
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan {
    /// Of each kind.
    pub steps: usize,
    pub buckets: usize,
    /// The references fit in memory, so the rest is only compared with them, and nothing is dealt.
    pub holds_references: bool,
}

impl Plan {
    /// For steps that have `memory` each, of which so many run `at_once`.
    pub fn new(corpus: &Corpus, memory: usize, at_once: usize) -> Self {
        let room = Room::new(corpus, memory);
        // Half a chunk, but for a margin.
        let holds_references = corpus.border.is_some_and(|border| border * corpus.size as u64 <= room.chunk as u64 / 3);
        let buckets = room.buckets(corpus.len() as f64 * expansion(corpus.window, corpus.size)[1], room.dealing);
        // A killed run loses its running steps, so a large corpus has many.
        let steps = ((corpus.len() >> 28) as usize).next_multiple_of(at_once).max(at_once).min(MAX_STEPS);
        Self { steps, buckets: buckets.next_multiple_of(steps), holds_references }
    }

    /// The disk that all steps take: the buckets, the ranges that are found, and buckets that are dealt again.
    pub fn disk(self, corpus: &Corpus) -> u64 {
        let for_a_symbol = if self.holds_references { 0.0 } else { 1.5 * expansion(corpus.window, corpus.size)[0] };
        (corpus.len() as f64 * for_a_symbol) as u64
    }

    /// The buckets of a step. Positions are cut into as many *spans*, and these are its spans too.
    pub fn share(self, step: usize) -> Range<usize> {
        step * (self.buckets / self.steps)..(step + 1) * (self.buckets / self.steps)
    }

    /// The positions in a span.
    pub fn span(self, corpus: &Corpus) -> u64 {
        corpus.len().div_ceil(self.buckets as u64).max(1)
    }
}
