//! Sorting the B* suffixes (paper, section 3.2).
//!
//! The substring of a star runs up to and including the first A position after the next B*
//! suffix, or to the end of the text. There are two ways from substrings to suffixes:
//!
//! - If few substrings are distinct, [`names`] replaces each by its rank, and the suffixes of that
//!   shorter text are sorted like any other's.
//! - Otherwise [`substrings`] sorts the stars until those still tied share a whole substring,
//!   [`ranks`] inverts that order, [`sweep`] breaks nearly all ties, and [`doubling`] the rest.
//!
//! Both work inside `room`, the suffix array and whatever spare words follow it. With n symbols
//! and m <= n / 2 stars:
//!
//! ```text
//!              0           m           2m                               n
//! naming       | dictionaries                           | ids (m)       |
//!              | suffix array of the names, its spare words |   names   |
//!              | order     | positions |
//!
//! substrings   | records: key and star |
//! ties         | order     | rank of each star (n / 2)        | scratch |
//! ```

mod dictionary;
pub(super) mod doubling;
pub(super) mod group;
pub(super) mod names;
mod radix;
pub(super) mod ranks;
mod record;
mod slab;
pub(super) mod substrings;
pub(super) mod sweep;

use super::classify::{Census, Stars};
use crate::arch::{AHEAD, prefetch};
use crate::context::{Context, Phase};
use crate::memory::view_mut;
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// Leaves the stars in `room[..m]`, sorted and marked for induction, and returns m.
pub fn sort<S: Unsigned, W: Word>(context: &Context, text: Text<S>, room: &mut [W]) -> usize {
    context.enter(Phase::Classify);
    let census = Census::take(context, text.symbols);
    if census.stars == 0 {
        return 0;
    }
    if names::sort(context, text, &census, room) {
        ordinals_to_stars(context, text, &census, room);
    } else {
        sort_by_keys(context, text, &census, room);
    }
    census.stars
}

#[inline(never)]
fn sort_by_keys<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    room: &mut [W],
) {
    context.enter(Phase::Substrings);
    let has_ties = substrings::sort(context, text, census, room);
    let (order, rest) = room.split_at_mut(census.stars);
    if has_ties {
        let (ranks, scratch) = rest.split_at_mut(text.len() / 2);
        let mut sorter = group::GroupSorter::new(context, view_mut(scratch));
        context.enter(Phase::Ranks);
        ranks::assign::<S, W>(context, order, ranks);
        context.enter(Phase::Ties);
        if !(context.tuning.sweep && sweep::break_ties(context, text, order, ranks, &mut sorter)) {
            doubling::break_ties(context, text, order, ranks, &mut sorter);
        }
    }
    if Text::<S>::IS_BYTES {
        context.enter(Phase::InduceB);
        look_up(context, order, text.symbols, |star| seed(text, star));
    }
}

/// The entry that starts induction from `star`: marked if an A suffix precedes it.
#[inline(always)]
fn seed<S: Unsigned, W: Word>(text: Text<S>, star: usize) -> W {
    let falls = || text.symbols[star.saturating_sub(1)] > text.symbols[star];
    W::new(star).marked_if(Text::<S>::IS_BYTES && falls())
}

/// Replaces "the i-th star of the text" by that star's seed, throughout `room[..m]`.
#[inline(never)]
fn ordinals_to_stars<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    room: &mut [W],
) {
    context.enter(Phase::Ranks);
    let (order, seeds) = room[..2 * census.stars].split_at_mut(census.stars);
    census.team.for_each(census.split(seeds), |(part, seeds)| {
        let mut left = seeds.len();
        Stars::new(context.isa(), text.symbols, part.range).for_each(|star| {
            left -= 1;
            seeds[left] = seed(text, star);
        });
    });
    let seeds = &*seeds;
    look_up(context, order, seeds, |ordinal| seeds[ordinal]);
}

/// Replaces each entry by `read(entry)`, which reads `table` near that index.
pub fn look_up<T: Sync, W: Word>(
    context: &Context,
    entries: &mut [W],
    table: &[T],
    read: impl Fn(usize) -> W + Sync,
) {
    context.team(entries.len()).for_pieces(entries, |_, entries| {
        for i in 0..entries.len() {
            if let Some(later) = entries.get(i + AHEAD) {
                prefetch(table, later.get());
            }
            entries[i] = read(entries[i].get());
        }
    });
}
