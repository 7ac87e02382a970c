//! Sorting the stars through the *names* of their substrings.
//!
//! Most texts repeat a small stock of B* substrings. Hashing them in text order reads the text once
//! and sequentially, and only the distinct ones are sorted. Their ranks form a text a third as
//! long, whose suffixes stand in the order of the stars. This is also what makes periodic texts
//! linear: every level shortens the period until it is a run, which induction handles.

#![forbid(unsafe_code)]

use super::vocabulary::{self, Vocabulary};
use crate::base::{Context, Phase, Text};
use crate::machine::{FAR_AHEAD, Unsigned, Word, prefetch, view, view_mut};
use crate::sort::census::Census;
use crate::sort::{self, buckets, width};

/// Leaves in `room[..m]` the ordinals of the stars in sorted order. Returns false, with nothing
/// done, if too many substrings are distinct.
pub fn sort<S: Unsigned, W: Word>(context: &Context, text: Text<S>, census: &Census, room: &mut [W]) -> bool {
    let stars = census.stars;
    if stars < context.tuning.naming_from.saturating_mul(text.alphabet) {
        return false;
    }
    context.enter(Phase::Name);
    // Beyond 16 bits, names and their suffix array leave only so much room for buckets.
    let fitting = room.len().saturating_sub(stars + words_for::<u32, W>(stars)) / buckets::WORDS_PER_SYMBOL;
    let limit = (stars / context.tuning.naming_ratio).min(fitting.max(1 << 16));
    let (ids, memory) = room.split_at_mut(words_for::<W::Narrow, W>(stars));
    match vocabulary::collect::<S, W>(context, text, census, &mut view_mut(ids)[..stars], view_mut(memory), limit) {
        Ok(found) if found.names <= 1 << 8 => sort_names::<u8, W>(context, stars, found, room),
        Ok(found) if found.names <= 1 << 16 => sort_names::<u16, W>(context, stars, found, room),
        Ok(found) => sort_names::<u32, W>(context, stars, found, room),
        Err(_) => false,
    }
}

/// How many words `len` items of type `T` take.
fn words_for<T, W>(len: usize) -> usize {
    (len * size_of::<T>()).div_ceil(size_of::<W>())
}

/// `room` starts with `len` ids, and then the name for each id. Spells the names out at its end, and
/// sorts them if their buckets fit too. `N` is narrow, since that misses the cache less often.
fn sort_names<N: Unsigned, W: Word>(context: &Context, len: usize, found: Vocabulary, room: &mut [W]) -> bool {
    let (room, names) = room.split_at_mut(room.len() - words_for::<N, W>(len));
    let fits = len + buckets::words_needed::<N>(found.names) <= room.len();
    let (ids, table) = room.split_at(words_for::<W::Narrow, W>(len));
    let Some(table) = view::<W, u32>(table).get(..found.ids).filter(|_| fits) else { return false };
    let (ids, names) = (view::<W, W::Narrow>(ids), &mut view_mut::<W, N>(names)[..len]);
    context.team(len).for_pieces(names, |start, names| {
        let ids = &ids[start..][..names.len()];
        for (i, (name, id)) in names.iter_mut().zip(ids).enumerate() {
            if let Some(later) = ids.get(i + FAR_AHEAD) {
                prefetch(table, later.get());
            }
            *name = N::new(table[id.get()].get());
        }
    });
    let text = Text::new(names, found.names);
    if width::can_narrow::<W>(context, len) {
        sort::sort_within::<N, W::Narrow>(context, text, view_mut(room));
        width::widen(context, &mut room[..len]);
    } else {
        sort::sort_within(context, text, room);
    }
    true
}
