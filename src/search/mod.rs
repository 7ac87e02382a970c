//! Binary search for the suffixes that start with a pattern.
//!
//! Each probe misses the cache twice: in the array, then in the text. One search hides that by
//! fetching for both outcomes of a probe; a [`batch`] hides it behind the other searches. Both make
//! the same probes, so they agree even on a wrong array.

#![forbid(unsafe_code)]

pub mod batch;
mod border;
mod suffixes;

use std::cmp::Ordering;
use std::hint::black_box;
use std::ops::Range;

use crate::base::{Error, Input};
use crate::machine::{Isa, Unsigned, Word, prefetch_near, prefetch_span_near};
use border::Border;
pub use suffixes::Suffixes;

/// The entries that start with `pattern`; where they would stand, if there are none.
pub fn search<S: Unsigned, W: Word>(suffixes: Suffixes<S, W>, pattern: &[S]) -> Result<Range<usize>, Error> {
    if pattern.is_empty() {
        return Ok(0..suffixes.sa.len());
    }
    find_borders(suffixes.sa.len(), |border| {
        prefetch_outcomes(suffixes, border);
        border.probe(suffixes, pattern)
    })
}

/// The length of the longest prefix of `pattern` that occurs, in symbols, and the entries that start
/// with it. `pattern` is stored as the text is, and `position` reads one of the array's `entries`.
pub fn longest_match(
    text: Input,
    pattern: &[u8],
    entries: usize,
    position: &dyn Fn(usize) -> Result<usize, Error>,
) -> Result<(usize, Range<usize>), Error> {
    // How a suffix compares with `pattern`, and how many bytes of whole symbols they share.
    let compare = |index: usize, pattern: &[u8], known: usize| {
        if index >= entries {
            return Ok((Ordering::Greater, 0));
        }
        let position = Some(position(index)?).filter(|&position| position < text.len());
        let suffix = &text.bytes[text.offset(position.ok_or(Error::OutOfRange { index })?)..];
        let known = known.min(suffix.len());
        let shared = known + Isa::detect().common_prefix(&suffix[known..], &pattern[known..], false);
        let shared = text.offset(shared / text.symbol_size());
        let next_symbol = |bytes| Input { bytes, ..text }.get(shared / text.symbol_size());
        let order =
            if shared == pattern.len() { Ordering::Equal } else { next_symbol(suffix).cmp(&next_symbol(pattern)) };
        Ok((order, shared))
    };
    let search = |pattern| find_borders(entries, |border| compare(border.middle(), pattern, border.known()));

    let matches = search(pattern)?;
    let mut longest = pattern.len();
    if matches.is_empty() {
        // The longest prefix is shared with a neighbour of the place where the pattern would stand.
        let before = compare(matches.start.wrapping_sub(1), pattern, 0)?.1;
        longest = before.max(compare(matches.start, pattern, 0)?.1);
    }
    Ok((longest / text.symbol_size(), if longest == pattern.len() { matches } else { search(&pattern[..longest])? }))
}

/// The binary search itself. `probe` compares the middle suffix of a border with the pattern.
#[inline(always)]
fn find_borders(
    entries: usize,
    probe: impl Fn(Border) -> Result<(Ordering, usize), Error>,
) -> Result<Range<usize>, Error> {
    let mut border = Border::anywhere(entries);
    let (mut start, mut end) = loop {
        if border.is_found() {
            return Ok(border.low..border.low);
        }
        match probe(border)? {
            (Ordering::Equal, shared) => break (border.left(shared), border.right(shared)),
            (order, shared) => border = branch(border, order.is_lt(), shared),
        }
    };
    // Both take as many probes, and side by side their misses overlap.
    while !start.is_found() {
        let (at_start, at_end) = (probe(start)?, probe(end)?);
        start = branch(start, at_start.0.is_lt(), at_start.1);
        end = branch(end, at_end.0.is_le(), at_end.1);
    }
    Ok(start.low..end.low)
}

/// A true branch, not a selection. The processor guesses right half of the time, and has then
/// started the misses of the next probe while it waited for this one.
#[inline(always)]
fn branch(border: Border, goes_right: bool, shared: usize) -> Border {
    if goes_right {
        black_box(());
        border.right(shared)
    } else {
        border.left(shared)
    }
}

/// Fetches the text for both probes that can come next, and the entries for the four after those.
#[inline(always)]
fn prefetch_outcomes<S: Unsigned, W: Word>(Suffixes { text, sa, .. }: Suffixes<S, W>, border: Border) {
    for next in [border.left(0), border.right(0)] {
        prefetch_near(sa, next.left(0).middle());
        prefetch_near(sa, next.right(0).middle());
        if let Some(entry) = sa.get(next.middle()) {
            prefetch_span_near(text, entry.get().wrapping_add(border.known()), 16 / size_of::<S>());
        }
    }
}
