//! 64-bit arrays that are short enough are built as 32-bit arrays in their own first half, and widened.

#![forbid(unsafe_code)]

use super::context::Context;
use crate::machine::{Unsigned, Word, view};

/// A 32-bit system always can, so the sorter never has words that are wider than an address.
pub fn can_narrow<W: Word>(context: &Context, len: usize) -> bool {
    W::BITS > W::Narrow::BITS && (W::BITS > usize::BITS || len <= context.tuning.narrow_up_to)
}

/// Widens the narrow entries that start `array`. The upper half of what remains never overlaps
/// its source.
pub fn widen<W: Word>(context: &Context, mut array: &mut [W]) {
    while array.len() > 1 {
        let (lower, upper) = array.split_at_mut(array.len().div_ceil(2));
        let narrow = &view::<W, W::Narrow>(lower)[lower.len()..];
        context.team(upper.len()).for_pieces(upper, |start, wide| {
            wide.iter_mut().zip(&narrow[start..]).for_each(|(wide, narrow)| *wide = W::new(narrow.get()));
        });
        array = lower;
    }
    if !array.is_empty() {
        array[0] = W::new(view::<W, W::Narrow>(array)[0].get());
    }
}
