//! Making the sample: listing its anchors, and ranking them.
//!
//! They are first sorted by one reach of text, like the suffixes of any part. Those that are still tied have their
//! next anchors at one offset. So the ties are then broken as the stars' are, by rank doubling. That takes two
//! words for each, where sorting a text of their names would take five.

use std::sync::Mutex;

use super::budget::Budget;
use super::keys::Order;
use super::minimizers::{Scanner, Shape};
use super::pieces;
use super::sample::{self, Entry, Layout, PAST_THE_END, Sample};
use super::suffixes::Suffixes;
use crate::base::{Context, Error, push};
use crate::machine::{AHEAD, Unsigned, Word, lock, shrink, view_mut, zeroed};
use crate::records::{Record, doubling, marks, ranks};

/// An anchor takes an entry, a record, and a share of the directory. A little is left, so that a finished sample
/// stays below half the budget.
const BYTES_PER_ANCHOR: usize = 28;

/// The words of a ranked sample, with the shortest reach that fits. Long repeats cost time in proportion to it.
pub fn make<T: Suffixes>(context: &Context, text: T, budget: Budget) -> Result<(Layout, Vec<u64>), Error> {
    let most = (budget.main() / BYTES_PER_ANCHOR).min(u32::LIMIT);
    let shortest = (context.tuning.gram_of_sample * 8 / T::UNIT_BITS.get()) >> text.shift();
    // There are two anchors in a window on average, and up to four in text that is nearly a run.
    let mut gram = shortest.max(text.len() / most * 5 / 8).max(1);
    loop {
        let room = Layout { shape: Shape { gram }, text_len: text.len(), anchors: most.min(text.len()) };
        let mut words = zeroed(room.words())?;
        let anchors = list(context, text, room.shape, budget, room.split(&mut words).1)?;
        if anchors <= most {
            let layout = Layout { anchors, ..room };
            let mut words = shrink(words, layout.words())?;
            index(context, layout, &mut words);
            rank(context, text, budget, layout, &mut words)?;
            return Ok((layout, words));
        }
        gram += gram.div_ceil(2);
    }
}

/// Lists the anchors in `entries`, as far as they fit, and counts them all.
fn list(
    context: &Context,
    text: impl Suffixes,
    shape: Shape,
    budget: Budget,
    entries: &mut [Entry],
) -> Result<usize, Error> {
    let len = shape.anchored(text.len());
    let block = (4 * context.tuning.hashed_block.max(shape.reach())).min(len).max(1);
    let team = context.team(len).at_most(budget.main() / 4 / (block * size_of::<[Entry; 2]>()));
    let mut rooms = Vec::new();
    for _ in 0..team.size() {
        push(&mut rooms, Mutex::new((Scanner::new(shape, block)?, zeroed::<Entry>(block)?)))?;
    }
    let listed = team.turns((0, entries));
    team.for_each_by_worker((0..len).step_by(block).enumerate(), |worker, (job, start)| {
        let (scanner, found) = &mut *lock(&rooms[worker]);
        let mut count = 0;
        context.isa().specialise(
            #[inline(always)]
            |isa| {
                scanner.scan(isa, text, start..len.min(start + block), |suffix, anchor, hash| {
                    found[count] = sample::entry(suffix, anchor, hash);
                    count += 1;
                });
            },
        );
        let own = listed.take(job, |(total, free)| {
            *total += count;
            free.split_off_mut(..count.min(free.len())).unwrap_or_default()
        });
        own.copy_from_slice(&found[..own.len()]);
    });
    Ok(listed.into_state().0)
}

/// Ends the entries, and fills the directory.
fn index(context: &Context, layout: Layout, words: &mut [u64]) {
    let (directory, entries) = layout.split(words);
    entries[layout.anchors..].fill(PAST_THE_END);
    context.team(directory.len()).for_pieces(directory, |start, directory| {
        let serves_from = |block: usize, entry: &Entry| sample::first_suffix(entry) <= block << layout.block_shift();
        let mut index = entries[1..].partition_point(|entry| serves_from(start, entry));
        for (block, word) in (start..).zip(directory) {
            index += entries[index + 1..].iter().take_while(|entry| serves_from(block, entry)).count();
            *word = u32::new(index);
        }
    });
}

fn rank(
    context: &Context,
    text: impl Suffixes,
    budget: Budget,
    layout: Layout,
    words: &mut [u64],
) -> Result<(), Error> {
    let len = layout.anchors;
    if len == 0 {
        return Ok(());
    }
    let team = context.team(len);
    let mut room = zeroed::<u32>(2 * len)?;
    let records = view_mut::<u32, Record>(&mut room);
    let entries = &*layout.split(words).1;
    team.for_pieces(records, |start, records| {
        records
            .iter_mut()
            .zip(&entries[start..])
            .for_each(|(record, entry)| *record = Record::bare(sample::anchor(entry)));
    });
    let sample = Sample::new(layout, words).without_ranks();
    pieces::sort(context, Order::new(text, sample, budget), records, &mut |_, _| Ok(()))?;
    team.for_pieces(records, |_, records| number(sample, records));

    marks::into_words::<u32, u64>(context, len, &mut room);
    let (sorted, by_ordinal) = room.split_at_mut(len);
    ranks::assign(context, sorted, by_ordinal, |ordinal| ordinal);
    let mut scratch = zeroed((budget.scratch() / size_of::<Record>()).min(2 * len))?;
    doubling::by_ordinal::<u32, u64>(context, sorted, by_ordinal, 0..len, &mut scratch);
    team.for_pieces(&mut layout.split(words).1[..len], |start, entries| {
        entries.iter_mut().zip(&by_ordinal[start..]).for_each(|(entry, rank)| entry[2] = u32::new(rank.value()));
    });
    Ok(())
}

/// Replaces the positions of anchors by their ordinals.
fn number(sample: Sample, records: &mut [Record]) {
    let position = |record: &Record| record.word::<u64>().value();
    for i in 0..records.len() {
        records.get(i + AHEAD).into_iter().for_each(|later| sample.prefetch_directory(position(later)));
        records.get(i + AHEAD / 2).into_iter().for_each(|later| sample.prefetch(position(later)));
        records[i] = Record::bare(sample.ordinal(position(&records[i]))).tied_if(records[i].word::<u64>().is_marked());
    }
}
