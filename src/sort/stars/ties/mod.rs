//! Breaking the ties between stars that share a whole substring.
//!
//! The [`sweep`] breaks nearly all of them, and hands small groups to [`few`] and periodic text to
//! [`periods`]. What it sets aside is left to rank doubling, by way of [`ordinals`].

mod few;
mod order;
pub mod ordinals;
mod periods;
pub mod slots;
pub mod sweep;

use crate::base::{Context, Phase, Text};
use crate::machine::{Bits, Cells, Unsigned, Word, view_mut};
use crate::records::ranks::{self, Ranks};
use crate::records::scratch;
use crate::sort::census::Census;

/// Before: `order` holds the stars, sorted by their substrings, with ties marked. After: it holds them
/// fully sorted. `room` has at least n / 2 words, and `B` is the integer that holds a record.
pub fn break_all<S: Unsigned, W: Word, B: Bits>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    order: &mut [W],
    room: &mut [W],
) {
    let (ranks, idle) = room.split_at_mut(text.len() / 2);
    context.enter(Phase::Ranks);
    ranks::assign(context, order, ranks, slots::slot::<S>);

    context.enter(Phase::Ties);
    let team = context.team(order.len());
    let wanted = if team.is_alone() { 0 } else { context.tuning.scratch.min(order.len()) };
    let mut allocated = Vec::new();
    let scratch = scratch::<B>(team, wanted, view_mut(idle), &mut allocated);
    let shared = Ranks { cells: Cells::new(ranks), team: &team };
    if !(context.tuning.sweep && sweep::break_ties(context, text, census, order, shared, scratch)) {
        ordinals::break_ties(context, text, census, order, ranks, scratch);
    }
}
