//! DivSufSort (paper, section 3). With n symbols and m B* suffixes, which the code calls *stars*:
//!
//! | Step | Module | Leaves in the array | Random reads |
//! |---|---|---|---|
//! | find the B* suffixes, and count bytes | [`classify`], [`census`] | nothing | none |
//! | sort them | [`stars`] | the B* suffixes, in `[..m]` | a few for each |
//! | count wide symbols | [`buckets`] | the same | none |
//! | induce B, then A | [`induce`] | the suffix array | n - m |

pub mod alphabet;
pub mod buckets;
pub mod census;
pub mod classify;
pub mod induce;
#[cfg(test)]
mod paper_example;
mod renaming;
mod stars;
mod tiny;

use census::Census;
pub use stars::seeds::Seeds;
use stars::{by_keys, by_names, seeds, ties};

use crate::base::{Context, Phase, Text, width};
use crate::machine::{Bits, Unsigned, Word, view_mut};

/// Leaves the suffix array of `text` at the start of `room`. After that array, `room` has at
/// least [`buckets::words_needed`] words; more can make the sort faster.
pub fn sort_within<S: Unsigned, W: Word>(context: &Context, text: Text<S>, room: &mut [W]) {
    if let Some(bytes) = text.as_bytes() {
        return sort_bytes(context, bytes, room);
    }
    let census = sort_stars(context, text, room, Seeds::Bare);
    let (sa, tables) = room.split_at_mut(text.len());
    induce::from_wide_stars(context, text, &census, sa, tables);
}

fn sort_bytes<W: Word>(context: &Context, text: Text<u8>, room: &mut [W]) {
    if text.len() <= context.tuning.tiny && !text.is_separated() && tiny::sort(text.symbols, room) {
        return;
    }
    sort_into(context, text, room, induce::Suffixes);
}

/// Sorts the stars of `text`, and induces from them an `output` that follows no steps.
pub fn sort_into<W: Word>(context: &Context, text: Text<u8>, room: &mut [W], mut output: impl induce::Output<W>) {
    let len = text.len();
    if const { W::BITS == 64 } && len as u64 <= induce::carry::MAX_LEN {
        let census = sort_stars(context, text, room, Seeds::Carrying);
        induce::from_byte_stars(context, text, &census, &mut room[..len], &mut induce::Carrying(output));
    } else {
        let census = sort_stars(context, text, room, Seeds::Bare);
        induce::from_byte_stars(context, text, &census, &mut room[..len], &mut output);
    }
}

/// Leaves the stars in `room[..m]`, sorted and marked for induction.
pub fn sort_stars<'a, S: Unsigned, W: Word>(
    context: &Context<'a>,
    text: Text<S>,
    room: &mut [W],
    kind: Seeds,
) -> Census<'a> {
    context.enter(Phase::Classify);
    let census = Census::take(context, text.symbols);
    if census.stars == 0 {
        return census;
    }
    // Narrow names miss the cache less often.
    let by_names = by_names::identify(context, text, &census, room).and_then(|found| match found.names {
        ..=0x100 => sort_names::<u8, W>(context, census.stars, found, room),
        0x101..=0x1_0000 => sort_names::<u16, W>(context, census.stars, found, room),
        _ => sort_names::<u32, W>(context, census.stars, found, room),
    });
    if by_names.is_some() {
        seeds::from_ordinals(context, text, &census, room, kind);
    } else if text.len() as u64 <= context.tuning.compact_up_to {
        sort_by_keys::<S, W, W::Compact>(context, text, &census, room);
    } else {
        sort_by_keys::<S, W, W::Double>(context, text, &census, room);
    }
    census
}

/// Sorts the text of the names of `len` stars, which leaves their ordinals in `room[..len]` in sorted order.
fn sort_names<N: Unsigned, W: Word>(
    context: &Context,
    len: usize,
    found: by_names::Vocabulary,
    room: &mut [W],
) -> Option<()> {
    let (names, room) = by_names::spell::<N, W>(context, len, found, room)?;
    if width::can_narrow::<W>(context, len) {
        sort_within::<N, W::Narrow>(context, names, view_mut(room));
        width::widen(context, &mut room[..len]);
    } else {
        sort_within(context, names, room);
    }
    Some(())
}

/// `B` is the integer that holds a record.
#[inline(never)]
fn sort_by_keys<S: Unsigned, W: Word, B: Bits>(context: &Context, text: Text<S>, census: &Census, room: &mut [W]) {
    context.enter(Phase::Substrings);
    let has_ties = by_keys::sort::<S, W, B>(context, text, census, room);
    let (order, rest) = room.split_at_mut(census.stars);
    if has_ties {
        ties::break_all::<S, W, B>(context, text, census, order, rest);
    }
    if Text::<S>::IS_BYTES {
        context.enter(Phase::Classify);
        seeds::from_stars(context, text, census, order, view_mut(rest));
    }
}
