//! Sorting the stars through the *names* of their substrings.
//!
//! Most texts repeat a small stock of B* substrings. Hashing them in text order reads the text once
//! and sequentially, and only the distinct ones are sorted. Their ranks form a text a third as
//! long, whose suffixes stand in the order of the stars. This is also what makes periodic texts
//! linear: every level shortens the period until it is a run, which induction handles.

mod dictionary;
mod entry;
mod recent;
mod vocabulary;

use crate::base::{Context, Phase, Text};
use crate::machine::{FAR_AHEAD, Unsigned, Word, prefetch, view, view_mut};
use crate::sort::buckets;
use crate::sort::census::Census;
pub use vocabulary::Vocabulary;

/// Leaves at the start of `room` an id for each star, and then the name for each id. `None` if too many
/// substrings are distinct.
pub fn identify<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    room: &mut [W],
) -> Option<Vocabulary> {
    let stars = census.stars;
    if stars < context.tuning.naming_from.saturating_mul(text.alphabet) {
        return None;
    }
    context.enter(Phase::Name);
    // Beyond 16 bits, names and their suffix array leave only so much room for buckets.
    let fitting = room.len().saturating_sub(stars + words_for::<u32, W>(stars)) / buckets::WORDS_PER_SYMBOL;
    let limit = (stars / context.tuning.naming_ratio).min(fitting.max(1 << 16));
    let (ids, memory) = room.split_at_mut(words_for::<W::Narrow, W>(stars));
    vocabulary::collect::<S, W>(context, text, census, &mut view_mut(ids)[..stars], view_mut(memory), limit).ok()
}

/// How many words `len` items of type `T` take.
fn words_for<T, W>(len: usize) -> usize {
    (len * size_of::<T>()).div_ceil(size_of::<W>())
}

/// Spells out the names of `len` stars at the end of `room`, which is as [`identify`] left it. Returns
/// that text and the room before it, unless the text's suffix array and buckets do not fit there.
pub fn spell<'a, N: Unsigned, W: Word>(
    context: &Context,
    len: usize,
    found: Vocabulary,
    room: &'a mut [W],
) -> Option<(Text<'a, N>, &'a mut [W])> {
    let (room, names) = room.split_at_mut(room.len() - words_for::<N, W>(len));
    if len + buckets::words_needed::<N>(found.names) > room.len() {
        return None;
    }
    let (ids, table) = room.split_at(words_for::<W::Narrow, W>(len));
    let table = view::<W, u32>(table).get(..found.ids)?;
    let ids = view::<W, W::Narrow>(ids);
    let names = &mut view_mut::<W, N>(names)[..len];
    context.team(len).for_pieces(names, |start, names| {
        let ids = &ids[start..][..names.len()];
        for (i, (name, id)) in names.iter_mut().zip(ids).enumerate() {
            if let Some(later) = ids.get(i + FAR_AHEAD) {
                prefetch(table, later.get());
            }
            *name = N::new(table[id.get()].get());
        }
    });
    Some((Text::new(names, found.names), room))
}
