//! The transform, from the induction or from a finished suffix array.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Transfer;
use crate::Error;
use crate::arch::{AHEAD, prefetch};
use crate::check::check_range;
use crate::context::Context;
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
    for_rows(context, rows, whole, bytes.output, |rows, output| {
        output.iter_mut().zip(rows).for_each(|(byte, row)| *byte = (row.get() - 1) as u8);
    });
    whole + 1
}

/// Returns the primary index. `sa` has the length of `text`, and is not trusted.
pub fn from_suffixes<W: Word>(context: &Context, text: &[u8], sa: &[W], output: &mut [u8]) -> Result<usize, Error> {
    let Some(&last) = text.last() else { return Ok(0) };
    let whole = row_of_whole_text(context, sa)?;
    output[0] = last;
    for_rows(context, sa, whole, output, |sa, output| {
        for (i, byte) in output.iter_mut().enumerate() {
            if let Some(later) = sa.get(i + 2 * AHEAD) {
                prefetch(text, later.get().wrapping_sub(1));
            }
            *byte = text[sa[i].get().saturating_sub(1)];
        }
    });
    Ok(whole + 1)
}

/// [`from_suffixes`] in place. As in libdivsufsort, `sa` ends up holding the bytes of the text.
#[cfg(feature = "capi")]
pub fn from_suffixes_in_place<W: Word>(context: &Context, text: &mut [u8], sa: &mut [W]) -> Result<usize, Error> {
    let Some(&last) = text.last() else { return Ok(0) };
    let whole = row_of_whole_text(context, sa)?;
    let bytes = &*text;
    bstar::look_up(context, sa, bytes, |position| W::new(bytes[position.saturating_sub(1)].into()));
    sa.copy_within(..whole, 1);
    sa[0] = W::new(last.into());
    for (byte, entry) in text.iter_mut().zip(sa) {
        (*byte, *entry) = (entry.get() as u8, W::new((*byte).into()));
    }
    Ok(whole + 1)
}

fn row_of_whole_text<W: Word>(context: &Context, sa: &[W]) -> Result<usize, Error> {
    check_range(sa)?;
    position_of_zero(context, sa).ok_or(Error::Misplaced { index: 0 })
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

/// Pairs stretches of `rows`, less the one at `skipped`, with their places in `output[1..]`.
fn for_rows<W: Word>(context: &Context, rows: &[W], skipped: usize, output: &mut [u8], fill: impl Fn(&[W], &mut [u8]) + Sync) {
    let (before, after) = output[1..].split_at_mut(skipped);
    for (rows, output) in [(rows, before), (&rows[skipped + 1..], after)] {
        context.team(output.len()).for_pieces(output, |start, output| fill(&rows[start..], output));
    }
}
