//! The index types, and from them to the words that the algorithms work on.

use std::ops::Range;

use super::{Input, routes};
use crate::base::{Context, Error};
use crate::bwt::{Transfer, forward};
use crate::machine::{Packed, Plain, Word, view, view_mut};
use crate::search::Suffixes;
use crate::search::batch::{self, Report};

/// The type of the entries of a suffix array: `i32` or `i64`. Its maximum is the longest text.
pub trait Index: Engine {}

/// A caller's array. C's may lie at any address.
pub type Array<I> = [Packed<I>];

/// The operations for one index type. Lengths have been checked.
///
/// None is generic, so each is compiled here and not again in every dependent.
pub trait Engine: Plain {
    const LIMIT: usize;

    fn sort(context: &Context, text: Input, sa: &mut Array<Self>, lcp: Option<&mut Array<Self>>) -> Result<(), Error>;
    fn lcp(context: &Context, text: Input, sa: &Array<Self>, lcp: &mut Array<Self>) -> Result<(), Error>;
    fn bwt(context: &Context, bytes: Transfer, scratch: &mut Array<Self>) -> Result<usize, Error>;
    fn bwt_from(context: &Context, text: &[u8], sa: &Array<Self>, bwt: &mut [u8]) -> Result<usize, Error>;
    fn bwt_in_place_from(context: &Context, text: &mut [u8], sa: &mut Array<Self>) -> Result<usize, Error>;
    fn invert(context: &Context, bytes: Transfer, primary: usize, scratch: &mut Array<Self>) -> Result<(), Error>;
    fn check(context: &Context, text: &[u8], sa: &Array<Self>) -> Result<(), Error>;
    fn search(suffixes: Suffixes<u8, Self>, pattern: &[u8]) -> Result<Range<usize>, Error>;
    fn search_batch(suffixes: Suffixes<u8, Self>, patterns: &mut dyn Iterator<Item = &[u8]>, report: Report);
}

macro_rules! index {
    ($index:ty, $word:ty) => {
        impl Index for $index {}

        impl Engine for $index {
            const LIMIT: usize = <$word>::LIMIT;

            fn sort(
                context: &Context,
                text: Input,
                sa: &mut Array<Self>,
                lcp: Option<&mut Array<Self>>,
            ) -> Result<(), Error> {
                context
                    .staffed(sa.len(), |context| routes::sort::<$word>(context, text, view_mut(sa), lcp.map(view_mut)))
            }

            fn lcp(context: &Context, text: Input, sa: &Array<Self>, lcp: &mut Array<Self>) -> Result<(), Error> {
                context.staffed(sa.len(), |context| routes::lcp::<$word>(context, text, view(sa), view_mut(lcp)))
            }

            fn bwt(context: &Context, bytes: Transfer, scratch: &mut Array<Self>) -> Result<usize, Error> {
                context.staffed(scratch.len(), |context| routes::bwt::<$word>(context, bytes, view_mut(scratch)))
            }

            fn bwt_from(context: &Context, text: &[u8], sa: &Array<Self>, bwt: &mut [u8]) -> Result<usize, Error> {
                context.staffed(sa.len(), |context| forward::from_suffixes::<$word>(context, text, view(sa), bwt))
            }

            fn bwt_in_place_from(context: &Context, text: &mut [u8], sa: &mut Array<Self>) -> Result<usize, Error> {
                context
                    .staffed(sa.len(), |context| forward::from_suffixes_in_place::<$word>(context, text, view_mut(sa)))
            }

            fn invert(
                context: &Context,
                bytes: Transfer,
                primary: usize,
                scratch: &mut Array<Self>,
            ) -> Result<(), Error> {
                context.staffed(scratch.len(), |context| {
                    routes::invert::<$word>(context, bytes, primary, view_mut(scratch))
                })
            }

            fn check(context: &Context, text: &[u8], sa: &Array<Self>) -> Result<(), Error> {
                context.staffed(sa.len(), |context| crate::check::check::<$word>(context, text, view(sa)))
            }

            fn search(suffixes: Suffixes<u8, Self>, pattern: &[u8]) -> Result<Range<usize>, Error> {
                crate::search::search::<u8, $word>(suffixes.cast(), pattern)
            }

            fn search_batch(suffixes: Suffixes<u8, Self>, patterns: &mut dyn Iterator<Item = &[u8]>, report: Report) {
                batch::search::<u8, $word>(suffixes.cast(), patterns, report);
            }
        }
    };
}
index!(i32, u32);
index!(i64, u64);
// Tests reach the limit of an index type with 32 KiB of text.
#[cfg(test)]
index!(i16, u16);
