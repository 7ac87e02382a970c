//! Range minima during a scan (paper, section 4.2).
//!
//! Each bucket asks for the minimum of the values since it last asked. The paper's min-stack can
//! grow to n entries, and pops and searches unpredictably. This keeps a sparse table over the
//! current chunk of values, and folds each full chunk into one running minimum per bucket:
//! constant space, and constant time without branches.

use crate::machine::Word;

const LEVELS: usize = 9;

/// The table fits in the nearest cache, and a fold is a small share of a chunk's work.
const CHUNK: usize = 1 << (LEVELS - 1);

pub struct Minima<W> {
    /// `table[k][i]` is the minimum of the 2^k values up to the i-th.
    table: [[W; CHUNK]; LEVELS],
    len: usize,
    /// For each bucket, the first value of the chunk that it has not seen.
    unseen: [u16; 256],
    /// The buckets that have asked during this chunk, and one place to spare.
    askers: [u8; 257],
    asker_count: usize,
    /// For each bucket, the most that its next answer can be.
    ceiling: [W; 256],
}

impl<W: Word> Minima<W> {
    /// Every bucket's first answer is 0.
    pub fn new() -> Self {
        let zero = W::default();
        Self {
            table: [[zero; CHUNK]; LEVELS],
            len: 0,
            unseen: [0; 256],
            askers: [0; 257],
            asker_count: 0,
            ceiling: [zero; 256],
        }
    }

    /// Appends up to `wanted` values, and at least one. Returns how many `fill` was given.
    #[inline(always)]
    pub fn append(&mut self, wanted: usize, fill: impl FnOnce(&mut [W])) -> usize {
        if self.len == CHUNK {
            self.fold();
        }
        let from = self.len;
        let to = CHUNK.min(self.len + wanted);
        fill(&mut self.table[0][from..to]);
        for level in 1..=to.ilog2() as usize {
            let (below, above) = self.table.split_at_mut(level);
            let below = &below[level - 1];
            let half = 1 << (level - 1);
            let from = from.max(half);
            let halves = below[from..to].iter().zip(&below[from - half..]);
            for (minimum, (&right, &left)) in above[0][from..to].iter_mut().zip(halves) {
                *minimum = right.min(left);
            }
        }
        self.len = to;
        to - from
    }

    /// One more than the minimum since `bucket` last asked, up to the value that has `later`
    /// others after it.
    #[inline(always)]
    pub fn take(&mut self, bucket: usize, later: usize) -> W {
        let first = usize::from(self.unseen[bucket]);
        let end = self.len - later;
        self.unseen[bucket] = end as u16;
        self.askers[self.asker_count] = bucket as u8;
        self.asker_count += usize::from(first == 0);
        std::mem::replace(&mut self.ceiling[bucket], W::MAX).min(self.answer(first, end))
    }

    /// One more than the minimum of the values in `first..end`, which is not empty.
    #[inline(always)]
    fn answer(&self, first: usize, end: usize) -> W {
        let level = ((end - first) | 1).ilog2() as usize;
        let row = &self.table[level];
        W::new(row[(end - 1) % CHUNK].min(row[(first + (1 << level) - 1) % CHUNK]).get() + 1)
    }

    pub fn set_ceiling(&mut self, bucket: usize, ceiling: W) {
        self.ceiling[bucket] = ceiling;
    }

    #[inline(always)]
    fn fold(&mut self) {
        let old = self.ceiling;
        let whole = self.answer(0, CHUNK);
        self.ceiling.iter_mut().for_each(|ceiling| *ceiling = whole.min(*ceiling));
        for &bucket in &self.askers[..self.asker_count] {
            let bucket = usize::from(bucket);
            let first = usize::from(std::mem::take(&mut self.unseen[bucket]));
            let rest = if first < CHUNK { self.answer(first, CHUNK) } else { W::MAX };
            self.ceiling[bucket] = old[bucket].min(rest);
        }
        (self.len, self.asker_count) = (0, 0);
    }
}
