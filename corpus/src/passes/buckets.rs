//! Writing windows to buckets, and reading a bucket.
//!
//! An entry of a bucket is a stretch: eight bytes of its position, four of its length in bytes, and those bytes.

use std::ops::Range;

use divsufsort::Dealer;
use divsufsort_store::Result;

use super::chunk::{self, Chunk};
use super::corpus::Corpus;
use super::spills::{SpillReader, SpillWriter};
use super::stretch::{self, Stored, Stretch, Stretches};

/// The bytes of an entry before its symbols.
pub const HEAD: usize = 12;

/// A shorter gram gives longer stretches, and so less to write. But it is also more often a frequent one.
pub fn usual_gram(window: usize) -> usize {
    (window / 4).max(window.div_ceil(2).min(12))
}

pub fn write_stretch(out: &mut SpillWriter, bucket: usize, position: u64, bytes: &[u8]) -> Result<()> {
    let mut head = [0; HEAD];
    head[..8].copy_from_slice(&position.to_le_bytes());
    head[8..].copy_from_slice(&(bytes.len() as u32).to_le_bytes());
    out.add(bucket, &head, bytes)
}

/// Windows in a row that go to one bucket.
struct Run {
    bucket: usize,
    windows: Range<usize>,
}

/// Deals each window to the bucket that its symbols choose.
pub struct BucketWriter<'a> {
    out: SpillWriter<'a>,
    dealer: Dealer,
    size: usize,
    window: usize,
    /// Each level of buckets shares the hashes out in another way.
    salt: u64,
    /// Those of the stretch that is being dealt.
    runs: Vec<Run>,
    /// For each bucket, the index of its last run. One that is left from an earlier stretch may point anywhere.
    last_runs: Vec<usize>,
    /// A copy of that stretch, if its symbols are not aligned.
    aligned: Vec<u32>,
}

impl<'a> BucketWriter<'a> {
    /// `depth` says how often these windows have been dealt before.
    pub fn new(out: SpillWriter<'a>, corpus: &Corpus, gram: usize, depth: u64) -> Result<Self> {
        let Corpus { size, window, .. } = *corpus;
        Ok(Self {
            dealer: Dealer::new(window, gram, stretch::longest(window))?,
            size,
            window,
            salt: (depth + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15),
            runs: Vec::new(),
            last_runs: vec![0; out.keys()],
            aligned: Vec::new(),
            out,
        })
    }

    /// Has windows avoid the grams that are frequent at the start of `chunk`, since those made its bucket large.
    pub fn avoid_grams_of(&mut self, chunk: &Chunk) -> Result<()> {
        for document in 0..chunk.document_count() {
            let Range { start, end } = chunk.symbols_of(document);
            if start >= Dealer::SHOWN {
                break;
            }
            let shown = chunk.bytes(start..end.min(start + stretch::most_windows(self.window)));
            self.dealer.avoid(chunk::input(shown, self.size))?;
        }
        Ok(())
    }

    /// Deals the windows of `bytes`, which start at `position` and may be of any length.
    pub fn write(&mut self, position: u64, bytes: &[u8]) -> Result<()> {
        let windows = (bytes.len() / self.size + 1).saturating_sub(self.window);
        let most = stretch::most_windows(self.window);
        for start in (0..windows).step_by(most) {
            let own = &bytes[self.bytes_of(&(start..windows.min(start + most)))];
            self.find_runs(own);
            for Run { bucket, windows } in &self.runs {
                let run = &own[self.bytes_of(windows)];
                write_stretch(&mut self.out, *bucket, position + (start + windows.start) as u64, run)?;
            }
        }
        Ok(())
    }

    fn bytes_of(&self, windows: &Range<usize>) -> Range<usize> {
        windows.start * self.size..(windows.end - 1 + self.window) * self.size
    }

    fn find_runs(&mut self, bytes: &[u8]) {
        let Self { size, window, salt, runs, last_runs, aligned, dealer, .. } = self;
        let mut bytes = bytes;
        if !bytes.as_ptr().addr().is_multiple_of(*size) {
            aligned.resize(bytes.len().div_ceil(4), 0);
            bytemuck::cast_slice_mut(aligned)[..bytes.len()].copy_from_slice(bytes);
            bytes = &bytemuck::cast_slice(aligned)[..bytes.len()];
        }
        runs.clear();
        dealer.deal(chunk::input(bytes, *size), &mut |windows, hash| {
            let bucket = bucket_of(u64::from(hash) ^ *salt, last_runs.len());
            // Runs of one bucket that overlap are written as one. That bounds what periodic text takes.
            match runs.get_mut(last_runs[bucket]) {
                Some(last) if last.bucket == bucket && windows.start < last.windows.end + *window + HEAD => {
                    last.windows.end = windows.end;
                }
                _ => {
                    last_runs[bucket] = runs.len();
                    runs.push(Run { bucket, windows });
                }
            }
        });
    }

    pub fn finish(self) -> Result<()> {
        self.out.finish()
    }
}

/// The least hashes of windows are all small, so they are mixed before they choose among the `buckets`.
fn bucket_of(hash: u64, buckets: usize) -> usize {
    let mixed = hash.wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 32).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32;
    ((mixed * buckets as u64) >> 32) as usize
}

/// The stretches of one bucket. A copy reads the same ones again.
#[derive(Clone)]
pub struct BucketReader<'a> {
    entries: SpillReader<'a>,
    /// Only the stretches that start in one of these are read. The second lies after the first.
    wanted: [Range<u64>; 2],
}

impl<'a> BucketReader<'a> {
    pub fn new(files: &'a [Stored], bucket: usize) -> Self {
        Self { entries: SpillReader::new(files, bucket), wanted: [0..0, 0..u64::MAX] }
    }

    /// A reader of the stretches that start at `positions`.
    pub fn within(&self, positions: Range<u64>) -> Self {
        self.within_either(0..0, positions)
    }

    pub fn within_either(&self, earlier: Range<u64>, later: Range<u64>) -> Self {
        Self { entries: self.entries.clone(), wanted: [earlier, later] }
    }

    /// The bytes that the whole bucket takes on disk.
    pub fn count_bytes(&self) -> Result<u64> {
        self.entries.clone().count_bytes()
    }
}

impl Stretches for BucketReader<'_> {
    fn next(&mut self) -> Result<Option<Stretch<'_>>> {
        let (position, len) = loop {
            let Some(entry) = self.entries.next_entry()? else { return Ok(None) };
            let (position, len) = entry.peek(HEAD)?.split_first_chunk().expect("a head has eight bytes");
            let position = u64::from_le_bytes(*position);
            let len = HEAD + u32::from_le_bytes(*len.first_chunk().expect("and four more")) as usize;
            if position >= self.wanted[1].end {
                return Ok(None);
            }
            if self.wanted.iter().any(|wanted| wanted.contains(&position)) {
                break (position, len);
            }
            entry.skip(len as u64);
        };
        let entry = self.entries.next_entry()?.expect("this entry was only looked at");
        Ok(Some(Stretch { position, document: 0, bytes: &entry.take(len)?[HEAD..] }))
    }
}
