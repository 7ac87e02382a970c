//! The Burrows-Wheeler transform of a genome, with its samples, in the terms that aligners use.
//!
//! A text of n bases has n + 1 *rows*, one for each suffix and one for the empty one. The row of the whole text is the
//! *sentinel's*. No base precedes that suffix, so the transform has n bases.

use divsufsort::{Dna, PackedSamples};

use super::bases::{Bases, LOW_BITS, first_bases};
use super::driver::Job;
use crate::error::{About, Result};

/// The bases between two stored counts.
const COUNTED: usize = 256;

/// How often each base occurs.
pub type Counts = [u64; 4];

/// Where the end of the text stands among the bases.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    First,
    /// The text is then given as its complement. The rows of that, read backwards, are those of the text itself.
    Last,
}

/// How a text is to be sorted.
#[derive(Clone, Copy)]
pub struct Sorting {
    pub end: End,
    /// Rows are sampled at this distance, from row 0 on.
    pub rate: usize,
}

pub struct Transform {
    pub bases: Bases,
    pub sentinel_row: usize,
    end: End,
    /// The samples as the sorter left them, each in `sample_size` bytes, and then a word of zeros.
    samples: Vec<u8>,
    sample_size: usize,
    sample_count: usize,
    /// The counts before every [`COUNTED`]-th base.
    counts: Vec<Counts>,
}

impl Sorting {
    /// The bytes of the results for so many bases. The counts come later, in half of the sort's least budget.
    pub fn memory(self, len: usize) -> usize {
        len / 4 + (len / self.rate + 1) * sample_size(len)
    }

    /// Sorts within `budget` beside the results, and reports that as the step `doing`.
    pub fn run(self, job: &Job, dna: &Dna, budget: usize, doing: &'static str) -> Result<Transform> {
        let Self { end, rate } = self;
        let len = dna.len();
        let (sample_count, sample_size) = (len / rate + 1, sample_size(len));
        let mut bases = Bases::zeroed(job, len)?;
        let mut samples = job.zeroed(sample_count * sample_size + 8)?;
        let room = PackedSamples {
            first: if end == End::Last { len % rate } else { 0 },
            rate,
            size: sample_size,
            bytes: &mut samples[..sample_count * sample_size],
        };
        job.session.observer.step(doing, Some(0.0));
        let advance = |share| job.session.observer.advance(share);
        let sorter = job.session.sorter.share_done(&advance);
        let mut sentinel_row = sorter.dna_bwt_packed(dna, bases.bytes_mut(), room, budget).about(job.path)?;
        if end == End::Last {
            bases.reverse();
            bases.complement();
            sentinel_row = len - sentinel_row;
        }
        let mut counts = job.zeroed(len / COUNTED + 1)?;
        for i in 1..counts.len() {
            counts[i] = add_counts(counts[i - 1], &bases, (i - 1) * COUNTED, COUNTED);
        }
        Ok(Transform { bases, sentinel_row, end, samples, sample_size, sample_count, counts })
    }
}

fn sample_size(len: usize) -> usize {
    (len | 1).ilog2() as usize / 8 + 1
}

impl Transform {
    pub fn rows(&self) -> usize {
        self.bases.len() + 1
    }

    /// The word of bases in the rows from `row` on. The sentinel's row and those after the last hold an A.
    #[inline]
    pub fn word_at_row(&self, row: usize) -> u64 {
        let Some(before_sentinel) = self.sentinel_row.checked_sub(row) else { return self.bases.word(row - 1) };
        let (word, early) = (self.bases.word(row), first_bases(before_sentinel));
        word & early | (word & !early) >> 2
    }

    /// The counts among the first `len` bases of the transform.
    #[inline]
    pub fn count(&self, len: usize) -> Counts {
        add_counts(self.counts[len / COUNTED], &self.bases, len - len % COUNTED, len % COUNTED)
    }

    /// The counts in the rows before `row`.
    #[inline]
    pub fn count_before_row(&self, row: usize) -> Counts {
        self.count(row - usize::from(row > self.sentinel_row))
    }

    /// For each base how many of the text are smaller, and then the text's length.
    pub fn smaller(&self) -> [u64; 5] {
        let [a, c, g, t] = self.count(self.bases.len());
        [0, a, a + c, a + c + g, a + c + g + t]
    }

    pub fn sample_count(&self) -> usize {
        self.sample_count
    }

    /// The position of the suffix in the sampled row with this `index`.
    #[inline]
    pub fn sample(&self, index: usize) -> u64 {
        let index = if self.end == End::Last { self.sample_count - 1 - index } else { index };
        let bytes = self.samples[index * self.sample_size..].first_chunk().expect("a word follows the samples");
        u64::from_le_bytes(*bytes) & u64::MAX >> (64 - 8 * self.sample_size)
    }
}

/// `counts`, and those of `len` bases from `start`.
#[inline]
fn add_counts([a, c, g, t]: Counts, bases: &Bases, start: usize, len: usize) -> Counts {
    let (mut low, mut high, mut both) = (0, 0, 0);
    for done in (0..len).step_by(32) {
        let word = bases.word(start + done) & first_bases(len - done);
        low += u64::from((word & LOW_BITS).count_ones());
        high += u64::from((word & !LOW_BITS).count_ones());
        both += u64::from((word & word >> 1 & LOW_BITS).count_ones());
    }
    [a + len as u64 + both - low - high, c + low - both, g + high - both, t + both]
}
