//! From the caller's signed indices to the words that the algorithms work on.
//!
//! 64-bit arrays of short texts are built as 32-bit arrays in their own first half, and widened.

#![forbid(unsafe_code)]

use std::ops::Range;

use crate::bwt::{Transfer, forward, inverse};
use crate::context::Context;
use crate::input::{Input, Kind};
use crate::lcp::{induced, sampled};
use crate::memory::{Plain, view, view_mut};
use crate::search::batch::{self, Report};
use crate::sort::{alphabet, sort_within};
use crate::text::Text;
use crate::word::Word;
use crate::{Error, LcpMethod};

/// The type of the entries of a suffix array: `i32` or `i64`. Its maximum is the longest text.
pub trait Index: Engine {}

/// The operations for one index type. Lengths have been checked.
///
/// None is generic, so each is compiled here and not again in every dependent.
pub trait Engine: Plain {
    const LIMIT: usize;

    fn sort(context: &Context, text: Input, sa: &mut [Self], lcp: Option<&mut [Self]>) -> Result<(), Error>;
    fn lcp(context: &Context, text: Input, sa: &[Self], lcp: &mut [Self]) -> Result<(), Error>;
    fn bwt(context: &Context, bytes: Transfer, scratch: &mut [Self]) -> usize;
    fn bwt_from(context: &Context, text: &[u8], sa: &[Self], bwt: &mut [u8]) -> Result<usize, Error>;
    #[cfg(feature = "capi")]
    fn bwt_in_place_from(context: &Context, text: &mut [u8], sa: &mut [Self]) -> Result<usize, Error>;
    fn invert(context: &Context, bytes: Transfer, primary: usize, scratch: &mut [Self]) -> Result<(), Error>;
    fn check(context: &Context, text: &[u8], sa: &[Self]) -> Result<(), Error>;
    fn search(text: &[u8], sa: &[Self], pattern: &[u8]) -> Result<Range<usize>, Error>;
    fn search_batch(text: &[u8], sa: &[Self], patterns: &mut dyn Iterator<Item = &[u8]>, report: Report);
}

macro_rules! index {
    ($index:ty, $word:ty) => {
        impl Index for $index {}

        impl Engine for $index {
            const LIMIT: usize = <$word>::LIMIT;

            fn sort(
                context: &Context,
                text: Input,
                sa: &mut [Self],
                mut lcp: Option<&mut [Self]>,
            ) -> Result<(), Error> {
                if !can_narrow::<$word>(context, sa.len()) {
                    return sort::<$word>(context, text, view_mut(sa), lcp.map(view_mut));
                }
                sort::<u32>(context, text, view_mut(sa), lcp.as_deref_mut().map(view_mut))?;
                [Some(sa), lcp].into_iter().flatten().for_each(|array| widen(context, view_mut(array)));
                Ok(())
            }

            fn lcp(context: &Context, text: Input, sa: &[Self], lcp: &mut [Self]) -> Result<(), Error> {
                lcp_from::<$word>(context, text, view(sa), view_mut(lcp))
            }

            fn bwt(context: &Context, bytes: Transfer, scratch: &mut [Self]) -> usize {
                if can_narrow::<$word>(context, scratch.len()) {
                    return forward::by_induction::<u32>(context, bytes, view_mut(scratch));
                }
                forward::by_induction::<$word>(context, bytes, view_mut(scratch))
            }

            fn bwt_from(context: &Context, text: &[u8], sa: &[Self], bwt: &mut [u8]) -> Result<usize, Error> {
                forward::from_suffixes::<$word>(context, text, view(sa), bwt)
            }

            #[cfg(feature = "capi")]
            fn bwt_in_place_from(context: &Context, text: &mut [u8], sa: &mut [Self]) -> Result<usize, Error> {
                forward::from_suffixes_in_place::<$word>(context, text, view_mut(sa))
            }

            fn invert(context: &Context, bytes: Transfer, primary: usize, scratch: &mut [Self]) -> Result<(), Error> {
                if can_narrow::<$word>(context, scratch.len()) {
                    return inverse::invert::<u32>(context, bytes, primary, view_mut(scratch));
                }
                inverse::invert::<$word>(context, bytes, primary, view_mut(scratch))
            }

            fn check(context: &Context, text: &[u8], sa: &[Self]) -> Result<(), Error> {
                crate::check::check::<$word>(context, text, view(sa))
            }

            fn search(text: &[u8], sa: &[Self], pattern: &[u8]) -> Result<Range<usize>, Error> {
                crate::search::search::<$word>(text, view(sa), pattern)
            }

            fn search_batch(text: &[u8], sa: &[Self], patterns: &mut dyn Iterator<Item = &[u8]>, report: Report) {
                batch::search::<$word>(text, view(sa), patterns, report);
            }
        }
    };
}
index!(i32, u32);
index!(i64, u64);
// Tests reach the limit of an index type with 32 KiB of text.
#[cfg(test)]
index!(i16, u16);

fn can_narrow<W: Word>(context: &Context, len: usize) -> bool {
    W::BITS > 32 && context.tuning.narrow && len <= u32::LIMIT
}

/// Widens the 32-bit entries that start `array`. The upper half of what remains never overlaps
/// its source.
fn widen(context: &Context, mut array: &mut [u64]) {
    while array.len() > 1 {
        let (lower, upper) = array.split_at_mut(array.len().div_ceil(2));
        let narrow = &view::<u64, u32>(lower)[lower.len()..];
        context.team(upper.len()).for_pieces(upper, |start, wide| {
            wide.iter_mut().zip(&narrow[start..]).for_each(|(wide, &narrow)| *wide = narrow.into());
        });
        array = lower;
    }
    if !array.is_empty() {
        array[0] = view::<u64, u32>(array)[0].into();
    }
}

/// `room` and `lcp` may be longer than the text.
fn sort<W: Word>(context: &Context, text: Input, room: &mut [W], lcp: Option<&mut [W]>) -> Result<(), Error> {
    let mut lcp = lcp.map(|lcp| &mut lcp[..text.len()]);
    match (text.0, &mut lcp) {
        (Kind::Bytes(bytes), Some(lcp)) if should_induce(context, bytes.len()) => {
            induced::sort(context, Text::bytes(bytes), room, lcp);
            return Ok(());
        }
        (Kind::Bytes(bytes), _) => sort_within(context, Text::bytes(bytes), room),
        (Kind::Strings(bytes), _) => sort_within(context, Text::strings(bytes), room),
        (Kind::U16(symbols), _) => alphabet::sort(context, symbols, room)?,
        (Kind::U32(symbols), _) => alphabet::sort(context, symbols, room)?,
    }
    lcp.map_or(Ok(()), |lcp| lcp_from(context, text, &room[..text.len()], lcp))
}

/// Inducing saves cache misses, so it gains nothing on a text that the cache holds. And its range
/// minima run on one thread at a time, which keeps pace with the text reads of only two.
fn should_induce(context: &Context, len: usize) -> bool {
    match context.lcp_method {
        LcpMethod::Automatic => len > context.tuning.cached_outermost && context.team(len).size() <= 2,
        method => method == LcpMethod::Induced,
    }
}

fn lcp_from<W: Word>(context: &Context, text: Input, sa: &[W], lcp: &mut [W]) -> Result<(), Error> {
    match text.0 {
        Kind::Bytes(bytes) => sampled::compute(context, Text::bytes(bytes), sa, lcp),
        Kind::Strings(bytes) => sampled::compute(context, Text::strings(bytes), sa, lcp),
        Kind::U16(symbols) => sampled::compute(context, Text::new(symbols, usize::MAX), sa, lcp),
        Kind::U32(symbols) => sampled::compute(context, Text::new(symbols, usize::MAX), sa, lcp),
    }
}
