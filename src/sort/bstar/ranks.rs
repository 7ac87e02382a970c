//! The partial inverse suffix array (paper, section 3.2, ISAb).
//!
//! A star's rank is the index in `order` at which its tied group starts. Stars are at least two
//! apart, so ranks are stored at half the position: `order` can keep positions throughout.

#![forbid(unsafe_code)]

use crate::arch::AHEAD;
use crate::context::Context;
use crate::memory::Cells;
use crate::sort::classify::star_offset;
use crate::word::{Unsigned, Word};

/// Where the rank of `star` is kept; below n / 2.
#[inline(always)]
pub fn slot<S: Unsigned>(star: usize) -> usize {
    (star - star_offset::<S>()) / 2
}

/// Stores the rank of every star, marked if the star is tied.
pub fn assign<S: Unsigned, W: Word>(context: &Context, order: &[W], ranks: &mut [W]) {
    let ranks = Cells::new(ranks);
    context.team(order.len()).for_ranges(order.len(), |range| {
        let tied_before = order[..range.start].iter().rev().take_while(|star| star.is_marked());
        let mut rank = range.start - tied_before.count();
        for i in range {
            if let Some(later) = order.get(i + AHEAD) {
                ranks.prefetch(slot::<S>(later.value()));
            }
            let star = order[i];
            ranks.set(slot::<S>(star.value()), W::new(rank).marked_if(star.is_marked() | (rank < i)));
            rank = std::hint::select_unpredictable(star.is_marked(), rank, i + 1);
        }
    });
}
