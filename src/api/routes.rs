//! Choosing how each construction is done: in which width, and by which algorithm.

use crate::base::Array;
use crate::base::first_where;
use crate::base::width::{can_narrow, widen};
use crate::base::{Context, Error, Input, LcpMethod, Text, with_text};
use crate::bwt::Key;
use crate::bwt::indexes::{self, Indexes};
use crate::bwt::inverse::{self, Request};
use crate::bwt::{Transfer, cyclic, forward, wide};
use crate::lcp::{induced, sampled};
use crate::machine::{Packed, Plain, Unsigned, Word, aligned, view, view_mut, zeroed};
use crate::sort::induce::KEPT_RATE;
use crate::sort::{alphabet, sort_within};

/// Fills `sa`, and `lcp` if there is one.
///
/// Both come from one induced sort if the text is bytes, both arrays are aligned, and that is the
/// faster method. Otherwise `sa` is sorted alone, and `lcp` is computed from it.
pub fn sort<W: Word>(
    context: &Context,
    text: Input,
    sa: &mut Array<W>,
    mut lcp: Option<&mut Array<W>>,
) -> Result<(), Error> {
    context.use_huge_pages(text.bytes, [view(sa), lcp.as_deref().map_or(&[], view)]);
    let is_bytes = text.symbol_size() == 1 && !text.separated;
    if let Some(lcp) = &mut lcp
        && is_bytes
        && should_induce(context, text.len())
        && let (Ok(sa), Ok(lcp)) = (aligned::<_, W>(sa), aligned::<_, W>(lcp))
    {
        induce_both(context, Text::bytes(text.bytes), sa, lcp);
        return Ok(());
    }
    match aligned::<_, W>(sa) {
        Ok(sa) => sort_aligned(context, text, sa)?,
        Err(sa) => sort_unaligned(context, text, sa)?,
    }
    lcp.map_or(Ok(()), |values| with_text!(text, |text| sampled::compute(context, text, sa, values)))
}

/// Inducing saves cache misses, so it gains nothing on a text that the cache holds. And its range
/// minima keep the scans on one thread.
fn should_induce(context: &Context, len: usize) -> bool {
    match context.lcp_method {
        LcpMethod::Automatic => len > context.tuning.cached_outermost && context.team(len).is_alone(),
        method => method == LcpMethod::Induced,
    }
}

fn induce_both<W: Word>(context: &Context, text: Text<u8>, sa: &mut [W], lcp: &mut [W]) {
    if !can_narrow::<W>(context, text.len()) {
        return induced::sort(context, text, sa, lcp);
    }
    induced::sort::<W::Narrow>(context, text, view_mut(sa), &mut view_mut(lcp)[..text.len()]);
    widen(context, sa);
    widen(context, lcp);
}

fn sort_aligned<W: Word>(context: &Context, text: Input, sa: &mut [W]) -> Result<(), Error> {
    if !can_narrow::<W>(context, sa.len()) {
        return sort_into(context, text, sa);
    }
    sort_into::<W::Narrow>(context, text, view_mut(sa))?;
    widen(context, sa);
    Ok(())
}

/// `room` may be longer than the text.
fn sort_into<W: Word>(context: &Context, text: Input, room: &mut [W]) -> Result<(), Error> {
    let bytes = text.bytes;
    match (text.symbol_size(), text.is_swapped()) {
        (1, _) if text.separated => sort_within(context, Text::strings(bytes), room),
        (1, _) => sort_within(context, Text::bytes(bytes), room),
        (2, false) => alphabet::sort_sparingly::<u16, W>(context, view(bytes), room)?,
        (2, true) => alphabet::sort_sparingly(context, &swapped(context, view(bytes), u16::swap_bytes)?, room)?,
        (_, false) => alphabet::sort_sparingly::<u32, W>(context, view(bytes), room)?,
        (_, true) => alphabet::sort_sparingly(context, &swapped(context, view(bytes), u32::swap_bytes)?, room)?,
    }
    Ok(())
}

/// Leaves the suffix array of `symbols` at the start of `room`, the rest of which is scratch.
pub fn sort_integers<W: Word>(context: &Context, symbols: &[W], room: &mut Array<W>) -> Result<(), Error> {
    let len = symbols.len();
    // Symbols of 64 bits are always copied, and so are read only in order.
    let read_at_random = if W::BITS == 64 { &[] } else { view(symbols) };
    context.use_huge_pages(read_at_random, [view(&room[..len]), &[]]);
    match aligned::<_, W>(room) {
        Ok(room) if can_narrow::<W>(context, len) => {
            alphabet::sort::<W, W::Narrow>(context, symbols, view_mut(room))?;
            widen(context, &mut room[..len]);
        }
        Ok(room) => alphabet::sort(context, symbols, room)?,
        Err(room) => {
            let mut sa = zeroed::<W>(len)?;
            sort_integers(context, symbols, view_mut(&mut sa))?;
            room[..len].copy_from_slice(view(&sa));
        }
    }
    Ok(())
}

fn swapped<S: Plain>(context: &Context, symbols: &[S], swap: impl Fn(S) -> S + Sync) -> Result<Vec<S>, Error> {
    let mut copy = zeroed(symbols.len())?;
    context.team(copy.len()).for_pieces(&mut copy, |start, copy| {
        copy.iter_mut().zip(&symbols[start..]).for_each(|(copy, &symbol)| *copy = swap(symbol));
    });
    Ok(copy)
}

/// An array at an odd address holds one aligned word too few. So all suffixes but the whole text
/// are sorted there, and then moved aside to let that one in.
#[cold]
fn sort_unaligned<W: Word>(context: &Context, text: Input, sa: &mut Array<W>) -> Result<(), Error> {
    let (size, bytes) = (size_of::<W>(), view_mut::<_, u8>(sa));
    let skipped = size - bytes.as_ptr().addr() % size;
    let end = bytes.len() - bytes.as_ptr().addr() % size;
    let others = view_mut::<u8, W>(&mut bytes[skipped..end]);
    sort_aligned(context, text.suffix(1), others)?;
    others.iter_mut().for_each(|entry| *entry = W::new(entry.get() + 1));
    let rank = with_text!(text, |text| others.partition_point(|other| text.is_less(context.isa(), other.get(), 0)));
    bytes.copy_within(skipped + rank * size..end, (rank + 1) * size);
    bytes.copy_within(skipped..skipped + rank * size, 0);
    sa[rank] = Packed::new(0);
    Ok(())
}

pub fn lcp<W: Word>(context: &Context, text: Input, sa: &Array<W>, lcp: &mut Array<W>) -> Result<(), Error> {
    context.use_huge_pages(text.bytes, [&[]; 2]);
    with_text!(text, |text| sampled::compute(context, text, sa, lcp))
}

/// The bytes of `scratch` that a transform is sure to write.
fn written<'a, W: Word>(context: &Context, scratch: &'a Array<W>) -> &'a [u8] {
    let entry = if can_narrow::<W>(context, scratch.len()) { size_of::<W::Narrow>() } else { size_of::<W>() };
    &view(scratch)[..entry * scratch.len()]
}

pub fn bwt<W: Word>(context: &Context, bytes: Transfer, scratch: &mut Array<W>) -> Result<usize, Error> {
    context.use_huge_pages(bytes.input(), [written(context, scratch), &[]]);
    match aligned::<_, W>(scratch) {
        Ok(room) if can_narrow::<W>(context, room.len()) => {
            Ok(forward::by_induction::<W::Narrow>(context, bytes, view_mut(room)))
        }
        Ok(room) => Ok(forward::by_induction(context, bytes, room)),
        Err(sa) => {
            sort_unaligned(context, bytes.input().into(), sa)?;
            bwt_from(context, bytes, sa)
        }
    }
}

fn bwt_from<W: Word>(context: &Context, bytes: Transfer, sa: &mut Array<W>) -> Result<usize, Error> {
    match bytes.input {
        Some(text) => forward::from_suffixes(context, text, sa, bytes.output),
        None => forward::from_suffixes_in_place(context, bytes.output, sa),
    }
}

pub fn sampled_bwt<W: Word>(
    context: &Context,
    bytes: Transfer,
    (rate, rows): (usize, &mut Array<W>),
    scratch: &mut Array<W>,
) -> Result<(), Error> {
    let len = scratch.len();
    if rate < KEPT_RATE || aligned::<_, W>(scratch).is_err() {
        sort(context, bytes.input().into(), scratch, None)?;
        indexes::sample(context, scratch, Some, (rate, rows));
        return bwt_from(context, bytes, scratch).map(drop);
    }
    bwt(context, bytes, scratch)?;
    let kept = |entry: usize| (entry == 0 || entry > KEPT_RATE).then_some(entry & !(KEPT_RATE - 1));
    match can_narrow::<W>(context, len) {
        true => indexes::sample::<W::Narrow, W>(context, &view(scratch)[..len], kept, (rate, rows)),
        false => indexes::sample(context, scratch, kept, (rate, rows)),
    }
    Ok(())
}

pub fn cyclic_bwt<W: Word>(context: &Context, bytes: Transfer, scratch: &mut Array<W>) -> Result<usize, Error> {
    cyclic::transform(context, bytes, |root, ranked| {
        let scratch = &mut scratch[..root.len()];
        let Some(position) = ranked else { return bwt(context, Transfer::in_place(root), scratch) };
        sort(context, (&*root).into(), scratch, None)?;
        let rank = first_where(context, scratch, |entry| entry.get() == position).expect("every position is sorted");
        bwt_from(context, Transfer::in_place(root), scratch).map(|_| rank)
    })
}

pub fn invert<W: Word>(context: &Context, bytes: Transfer, key: Key<W>, scratch: &mut Array<W>) -> Result<(), Error> {
    let len = scratch.len();
    if !matches!(key, Key::Row(_)) {
        context.use_huge_pages(&[], [written(context, scratch), &[]]);
    }
    let mut invert = |bytes: Transfer, request: Request| match can_narrow::<W>(context, len) {
        true => inverse::invert::<W::Narrow>(context, bytes, request, view_mut(scratch)),
        false => inverse::invert(context, bytes, request, scratch),
    };
    match key {
        Key::Primary(primary) => invert(bytes, Request::plain(primary)).map(drop),
        Key::Row(row) => {
            cyclic::invert(bytes, row, |root, rank| invert(root, Request { located: rank + 1, ..Request::plain(1) }))
        }
        Key::Indexes(_, rows) if rows.iter().any(|row| row.get() > len) => Err(Error::NotABwt),
        Key::Indexes(rate, rows) => {
            let indexes = Indexes { rate, count: rows.len(), row: &|i| rows.get(i).map_or(0, |row| row.get()) };
            invert(bytes, Request { indexes: Some(indexes), ..Request::plain(rows[0].get()) }).map(drop)
        }
    }
}

pub fn invert_u16<W: Word>(
    context: &Context,
    symbols: &mut Array<u16>,
    rate: usize,
    rows: &Array<W>,
    scratch: &mut Array<W>,
) -> Result<(), Error> {
    context.use_huge_pages(&[], [written(context, scratch), &[]]);
    let row = |i: usize| rows.get(i).map_or(0, |row| row.get());
    let indexes = (rows.len() > 1).then_some(Indexes { rate, count: rows.len(), row: &row });
    let request = Request { indexes, ..Request::plain(row(0)) };
    if can_narrow::<W>(context, symbols.len()) {
        return wide::invert::<W::Narrow>(context, symbols, request, view_mut(scratch));
    }
    wide::invert(context, symbols, request, scratch)
}
