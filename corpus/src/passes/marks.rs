//! The positions that are repeated, as the search finds them: in any order, and any number of times.
//!
//! Each range is written to every *span* of the corpus that it touches. The ranges of one span are then merged in
//! a set of bits.

use std::ops::Range;

use divsufsort::Repeats;
use divsufsort_store::job::Scratch;
use divsufsort_store::{Result, Session};

use super::chunk::Chunk;
use super::ranges;
use super::spills::{SpillReader, SpillWriter};

pub struct MarkWriter<'a> {
    /// It has a key for each span.
    pub out: SpillWriter<'a>,
    pub span: u64,
}

impl MarkWriter<'_> {
    fn write(&mut self, Range { start, end }: Range<u64>) -> Result<()> {
        for span in start / self.span..end.div_ceil(self.span) {
            self.out.add(span as usize, &start.to_le_bytes(), &end.to_le_bytes())?;
        }
        Ok(())
    }

    /// Marks what the search in memory finds in `chunk`.
    pub fn search(&mut self, session: Session, chunk: &Chunk, options: Repeats) -> Result<()> {
        // The ranges ascend, and each lies in one document.
        let mut document = 0;
        session.sorter().for_each_repeat(&[chunk.documents()?], options, |_, range| {
            while chunk.symbols_of(document).end <= range.start {
                document += 1;
            }
            let start = chunk.position(document, range.start);
            self.write(start..start + range.len() as u64)
        })
    }
}

/// Writes those of the `marks` that lie within `positions` as ranges that ascend. `bits` is scratch.
pub fn merge(mut marks: SpillReader, positions: Range<u64>, bits: &mut Vec<u64>, out: &mut Scratch) -> Result<()> {
    let len = positions.end - positions.start;
    bits.clear();
    bits.resize(len.div_ceil(64) as usize, 0);
    while let Some(entry) = marks.next_entry()? {
        let start = entry.number()?.saturating_sub(positions.start).min(len);
        let end = entry.number()?.saturating_sub(positions.start).min(len);
        for word in start / 64..end.div_ceil(64) {
            bits[word as usize] |= bits_below(end, word) & !bits_below(start, word);
        }
    }

    let mut open_start = None;
    for (&word, origin) in bits.iter().zip((positions.start..).step_by(64)) {
        // A range starts or ends wherever a bit differs from the one before it.
        let mut edges = word ^ (word << 1 | u64::from(open_start.is_some()));
        while edges != 0 {
            let edge = origin + u64::from(edges.trailing_zeros());
            edges &= edges - 1;
            match open_start.take() {
                Some(start) => ranges::write(out, start..edge)?,
                None => open_start = Some(edge),
            }
        }
    }
    open_start.map_or(Ok(()), |start| ranges::write(out, start..positions.end))
}

/// The bits of this `word` of a set that stand for numbers below `limit`.
fn bits_below(limit: u64, word: u64) -> u64 {
    let count = limit.saturating_sub(64 * word).min(64) as u32;
    u64::MAX.unbounded_shr(64 - count)
}
