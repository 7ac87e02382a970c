//! A k-mer with more suffixes than there are records, and too many runs. It is cut into parts at border suffixes, as bytes are.
//!
//! Such a k-mer mostly lies in periodic text. There its occurrences follow each other at one distance, and their
//! suffixes only ascend or only descend. So a binary search finds those of a part.

use std::ops::Range;

use super::bases::Bases;
use super::occurrences::{self, Batch, Kmer, Progression, Select};
use crate::base::{Context, Error, push};
use crate::machine::scattered;
use crate::parts::keys::Order;
use crate::parts::pieces;
use crate::parts::stretches::{self, Gathered};
use crate::records::Record;

/// Hands the `total` suffixes that start with `kmer` to `finish`, sorted, a stretch at a time.
pub fn sort(
    context: &Context,
    order: Order<Bases>,
    kmer: Kmer,
    total: usize,
    records: &mut [Record],
    mut finish: impl FnMut(&[Record]) -> Result<(), Error>,
) -> Result<(), Error> {
    let gather = |found: &Gathered, select: Select| occurrences::gather(context, order.text, kmer, found, select);
    let parts = stretches::parts_for(total, records.len());

    // One candidate for a border is drawn from each `stride` occurrences.
    let stride = total.div_ceil((parts * context.tuning.candidates).min(records.len()));
    let drawn = Gathered::new(records);
    gather(&drawn, &|Progression { first, step, count }, seen, batch| {
        for draw in seen / stride..=(seen + count) / stride {
            let index = draw * stride + scattered(draw, stride);
            if (seen..seen + count).contains(&index) {
                batch.push(first + (index - seen) * step);
            }
        }
    });
    let count = drawn.count().min(records.len());
    let candidates = &mut records[..count];
    pieces::sort(context, order, candidates, &mut |_, _| Ok(()))?;
    let mut borders = Vec::new();
    push(&mut borders, None)?;
    for part in 1..parts {
        push(&mut borders, Some(stretches::border(candidates, part, parts)))?;
    }
    push(&mut borders, None)?;

    let collect = |borders, found: &Gathered| {
        gather(found, &|progression, _, batch| progression.between(&order, borders, batch));
        Ok(())
    };
    for pair in borders.windows(2) {
        stretches::for_each(context, order, records, (pair[0], pair[1]), collect, |(), found| {
            pieces::sort(context, order, found, &mut |_, _| Ok(()))?;
            finish(found)
        })?;
    }
    Ok(())
}

impl Progression {
    fn between(self, order: &Order<Bases>, (low, high): stretches::Borders, batch: &mut Batch) {
        let Self { first, step, count } = self;
        let is_less = |a: usize, b: usize| order.compare(a, b).is_lt();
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
        for rank in start..end {
            batch.push(member(rank));
        }
    }
}
