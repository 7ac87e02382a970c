//! DivSufSort (paper, section 3). With n symbols and m B* suffixes:
//!
//! | Step | Module | Leaves in the array | Random reads |
//! |---|---|---|---|
//! | find the B* suffixes, and count bytes | [`classify`], [`census`] | nothing | none |
//! | sort them | [`bstar`] | the B* suffixes, in `[..m]` | a few for each |
//! | count wide symbols | [`buckets`] | the same | none |
//! | induce B, then A | [`induce`] | the suffix array | n - m |

pub mod alphabet;
pub mod bstar;
pub mod buckets;
pub mod census;
pub mod classify;
pub mod induce;
#[cfg(test)]
mod paper_example;
pub mod tiny;
pub mod width;

use crate::base::{Context, Text};
use crate::machine::{Unsigned, Word};
use bstar::Seeds;

/// Leaves the suffix array of `text` at the start of `room`. After that array, `room` has at
/// least [`buckets::words_needed`] words; more can make the sort faster.
pub fn sort_within<S: Unsigned, W: Word>(context: &Context, text: Text<S>, room: &mut [W]) {
    if let Some(bytes) = text.as_bytes() {
        return sort_bytes(context, bytes, room);
    }
    let census = bstar::sort(context, text, room, Seeds::Bare);
    let (sa, tables) = room.split_at_mut(text.len());
    induce::from_wide_stars(context, text, &census, sa, tables);
}

fn sort_bytes<W: Word>(context: &Context, text: Text<u8>, room: &mut [W]) {
    if text.len() <= context.tuning.tiny && !text.is_separated() && tiny::sort(text.symbols, room) {
        return;
    }
    sort_into(context, text, room, induce::Suffixes);
}

/// Sorts the stars of `text`, and induces from them an `output` that follows no steps.
pub fn sort_into<W: Word>(context: &Context, text: Text<u8>, room: &mut [W], mut output: impl induce::Output<W>) {
    let len = text.len();
    if const { W::BITS == 64 } && len as u64 <= induce::carry::MAX_LEN {
        let census = bstar::sort(context, text, room, Seeds::Carrying);
        induce::from_byte_stars(context, text, &census, &mut room[..len], &mut induce::Carrying(output));
    } else {
        let census = bstar::sort(context, text, room, Seeds::Bare);
        induce::from_byte_stars(context, text, &census, &mut room[..len], &mut output);
    }
}
