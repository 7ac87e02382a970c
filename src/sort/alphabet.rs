//! Texts of 16- and 32-bit symbols, whose alphabet the caller does not state.

#![forbid(unsafe_code)]

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Seeds, buckets, induce, sort_stars};
use crate::base::{Context, Error, Text};
use crate::machine::{Unsigned, Word, zeroed};

/// Leaves the suffix array of `symbols` at the start of `room`.
pub fn sort<S: Unsigned, W: Word>(context: &Context, symbols: &[S], room: &mut [W]) -> Result<(), Error> {
    let len = symbols.len();
    let team = context.team(symbols.len());
    let largest = AtomicUsize::new(0);
    if len == 0 {
        return Ok(());
    }
    team.for_ranges(len, |range| {
        _ = largest.fetch_max(symbols[range].iter().copied().max().map_or(0, S::get), Relaxed)
    });
    let span = largest.into_inner().saturating_add(1);
    // A bucket for every value up to the largest must cost no more than a renamed text would.
    if span <= (len / buckets::WORDS_PER_SYMBOL).max(len.saturating_mul(8).min(1 << 16)) {
        return sort_dense(context, Text::new(symbols, span), room);
    }
    let mut names = zeroed(len)?;
    team.copy(symbols, &mut names);
    team.sort(&mut names, S::cmp, <[S]>::sort_unstable);
    let is_first = |&i: &usize| i == 0 || names[i - 1] != names[i];
    let alphabet = AtomicUsize::new(0);
    team.for_ranges(len, |range| _ = alphabet.fetch_add(range.filter(is_first).count(), Relaxed));
    let alphabet = alphabet.into_inner();
    if span - alphabet <= len / buckets::WORDS_PER_SYMBOL {
        drop(names);
        return sort_dense(context, Text::new(symbols, span), room);
    }
    let mut distinct = zeroed::<S>(alphabet)?;
    let unfilled = team.turns(&mut distinct[..]);
    team.for_each(team.ranges(len).enumerate(), |(job, range)| {
        let count = range.clone().filter(is_first).count();
        let own = unfilled.take(job, |rest| rest.split_off_mut(..count)).expect("as many as were counted");
        own.iter_mut().zip(range.filter(is_first)).for_each(|(symbol, i)| *symbol = names[i]);
    });
    team.for_pieces(&mut names, |start, names| {
        for (name, symbol) in names.iter_mut().zip(&symbols[start..]) {
            *name = S::new(distinct.partition_point(|other| other < symbol));
        }
    });
    drop(distinct);
    sort_dense(context, Text::new(&names, alphabet), room)
}

fn sort_dense<S: Unsigned, W: Word>(context: &Context, text: Text<S>, room: &mut [W]) -> Result<(), Error> {
    let mut tables = zeroed(buckets::words_needed::<S>(text.alphabet))?;
    let census = sort_stars(context, text, room, Seeds::Bare);
    induce::from_wide_stars(context, text, &census, &mut room[..text.len()], &mut tables);
    Ok(())
}
