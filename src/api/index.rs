//! The index types, and from them to the words that the algorithms work on.

use std::ops::Range;

use super::routes;
use crate::base::Array;
use crate::base::Input;
use crate::base::{Context, Error, with_text};
use crate::bwt::{Key, Transfer, forward, indexes, wide};
use crate::lcp::permuted;
use crate::machine::{Plain, Unsigned, Word, view, view_mut};
use crate::search::Suffixes;
use crate::search::batch::{self, Report};

/// The type of the entries of a suffix array: `i32` or `i64`. Its maximum is the longest text.
pub trait Index: Engine {}

/// A symbol that can be searched for: `u8`, `u16` or `u32`.
pub trait Symbol: Unsigned {}

impl Symbol for u8 {}
impl Symbol for u16 {}
impl Symbol for u32 {}

/// The operations for one index type. Lengths have been checked.
///
/// Only the searches are generic. The rest is compiled here, and not again in every dependent.
pub trait Engine: Plain {
    const LIMIT: usize;

    fn sort(context: &Context, text: Input, sa: &mut Array<Self>, lcp: Option<&mut Array<Self>>) -> Result<(), Error>;
    /// The symbols are as wide as the entries, and `room` may be longer than the text.
    fn sort_integers(context: &Context, text: &[Self], room: &mut Array<Self>) -> Result<(), Error>;
    fn lcp(context: &Context, text: Input, sa: &Array<Self>, lcp: &mut Array<Self>) -> Result<(), Error>;
    fn bwt(context: &Context, bytes: Transfer, scratch: &mut Array<Self>) -> Result<usize, Error>;
    fn bwt_from(context: &Context, text: &[u8], sa: &Array<Self>, bwt: &mut [u8]) -> Result<usize, Error>;
    fn bwt_in_place_from(context: &Context, text: &mut [u8], sa: &mut Array<Self>) -> Result<usize, Error>;
    fn sampled_bwt(
        context: &Context,
        bytes: Transfer,
        indexes: (usize, &mut Array<Self>),
        scratch: &mut Array<Self>,
    ) -> Result<(), Error>;
    fn cyclic_bwt(context: &Context, bytes: Transfer, scratch: &mut Array<Self>) -> Result<usize, Error>;
    fn invert(context: &Context, bytes: Transfer, key: Key<Self>, scratch: &mut Array<Self>) -> Result<(), Error>;
    fn plcp(context: &Context, text: Input, sa: &Array<Self>, plcp: &mut Array<Self>) -> Result<(), Error>;
    /// Without `sa`, that is what `lcp` holds.
    fn lcp_from_plcp(
        context: &Context,
        plcp: &Array<Self>,
        sa: Option<&Array<Self>>,
        lcp: &mut Array<Self>,
    ) -> Result<(), Error>;
    /// Reads the row of every `rate`-th position off a suffix array.
    fn sample_rows(context: &Context, sa: &Array<Self>, rate: usize, rows: &mut Array<Self>) -> Result<(), Error>;
    fn bwt_over_array<S: Unsigned>(text: &Array<S>, sa: &mut Array<Self>) -> usize;
    /// `rows` are those of every `rate`-th position.
    fn invert_u16(
        context: &Context,
        symbols: &mut Array<u16>,
        rate: usize,
        rows: &Array<Self>,
        scratch: &mut Array<Self>,
    ) -> Result<(), Error>;
    fn check(context: &Context, text: &[u8], sa: &Array<Self>) -> Result<(), Error>;
    /// A negative entry gives more than any text's length.
    fn position(self) -> usize;
    fn search<S: Unsigned>(suffixes: Suffixes<S, Self>, pattern: &[S]) -> Result<Range<usize>, Error>;
    fn search_batch<S: Unsigned>(suffixes: Suffixes<S, Self>, patterns: &mut dyn Iterator<Item = &[S]>, report: Report);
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
                context.with_threads(sa.len(), |context| {
                    routes::sort::<$word>(context, text, view_mut(sa), lcp.map(view_mut))
                })
            }

            fn sort_integers(context: &Context, text: &[Self], room: &mut Array<Self>) -> Result<(), Error> {
                context.with_threads(text.len(), |context| {
                    routes::sort_integers::<$word>(context, view(text), view_mut(room))
                })
            }

            fn lcp(context: &Context, text: Input, sa: &Array<Self>, lcp: &mut Array<Self>) -> Result<(), Error> {
                context.with_threads(sa.len(), |context| routes::lcp::<$word>(context, text, view(sa), view_mut(lcp)))
            }

            fn bwt(context: &Context, bytes: Transfer, scratch: &mut Array<Self>) -> Result<usize, Error> {
                context.with_threads(scratch.len(), |context| routes::bwt::<$word>(context, bytes, view_mut(scratch)))
            }

            fn bwt_from(context: &Context, text: &[u8], sa: &Array<Self>, bwt: &mut [u8]) -> Result<usize, Error> {
                context.with_threads(sa.len(), |context| forward::from_suffixes::<$word>(context, text, view(sa), bwt))
            }

            fn bwt_in_place_from(context: &Context, text: &mut [u8], sa: &mut Array<Self>) -> Result<usize, Error> {
                context.with_threads(sa.len(), |context| {
                    forward::from_suffixes_in_place::<$word>(context, text, view_mut(sa))
                })
            }

            fn sampled_bwt(
                context: &Context,
                bytes: Transfer,
                (rate, rows): (usize, &mut Array<Self>),
                scratch: &mut Array<Self>,
            ) -> Result<(), Error> {
                context.with_threads(scratch.len(), |context| {
                    routes::sampled_bwt::<$word>(context, bytes, (rate, view_mut(rows)), view_mut(scratch))
                })
            }

            fn cyclic_bwt(context: &Context, bytes: Transfer, scratch: &mut Array<Self>) -> Result<usize, Error> {
                context.with_threads(scratch.len(), |context| {
                    routes::cyclic_bwt::<$word>(context, bytes, view_mut(scratch))
                })
            }

            fn invert(
                context: &Context,
                bytes: Transfer,
                key: Key<Self>,
                scratch: &mut Array<Self>,
            ) -> Result<(), Error> {
                context.with_threads(scratch.len(), |context| {
                    routes::invert::<$word>(context, bytes, key.cast(), view_mut(scratch))
                })
            }

            fn plcp(context: &Context, text: Input, sa: &Array<Self>, plcp: &mut Array<Self>) -> Result<(), Error> {
                context.use_huge_pages(text.bytes, [view(plcp), &[]]);
                context.with_threads(sa.len(), |context| {
                    with_text!(text, |text| permuted::compute::<_, $word>(context, text, view(sa), view_mut(plcp)))
                })
            }

            fn lcp_from_plcp(
                context: &Context,
                plcp: &Array<Self>,
                sa: Option<&Array<Self>>,
                lcp: &mut Array<Self>,
            ) -> Result<(), Error> {
                context.use_huge_pages_for_one_pass(view(plcp), view(lcp));
                context.with_threads(lcp.len(), |context| {
                    permuted::in_order::<$word>(context, view(plcp), sa.map(view), view_mut(lcp))
                })
            }

            fn sample_rows(
                context: &Context,
                sa: &Array<Self>,
                rate: usize,
                rows: &mut Array<Self>,
            ) -> Result<(), Error> {
                context.with_threads(sa.len(), |context| {
                    indexes::sample::<$word, $word>(context, view(sa), Some, (rate, view_mut(rows)));
                    Ok(())
                })
            }

            fn bwt_over_array<S: Unsigned>(text: &Array<S>, sa: &mut Array<Self>) -> usize {
                wide::transform_over::<S, $word>(text, view_mut(sa))
            }

            fn invert_u16(
                context: &Context,
                symbols: &mut Array<u16>,
                rate: usize,
                rows: &Array<Self>,
                scratch: &mut Array<Self>,
            ) -> Result<(), Error> {
                context.with_threads(symbols.len(), |context| {
                    routes::invert_u16::<$word>(context, symbols, rate, view(rows), view_mut(scratch))
                })
            }

            fn check(context: &Context, text: &[u8], sa: &Array<Self>) -> Result<(), Error> {
                context.use_huge_pages(text, [&[]; 2]);
                context.with_threads(sa.len(), |context| crate::check::bytes::check::<$word>(context, text, view(sa)))
            }

            fn position(self) -> usize {
                (self as $word).get()
            }

            fn search<S: Unsigned>(suffixes: Suffixes<S, Self>, pattern: &[S]) -> Result<Range<usize>, Error> {
                crate::search::search::<S, $word>(suffixes.cast(), pattern)
            }

            fn search_batch<S: Unsigned>(
                suffixes: Suffixes<S, Self>,
                patterns: &mut dyn Iterator<Item = &[S]>,
                report: Report,
            ) {
                batch::search::<S, $word>(suffixes.cast(), patterns, report);
            }
        }
    };
}
index!(i32, u32);
index!(i64, u64);
// Tests reach the limit of an index type with 32 KiB of text.
#[cfg(test)]
index!(i16, u16);
