//! `divsufsort_repeats`, for both widths.

use std::ffi::c_void;
use std::ops::Range;

use super::buffers::{input, length};
use super::codes::{CIndex, Failure, Result};
use crate::machine::{Unsigned, zeroed};
use crate::{Documents, Error, Input, Keep, Repeats, Sorter};

/// The caller's function, with its context.
pub type Write<I> = (Option<unsafe extern "C" fn(*mut c_void, I, I) -> i32>, *mut c_void);

/// # Safety
/// It passes on the promises of [`buffers`](super::buffers), and the caller vouches for its function.
pub unsafe fn find<I: CIndex>(
    sorter: Sorter,
    text: Input,
    (ends, documents, references): (*const I, I, I),
    (min_length, keep_first, memory): (I, i32, u64),
    (write, context): Write<I>,
) -> Result<()> {
    let write = write.ok_or(Failure::BadArgument)?;
    let whole = [crate::machine::Packed(I::from_len(text.len()))];
    // SAFETY: the promise is passed on.
    let ends = if ends.is_null() { &whole } else { unsafe { input(ends, documents) }? };
    let references = length::<I>(references)?;
    let (before, _) = ends.split_at_checked(references).ok_or(Failure::BadArgument)?;
    let border = before.last().map_or(Ok(0), |end| length::<u8>(end.0))?.min(text.len());

    // The library takes the references as a text of their own.
    let mut own_ends: Vec<u64> = zeroed(ends.len()).map_err(Error::from)?;
    for (i, (own, end)) in own_ends.iter_mut().zip(ends).enumerate() {
        let origin = if i < references { 0 } else { border };
        *own = length::<u8>(end.0)?.checked_sub(origin).ok_or(Failure::BadArgument)? as u64;
    }
    let against =
        [Documents::new(Input { bytes: &text.bytes[..text.offset(border)], ..text }, &own_ends[..references])?];
    let searched = [Documents::new(text.suffix(border), &own_ends[references..])?];

    let mut options = Repeats::new(length::<u8>(min_length)?);
    if references > 0 {
        options = options.against(&against);
    } else if keep_first == 0 {
        options = options.keep(Keep::None);
    }
    if memory > 0 {
        options = options.memory(memory.get().saturating_sub(size_of_val(&own_ends[..])));
    }
    sorter.for_each_repeat(&searched, options, |_, Range { start, end }| {
        // SAFETY: the caller vouches for its function.
        match unsafe { write(context, I::from_len(border + start), I::from_len(border + end)) } {
            0 => Ok(()),
            _ => Err(Error::Interrupted.into()),
        }
    })
}
