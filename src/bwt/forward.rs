//! The transform, from the induction or from a finished suffix array.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::heads::{self, Heads};
use super::transfer::Transfer;
use crate::base::{Context, Error, Text};
use crate::base::{first_where, in_range};
use crate::machine::{AHEAD, Packed, Unsigned, Word, prefetch, view, zeroed};
use crate::sort::{self, induce};

struct PrecedingBytes;

impl<W: Word> induce::Output<W> for PrecedingBytes {
    const IS_BWT: bool = true;
}

/// Returns the primary index. `room` has at least a word for each byte.
pub fn by_induction<W: Word>(context: &Context, bytes: Transfer, room: &mut [W]) -> usize {
    let text = Text::bytes(bytes.input());
    let Some(&last) = text.symbols.last() else { return 0 };
    sort::sort_into(context, text, room, PrecedingBytes);

    // Only the entry of the whole text is 0. Each other has its preceding byte, plus one, in its low bits.
    let rows = view::<W, Packed<W>>(&room[..text.len()]);
    let whole = position_of_zero(context, rows).expect("every text has a first position");
    list_rows(context, last, whole, bytes.output, |first, output| {
        output.iter_mut().zip(&rows[first..]).for_each(|(byte, row)| *byte = (row.get() - 1) as u8);
    })
}

/// Fills `output` with `last`, and then the bytes before all rows but `whole`. `read` gives those
/// from some row on. Returns the primary index.
fn list_rows(
    context: &Context,
    last: u8,
    whole: usize,
    output: &mut [u8],
    read: impl Fn(usize, &mut [u8]) + Sync,
) -> usize {
    output[0] = last;
    let (before, after) = output[1..].split_at_mut(whole);
    for (first, output) in [(0, before), (whole + 1, after)] {
        context.team(output.len()).for_pieces(output, |start, output| read(first + start, output));
    }
    whole + 1
}

/// Returns the primary index. `sa` has the length of `text`, and is not trusted.
pub fn from_suffixes<W: Word>(
    context: &Context,
    text: &[u8],
    sa: &[Packed<W>],
    output: &mut [u8],
) -> Result<usize, Error> {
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
    let wants_heads = text.len() > context.tuning.cached_outermost && context.team(text.len()).is_alone();
    let mut table = zeroed(if wants_heads { heads::SLOTS } else { 0 }).unwrap_or_default();
    if let Some(table) = table.first_chunk_mut() {
        Heads::new(context, text, sa, table).read(output, from_text);
        output.copy_within(..first[0].load(Relaxed).min(text.len() - 1), 1);
        output[0] = last;
    } else {
        let whole = position_of_zero(context, sa).unwrap_or(0);
        from_text(whole);
        list_rows(context, last, whole, output, |first, output| {
            for (row, byte) in (first..).zip(output) {
                if let Some(later) = sa.get(row + 2 * AHEAD) {
                    prefetch(text, later.get().wrapping_sub(1));
                }
                *byte = from_text(row);
            }
        });
    }
    match first.map(AtomicUsize::into_inner) {
        [usize::MAX, usize::MAX] => Err(Error::Misplaced { index: 0 }),
        [whole, usize::MAX] => Ok(whole + 1),
        [_, index] => Err(Error::OutOfRange { index }),
    }
}

/// [`from_suffixes`] in place. As in libdivsufsort, `sa` ends up holding the bytes of the text.
pub fn from_suffixes_in_place<W: Word>(
    context: &Context,
    text: &mut [u8],
    sa: &mut [Packed<W>],
) -> Result<usize, Error> {
    let Some(&last) = text.last() else { return Ok(0) };
    in_range(context, sa)?;
    let whole = position_of_zero(context, sa).ok_or(Error::Misplaced { index: 0 })?;
    // Each entry becomes the byte of the text at its index, above the byte before its suffix.
    let team = context.team(text.len());
    team.for_pieces(sa, |start, entries| {
        for (i, &own) in (0..entries.len()).zip(&text[start..]) {
            if let Some(later) = entries.get(i + 2 * AHEAD) {
                prefetch(text, later.get().wrapping_sub(1));
            }
            entries[i] = Packed::new(own.get() << 8 | text[entries[i].get().saturating_sub(1)].get());
        }
    });
    let primary = list_rows(context, last, whole, text, |first, output| {
        output.iter_mut().zip(&sa[first..]).for_each(|(byte, entry)| *byte = entry.get() as u8);
    });
    team.for_pieces(sa, |_, entries| entries.iter_mut().for_each(|entry| *entry = Packed::new(entry.get() >> 8)));
    Ok(primary)
}

fn position_of_zero<W: Word>(context: &Context, entries: &[Packed<W>]) -> Option<usize> {
    first_where(context, entries, |entry| entry.get() == 0)
}
