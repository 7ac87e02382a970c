//! Callers' arrays: those in memory, and those that are read or written a block at a time.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::context::Context;
use super::error::Error;
use crate::machine::{Packed, Word};

/// A caller's array. C's may lie at any address.
pub type Array<I> = [Packed<I>];

/// Takes entries of an array, and the index of the first.
pub type Write<'a> = &'a mut (dyn FnMut(usize, &[i64]) -> Result<(), Error> + Send);

/// Fills a buffer with the entries of an array from some index on.
pub type Read<'a> = &'a (dyn Fn(usize, &mut [i64]) -> Result<(), Error> + Sync);

/// The index of the first entry for which `holds` is true.
pub fn first_where<T: Copy + Sync>(
    context: &Context,
    entries: &[T],
    holds: impl Fn(T) -> bool + Sync,
) -> Option<usize> {
    /// A loop without an early exit is vectorised.
    const STRIDE: usize = 1024;
    let first = AtomicUsize::new(usize::MAX);
    context.team(entries.len()).for_ranges(entries.len(), |range| {
        let has_one = |stride: &[T]| stride.iter().fold(false, |any, &entry| any | holds(entry));
        if let Some(stride) = entries[range.clone()].chunks(STRIDE).position(has_one) {
            first.fetch_min(range.start + stride * STRIDE, Relaxed);
        }
    });
    let from = first.into_inner();
    Some(from + entries.get(from..)?.iter().position(|&entry| holds(entry))?)
}

/// Fails unless every entry is below the length of `sa`.
pub fn in_range<W: Word>(context: &Context, sa: &[Packed<W>]) -> Result<(), Error> {
    let len = W::new(sa.len());
    first_where(context, sa, |Packed(entry)| entry >= len).map_or(Ok(()), |index| Err(Error::OutOfRange { index }))
}

/// Pushes, unless there is no memory.
pub fn push<T>(list: &mut Vec<T>, item: T) -> Result<(), Error> {
    list.try_reserve(1).map_err(|_| Error::OutOfMemory).map(|()| list.push(item))
}

/// A sort that is compiled once for each type of item, for callers whose comparisons are few or slow.
#[inline(never)]
pub fn sort_by<T>(items: &mut [T], compare: &dyn Fn(&T, &T) -> std::cmp::Ordering) {
    items.sort_unstable_by(compare);
}
