//! Searching a bucket within the memory of a step.
//!
//! A bucket that does not fit is dealt again, into smaller ones. On the way it loses each window that has an earlier
//! copy in the same chunk, since that copy stands in for it. So even a bucket of nothing but copies shrinks.

use std::io::BufWriter;
use std::ops::Range;
use std::path::Path;

use divsufsort::{Keep, Repeats};
use divsufsort_store::input::{Opened, nameless};
use divsufsort_store::{Result, Session};

use super::buckets::{BucketReader, BucketWriter, HEAD, usual_gram};
use super::chunk::{self, Chunk};
use super::corpus::Corpus;
use super::layout::{Expansion, bucket_count};
use super::marks::MarkWriter;
use super::room::Room;
use super::spills::SpillWriter;
use super::stretch::{Stored, Stretches};

/// How the windows of a bucket were dealt.
#[derive(Clone, Copy)]
struct Level {
    depth: u64,
    gram: usize,
    /// The bytes that had to shrink, in the bucket that this one came from.
    parent_bytes: u64,
}

impl Level {
    /// The level below, for a bucket that has so many `bytes`. `None` if dealing no longer parts its windows.
    fn below(self, bytes: u64, window: usize) -> Option<Self> {
        // With a still longer gram, stretches would be so many that every bucket got all the text.
        let longest_gram = window - window / 4;
        let has_stalled = bytes > self.parent_bytes / 4 * 3;
        if has_stalled && self.gram >= longest_gram {
            return None;
        }
        let gram = if has_stalled { self.gram.midpoint(longest_gram + 1) } else { self.gram };
        Some(Self { depth: self.depth + 1, gram, parent_bytes: bytes })
    }
}

pub struct Solver<'a, 'out> {
    session: Session<'a>,
    corpus: &'a Corpus,
    keep: Keep,
    room: Room,
    scratch: &'a Path,
    marks: &'a mut MarkWriter<'out>,
    /// It holds the text in which windows are marked.
    searched: Chunk,
    references: Chunk,
}

impl<'a, 'out> Solver<'a, 'out> {
    pub fn new(
        session: Session<'a>,
        corpus: &'a Corpus,
        keep: Keep,
        room: Room,
        scratch: &'a Path,
        marks: &'a mut MarkWriter<'out>,
    ) -> Result<Self> {
        let for_references = if corpus.border.is_some() { room.chunk / 2 } else { 0 };
        let searched = Chunk::new(corpus, room.chunk - for_references, scratch)?;
        let references = Chunk::new(corpus, for_references, scratch)?;
        Ok(Self { session, corpus, keep, room, scratch, marks, searched, references })
    }

    /// Marks all that repeats within a `bucket` that has been dealt once.
    pub fn solve(&mut self, bucket: &BucketReader) -> Result<()> {
        self.solve_at(bucket, Level { depth: 0, gram: usual_gram(self.corpus.window), parent_bytes: u64::MAX })
    }

    fn solve_at(&mut self, bucket: &BucketReader, level: Level) -> Result<()> {
        match self.corpus.border {
            None => self.find_repeats(bucket, level),
            Some(border) => {
                let count = self.bucket_count(bucket)?;
                self.find_references(&bucket.within(0..border), &bucket.within(border..u64::MAX), level, count)
            }
        }
    }

    fn options<'r>(&self) -> Repeats<'r> {
        Repeats::new(self.corpus.window).memory(self.room.search)
    }

    fn find_repeats(&mut self, bucket: &BucketReader, level: Level) -> Result<()> {
        let options = self.options().keep(self.keep);
        let mut stretches = bucket.clone();
        let mut has_more = self.searched.fill(&mut stretches)?;
        self.marks.search(self.session, &self.searched, options)?;
        if !has_more {
            return Ok(());
        }
        let Some(below) = level.below(bucket.count_bytes()?, self.corpus.window) else {
            return self.search_in_pairs(bucket);
        };
        let mut smaller = Smaller::create(self.scratch, self.bucket_count(bucket)?)?;
        let mut out = smaller.writer(self.corpus, self.room, below)?;
        out.avoid_grams_of(&self.searched)?;
        self.deal_first_copies(&self.searched, &mut out)?;
        while has_more {
            has_more = self.searched.fill(&mut stretches)?;
            self.marks.search(self.session, &self.searched, options)?;
            self.deal_first_copies(&self.searched, &mut out)?;
        }
        out.finish()?;
        self.solve_each(smaller, below)
    }

    /// The `rest` of a bucket can stream past `references` that fit in a chunk, so only those have to shrink. They lose
    /// their copies first. If that is not enough, both are dealt into `count` smaller buckets.
    fn find_references(
        &mut self,
        references: &BucketReader,
        rest: &BucketReader,
        level: Level,
        count: usize,
    ) -> Result<()> {
        let mut stretches = references.clone();
        if !self.references.fill(&mut stretches)? {
            return self.compare_with(rest.clone());
        }
        let mut thinned = Smaller::create(self.scratch, 1)?;
        let mut out = thinned.writer(self.corpus, self.room, level)?;
        self.deal_first_copies(&self.references, &mut out)?;
        let mut has_more = true;
        while has_more {
            has_more = self.references.fill(&mut stretches)?;
            self.deal_first_copies(&self.references, &mut out)?;
        }
        out.finish()?;
        let files = thinned.into_files()?;
        let thinned = BucketReader::new(&files, 0);
        let bytes = thinned.count_bytes()?;
        if bytes < count_bytes(references.clone())? / 2 {
            return self.find_references(&thinned, rest, level, count);
        }

        // Two scans of the rest cost less than dealing it.
        let is_worth_dealing = self.room_of(&thinned)? > self.room.chunk as f64;
        let Some(below) = level.below(bytes, self.corpus.window).filter(|_| is_worth_dealing) else {
            let (mut stretches, mut has_more) = (thinned.clone(), true);
            while has_more {
                has_more = self.references.fill(&mut stretches)?;
                self.compare_with(rest.clone())?;
            }
            return Ok(());
        };
        let mut smaller = Smaller::create(self.scratch, count)?;
        let mut out = smaller.writer(self.corpus, self.room, below)?;
        self.references.fill(&mut thinned.clone())?;
        out.avoid_grams_of(&self.references)?;
        for mut stretches in [thinned.clone(), rest.clone()] {
            // In a chunk, stretches that overlap are merged before they are dealt.
            let mut has_more = true;
            while has_more {
                has_more = self.searched.fill(&mut stretches)?;
                FirstCopies::new(&self.searched, self.corpus.window, &mut out).finish()?;
            }
        }
        out.finish()?;
        self.solve_each(smaller, below)
    }

    /// Marks the windows of the `rest` that occur in the chunk of references.
    fn compare_with(&mut self, mut rest: BucketReader) -> Result<()> {
        let references = [self.references.documents()?];
        let options = self.options().windows_only().against(&references);
        let mut has_more = self.references.len() > 0;
        while has_more {
            has_more = self.searched.fill(&mut rest)?;
            self.marks.search(self.session, &self.searched, options)?;
        }
        Ok(())
    }

    /// The last resort, for windows that no dealing parts. The bucket is cut into segments, of which a chunk holds
    /// two, and each two are searched together.
    fn search_in_pairs(&mut self, bucket: &BucketReader) -> Result<()> {
        let mut starts = vec![0];
        let mut filled = 0.0;
        let mut stretches = bucket.clone();
        while let Some(stretch) = stretches.next()? {
            if filled >= (self.room.chunk / 4) as f64 {
                starts.push(stretch.position);
                filled = 0.0;
            }
            filled += chunk::room_for(stretch.bytes.len() as f64, 1.0);
        }
        starts.push(u64::MAX);
        let segment = |number: usize| starts[number]..starts[number + 1];
        for later in 1..starts.len() - 1 {
            for earlier in 0..later {
                let has_more = self.searched.fill(&mut bucket.within_either(segment(earlier), segment(later)))?;
                assert!(!has_more, "a chunk holds two segments");
                self.marks.search(self.session, &self.searched, self.options().keep(self.keep))?;
            }
        }
        Ok(())
    }

    /// About the room that `bucket` would take in chunks.
    fn room_of(&self, bucket: &BucketReader) -> Result<f64> {
        let expansion = Expansion::of(self.corpus);
        Ok(bucket.count_bytes()? as f64 * expansion.in_chunks / expansion.on_disk)
    }

    /// How many smaller buckets `bucket` is dealt into. Its stretches are cut up on the way, and so take more room.
    fn bucket_count(&self, bucket: &BucketReader) -> Result<usize> {
        Ok(bucket_count(2.0 * self.room_of(bucket)?, self.room.chunk, self.room.dealing_again))
    }

    fn deal_first_copies(&self, chunk: &Chunk, out: &mut BucketWriter) -> Result<()> {
        let mut first_copies = FirstCopies::new(chunk, self.corpus.window, out);
        let options = self.options().window_starts();
        self.session.sorter().for_each_repeat(&[chunk.documents()?], options, |_, copies| first_copies.skip(copies))?;
        first_copies.finish()
    }

    fn solve_each(&mut self, smaller: Smaller, level: Level) -> Result<()> {
        let count = smaller.count;
        let files = smaller.into_files()?;
        for bucket in 0..count {
            self.solve_at(&BucketReader::new(&files, bucket), level)?;
        }
        Ok(())
    }
}

fn count_bytes(mut stretches: BucketReader) -> Result<u64> {
    let mut bytes = 0;
    while let Some(stretch) = stretches.next()? {
        bytes += (HEAD + stretch.bytes.len()) as u64;
    }
    Ok(bytes)
}

/// The buckets that one bucket is dealt into, in a file that has no name.
struct Smaller<'a> {
    file: BufWriter<std::fs::File>,
    folder: &'a Path,
    count: usize,
}

impl<'a> Smaller<'a> {
    fn create(folder: &'a Path, count: usize) -> Result<Self> {
        Ok(Self { file: BufWriter::with_capacity(1 << 17, nameless(folder)?), folder, count })
    }

    fn writer(&mut self, corpus: &Corpus, room: Room, level: Level) -> Result<BucketWriter<'_>> {
        let spills = SpillWriter::new(&mut self.file, self.folder, self.count, room.dealing_again);
        BucketWriter::new(spills, corpus, level.gram, level.depth)
    }

    /// Its writer has finished.
    fn into_files(self) -> Result<[Stored; 1]> {
        Ok([Stored::Open(Opened::new(self.file.into_parts().0, self.folder)?)])
    }
}

/// Deals the windows of a chunk, but for those that it is told to skip.
struct FirstCopies<'a, 'out> {
    chunk: &'a Chunk,
    window: usize,
    out: &'a mut BucketWriter<'out>,
    /// The first window that has been neither dealt nor skipped, and a document that is not after it.
    next: usize,
    document: usize,
}

impl<'a, 'out> FirstCopies<'a, 'out> {
    fn new(chunk: &'a Chunk, window: usize, out: &'a mut BucketWriter<'out>) -> Self {
        Self { chunk, window, out, next: 0, document: 0 }
    }

    /// Deals the windows that start before the `copies`, and passes over those.
    fn skip(&mut self, copies: Range<usize>) -> Result<()> {
        while self.document < self.chunk.document_count() {
            let symbols = self.chunk.symbols_of(self.document);
            let start = self.next.max(symbols.start);
            if start < copies.start {
                let end = symbols.end.min(copies.start + self.window - 1);
                self.out.write(self.chunk.position(self.document, start), self.chunk.bytes(start..end))?;
            }
            if copies.start < symbols.end {
                break;
            }
            self.document += 1;
        }
        self.next = copies.end;
        Ok(())
    }

    fn finish(mut self) -> Result<()> {
        self.skip(self.chunk.len()..self.chunk.len())
    }
}
