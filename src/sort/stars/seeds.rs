//! Sorting the B* suffixes (paper, section 3.2).
//!
//! The substring of a star runs up to and including the first A position after the next B*
//! suffix, or to the end of the text. There are two ways from substrings to suffixes:
//!
//! - If few substrings are distinct, [`names`] replaces each by its rank, and the suffixes of that
//!   shorter text are sorted like any other's.
//! - Otherwise [`substrings`] sorts the stars until those still tied share a whole substring,
//!   [`ranks`] inverts that order, [`sweep`] breaks nearly all ties, and [`doubling`] the rest.
//!   Both of those hand periodic text to [`repeats`], and the sweep hands small groups to [`few`].
//!
//! Both work inside `room`, the suffix array and whatever spare words follow it. With n symbols
//! and m <= n / 2 stars:
//!
//! ```text
//!              0           m           2m                               n
//! naming       | ids (m)   | dictionary                                  |
//!              | suffix array of the names, its spare words |   names   |
//!              | order     | positions |
//!
//! substrings   | records: key and star |
//! ties         | order     | rank of each star (n / 2)        | scratch |
//! ```

mod code;
mod deal;
mod dictionary;
pub mod doubling;
mod entry;
mod few;
mod group;
mod keys;
pub(super) mod names;
mod openings;
mod order;
pub mod radix;
pub mod ranks;
mod recent;
pub mod record;
mod repeats;
mod slab;
pub mod substrings;
pub(super) mod sweep;
mod vocabulary;

use super::census::Census;
use super::induce::carry;
use crate::base::{Context, Phase, Text};
use crate::machine::{Bits, Cells, FAR_AHEAD, Unsigned, Word, carve, prefetch, view, view_mut};
use ranks::Ranks;

/// What the entries that start induction may hold, beside a star and a mark.
#[derive(Clone, Copy, PartialEq)]
pub enum Seeds {
    Bare,
    /// The bytes that they [`carry`], where those can be read in text order.
    Carrying,
}

/// Leaves the stars in `room[..m]`, sorted and marked for induction.
pub fn sort<'a, S: Unsigned, W: Word>(context: &Context<'a>, text: Text<S>, room: &mut [W], kind: Seeds) -> Census<'a> {
    context.enter(Phase::Classify);
    let census = Census::take(context, text.symbols);
    if census.stars == 0 {
        return census;
    }
    if names::sort(context, text, &census, room) {
        ordinals_to_stars(context, text, &census, room, kind);
    } else if text.len() as u64 <= context.tuning.compact_up_to {
        sort_by_keys::<S, W, W::Compact>(context, text, &census, room);
    } else {
        sort_by_keys::<S, W, W::Double>(context, text, &census, room);
    }
    census
}

/// `B` is the integer that holds a record.
#[inline(never)]
fn sort_by_keys<S: Unsigned, W: Word, B: Bits>(context: &Context, text: Text<S>, census: &Census, room: &mut [W]) {
    context.enter(Phase::Substrings);
    let has_ties = substrings::sort::<S, W, B>(context, text, census, room);
    let (order, rest) = room.split_at_mut(census.stars);
    if has_ties {
        let (ranks, idle) = rest.split_at_mut(text.len() / 2);
        context.enter(Phase::Ranks);
        ranks::assign::<S, W>(context, order, ranks);
        context.enter(Phase::Ties);
        let (team, mut owned) = (context.team(order.len()), Vec::new());
        let wanted = if team.is_alone() { 0 } else { context.tuning.scratch.min(order.len()) };
        let scratch = radix::scratch::<B>(team, wanted, view_mut(idle), &mut owned);
        let shared = Ranks { cells: Cells::new(ranks), team: &team };
        if !(context.tuning.sweep && sweep::break_ties(context, text, census, order, shared, scratch)) {
            doubling::break_ties(context, text, census, order, ranks, scratch);
        }
    }
    if Text::<S>::IS_BYTES {
        context.enter(Phase::Classify);
        mark_seeds(context, text, census, order, view_mut(rest));
    }
}

/// Turns sorted stars into seeds. A bit for each position is a far smaller target than the text.
fn mark_seeds<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    order: &mut [W],
    idle: &mut [u64],
) {
    let Some(is_b) = idle.get_mut(..text.len().div_ceil(64)).filter(|_| text.len() > context.tuning.cached) else {
        return look_up(context, order, |_| {}, move |star| seed(text, star));
    };
    let blocks = census.parts.iter().map(|part| part.range.start / 64..part.range.end.div_ceil(64));
    census.team.for_each(census.parts.iter().zip(carve(is_b, blocks)), |(part, is_b)| {
        is_b.iter_mut().rev().zip(part.blocks(context.isa(), text.symbols)).for_each(|(bits, block)| *bits = block.b);
    });
    let is_b = &*is_b;
    look_up(
        context,
        order,
        move |star| prefetch(is_b, star / 64),
        move |star| {
            // A star at 0 looks at itself, and is of type B.
            let before = star.saturating_sub(1);
            W::new(star).marked_if(is_b[before / 64] << (before % 64) >> 63 == 0)
        },
    );
}

/// The entry that starts induction from `star`: marked if an A suffix precedes it.
#[inline(always)]
fn seed<S: Unsigned, W: Word>(text: Text<S>, star: usize) -> W {
    let falls = || text.pair_ending_at(star).is_some_and(|[before, first]| before > first);
    W::new(star).marked_if(Text::<S>::IS_BYTES && falls())
}

/// Replaces "the i-th star of the text" by that star's seed, throughout `room[..m]`.
#[inline(never)]
fn ordinals_to_stars<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    room: &mut [W],
    kind: Seeds,
) {
    context.enter(Phase::Ranks);
    let (order, seeds) = room[..2 * census.stars].split_at_mut(census.stars);
    census.team.for_each(census.split(seeds), |(part, seeds)| {
        let (mut stars, mut seeds, text) = (part.stars(context.isa(), text.symbols), seeds, text);
        while let Some(batch) = stars.batch() {
            let own = seeds.split_off_mut(seeds.len() - batch.len()..).expect("a seed for each star");
            (0..batch.len()).for_each(|i| own[batch.len() - 1 - i] = seed(text, batch[i]));
            if kind == Seeds::Carrying {
                own.iter_mut().for_each(|seed| *seed = carry::load_seed(view(text.symbols), *seed));
            }
        }
    });
    let seeds = &*seeds;
    look_up(context, order, move |ordinal| prefetch(seeds, ordinal), move |ordinal| seeds[ordinal]);
}

/// Replaces each entry by `read(entry)`, having called `fetch(entry)` a little earlier.
fn look_up<W: Word>(
    context: &Context,
    entries: &mut [W],
    fetch: impl Fn(usize) + Sync + Copy,
    read: impl Fn(usize) -> W + Sync + Copy,
) {
    context.team(entries.len()).for_pieces(entries, |_, entries| {
        // Copies stay in registers.
        let (fetch, read) = (fetch, read);
        for i in 0..entries.len() {
            if let Some(later) = entries.get(i + FAR_AHEAD) {
                fetch(later.get());
            }
            entries[i] = read(entries[i].get());
        }
    });
}
