//! *Seeds* are the entries that induction starts from: the sorted stars, marked if an A suffix precedes them.

#![forbid(unsafe_code)]

use crate::base::{Context, Phase, Text};
use crate::machine::{FAR_AHEAD, Unsigned, Word, carve, prefetch, view};
use crate::sort::census::Census;
use crate::sort::induce::carry;

/// What the entries that start induction may hold, beside a star and a mark.
#[derive(Clone, Copy, PartialEq)]
pub enum Seeds {
    Bare,
    /// The bytes that they [`carry`], where those can be read in text order.
    Carrying,
}

/// Turns sorted stars into seeds. A bit for each position is a far smaller target than the text.
pub fn from_stars<S: Unsigned, W: Word>(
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
pub fn from_ordinals<S: Unsigned, W: Word>(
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
