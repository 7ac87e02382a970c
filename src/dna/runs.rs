//! A frequent k-mer that mostly lies in runs of its own period. Only the last occurrence of each run is sorted.
//!
//! This is the paper's repetition detection. Call an occurrence's *level* the number of those after it in its run. The
//! runs that end in a smaller suffix come first, level by level upwards. The others follow, level by level downwards.
//! Within a level, occurrences stand in the order of their runs' ends.

use std::ops::Range;

use super::bases::Bases;
use super::occurrences::{self, Kmer, Progression};
use crate::base::{Context, Error, push};
use crate::machine::{Unsigned, view_mut};
use crate::parts::keys::Order;
use crate::parts::pieces;
use crate::parts::stretches::Gathered;
use crate::records::Record;

/// The position of a run's last occurrence, and how many occurrences it has. Runs lie in the memory of records.
type Run = [u64; 2];

fn last_of(&[last, _]: &Run) -> usize {
    last.get()
}

fn len_of(&[_, len]: &Run) -> usize {
    len.get()
}

/// Hands the suffixes that start with `kmer` to `finish`, sorted, a stretch at a time. Returns false, and does
/// nothing, if the runs are too many for `room`.
pub fn sort(
    context: &Context,
    order: Order<Bases>,
    kmer: Kmer,
    room: &mut [u64],
    mut finish: impl FnMut(&[Record]) -> Result<(), Error>,
) -> Result<bool, Error> {
    let (text, Kmer { bases, len }) = (order.text, kmer);
    let period = (1..len).find(|period| bases >> (2 * period) == bases % (1 << (2 * (len - period)))).unwrap_or(len);
    let (output, rest) = room.split_at_mut(room.len() / 2);
    let found = Gathered::new(view_mut(output));
    occurrences::gather(context, text, kmer, &found, &|Progression { first, step, count }, _, batch| {
        // In a progression with the k-mer's own period, only the last occurrence can end a run.
        for i in if step == period { count - 1 } else { 0 }..count {
            if kmer.place_of(text, first + i * step + period).is_ne() {
                batch.push(first + i * step);
            }
        }
    });
    let count = found.count();
    let Some((runs, active)) = rest.as_chunks_mut().0.get_mut(..2 * count).map(|both| both.split_at_mut(count)) else {
        return Ok(false);
    };
    let output = view_mut::<u64, Record>(output);
    pieces::sort(context, order, &mut output[..count], &mut |_, _| Ok(()))?;
    context.team(count).for_pieces(runs, |start, runs| {
        for (run, last) in runs.iter_mut().zip(output[start..].iter().map(|record| record.position())) {
            let members = (0..=last).rev().step_by(period).take_while(|&at| kmer.place_of(text, at).is_eq());
            *run = [last as u64, members.count() as u64];
        }
    });

    let falling = runs.partition_point(|run| kmer.place_of(text, last_of(run) + period).is_lt());
    let (falling, rising) = runs.split_at_mut(falling);
    for levels in cut_levels(falling, output.len())? {
        finish(spell(falling, levels, period, active, output))?;
    }
    rising.reverse();
    for levels in cut_levels(rising, output.len())?.into_iter().rev() {
        let sorted = spell(rising, levels, period, active, output);
        sorted.reverse();
        finish(sorted)?;
    }
    Ok(true)
}

/// Ranges of levels with at most `capacity` occurrences each. That is no less than the number of `runs`.
fn cut_levels(runs: &[Run], capacity: usize) -> Result<Vec<Range<usize>>, Error> {
    let top = runs.iter().map(len_of).max().unwrap_or(0);
    let (mut ranges, mut start) = (Vec::new(), 0);
    while start < top {
        let fits = |levels: usize| {
            runs.iter().map(|run| len_of(run).saturating_sub(start).min(levels)).sum::<usize>() <= capacity
        };
        let mut levels = 1;
        while start + levels < top && fits(2 * levels) {
            levels *= 2;
        }
        push(&mut ranges, start..start + levels)?;
        start += levels;
    }
    Ok(ranges)
}

/// The occurrences of some `levels`, upwards.
fn spell<'a>(
    runs: &[Run],
    levels: Range<usize>,
    period: usize,
    active: &mut [Run],
    output: &'a mut [Record],
) -> &'a mut [Record] {
    let mut active = &mut active[..runs.len()];
    active.copy_from_slice(runs);
    let mut len = 0;
    for level in levels {
        let mut kept = 0;
        for i in 0..active.len() {
            let run = active[i];
            if len_of(&run) > level {
                active[kept] = run;
                output[len + kept] = Record::bare(last_of(&run) - level * period);
                kept += 1;
            }
        }
        active = &mut active[..kept];
        len += kept;
    }
    &mut output[..len]
}
