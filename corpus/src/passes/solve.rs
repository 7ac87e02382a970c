//! Searching a bucket, or any other pieces, within the memory of a step.

use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use divsufsort::{Dealer, Keep, Repeats};

use super::chunk::{Chunk, input};
use super::corpus::{Corpus, Piece, Pieces, Visit, block};
use super::deal::{self, Deal};
use super::plan::{self, Room};
use super::spills::{self, Files, Spills};
use divsufsort_store::Session;
use divsufsort_store::error::{About, Result};
use divsufsort_store::input::reader::Opened;
use divsufsort_store::input::source::nameless;

/// Takes positions that are repeated, in any order and any number of times.
pub type Mark<'a> = &'a mut dyn FnMut(Range<u64>) -> Result<()>;

/// How the windows of a bucket were dealt.
#[derive(Clone, Copy)]
pub struct Level {
    pub depth: u64,
    pub gram: usize,
    /// The bytes of the bucket that it came from.
    pub parent: u64,
}

#[derive(Clone, Copy)]
pub struct Solver<'a> {
    pub session: Session<'a>,
    pub corpus: &'a Corpus,
    pub keep: Keep,
    /// The windows of the references that occur in the rest are marked too.
    pub marks_references: bool,
    pub room: Room,
    pub scratch: &'a Path,
}

impl Solver<'_> {
    pub fn options<'r>(self) -> Repeats<'r> {
        Repeats::new(self.corpus.window).memory(self.room.search)
    }

    /// A chunk, or the two halves of one if there are references. `bytes` is all that they will hold.
    pub fn chunks(self, bytes: u64) -> Result<[Chunk; 2]> {
        let Corpus { size, window, border, .. } = *self.corpus;
        let all =
            (self.room.chunk as u64).min(bytes.saturating_mul(256).max((4 * block(window) * size) as u64)) as usize;
        let first = if border.is_some() { all / 2 } else { all };
        Ok([Chunk::new(first, size, self.scratch)?, Chunk::new(all - first, size, self.scratch)?])
    }

    pub fn bucket(self, files: Files, bucket: usize, level: Level, chunks: &mut [Chunk; 2], mark: Mark) -> Result<()> {
        let pieces: Pieces = &|visit| deal::for_each_stretch(files, bucket, visit);
        let mut bytes = 0;
        spills::for_each_spill(files, bucket, &mut |_, len| {
            bytes += len;
            Ok(())
        })?;
        let fill = bytes as f64 * plan::fill(self.corpus);
        let has_stalled = bytes > level.parent / 4 * 3;
        // With a still longer gram, stretches would be so many that every bucket got all the text.
        let longest_gram = self.corpus.window - self.corpus.window / 4;
        let gram = if has_stalled { level.gram.midpoint(longest_gram + 1) } else { level.gram };
        // Each chunk of references meets each of the rest, if those are few or cannot be parted.
        if let Some(border) = self.corpus.border.filter(|_| has_stalled || fill < 2.0 * self.room.chunk as f64) {
            let [references, searched] = [true, false].map(|are_references| {
                move |visit: Visit| {
                    pieces(&mut |piece| if (piece.position < border) == are_references { visit(piece) } else { Ok(()) })
                }
            });
            let options = self.options().windows_only();
            return for_each_pair([&references, &searched], chunks, &mut |pair| self.compare(pair, options, mark));
        }
        if has_stalled && level.gram >= longest_gram {
            return self.in_pairs(pieces, &mut chunks[0], mark);
        }

        let file = nameless(self.scratch)?;
        let mut out = BufWriter::with_capacity(1 << 17, &file);
        let mut write = |bytes: &[u8]| out.write_all(bytes).about(self.scratch);
        let count = self.room.buckets(2.0 * fill, self.room.dealing_again);
        let level = Level { depth: level.depth + 1, gram, parent: bytes };
        let mut smaller =
            Deal::new(self.corpus, gram, level.depth, Spills::new(&mut write, count, self.room.dealing_again))?;
        let mut is_dealt = false;
        chunks[0].for_each(pieces, &mut |chunk, is_all| {
            if self.corpus.border.is_none() {
                self.find(chunk, self.options().keep(self.keep), mark)?;
                if is_all {
                    return Ok(());
                }
            }
            if !std::mem::replace(&mut is_dealt, true) {
                self.show(chunk, &mut smaller.dealer)?;
            }
            self.deal_first_copies(chunk, &mut smaller)
        })?;
        if !is_dealt {
            return Ok(());
        }
        smaller.buckets.spill()?;
        drop(smaller);
        out.flush().about(self.scratch)?;
        drop(out);
        let file = Opened::new(file, self.scratch)?;
        (0..count).try_for_each(|bucket| self.bucket(&|visit| visit(&file), bucket, level, chunks, mark))
    }

    /// The last resort, for windows that no dealing parts: each two segments of the `pieces` are searched together.
    fn in_pairs(self, pieces: Pieces, chunk: &mut Chunk, mark: Mark) -> Result<()> {
        let with_segments = |visit: &mut dyn FnMut(u64, Piece) -> Result<()>| {
            let mut filled = 0;
            pieces(&mut |piece| {
                let segment = filled / (self.room.chunk / 4) as u64;
                filled += Chunk::fill(piece.bytes.len() as f64, 1.0) as u64;
                visit(segment, piece)
            })
        };
        let mut last = 1;
        with_segments(&mut |segment, _| {
            last = last.max(segment);
            Ok(())
        })?;
        (0..last).flat_map(|first| (first + 1..=last).map(move |second| [first, second])).try_for_each(|pair| {
            let both: Pieces = &|visit| {
                with_segments(&mut |segment, piece| if pair.contains(&segment) { visit(piece) } else { Ok(()) })
            };
            chunk.for_each(both, &mut |chunk, _| self.find(chunk, self.options().keep(self.keep), mark))
        })
    }

    fn find(self, chunk: &Chunk, options: Repeats, mark: Mark) -> Result<()> {
        let mut locate = chunk.locator();
        self.session.sorter().for_each_repeat(&[chunk.documents()?], options, |_, range| mark(locate(range)))
    }

    /// Marks what the references of one chunk share with the other.
    pub fn compare(self, [references, searched]: [&Chunk; 2], options: Repeats, mark: Mark) -> Result<()> {
        self.find(searched, options.against(&[references.documents()?]), mark)?;
        if self.marks_references {
            self.find(references, options.windows_only().against(&[searched.documents()?]), mark)?;
        }
        Ok(())
    }

    /// Shows the start of `chunk` to the `dealer`, which then avoids the grams that made its bucket large.
    fn show(self, chunk: &Chunk, dealer: &mut Dealer) -> Result<()> {
        let longest = block(self.corpus.window);
        chunk.stretches().take_while(|(symbols, _)| symbols.start < Dealer::SHOWN).try_for_each(|(symbols, _)| {
            Ok(dealer
                .avoid(input(chunk.bytes(symbols.start..symbols.end.min(symbols.start + longest)), self.corpus.size))?)
        })
    }

    /// A window with an earlier copy in its chunk is done with, since that copy stands in for it. That does not
    /// hold among references and others, so there all are dealt.
    fn deal_first_copies(self, chunk: &Chunk, deal: &mut Deal) -> Result<()> {
        let window = self.corpus.window;
        let (mut stretches, mut next) = (chunk.stretches().peekable(), 0);
        let mut deal_until = |copies: Range<usize>| -> Result<()> {
            while let Some((symbols, position)) = stretches.peek().filter(|(symbols, _)| symbols.start < copies.start) {
                let (start, end) = (next.max(symbols.start), symbols.end.min(copies.start + window - 1));
                deal.add(position + (start - symbols.start) as u64, chunk.bytes(start..end))?;
                if symbols.end > copies.start {
                    break;
                }
                stretches.next();
            }
            next = copies.end;
            Ok(())
        };
        if self.corpus.border.is_none() {
            let options = self.options().window_starts();
            self.session.sorter().for_each_repeat(&[chunk.documents()?], options, |_, copies| deal_until(copies))?;
        }
        deal_until(chunk.len()..chunk.len())
    }
}

/// Calls `visit` with each chunk of the first pieces, and each of the second.
pub fn for_each_pair(
    [first, second]: [Pieces; 2],
    [outer, inner]: &mut [Chunk; 2],
    visit: &mut dyn FnMut([&Chunk; 2]) -> Result<()>,
) -> Result<()> {
    outer.for_each(first, &mut |outer, _| inner.for_each(second, &mut |inner, _| visit([outer, inner])))
}
