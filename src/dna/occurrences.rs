//! Finding the occurrences of one frequent k-mer. In periodic text they come a whole progression at a time.

use std::ops::Range;

use super::bases::{Bases, WINDOW};
use crate::base::Context;
use crate::parts::stretches::{BATCH, Gathered};
use crate::parts::suffixes::Suffixes;
use crate::records::Record;

#[derive(Clone, Copy)]
pub struct Kmer {
    pub bases: u64,
    pub len: usize,
}

impl Kmer {
    /// How the suffix at `position` compares with those that start with this k-mer.
    #[inline(always)]
    pub fn place_of(self, text: Bases, position: usize) -> std::cmp::Ordering {
        (position < text.len()).then(|| text.window(position) >> (64 - 2 * self.len)).cmp(&Some(self.bases))
    }
}

/// Occurrences at even distances in periodic text.
#[derive(Clone, Copy)]
pub struct Progression {
    pub first: usize,
    pub step: usize,
    pub count: usize,
}

/// Is given a progression and how many occurrences its job has seen before it, and names those that are wanted.
pub type Select<'a> = &'a (dyn Fn(Progression, usize, &mut Batch) + Sync);

pub struct Batch<'a, 'b> {
    records: [Record; BATCH],
    len: usize,
    found: &'a Gathered<'b>,
}

impl Batch<'_, '_> {
    #[inline(always)]
    pub fn push(&mut self, position: usize) {
        self.records[self.len] = Record::bare(position);
        self.len += 1;
        if self.len == BATCH {
            self.found.add(&self.records[..std::mem::take(&mut self.len)]);
        }
    }
}

pub fn gather(context: &Context, text: Bases, kmer: Kmer, found: &Gathered, select: Select) {
    context.team(text.len()).for_ranges(text.len(), |range| {
        let mut batch = Batch { records: [Record::default(); BATCH], len: 0, found };
        let (len, mut seen) = (kmer.len, 0);
        let mut next = find(text, kmer, range.clone());
        while let Some(first) = next {
            let mut progression = Progression { first, step: 1, count: 1 };
            next = find(text, kmer, first + 1..range.end);
            if let Some(second) = next.filter(|second| second + len <= text.len()) {
                let equal = text.compare(first, second, text.len().min(range.end + len - 1) - second).shared;
                progression = Progression { first, step: second - first, count: 2 + (equal - len) / (second - first) };
                next = find(text, kmer, first + (progression.count - 1) * progression.step + 1..range.end);
            }
            select(progression, seen, &mut batch);
            seen += progression.count;
        }
        found.add(&batch.records[..batch.len]);
    });
}

/// The first of the `positions` at which the k-mer starts.
#[inline(always)]
fn find(text: Bases, Kmer { bases, len }: Kmer, positions: Range<usize>) -> Option<usize> {
    const AT_ONCE: usize = WINDOW - 12;
    let in_window = |start: usize| {
        let window = text.window(start);
        (0..AT_ONCE).find(|i| window << (2 * i) >> (64 - 2 * len) == bases).map(|i| start + i)
    };
    positions.clone().step_by(AT_ONCE).find_map(in_window).filter(|position| *position < positions.end)
}
