//! A hash of a whole text, which ties a plan to it.
//!
//! It is a sum over blocks of 64 bytes. So it does not depend on how threads share them, and the scan of a part
//! computes it on its way.

use std::sync::Mutex;

use crate::base::hash::mix;
use crate::base::{Context, Input};
use crate::machine::lock;

/// What the block at `offset` adds to the sum.
#[inline(always)]
pub fn of_block(text: Input, offset: usize) -> u64 {
    let mut spare = None;
    let pairs = text.at::<64>(offset, &mut spare).as_chunks().0.iter().map(|&pair| u128::from_le_bytes(pair));
    pairs.fold(offset as u64, |state, pair| mix(pair as u64 ^ state, (pair >> 64) as u64))
}

pub fn of_text(context: &Context, text: Input) -> u64 {
    let sum = Mutex::new(0u64);
    context.team(text.bytes.len()).for_ranges(text.bytes.len().div_ceil(64), |blocks| {
        let own = blocks.map(|block| of_block(text, 64 * block)).fold(0, u64::wrapping_add);
        let mut sum = lock(&sum);
        *sum = sum.wrapping_add(own);
    });
    *lock(&sum)
}
