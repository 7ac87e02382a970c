//! Texts of integers, whose alphabet may be of any size and have any gaps.
//!
//! The buckets take room for every value up to the largest, and a key holds fewer symbols the wider they are. So a
//! text whose values lie thinly is first [renamed](super::renaming), in the narrowest copy that holds their ranks.

#![forbid(unsafe_code)]

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::renaming::{Values, copy_as};
use super::{Seeds, buckets, induce, sort_stars, sort_within};
use crate::base::{Context, Error, Text};
use crate::machine::{Unsigned, Word, view, view_mut, zeroed};

/// A copy of a text with no more bytes than this is within the allowance of every sort.
const SHORT_TEXT: usize = 2 << 20;

/// As [`sort`], but it copies a long text only if its buckets could take more memory than the copy.
pub fn sort_sparingly<S: Unsigned, W: Word>(context: &Context, symbols: &[S], room: &mut [W]) -> Result<(), Error> {
    let Some(largest) = largest(context, symbols) else { return Ok(()) };
    let has_few_buckets = largest < (symbols.len() / buckets::WORDS_PER_SYMBOL).max(1 << u16::BITS);
    if size_of_val(symbols) > SHORT_TEXT && has_few_buckets {
        return sort_dense(context, Text::new(symbols, largest + 1), room);
    }
    sort_up_to(context, symbols, largest, room)
}

/// Leaves the suffix array of `symbols` at the start of `room`. What `room` has beyond that spares allocations.
pub fn sort<S: Unsigned, W: Word>(context: &Context, symbols: &[S], room: &mut [W]) -> Result<(), Error> {
    let Some(largest) = largest(context, symbols) else { return Ok(()) };
    sort_up_to(context, symbols, largest, room)
}

/// [`sort`], once the `largest` symbol is known.
fn sort_up_to<S: Unsigned, W: Word>(
    context: &Context,
    symbols: &[S],
    largest: usize,
    room: &mut [W],
) -> Result<(), Error> {
    // Beyond this, libsais would need 32 GiB of buckets.
    u32::try_from(largest).map_err(|_| Error::OutOfMemory)?;
    let span = largest.saturating_add(1);
    if span <= 1 << u8::BITS {
        return sort_copy::<S, u8, W>(context, symbols, None, span, room);
    }
    let values = Values::of(context, symbols, span)?;
    let count = values.count();
    // Renaming must save more memory in buckets than its copy takes. Small buckets are quick even if they are empty.
    let has_small_buckets = span <= symbols.len() / context.tuning.symbols_per_bucket;
    let is_thin = if has_small_buckets { count <= span / 3 } else { count <= span / 3 * 2 };
    if is_thin || S::BITS > u32::BITS {
        return match count {
            ..=0x100 => sort_copy::<S, u8, W>(context, symbols, Some(values), count, room),
            0x101..=0x1_0000 => sort_copy::<S, u16, W>(context, symbols, Some(values), count, room),
            _ => sort_copy::<S, u32, W>(context, symbols, Some(values), count, room),
        };
    }
    drop(values);
    match S::BITS {
        16 => sort_dense(context, Text::<u16>::new(view(symbols), span), room),
        _ => sort_dense(context, Text::<u32>::new(view(symbols), span), room),
    }
}

fn largest<S: Unsigned>(context: &Context, symbols: &[S]) -> Option<usize> {
    let largest = AtomicUsize::new(0);
    context.team(symbols.len()).for_ranges(symbols.len(), |range| {
        let own = context.isa().specialise(
            #[inline(always)]
            |_| symbols[range].iter().copied().fold(S::default(), S::max),
        );
        largest.fetch_max(own.get(), Relaxed);
    });
    (!symbols.is_empty()).then(|| largest.into_inner())
}

/// Sorts a copy with symbols of type `N`, which are below `alphabet`. They are the ranks among the `values`, if those
/// are given.
fn sort_copy<S: Unsigned, N: Unsigned, W: Word>(
    context: &Context,
    symbols: &[S],
    values: Option<Values>,
    alphabet: usize,
    room: &mut [W],
) -> Result<(), Error> {
    let len = symbols.len();
    let words = (len * size_of::<N>()).div_ceil(size_of::<W>());
    let is_aligned = size_of::<N>() <= size_of::<W>();
    let mut owned;
    let (room, names) = if room.len() - len >= words && is_aligned {
        let (room, spare) = room.split_at_mut(room.len() - words);
        (room, &mut view_mut::<W, N>(spare)[..len])
    } else {
        owned = zeroed(len)?;
        (room, &mut owned[..])
    };
    match values {
        Some(values) => values.rename(context, symbols, names),
        None => copy_as(context, symbols, names, |symbol| symbol),
    }
    if Text::<N>::IS_BYTES {
        sort_within(context, Text::bytes(view(names)), room);
        return Ok(());
    }
    sort_dense(context, Text::new(names, alphabet), room)
}

fn sort_dense<S: Unsigned, W: Word>(context: &Context, text: Text<S>, room: &mut [W]) -> Result<(), Error> {
    let is_large = text.alphabet > text.len() / context.tuning.symbols_per_bucket;
    let words = if is_large { text.alphabet } else { buckets::words_needed::<S>(text.alphabet) };
    let census = sort_stars(context, text, room, Seeds::Bare);
    let (sa, spare) = room.split_at_mut(text.len());
    let mut owned;
    let tables = match spare.get_mut(..words) {
        Some(tables) => tables,
        None => {
            owned = zeroed(words)?;
            &mut owned[..]
        }
    };
    if is_large {
        return induce::with_one_table(context, text, &census, sa, tables);
    }
    induce::from_wide_stars(context, text, &census, sa, tables);
    Ok(())
}
