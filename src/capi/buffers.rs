//! From C's pointers and lengths to slices.
//!
//! # Safety
//! In every function here, each pointer is NULL or points to as many elements as the headers say,
//! and nothing else writes to them during the call. What is borrowed as an output overlaps no other
//! borrow: callers make sure of that with [`expect_apart`].
//!
//! An output may be uninitialised, and is still borrowed as a slice of integers. Rust has not decided whether
//! such a borrow is valid, and its compiler makes no use of the contrary today. Reading such an element would be
//! undefined, and no algorithm reads an element of an output or of scratch before it has written it. The harness
//! holds the algorithms to that by running them under valgrind, on fresh allocations.

use std::ffi::c_void;
use std::ops::Range;
use std::slice;

use super::codes::{CIndex, Failure, Result};
use crate::base::{Array, Input};
use crate::bwt::Transfer;
use crate::machine::{Packed, Plain, view, view_mut, zeroed};

pub fn required<T>(pointer: *mut T) -> Result<*mut T> {
    if pointer.is_null() { Err(Failure::BadArgument) } else { Ok(pointer) }
}

/// `len` as the length of a slice of `T` that could exist.
pub fn length<T>(len: impl CIndex) -> Result<usize> {
    len.try_into().ok().filter(|&len| len <= isize::MAX as usize / size_of::<T>()).ok_or(Failure::BadArgument)
}

/// The addresses of an array. There are none if it is NULL, or its length is a bad argument.
pub fn region<T>(start: *const T, len: impl CIndex) -> Range<usize> {
    let len = length::<T>(len).ok().filter(|_| !start.is_null()).unwrap_or(0);
    start.addr()..start.addr().saturating_add(len * size_of::<T>())
}

pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

/// Fails if one of `outputs` overlaps another, or one of `inputs`.
pub fn expect_apart(outputs: &[Range<usize>], inputs: &[Range<usize>]) -> Result<()> {
    let is_apart = |(i, output)| !outputs[..i].iter().chain(inputs).any(|other| overlap(output, other));
    if outputs.iter().enumerate().all(is_apart) { Ok(()) } else { Err(Failure::BadArgument) }
}

/// C programs put arrays at any address, such as right after their text.
pub unsafe fn input<'a, T>(start: *const T, len: impl CIndex) -> Result<&'a Array<T>> {
    // SAFETY: the pointer and length are checked as far as they can be; the rest is promised.
    Ok(unsafe { slice::from_raw_parts(required(start.cast_mut())?.cast::<Packed<T>>(), length::<T>(len)?) })
}

pub unsafe fn output<'a, T>(start: *mut T, len: impl CIndex) -> Result<&'a mut Array<T>> {
    // SAFETY: as in `input`, and nothing else overlaps an output.
    Ok(unsafe { slice::from_raw_parts_mut(required(start)?.cast::<Packed<T>>(), length::<T>(len)?) })
}

pub unsafe fn optional<'a, T>(start: *mut T, len: impl CIndex) -> Result<Option<&'a mut Array<T>>> {
    // SAFETY: the promise is passed on.
    (!start.is_null()).then(|| unsafe { output(start, len) }).transpose()
}

pub unsafe fn bytes<'a>(start: *const u8, len: impl CIndex) -> Result<&'a [u8]> {
    // SAFETY: the promise is passed on.
    unsafe { input(start, len) }.map(view)
}

/// The symbols, or a copy of them in `copy` if they lie at an odd address.
pub unsafe fn symbols<S: Plain>(start: *const S, len: impl CIndex, copy: &mut Vec<S>) -> Result<&[S]> {
    // SAFETY: the promise is passed on.
    let symbols = unsafe { input(start, len) }?;
    if start.is_aligned() {
        return Ok(view(symbols));
    }
    *copy = zeroed(symbols.len()).map_err(crate::Error::from)?;
    view_mut(copy).copy_from_slice(symbols);
    Ok(copy)
}

/// Lends `work` the `n` symbols of `size` bytes.
pub unsafe fn with_symbols<I: CIndex>(
    (text, n, size): (*const c_void, I, i32),
    work: impl FnOnce(Input) -> Result<()>,
) -> Result<()> {
    // SAFETY: the promise is passed on.
    unsafe {
        match size {
            1 => work(bytes(text.cast(), n)?.into()),
            2 => work(symbols::<u16>(text.cast(), n, &mut Vec::new())?.into()),
            4 => work(symbols::<u32>(text.cast(), n, &mut Vec::new())?.into()),
            _ => Err(Failure::BadArgument),
        }
    }
}

/// Runs a transform. Bytes that overlap must not be borrowed twice, so they are moved to the output
/// and transformed in place. A transform that fails leaves them as they were, and they move back.
/// `others` are the other arrays of the call, which must overlap nothing.
pub unsafe fn transfer<R>(
    from: *const u8,
    to: *mut u8,
    n: impl CIndex,
    others: &[Range<usize>],
    transform: impl FnOnce(Transfer) -> Result<R>,
) -> Result<R> {
    let from = required(from.cast_mut())?;
    let to = required(to)?;
    let len = length::<u8>(n)?;
    expect_apart(others, &[region(from, n), region(to, n)])?;
    let distance = from.addr().abs_diff(to.addr());
    // SAFETY: both have `len` bytes, and two borrows are made only if they are apart. Moving back
    // writes only bytes of the input that belong to the output too.
    unsafe {
        if distance >= len {
            return transform(Transfer::new(bytes(from, n)?, view_mut(output(to, n)?))?);
        }
        if distance > 0 {
            to.copy_from(from, len);
        }
        let outcome = transform(Transfer::in_place(view_mut(output(to, n)?)));
        if outcome.is_err() && from < to {
            to.copy_from(to.add(distance), len - distance);
        } else if outcome.is_err() && from > to {
            to.add(distance).copy_from(to, len - distance);
        }
        outcome
    }
}
