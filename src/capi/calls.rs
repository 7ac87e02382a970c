//! The constructions and the check, for both widths.
//!
//! # Safety
//! Every function here passes on the promises of [`buffers`](super::buffers).

use super::buffers::{bytes, input, length, optional, output, required, symbols, transfer};
use super::{CIndex, Result};
use crate::bwt::Transfer;
use crate::machine::{Packed, Plain};
use crate::{Input, Sorter};

unsafe fn sort_input<I: CIndex>(sorter: Sorter, text: Input, sa: *mut I, lcp: *mut I, n: I) -> Result<()> {
    // SAFETY: the promise is passed on.
    Ok(unsafe { I::sort(&sorter.context, text, output(sa, n)?, optional(lcp, n)?) }?)
}

pub unsafe fn sort<S: Plain, I: CIndex>(sorter: Sorter, text: *const S, sa: *mut I, lcp: *mut I, n: I) -> Result<()>
where
    for<'a> &'a [S]: Into<Input<'a>>,
{
    // SAFETY: the promise is passed on.
    unsafe { sort_input(sorter, symbols(text, n, &mut Vec::new())?.into(), sa, lcp, n) }
}

pub unsafe fn sort_strings<I: CIndex>(sorter: Sorter, text: *const u8, sa: *mut I, lcp: *mut I, n: I) -> Result<()> {
    // SAFETY: the promise is passed on.
    unsafe { sort_input(sorter, Input::strings(bytes(text, n)?)?, sa, lcp, n) }
}

pub unsafe fn lcp<I: CIndex>(sorter: Sorter, text: *const u8, sa: *const I, lcp: *mut I, n: I) -> Result<()> {
    // SAFETY: the promise is passed on.
    Ok(unsafe { I::lcp(&sorter.context, bytes(text, n)?.into(), input(sa, n)?, output(lcp, n)?) }?)
}

pub unsafe fn bwt<I: CIndex>(sorter: Sorter, text: *const u8, bwt: *mut u8, scratch: *mut I, n: I) -> Result<usize> {
    // SAFETY: the promise is passed on.
    unsafe { transfer(text, bwt, n, |bytes| Ok(sorter.transform(bytes, optional(scratch, n)?)?)) }
}

pub unsafe fn bwt_from<I: CIndex>(
    sorter: Sorter,
    text: *const u8,
    bwt: *mut u8,
    sa: *mut I,
    n: I,
    primary: *mut I,
) -> Result<()> {
    let (primary, len, context) = (required(primary)?, length::<u8>(n)?, &sorter.context);
    // SAFETY: the promise is passed on. `sa` is written only where the header says so.
    unsafe {
        let row = transfer(text, bwt, n, |bytes| {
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
    primary: I,
) -> Result<()> {
    let primary = length::<u8>(primary)?;
    // SAFETY: the promise is passed on.
    unsafe { transfer(bwt, text, n, |bytes| Ok(sorter.invert(bytes, primary, optional(scratch, n)?)?)) }
}

pub unsafe fn check<I: CIndex>(sorter: Sorter, text: *const u8, sa: *const I, n: I) -> Result<()> {
    // SAFETY: the promise is passed on.
    Ok(unsafe { I::check(&sorter.context, bytes(text, n)?, input(sa, n)?) }?)
}
