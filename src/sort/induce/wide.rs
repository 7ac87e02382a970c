//! Induction over wide symbols. Buckets are many and tiny, so each scan crosses them all at once.
//!
//! The stars are A suffixes here. They start the B scan from the A part of their buckets, and the
//! A scan places them again.

use super::scan::{Scan, placeholder};
use super::selection::Selection;
use super::step::suffix_at;
use super::{A_PASS, B_PASS, Suffixes};
use crate::context::{Context, Phase};
use crate::memory::Cells;
use crate::sort::buckets::{self, Counts};
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// Completes `sa`, which starts with `stars` sorted stars. `tables` has room for the buckets.
#[inline(never)]
pub fn from_wide_stars<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    sa: &mut [W],
    stars: usize,
    tables: &mut [W],
) {
    context.enter(Phase::Classify);
    let Counts { sizes, stars: cursors } = buckets::count(context, text, tables);
    let (all, selection) = (0..sa.len(), &mut Selection::new());

    // Each bucket becomes: | stars | zeros, which induce nothing | placeholders for B suffixes |
    context.enter(Phase::InduceB);
    let (mut end, mut unmoved) = (sa.len(), stars);
    for (&[a, b], cursor) in sizes.iter().zip(&mut *cursors).rev() {
        let own_stars = std::mem::replace(cursor, W::new(end)).get();
        let (b_start, start) = (end - b.get(), end - b.get() - a.get());
        sa.copy_within(unmoved - own_stars..unmoved, start);
        sa[start + own_stars..b_start].fill(W::default());
        sa[b_start..end].fill(placeholder::<B_PASS, W>());
        (end, unmoved) = (start, unmoved - own_stars);
    }
    Scan { text, sa: Cells::new(sa), cursors, output: &mut Suffixes, selection }.run::<B_PASS>(context, all.clone());

    // Each bucket becomes: | placeholders for A suffixes | B suffixes |
    context.enter(Phase::InduceA);
    let mut start = 0;
    for (&[a, b], cursor) in sizes.iter().zip(&mut *cursors) {
        *cursor = W::new(start);
        sa[start..][..a.get()].fill(placeholder::<A_PASS, W>());
        start += a.get() + b.get();
    }
    let (last, entry) = suffix_at::<A_PASS, S, W, Suffixes>(text.symbols, text.len() - 1);
    let cursor = &mut cursors[last.get()];
    sa[cursor.get()] = entry;
    *cursor = W::new(cursor.get() + 1);
    Scan { text, sa: Cells::new(sa), cursors, output: &mut Suffixes, selection }.run::<A_PASS>(context, all);
}
