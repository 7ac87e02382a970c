//! As many stretches as fit in memory, as the documents of one text.
//!
//! Stretches that overlap become one document again. So windows that overlap in the corpus overlap here too, and no
//! others do. The rule that keeps a first copy depends on that.

use std::ops::Range;
use std::path::Path;

use divsufsort::{Documents, Input};
use divsufsort_store::Result;
use divsufsort_store::error::reserve;

use super::corpus::Corpus;
use super::stretch::{self, Stretch, Stretches};

/// There is room for a document for so many bytes of text. It takes a quarter of that.
const BYTES_PER_DOCUMENT: usize = 96;

/// Where a document of a chunk comes from.
#[derive(Clone, Copy)]
struct Origin {
    position: u64,
    document: u64,
}

pub struct Chunk {
    /// The text, aligned for any symbols.
    words: Vec<u32>,
    size: usize,
    /// The most bytes in a stretch.
    longest: usize,
    ends: Vec<u64>,
    origins: Vec<Origin>,
}

/// Symbols of `size` bytes, which are aligned.
pub fn input(bytes: &[u8], size: usize) -> Input<'_> {
    match size {
        2 => bytemuck::cast_slice::<u8, u16>(bytes).into(),
        4 => bytemuck::cast_slice::<u8, u32>(bytes).into(),
        _ => bytes.into(),
    }
}

/// The room that so many `stretches` take in a chunk, if they have so many `bytes` in all.
pub fn room_for(bytes: f64, stretches: f64) -> f64 {
    bytes.max(stretches * BYTES_PER_DOCUMENT as f64)
}

/// The room that a chunk may leave unused, since it takes a stretch only if it could take the longest.
pub fn slack(corpus: &Corpus) -> usize {
    stretch::longest(corpus.window).saturating_mul(corpus.size)
}

impl Chunk {
    /// With this much `room` for stretches of `corpus`. `path` is blamed if there is no memory.
    pub fn new(corpus: &Corpus, room: usize, path: &Path) -> Result<Self> {
        // However a small corpus is cut up, it fits in this.
        let ample = corpus.len().saturating_mul(256).saturating_add(slack(corpus) as u64);
        let room = ample.min(room as u64) as usize;
        let documents = room.div_ceil(BYTES_PER_DOCUMENT);
        Ok(Self {
            words: reserve(room.div_ceil(4), path)?,
            size: corpus.size,
            longest: slack(corpus),
            ends: reserve(documents, path)?,
            origins: reserve(documents, path)?,
        })
    }

    /// Replaces its content by the next `stretches`. Returns whether it became full, so that there may be more.
    pub fn fill(&mut self, stretches: &mut dyn Stretches) -> Result<bool> {
        self.ends.clear();
        self.origins.clear();
        while let Some(stretch) = stretches.next()? {
            self.push(stretch);
            let has_room = self.len() * self.size + self.longest <= 4 * self.words.capacity();
            if !has_room || self.ends.len() == self.ends.capacity() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn push(&mut self, Stretch { position, document, mut bytes }: Stretch) {
        let start = self.len() * self.size;
        let reached = match self.origins.last() {
            Some(last) => last.position + self.symbols_of(self.origins.len() - 1).len() as u64,
            None => 0,
        };
        if position < reached {
            bytes = bytes.get((reached - position) as usize * self.size..).unwrap_or_default();
            self.ends.pop();
        } else {
            self.origins.push(Origin { position, document });
        }
        let end = start + bytes.len();
        if self.words.len() < end.div_ceil(4) {
            // The text grows in steps, so that memory which a small corpus does not need is never touched.
            self.words.resize(self.words.capacity().min(end / 4 + (1 << 14)), 0);
        }
        bytemuck::cast_slice_mut(&mut self.words)[start..end].copy_from_slice(bytes);
        self.ends.push((end / self.size) as u64);
    }

    /// In symbols.
    pub fn len(&self) -> usize {
        self.ends.last().map_or(0, |&end| end as usize)
    }

    pub fn bytes(&self, symbols: Range<usize>) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[symbols.start * self.size..symbols.end * self.size]
    }

    pub fn documents(&self) -> Result<Documents<'_>> {
        Ok(Documents::new(input(self.bytes(0..self.len()), self.size), &self.ends)?)
    }

    pub fn document_count(&self) -> usize {
        self.ends.len()
    }

    /// The symbols of the chunk's own `document`.
    pub fn symbols_of(&self, document: usize) -> Range<usize> {
        let start = if document == 0 { 0 } else { self.ends[document - 1] };
        start as usize..self.ends[document] as usize
    }

    /// The position in the corpus of the `symbol`, which lies in the chunk's own `document`.
    pub fn position(&self, document: usize, symbol: usize) -> u64 {
        self.origins[document].position + (symbol - self.symbols_of(document).start) as u64
    }

    /// The number in the corpus of the document that holds the `symbol`.
    pub fn document_at(&self, symbol: usize) -> u64 {
        self.origins[self.ends.partition_point(|&end| end <= symbol as u64)].document
    }
}
