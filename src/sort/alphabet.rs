//! Texts of 16- and 32-bit symbols, whose alphabet the caller does not state.

#![forbid(unsafe_code)]

use super::{bstar, buckets, induce};
use crate::Error;
use crate::context::Context;
use crate::memory::zeroed;
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// Leaves the suffix array of `symbols` at the start of `room`.
pub fn sort<S: Unsigned, W: Word>(context: &Context, symbols: &[S], room: &mut [W]) -> Result<(), Error> {
    let Some(largest) = symbols.iter().copied().max() else { return Ok(()) };
    let (len, span) = (symbols.len(), largest.get().saturating_add(1));
    // A bucket for every value up to the largest must cost no more than a renamed text would.
    if span <= (len / buckets::WORDS_PER_SYMBOL).max(len.saturating_mul(8).min(1 << 16)) {
        return sort_dense(context, Text::new(symbols, span), room);
    }
    let mut names = zeroed(len)?;
    names.copy_from_slice(symbols);
    names.sort_unstable();
    names.dedup();
    if (span - names.len()) <= len / buckets::WORDS_PER_SYMBOL {
        drop(names);
        return sort_dense(context, Text::new(symbols, span), room);
    }
    let mut distinct = zeroed(names.len())?;
    distinct.copy_from_slice(&names);
    // This only takes back the capacity that `dedup` left.
    names.resize(len, S::default());
    context.team(len).for_pieces(&mut names, |start, names| {
        for (name, symbol) in names.iter_mut().zip(&symbols[start..]) {
            *name = S::new(distinct.partition_point(|other| other < symbol));
        }
    });
    let alphabet = distinct.len();
    drop(distinct);
    sort_dense(context, Text::new(&names, alphabet), room)
}

fn sort_dense<S: Unsigned, W: Word>(context: &Context, text: Text<S>, room: &mut [W]) -> Result<(), Error> {
    let mut tables = zeroed(buckets::words_needed::<S>(text.alphabet))?;
    let stars = bstar::sort(context, text, room);
    induce::from_wide_stars(context, text, &mut room[..text.len()], stars, &mut tables);
    Ok(())
}
