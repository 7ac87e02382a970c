//! The searches, for both widths.
//!
//! # Safety
//! Every function here passes on the promises of [`buffers`](super::buffers).

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::buffers::{bytes, expect_apart, input, length, optional, output, overlap, region, required};
use super::codes::{CIndex, Failure, Result};
use crate::base::Array;
use crate::machine::{Packed, Plain, Unsigned, view, zeroed};
use crate::search::Suffixes;
use crate::{Error, Sorter};

/// As in libdivsufsort, an entry past the text is the empty suffix. Only a negative one is an error.
/// `S` needs no alignment.
unsafe fn suffixes<'a, S: Plain, I: CIndex>(
    (text, n): (*const S, I),
    (sa, count): (*const I, I),
) -> Result<Suffixes<'a, S, I>> {
    // SAFETY: the promise is passed on.
    let (text, sa) = unsafe { (view(input(text, n)?), input(sa, count)?) };
    Ok(Suffixes { text, sa: if text.is_empty() { &[] } else { sa }, has_empty: true })
}

/// What C is told of a search: where the matches start, and how many they are. An empty text or
/// array has no matches, and no place for them.
fn answer<I: CIndex>(entries: usize, found: &Result<Range<usize>>) -> (Packed<I>, Packed<I>) {
    let (left, count) = match found {
        Ok(_) if entries == 0 => (I::from(-1), I::from(0)),
        Ok(found) => (I::from_len(found.start), I::from_len(found.len())),
        Err(_) => (I::from(-1), I::from(-1)),
    };
    (Packed(left), Packed(count))
}

unsafe fn locate<S: Plain, I: CIndex>(
    text: (*const S, I),
    sa: (*const I, I),
    left: *mut I,
    find: impl FnOnce(Suffixes<S, I>) -> Result<Range<usize>>,
) -> Result<usize> {
    // SAFETY: the promise is passed on.
    let suffixes = unsafe { suffixes(text, sa) };
    let entries = suffixes.as_ref().map_or(0, |suffixes| suffixes.sa.len());
    let found = suffixes.and_then(find);
    // SAFETY: the promise is passed on. The inputs are no longer borrowed, so `left` may lie in one.
    if let Some(left) = unsafe { optional(left, 1) }? {
        left[0] = answer(entries, &found).0;
    }
    found.map(|found| found.len())
}

pub unsafe fn search<S: Unsigned, I: CIndex>(
    text: (*const S, I),
    (pattern, len): (*const S, I),
    sa: (*const I, I),
    left: *mut I,
) -> Result<usize> {
    // SAFETY: the promise is passed on.
    unsafe { locate(text, sa, left, |suffixes| Ok(I::search(suffixes, view(input(pattern, len)?))?)) }
}

pub unsafe fn search_integers<S: Unsigned, I: CIndex>(
    (text, n): (*const S, I),
    (pattern, len): (*const S, I),
    sa: (*const I, I),
    left: *mut I,
) -> Result<usize> {
    // SAFETY: the promise is passed on.
    unsafe { search::<Packed<S>, I>((text.cast(), n), (pattern.cast(), len), sa, left) }
}

pub unsafe fn search_byte<I: CIndex>(
    text: (*const u8, I),
    value: i32,
    sa: (*const I, I),
    left: *mut I,
) -> Result<usize> {
    let find = |suffixes: Suffixes<u8, I>| match u8::try_from(value) {
        Ok(byte) => Ok(I::search(suffixes, &[byte])?),
        // Only the empty suffix comes before a negative value.
        Err(_) if value < 0 => Ok(I::search(suffixes, &[0]).map(|zeros| zeros.start..zeros.start)?),
        Err(_) => Ok(suffixes.sa.len()..suffixes.sa.len()),
    };
    // SAFETY: the promise is passed on.
    unsafe { locate(text, sa, left, find) }
}

/// The address of a pattern.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Start(*const u8);

// SAFETY: patterns are only read.
unsafe impl Sync for Start {}

/// Outputs that overlap an input are gathered in a copy, and written when all searches are done.
pub unsafe fn search_batch<I: CIndex>(
    sorter: Sorter,
    text: (*const u8, I),
    patterns: (*const *const u8, *const I, I),
    sa: (*const I, I),
    left: *mut I,
    matches: *mut I,
) -> Result<()> {
    let (starts, lens, count) = patterns;
    let outputs = [region(left, count), region(required(matches)?, count)];
    expect_apart(&outputs, &[])?;
    let arrays = [region(text.0, text.1), region(sa.0, sa.1), region(starts, count), region(lens, count)];
    // SAFETY: the promise is passed on. An output is borrowed only if it overlaps no input, or after the searches.
    unsafe {
        let listed = input(starts, count)?.iter().zip(input(lens, count)?).map(|(start, len)| region(start.0, len.0));
        if !arrays.into_iter().chain(listed).any(|input| outputs.iter().any(|output| overlap(output, &input))) {
            let left = optional(left, count)?.unwrap_or_default();
            return search_each(sorter, suffixes(text, sa)?, patterns, left, output(matches, count)?);
        }
        let mut copy = zeroed(2 * length::<I>(count)?).map_err(Error::from)?;
        let (own_left, own_matches) = copy.split_at_mut(length::<I>(count)?);
        let outcome = search_each(sorter, suffixes(text, sa)?, patterns, own_left, own_matches);
        optional(left, count)?.into_iter().for_each(|left| left.copy_from_slice(own_left));
        output(matches, count)?.copy_from_slice(own_matches);
        outcome
    }
}

/// `left` may be empty.
unsafe fn search_each<I: CIndex>(
    sorter: Sorter,
    suffixes: Suffixes<u8, I>,
    (starts, lens, count): (*const *const u8, *const I, I),
    left: &mut Array<I>,
    matches: &mut Array<I>,
) -> Result<()> {
    // SAFETY: the promise is passed on, for each pattern too.
    let pattern = unsafe {
        let starts = input(starts.cast::<Start>(), count)?;
        let lens = input(lens, count)?;
        move |i: usize| bytes({ starts[i].0 }.0, lens[i].0)
    };
    let has_failed = AtomicBool::new(false);
    sorter.share_searches(matches.len(), |team, share| {
        let lefts = left.chunks_mut(share).chain(std::iter::repeat_with(Default::default));
        team.for_each(matches.chunks_mut(share).zip(lefts).enumerate(), |(job, (matches, left))| {
            let pattern = |i: usize| pattern(job * share + i);
            let mut patterns = (0..matches.len()).map(|i| pattern(i).unwrap_or_default());
            I::search_batch(suffixes, &mut patterns, &mut |i, found| {
                let found = pattern(i).and_then(|_| Ok(found?));
                let first = left.get_mut(i);
                let answer = answer(suffixes.sa.len(), &found);
                first.into_iter().for_each(|first| *first = answer.0);
                matches[i] = answer.1;
                if found.is_err() {
                    has_failed.store(true, Relaxed);
                }
            });
        });
    })?;
    if has_failed.into_inner() { Err(Failure::BadArgument) } else { Ok(()) }
}
