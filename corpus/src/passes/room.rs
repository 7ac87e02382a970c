//! How one step spends its memory.

use divsufsort::Repeats;
use divsufsort_store::Result;

use super::chunk;
use super::corpus::Corpus;
use super::stretch::{self, Stretches};

/// The corpus is scanned once for each batch of short references. More batches than this would make the time grow
/// with the product of the two.
const MOST_BATCHES: usize = 4;

/// All are in bytes.
#[derive(Clone, Copy)]
pub struct Room {
    /// The text of a chunk. If there are references, they have one half and the rest has the other.
    pub chunk: usize,
    /// The budget of the search in memory.
    pub search: usize,
    /// The same while nothing is dealt, when it must also find the short references.
    pub comparison: usize,
    /// What gathers for buckets while nothing else is held.
    pub dealing: usize,
    /// The same while a chunk is held.
    pub dealing_again: usize,
    /// What gathers for a file of marks.
    pub marks: usize,
}

impl Room {
    /// The search's own least budget, and the buffers of files and of a stretch.
    fn fixed(window: usize, size: usize) -> usize {
        let for_a_stretch = stretch::most_windows(window).saturating_mul(40 + 4 * size);
        Repeats::new(window).least_memory(window).saturating_add(for_a_stretch).saturating_add(1 << 19)
    }

    /// The least memory for any corpus. Half a chunk must hold a few stretches.
    pub fn least(window: usize, size: usize) -> usize {
        let for_chunks = stretch::most_windows(window).saturating_mul(24 * size).saturating_add(1 << 19);
        Self::fixed(window, size).saturating_add(for_chunks)
    }

    /// The least memory for a step that holds these `references`, and finds those of them that are `short`.
    pub fn least_to_hold(corpus: &Corpus, references: Tally, short: Tally) -> usize {
        let half_a_chunk = chunk::room_for(references.bytes as f64, references.stretches as f64 + 1.0) as usize;
        let half_a_chunk = half_a_chunk.saturating_add(chunk::slack(corpus));
        // These invert the shares below.
        let shared = half_a_chunk.saturating_mul(5).max(short.memory_to_find(corpus).saturating_mul(3));
        Self::fixed(corpus.window, corpus.size).saturating_add(shared).max(Self::least(corpus.window, corpus.size))
    }

    pub fn new(corpus: &Corpus, memory: usize) -> Self {
        let Corpus { window, size, .. } = *corpus;
        let shared = memory.max(Self::least(window, size)) - Self::fixed(window, size);
        let chunk = shared / 5 * 2;
        let search = Repeats::new(window).least_memory(chunk) + shared / 10;
        Self {
            chunk,
            search,
            comparison: search + shared / 4,
            dealing: shared / 10 * 9,
            dealing_again: shared / 5,
            marks: shared / 20,
        }
    }
}

/// How much there is of some stretches.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub bytes: u64,
    pub stretches: u64,
}

impl Tally {
    /// What the search in memory needs beyond its least budget, if these are its short references.
    pub fn memory_to_find(self, corpus: &Corpus) -> usize {
        let symbols = usize::try_from(self.bytes / corpus.size as u64).unwrap_or(usize::MAX);
        Repeats::memory_of_short_references(self.stretches as usize, symbols) / MOST_BATCHES
    }
}

/// How large the references of a corpus are.
#[derive(Clone, Copy, Default)]
pub struct References {
    pub all: Tally,
    /// The documents that are shorter than a window.
    pub short: Tally,
}

impl References {
    pub fn of(corpus: &Corpus) -> Result<Self> {
        let mut found = Self::default();
        let mut reader = corpus.references();
        while let Some(stretch) = reader.next()? {
            found.all.bytes += stretch.bytes.len() as u64;
            found.all.stretches += 1;
            if corpus.is_short(stretch) {
                found.short.bytes += stretch.bytes.len() as u64;
                found.short.stretches += 1;
            }
        }
        Ok(found)
    }
}
