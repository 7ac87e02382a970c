//! From C's pointers and lengths to the Rust API, for both widths.
//!
//! # Safety
//! In every function here, each pointer is NULL or points to as many elements as the headers say,
//! nothing else writes to them during the call, and outputs overlap nothing, except that a
//! transform's may overlap its input.

use std::ops::Range;
use std::slice;

use super::{CIndex, Failure};
use crate::bwt::Transfer;
use crate::{Input, Sorter};

type Result<T> = std::result::Result<T, Failure>;

pub fn required<T>(pointer: *mut T) -> Result<*mut T> {
    if pointer.is_null() || !pointer.is_aligned() { Err(Failure::BadArgument) } else { Ok(pointer) }
}

/// `len` as the length of a slice of `T` that could exist.
fn length<T>(len: impl CIndex) -> Result<usize> {
    len.try_into().ok().filter(|&len| len <= isize::MAX as usize / size_of::<T>()).ok_or(Failure::BadArgument)
}

unsafe fn input<'a, T>(start: *const T, len: impl CIndex) -> Result<&'a [T]> {
    // SAFETY: the pointer and length are checked as far as they can be; the rest is promised.
    Ok(unsafe { slice::from_raw_parts(required(start.cast_mut())?, length::<T>(len)?) })
}

unsafe fn output<'a, T>(start: *mut T, len: impl CIndex) -> Result<&'a mut [T]> {
    // SAFETY: as in `input`, and nothing else overlaps an output.
    Ok(unsafe { slice::from_raw_parts_mut(required(start)?, length::<T>(len)?) })
}

unsafe fn optional<'a, T>(start: *mut T, len: impl CIndex) -> Result<Option<&'a mut [T]>> {
    // SAFETY: the promise is passed on.
    (!start.is_null()).then(|| unsafe { output(start, len) }).transpose()
}

/// Bytes that overlap must not be borrowed twice, so they are transformed in place.
unsafe fn transfer<'a>(from: *const u8, to: *mut u8, n: impl CIndex) -> Result<Transfer<'a>> {
    let (from, to, len) = (required(from.cast_mut())?, required(to)?, length::<u8>(n)?);
    // SAFETY: both have `len` bytes, and two borrows are made only if they are apart.
    unsafe {
        if from.addr().abs_diff(to.addr()) >= len {
            return Ok(Transfer::new(input(from, n)?, output(to, n)?)?);
        }
        if from != to {
            to.copy_from(from, len);
        }
        Ok(Transfer::in_place(output(to, n)?))
    }
}

unsafe fn sort_input<I: CIndex>(sorter: Sorter, text: Input, sa: *mut I, lcp: *mut I, n: I) -> Result<()> {
    // SAFETY: the promise is passed on.
    Ok(match unsafe { (output(sa, n)?, optional(lcp, n)?) } {
        (sa, Some(lcp)) => sorter.suffix_and_lcp_arrays_into(text, sa, lcp),
        (sa, None) => sorter.suffix_array_into(text, sa),
    }?)
}

pub unsafe fn sort<'a, S: 'a, I: CIndex>(sorter: Sorter, text: *const S, sa: *mut I, lcp: *mut I, n: I) -> Result<()>
where
    &'a [S]: Into<Input<'a>>,
{
    // SAFETY: the promise is passed on.
    unsafe { sort_input(sorter, input(text, n)?.into(), sa, lcp, n) }
}

pub unsafe fn sort_strings<I: CIndex>(sorter: Sorter, text: *const u8, sa: *mut I, lcp: *mut I, n: I) -> Result<()> {
    // SAFETY: the promise is passed on.
    unsafe { sort_input(sorter, Input::strings(input(text, n)?)?, sa, lcp, n) }
}

pub unsafe fn lcp<I: CIndex>(sorter: Sorter, text: *const u8, sa: *const I, lcp: *mut I, n: I) -> Result<()> {
    // SAFETY: the promise is passed on.
    Ok(unsafe { sorter.lcp_array_into(input(text, n)?, input(sa, n)?, output(lcp, n)?) }?)
}

pub unsafe fn bwt<I: CIndex>(sorter: Sorter, text: *const u8, bwt: *mut u8, scratch: *mut I, n: I) -> Result<usize> {
    // SAFETY: the promise is passed on.
    Ok(unsafe { sorter.transform(transfer(text, bwt, n)?, optional(scratch, n)?) }?)
}

pub unsafe fn bwt_from<I: CIndex>(
    sorter: Sorter,
    text: *const u8,
    bwt: *mut u8,
    sa: *mut I,
    n: I,
    primary: *mut I,
) -> Result<()> {
    let primary = required(primary)?;
    // SAFETY: the promise is passed on. `sa` is written only where the header says so.
    unsafe {
        let row = match transfer(text, bwt, n)? {
            // libdivsufsort does not look at the array of a single byte.
            bytes if length::<u8>(n)? <= 1 => sorter.transform(bytes, Some(&mut [0i32][..length::<u8>(n)?])),
            bytes if sa.is_null() => sorter.transform::<I>(bytes, None),
            Transfer { input: Some(text), output } => sorter.bwt_from_suffix_array_into(text, input(sa, n)?, output),
            Transfer { input: None, output: bytes } => I::bwt_in_place_from(&sorter.context, bytes, output(sa, n)?),
        };
        primary.write(I::from_len(row?));
    }
    Ok(())
}

pub unsafe fn invert<I: CIndex>(
    sorter: Sorter,
    bwt: *const u8,
    text: *mut u8,
    scratch: *mut I,
    n: I,
    primary: I,
) -> Result<()> {
    let primary = length::<u8>(primary)?;
    // SAFETY: the promise is passed on.
    Ok(unsafe { sorter.invert(transfer(bwt, text, n)?, primary, optional(scratch, n)?) }?)
}

pub unsafe fn check<I: CIndex>(text: *const u8, sa: *const I, n: I) -> Result<()> {
    // SAFETY: the promise is passed on.
    Ok(unsafe { crate::check(input(text, n)?, input(sa, n)?) }?)
}

/// Stores -1 in `left`, and then the start of the matches if `find` succeeds. An empty text or
/// array has no matches, and no place for them.
unsafe fn locate<I: CIndex>(
    text: Result<&[u8]>,
    sa: Result<&[I]>,
    left: *mut I,
    find: Result<impl FnOnce(&[u8], &[I]) -> std::result::Result<Range<usize>, crate::Error>>,
) -> Result<usize> {
    let mut unwanted = [I::from(0)];
    // SAFETY: the promise is passed on.
    let left = &mut unsafe { optional(left, 1)? }.unwrap_or(&mut unwanted)[0];
    *left = I::from(-1);
    let (text, sa, find) = (text?, sa?, find?);
    if text.is_empty() || sa.is_empty() {
        return Ok(0);
    }
    let matches = find(text, sa)?;
    *left = I::from_len(matches.start);
    Ok(matches.len())
}

pub unsafe fn search<I: CIndex>(
    text: *const u8,
    n: I,
    pattern: *const u8,
    len: I,
    sa: *const I,
    count: I,
    left: *mut I,
) -> Result<usize> {
    // SAFETY: the promise is passed on.
    unsafe {
        let find = input(pattern, len).map(|pattern| |text: &[u8], sa: &[I]| I::search(text, sa, pattern));
        locate(input(text, n), input(sa, count), left, find)
    }
}

pub unsafe fn search_byte<I: CIndex>(
    text: *const u8,
    n: I,
    sa: *const I,
    count: I,
    value: i32,
    left: *mut I,
) -> Result<usize> {
    let find = |text: &[u8], sa: &[I]| match u8::try_from(value) {
        Ok(byte) => I::search(text, sa, &[byte]),
        Err(_) if value < 0 => Ok(0..0),
        Err(_) => Ok(sa.len()..sa.len()),
    };
    // SAFETY: the promise is passed on.
    unsafe { locate(input(text, n), input(sa, count), left, Ok(find)) }
}

pub unsafe fn search_batch<I: CIndex>(
    (text, n): (*const u8, I),
    (starts, lens, count): (*const *const u8, *const I, I),
    (sa, suffixes): (*const I, I),
    left: *mut I,
    matches: *mut I,
) -> Result<()> {
    // SAFETY: the promise is passed on, for each pattern too.
    let (text, sa, pattern, mut left, matches) = unsafe {
        let (starts, lens) = (input(starts, count)?, input(lens, count)?);
        let pattern = |i: usize| input(starts[i], lens[i]);
        (input(text, n)?, input(sa, suffixes)?, pattern, optional(left, count)?, output(matches, count)?)
    };
    let sa = if text.is_empty() { &[] } else { sa };
    let mut outcome = Ok(());
    let mut patterns = (0..matches.len()).map(|i| pattern(i).unwrap_or_default());
    I::search_batch(text, sa, &mut patterns, &mut |i, found| {
        let none = I::from(-1);
        let first;
        (first, matches[i]) = match pattern(i).and_then(|_| Ok(found?)) {
            Ok(_) if sa.is_empty() => (none, I::from(0)),
            Ok(found) => (I::from_len(found.start), I::from_len(found.len())),
            Err(failure) => {
                outcome = Err(failure);
                (none, none)
            }
        };
        if let Some(left) = &mut left {
            left[i] = first;
        }
    });
    outcome
}
