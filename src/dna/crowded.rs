//! A k-mer with more suffixes than there are records. It is cut into parts at border suffixes, as bytes are.
//!
//! Such a k-mer mostly lies in periodic text. There its occurrences follow each other at one distance, and their
//! suffixes only ascend or only descend. So a binary search finds those of a part.

use std::ops::Range;

use super::bases::{Bases, WINDOW};
use super::kmers::Kmers;
use crate::base::{Context, Error, push};
use crate::machine::scattered;
use crate::parts::keys::Order;
use crate::parts::pieces;
use crate::parts::stretches::{self, BATCH, Gathered};
use crate::parts::suffixes::Suffixes;
use crate::records::Record;

/// Occurrences at even distances in periodic text.
#[derive(Clone, Copy)]
struct Progression {
    first: usize,
    step: usize,
    count: usize,
}

/// Is given a progression and how many occurrences its job has seen before it, and names those that are wanted.
type Select<'a> = &'a (dyn Fn(Progression, usize, &mut Batch) + Sync);

struct Batch<'a, 'b> {
    records: [Record; BATCH],
    len: usize,
    found: &'a Gathered<'b>,
}

impl Batch<'_, '_> {
    #[inline(always)]
    fn push(&mut self, position: usize) {
        self.records[self.len] = Record::bare(position);
        self.len += 1;
        if self.len == BATCH {
            self.found.add(&self.records[..std::mem::take(&mut self.len)]);
        }
    }
}

/// Hands the suffixes that start with `kmer` to `finish`, sorted, a stretch at a time.
pub fn sort(
    context: &Context,
    order: Order<Bases>,
    kmers: &Kmers,
    kmer: usize,
    records: &mut [Record],
    mut finish: impl FnMut(&[Record]) -> Result<(), Error>,
) -> Result<(), Error> {
    let gather = |found: &Gathered, select: Select| gather(context, order.text, (kmer, kmers.len), found, select);
    let total = kmers.bucket_len(kmer);
    let parts = stretches::parts_for(total, records.len());

    // One candidate for a border is drawn from each `stride` occurrences.
    let stride = total.div_ceil((parts * context.tuning.candidates).min(records.len()));
    let drawn = Gathered::new(records);
    gather(&drawn, &|Progression { first, step, count }, seen, batch| {
        let draws = (seen / stride..=(seen + count) / stride).map(|draw| draw * stride + scattered(draw, stride));
        draws
            .filter(|index| (seen..seen + count).contains(index))
            .for_each(|index| batch.push(first + (index - seen) * step));
    });
    let count = drawn.count().min(records.len());
    let candidates = &mut records[..count];
    pieces::sort(context, order, candidates, &mut |_, _| Ok(()))?;
    let mut borders = Vec::new();
    push(&mut borders, None)?;
    (1..parts).try_for_each(|part| push(&mut borders, Some(stretches::border(candidates, part, parts))))?;
    push(&mut borders, None)?;

    let collect = |borders, found: &Gathered| {
        gather(found, &|progression, _, batch| progression.between(&order, borders, batch));
        Ok(())
    };
    borders.windows(2).try_for_each(|pair| {
        stretches::for_each(context, order, records, (pair[0], pair[1]), collect, |(), found| {
            pieces::sort(context, order, found, &mut |_, _| Ok(()))?;
            finish(found)
        })
    })
}

fn gather(context: &Context, text: Bases, (kmer, len): (usize, usize), found: &Gathered, select: Select) {
    context.team(text.len()).for_ranges(text.len(), |range| {
        let mut batch = Batch { records: [Record::default(); BATCH], len: 0, found };
        let mut seen = 0;
        let mut next = find(text, kmer, len, range.clone());
        while let Some(first) = next {
            let mut progression = Progression { first, step: 1, count: 1 };
            next = find(text, kmer, len, first + 1..range.end);
            if let Some(second) = next.filter(|second| second + len <= text.len()) {
                let (equal, _) = text.compare(first, second, text.len().min(range.end + len - 1) - second);
                progression = Progression { first, step: second - first, count: 2 + (equal - len) / (second - first) };
                next = find(text, kmer, len, first + (progression.count - 1) * progression.step + 1..range.end);
            }
            select(progression, seen, &mut batch);
            seen += progression.count;
        }
        found.add(&batch.records[..batch.len]);
    });
}

/// The first of the `positions` at which `kmer` starts.
#[inline(always)]
fn find(text: Bases, kmer: usize, len: usize, positions: Range<usize>) -> Option<usize> {
    const AT_ONCE: usize = WINDOW - 12;
    let in_window = |start: usize| {
        let window = text.window(start);
        (0..AT_ONCE).find(|i| window << (2 * i) >> (64 - 2 * len) == kmer as u64).map(|i| start + i)
    };
    positions.clone().step_by(AT_ONCE).find_map(in_window).filter(|position| *position < positions.end)
}

impl Progression {
    fn between(self, order: &Order<Bases>, (low, high): stretches::Borders, batch: &mut Batch) {
        let Self { first, step, count } = self;
        let is_less = |a: usize, b: usize| match order.text.compare(a, b, order.sample.reach) {
            (shared, is_less) if shared < order.sample.reach => is_less,
            _ => order.sample.key(a) < order.sample.key(b),
        };
        let last = first + (count - 1) * step;
        // Members that start alike for a while stand in the order of the last two, which part soonest.
        let descends = count > 1 && is_less(last, last - step);
        let member = |rank: usize| if descends { last - rank * step } else { first + rank * step };
        let smaller_than = |border: usize, mut ranks: Range<usize>| {
            while !ranks.is_empty() {
                let middle = ranks.start + ranks.len() / 2;
                if is_less(member(middle), border) { ranks.start = middle + 1 } else { ranks.end = middle }
            }
            ranks.start
        };
        let start = low.map_or(0, |low| smaller_than(low, 0..count));
        let end = high.map_or(count, |high| smaller_than(high, start..count));
        (start..end).for_each(|rank| batch.push(member(rank)));
    }
}
