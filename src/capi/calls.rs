//! The constructions and the check, for both widths.
//!
//! # Safety
//! Every function here passes on the promises of [`buffers`](super::buffers).

use std::sync::Mutex;

use super::buffers::{bytes, expect_apart, input, length, optional, output, region, required, symbols, transfer};
use super::codes::{CIndex, Failure, Result};
use crate::base::Array;
use crate::bwt::Key;
use crate::bwt::{Transfer, indexes};
use crate::machine::{Packed, Plain, lock};
use crate::{Error, Input, Plan, Sorter};

unsafe fn sort_input<I: CIndex>(sorter: Sorter, text: Input, sa: *mut I, lcp: *mut I, n: I) -> Result<()> {
    // SAFETY: the promise is passed on, and both callers have found the arrays apart.
    Ok(unsafe { I::sort(&sorter.context, text, output(sa, n)?, optional(lcp, n)?) }?)
}

pub unsafe fn sort<S: Plain, I: CIndex>(sorter: Sorter, text: *const S, sa: *mut I, lcp: *mut I, n: I) -> Result<()>
where
    for<'a> &'a [S]: Into<Input<'a>>,
{
    expect_apart(&[region(sa, n), region(lcp, n)], &[region(text, n)])?;
    // SAFETY: the promise is passed on.
    unsafe { sort_input(sorter, symbols(text, n, &mut Vec::new())?.into(), sa, lcp, n) }
}

pub unsafe fn sort_strings<I: CIndex>(sorter: Sorter, text: *const u8, sa: *mut I, lcp: *mut I, n: I) -> Result<()> {
    expect_apart(&[region(sa, n), region(lcp, n)], &[region(text, n)])?;
    // SAFETY: the promise is passed on.
    unsafe { sort_input(sorter, Input::strings(bytes(text, n)?)?, sa, lcp, n) }
}

pub unsafe fn lcp<I: CIndex>(sorter: Sorter, text: *const u8, sa: *const I, lcp: *mut I, n: I) -> Result<()> {
    expect_apart(&[region(lcp, n)], &[region(text, n)])?;
    if sa == lcp {
        // SAFETY: the promise is passed on.
        return unsafe { lcp_in_place(sorter, bytes(text, n)?, output(lcp, n)?) };
    }
    expect_apart(&[region(lcp, n)], &[region(sa, n)])?;
    // SAFETY: the promise is passed on.
    Ok(unsafe { I::lcp(&sorter.context, bytes(text, n)?.into(), input(sa, n)?, output(lcp, n)?) }?)
}

/// Replaces a suffix array by its LCP array, as if it were a file.
fn lcp_in_place<I: CIndex>(sorter: Sorter, text: &[u8], array: &mut Array<I>) -> Result<()> {
    let array = Mutex::new(array);
    let read = |start: usize, entries: &mut [i64]| {
        entries.iter_mut().zip(&lock(&array)[start..]).for_each(|(entry, stored)| *entry = { stored.0 }.into());
        Ok::<_, Error>(())
    };
    let write = |start: usize, values: &[i64]| {
        lock(&array)[start..]
            .iter_mut()
            .zip(values)
            .for_each(|(slot, &value)| *slot = Packed(I::from_len(value as usize)));
        Ok(())
    };
    Ok(sorter.lcp_of_stored(text, Plan::least_memory(text), read, write)?)
}

pub unsafe fn bwt<I: CIndex>(sorter: Sorter, text: *const u8, bwt: *mut u8, scratch: *mut I, n: I) -> Result<usize> {
    // SAFETY: the promise is passed on.
    unsafe {
        transfer(text, bwt, n, &[region(scratch, n)], |bytes| Ok(sorter.transform(bytes, optional(scratch, n)?)?))
    }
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
    let len = length::<u8>(n)?;
    let context = &sorter.context;
    // SAFETY: the promise is passed on. `sa` is written only where the header says so.
    unsafe {
        let row = transfer(text, bwt, n, &[region(sa, if len > 1 { n } else { 0.into() })], |bytes| {
            Ok(match bytes {
                // libdivsufsort does not look at the array of a single byte.
                bytes if len <= 1 => sorter.transform(bytes, Some(&mut [Packed(0i32)][..len])),
                bytes if sa.is_null() => sorter.transform::<I>(bytes, None),
                Transfer { input: Some(text), output } => I::bwt_from(context, text, input(sa, n)?, output),
                Transfer { input: None, output: bytes } => I::bwt_in_place_from(context, bytes, output(sa, n)?),
            }?)
        })?;
        primary.write_unaligned(I::from_len(row));
    }
    Ok(())
}

pub unsafe fn invert<I: CIndex>(
    sorter: Sorter,
    bwt: *const u8,
    text: *mut u8,
    scratch: *mut I,
    n: I,
    (key, row): (fn(usize) -> Key<'static, I>, I),
) -> Result<()> {
    let key = key(length::<u8>(row)?);
    // SAFETY: the promise is passed on.
    unsafe {
        transfer(bwt, text, n, &[region(scratch, n)], |bytes| Ok(sorter.invert(bytes, key, optional(scratch, n)?)?))
    }
}

pub unsafe fn cyclic_bwt<I: CIndex>(
    sorter: Sorter,
    text: *const u8,
    bwt: *mut u8,
    scratch: *mut I,
    n: I,
) -> Result<usize> {
    // SAFETY: the promise is passed on.
    unsafe { transfer(text, bwt, n, &[region(scratch, n)], |bytes| Ok(sorter.rotate(bytes, optional(scratch, n)?)?)) }
}

/// The rate of the indexes of `n` bytes, and how many they are.
fn sampling<I: CIndex>(n: I, rate: I) -> Result<(usize, I)> {
    let rate = rate.try_into().map_err(|_| Failure::BadArgument)?;
    Ok((rate, I::from_len(indexes::count(length::<u8>(n)?, rate)?)))
}

pub unsafe fn sampled_bwt<I: CIndex>(
    sorter: Sorter,
    (text, bwt): (*const u8, *mut u8),
    scratch: *mut I,
    n: I,
    rate: I,
    rows: *mut I,
) -> Result<()> {
    let (rate, count) = sampling(n, rate)?;
    let others = [region(scratch, n), region(rows, count)];
    // SAFETY: the promise is passed on.
    unsafe {
        transfer(text, bwt, n, &others, |bytes| {
            Ok(sorter.sample(bytes, rate, output(rows, count)?, optional(scratch, n)?)?)
        })
    }
}

pub unsafe fn invert_sampled<I: CIndex>(
    sorter: Sorter,
    (bwt, text): (*const u8, *mut u8),
    scratch: *mut I,
    n: I,
    rate: I,
    rows: *const I,
) -> Result<()> {
    let (rate, count) = sampling(n, rate)?;
    let others = [region(scratch, n), region(rows, count)];
    // SAFETY: the promise is passed on.
    unsafe {
        transfer(bwt, text, n, &others, |bytes| {
            Ok(sorter.invert(bytes, Key::Indexes(rate, input(rows, count)?), optional(scratch, n)?)?)
        })
    }
}

pub unsafe fn plcp<I: CIndex>(sorter: Sorter, text: *const u8, sa: *const I, plcp: *mut I, n: I) -> Result<()> {
    expect_apart(&[region(plcp, n)], &[region(text, n), region(sa, n)])?;
    // SAFETY: the promise is passed on.
    Ok(unsafe { I::plcp(&sorter.context, bytes(text, n)?.into(), input(sa, n)?, output(plcp, n)?) }?)
}

pub unsafe fn check<I: CIndex>(sorter: Sorter, text: *const u8, sa: *const I, n: I) -> Result<()> {
    // SAFETY: the promise is passed on.
    Ok(unsafe { I::check(&sorter.context, bytes(text, n)?, input(sa, n)?) }?)
}
