//! The transform, from the induction or from a finished suffix array.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Transfer;
use super::heads::{self, Heads};
use crate::Error;
use crate::arch::{AHEAD, prefetch};
use crate::context::Context;
use crate::memory::zeroed;
use crate::sort::{bstar, induce};
use crate::text::Text;
use crate::word::Word;

struct PrecedingBytes;

impl<W: Word> induce::Output<W> for PrecedingBytes {
    const IS_BWT: bool = true;
}

/// Returns the primary index. `room` has at least a word for each byte.
pub fn by_induction<W: Word>(context: &Context, bytes: Transfer, room: &mut [W]) -> usize {
    let text = Text::bytes(bytes.input());
    let Some(&last) = text.symbols.last() else { return 0 };
    let stars = bstar::sort(context, text, room);
    let rows = &mut room[..text.len()];
    induce::from_byte_stars(context, text, rows, stars, &mut PrecedingBytes);

    // Only the entry of the whole text has not become its preceding byte plus one.
    let whole = position_of_zero(context, rows).expect("every text has a first position");
    bytes.output[0] = last;
    let (before, after) = bytes.output[1..].split_at_mut(whole);
    for (rows, output) in [(&rows[..whole], before), (&rows[whole + 1..], after)] {
        context.team(output.len()).for_pieces(output, |start, output| {
            output.iter_mut().zip(&rows[start..]).for_each(|(byte, row)| *byte = (row.get() - 1) as u8);
        });
    }
    whole + 1
}

/// Returns the primary index. `sa` has the length of `text`, and is not trusted.
pub fn from_suffixes<W: Word>(context: &Context, text: &[u8], sa: &[W], output: &mut [u8]) -> Result<usize, Error> {
    let Some(&last) = text.last() else { return Ok(0) };
    // The first entry that is 0, and the first that is out of range.
    let first = [usize::MAX; 2].map(AtomicUsize::new);
    let from_text = |row: usize| {
        let before = text[..text.len() - 1].get(sa[row].get().wrapping_sub(1));
        before.copied().unwrap_or_else(|| {
            first[usize::from(sa[row].get() > 0)].fetch_min(row, Relaxed);
            last
        })
    };
    // Heads are followed by one thread, and gain nothing on a text that the cache holds.
    let team = context.team(text.len());
    let wants_heads = text.len() > context.tuning.cached_outermost && team.size() == 1;
    let mut table = zeroed(if wants_heads { heads::SLOTS } else { 0 }).unwrap_or_default();
    match table.first_chunk_mut() {
        Some(table) => Heads::new(context, text, sa, table).read(output, from_text),
        None => team.for_pieces(output, |start, output| {
            for (row, byte) in (start..).zip(output) {
                if let Some(later) = sa.get(row + 2 * AHEAD) {
                    prefetch(text, later.get().wrapping_sub(1));
                }
                *byte = from_text(row);
            }
        }),
    }
    match first.map(AtomicUsize::into_inner) {
        [usize::MAX, usize::MAX] => Err(Error::Misplaced { index: 0 }),
        [whole, usize::MAX] => {
            output.copy_within(..whole, 1);
            output[0] = last;
            Ok(whole + 1)
        }
        [_, index] => Err(Error::OutOfRange { index }),
    }
}

/// [`from_suffixes`] in place. As in libdivsufsort, `sa` ends up holding the bytes of the text.
#[cfg(feature = "capi")]
pub fn from_suffixes_in_place<W: Word>(context: &Context, text: &mut [u8], sa: &mut [W]) -> Result<usize, Error> {
    let Some(&last) = text.last() else { return Ok(0) };
    crate::check::check_range(sa)?;
    let whole = position_of_zero(context, sa).ok_or(Error::Misplaced { index: 0 })?;
    let bytes = &*text;
    bstar::look_up(
        context,
        sa,
        |position| prefetch(bytes, position),
        |position| W::new(bytes[position.saturating_sub(1)].into()),
    );
    sa.copy_within(..whole, 1);
    sa[0] = W::new(last.into());
    for (byte, entry) in text.iter_mut().zip(sa) {
        (*byte, *entry) = (entry.get() as u8, W::new((*byte).into()));
    }
    Ok(whole + 1)
}

fn position_of_zero<W: Word>(context: &Context, entries: &[W]) -> Option<usize> {
    /// `contains` is vectorised, and `position` is not.
    const STRIDE: usize = 1024;
    let first = AtomicUsize::new(usize::MAX);
    context.team(entries.len()).for_ranges(entries.len(), |range| {
        let zero = W::default();
        if let Some(stride) = entries[range.clone()].chunks(STRIDE).position(|part| part.contains(&zero)) {
            first.fetch_min(range.start + stride * STRIDE, Relaxed);
        }
    });
    let from = first.into_inner();
    Some(from + entries.get(from..)?.iter().position(|entry| entry.get() == 0)?)
}
