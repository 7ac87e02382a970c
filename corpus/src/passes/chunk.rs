//! As many pieces as fit in memory, as the documents of one text.
//!
//! Pieces that overlap become one document again. So windows that overlap in the corpus overlap here too, and no
//! others do. The rule that keeps a first copy depends on that.

use std::ops::Range;
use std::path::Path;

use divsufsort::{Documents, Input};

use super::corpus::{Piece, Pieces};
use divsufsort_store::error::{Result, reserve};

/// There is room for a document for so many bytes of text. It takes a quarter of that.
const BYTES_PER_DOCUMENT: usize = 96;

pub struct Chunk {
    /// The text, aligned for any symbols.
    words: Vec<u32>,
    size: usize,
    ends: Vec<u64>,
    /// The position and the number of each document in the corpus.
    places: Vec<[u64; 2]>,
}

/// Symbols of `size` bytes, which are aligned.
pub fn input(bytes: &[u8], size: usize) -> Input<'_> {
    match size {
        2 => bytemuck::cast_slice::<u8, u16>(bytes).into(),
        4 => bytemuck::cast_slice::<u8, u32>(bytes).into(),
        _ => bytes.into(),
    }
}

impl Chunk {
    /// For so many `bytes` of text, which hold any one piece. `path` is blamed if there is no memory.
    pub fn new(bytes: usize, size: usize, path: &Path) -> Result<Self> {
        let documents = bytes.div_ceil(BYTES_PER_DOCUMENT);
        Ok(Self {
            words: reserve(bytes.div_ceil(4), path)?,
            size,
            ends: reserve(documents, path)?,
            places: reserve(documents, path)?,
        })
    }

    /// The bytes of room that so many pieces take, which have so many bytes in all.
    pub fn fill(bytes: f64, pieces: f64) -> f64 {
        bytes.max(pieces * BYTES_PER_DOCUMENT as f64)
    }

    /// Calls `visit` whenever it is full, and for the rest. That is also told whether the chunk holds all the `pieces`.
    pub fn for_each(&mut self, pieces: Pieces, visit: &mut dyn FnMut(&Self, bool) -> Result<()>) -> Result<()> {
        let mut is_first = true;
        self.clear();
        pieces(&mut |piece| {
            let has_room = self.len() * self.size + piece.bytes.len() <= 4 * self.words.capacity();
            if !has_room || self.ends.len() == self.ends.capacity() {
                is_first = false;
                visit(self, false)?;
                self.clear();
            }
            self.push(piece);
            Ok(())
        })?;
        if self.ends.is_empty() { Ok(()) } else { visit(self, is_first) }
    }

    fn clear(&mut self) {
        self.ends.clear();
        self.places.clear();
    }

    fn push(&mut self, Piece { position, document, mut bytes }: Piece) {
        let start = self.len();
        let reached =
            self.ends.len().checked_sub(1).map_or(0, |last| self.places[last][0] + self.range(last).len() as u64);
        if position < reached {
            bytes = bytes.get((reached - position) as usize * self.size..).unwrap_or_default();
            self.ends.pop();
        } else {
            self.places.push([position, document]);
        }
        let end = start * self.size + bytes.len();
        if self.words.len() < end.div_ceil(4) {
            self.words.resize(self.words.capacity().min(end / 4 + (1 << 14)).max(end.div_ceil(4)), 0);
        }
        bytemuck::cast_slice_mut(&mut self.words)[start * self.size..end].copy_from_slice(bytes);
        self.ends.push((end / self.size) as u64);
    }

    /// In symbols.
    pub fn len(&self) -> usize {
        self.ends.last().map_or(0, |&end| end as usize)
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn bytes(&self, symbols: Range<usize>) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[symbols.start * self.size..symbols.end * self.size]
    }

    pub fn documents(&self) -> Result<Documents<'_>> {
        Ok(Documents::new(input(self.bytes(0..self.len()), self.size), &self.ends)?)
    }

    fn range(&self, document: usize) -> Range<usize> {
        document.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[document] as usize
    }

    /// The symbols of each document, and its position in the corpus.
    pub fn stretches(&self) -> impl Iterator<Item = (Range<usize>, u64)> {
        self.places.iter().enumerate().map(|(document, place)| (self.range(document), place[0]))
    }

    /// The number in the corpus of the document that holds the symbol `at`.
    pub fn document_at(&self, at: usize) -> u64 {
        self.places[self.ends.partition_point(|&end| end <= at as u64)][1]
    }

    /// Turns ranges that ascend, and lie in one document each, into positions in the corpus.
    pub fn locator(&self) -> impl FnMut(Range<usize>) -> Range<u64> {
        let mut document = 0;
        move |range| {
            document += self.ends[document..].iter().take_while(|&&end| end <= range.start as u64).count();
            let start = self.places[document][0] + (range.start - self.range(document).start) as u64;
            start..start + range.len() as u64
        }
    }
}
