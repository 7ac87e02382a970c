//! Handing tied stars to rank [`doubling`](crate::records::doubling), which bounds the worst case.
//!
//! Doubling takes ranks by *ordinal*, the number of a star in text order, as the paper does. So tied
//! stars go by their ordinals meanwhile.

#![forbid(unsafe_code)]

use super::slots::slot;
use crate::base::{Context, Text};
use crate::machine::{Bits, Cells, Move, Team, Unsigned, Word, carve};
use crate::records::Record;
use crate::records::doubling::{by_ordinal, for_each_group, in_stretches, store_ranks};
use crate::records::ranks::Ranks;
use crate::sort::census::Census;

/// Breaks every tie that is marked in `order`.
#[inline(never)]
pub fn break_ties<S: Unsigned, W: Word, B: Bits>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    order: &mut [W],
    ranks: &mut [W],
    scratch: &mut [Record<B>],
) {
    let team = context.team(order.len());
    let all = 0..order.len();
    // For a moment, a tied star's rank is its own index, so that its entry can be found.
    let by_position = Cells::new(ranks);
    in_stretches(team, order, all.clone(), scratch, |_, order, offset| {
        for_each_group(
            order,
            offset,
            |_| {},
            |group, start| {
                for (i, member) in group.iter().enumerate() {
                    by_position.set(slot::<S>(member.value()), W::new(start + i).marked_if(true));
                }
            },
        )
    });
    let ranks = pack_by_ordinal(context, text, census, order, ranks);
    let shared = Ranks { cells: Cells::new(ranks), team: &Team::ALONE };
    let tied = in_stretches(team, order, all, scratch, |_, order, offset| {
        for_each_group(order, offset, |_| {}, |group, start| store_ranks(group, start, shared))
    });
    by_ordinal(context, order, ranks, tied, scratch);

    let order = Cells::new(order);
    census.team.for_each(census.parts.iter(), |part| {
        let mut ordinal = part.ordinals.end;
        part.stars(context.isa(), text.symbols).for_each(|star| {
            ordinal -= 1;
            let rank = ranks[ordinal];
            if rank.is_marked() {
                order.set(rank.value(), W::new(star));
            }
        });
    });
}

/// Returns the ranks by ordinal, and replaces each tied star in `order` by its ordinal.
fn pack_by_ordinal<'r, S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    order: &mut [W],
    ranks: &'r mut [W],
) -> &'r mut [W] {
    let base = ranks.len() - order.len();
    let order = Cells::new(order);
    let slots = census.parts.iter().map(|part| part.range.start / 2..part.range.end / 2);
    // Packing towards the end of a part never overtakes the slots that are still to be read.
    census.team.for_each(census.parts.iter().zip(carve(ranks, slots)), |(part, ranks)| {
        let mut ordinal = part.ordinals.end;
        let mut packed = ranks.len();
        part.stars(context.isa(), text.symbols).for_each(|star| {
            (ordinal, packed) = (ordinal - 1, packed - 1);
            let rank = ranks[slot::<S>(star) - part.range.start / 2];
            ranks[packed] = rank;
            if rank.is_marked() {
                order.set(rank.value(), W::new(ordinal).marked_if(order.get(rank.value()).is_marked()));
            }
        });
    });
    for part in census.parts.iter().rev() {
        let end = part.range.end / 2;
        census.team.move_right(ranks, Move { from: end - part.ordinals.len()..end, to: base + part.ordinals.start });
    }
    &mut ranks[base..]
}
