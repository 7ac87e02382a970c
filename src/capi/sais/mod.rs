//! The interface of Ilya Grebnov's libsais 2.10.4. `build.rs` writes its functions and headers from the table in
//! `table.rs`, and each function calls one of those here.
//!
//! Its callers seldom look at a result, so what libsais takes is taken, but for symbols of more than 32 bits.
//!
//! # Safety
//! Every function here passes on the promises of [`buffers`](super::buffers).

use std::ffi::c_void;
use std::ptr::{null_mut, without_provenance_mut};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::buffers::{expect_apart, input, length, optional, output, overlap, region, required, symbols};
use super::calls;
use super::codes::{CIndex, Failure, Result};
use super::threads::from_environment;
use crate::base::counts::byte_starts;
use crate::bwt::{Key, indexes};
use crate::machine::os::{self, openmp};
use crate::machine::{Packed, Unsigned, view, view_mut, zeroed};
use crate::{Error, Input, Sorter};

// Generated code is alike for every type, and takes parameters that only libsais needs.
#[allow(non_snake_case, unused_variables, clippy::unused_unit, clippy::useless_conversion, clippy::too_many_arguments)]
mod exports {
    use std::ffi::c_void;

    use super::super::codes::value;
    use super::*;

    include!(concat!(env!("OUT_DIR"), "/sais.rs"));
}

/// 0 stands for what OpenMP would give, and stays 0, for all cores, if nothing says what that is.
fn thread_count(asked: i64) -> Result<usize> {
    if asked != 0 {
        return u64::try_from(asked).map(Unsigned::get).map_err(|_| Failure::BadArgument);
    }
    Ok(openmp::threads_for_a_call().or_else(|| from_environment(c"OMP_NUM_THREADS")?.try_into().ok()).unwrap_or(0))
}

/// A program may hold our code and still call its own copy, so only a call can show that a swap has happened.
fn announce() {
    static HAS_BEEN_CALLED: AtomicBool = AtomicBool::new(false);
    let is_first = !HAS_BEEN_CALLED.load(Relaxed) && !HAS_BEEN_CALLED.swap(true, Relaxed);
    if is_first && from_environment(c"DIVSUFSORT_ANNOUNCE") == Some(1) {
        os::print_error(c"libsais is served by divsufsort-rs\n");
    }
}

fn on(threads: i64) -> Result<Sorter<'static>> {
    announce();
    Ok(super::base_sorter().threads(thread_count(threads)?))
}

/// A context has nothing to keep but a number of threads, so its address is one more than that. It is never followed.
fn create_context(threads: i64) -> *mut c_void {
    thread_count(threads).map_or(null_mut(), |threads| without_provenance_mut(threads.saturating_add(1)))
}

fn in_context(context: *const c_void) -> Result<Sorter<'static>> {
    on(context.addr() as i64 - 1)
}

/// Fails for the arguments that libsais refuses though they are of no use here.
fn expect_valid<I: CIndex>(array: *mut I, spare: I) -> Result<()> {
    required(array).and(if spare.into() < 0 { Err(Failure::BadArgument) } else { Ok(()) })
}

/// The text of a call, in the form that the sorter takes.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Plain,
    /// Each 0 ends a string.
    Strings,
}

/// Lends `work` the symbols at `text`. Those that the sorter lacks are renamed in a copy.
unsafe fn with_input<S: Unsigned, R>(
    (text, n): (*const S, impl CIndex),
    kind: Kind,
    work: impl FnOnce(Input) -> Result<R>,
) -> Result<R> {
    let mut copy = Vec::new();
    // SAFETY: the promise is passed on.
    let text = unsafe { symbols(text, n, &mut copy) }?;
    match (S::BITS, kind) {
        (8, Kind::Strings) => work(Input::strings(view(text))?),
        (_, Kind::Strings) => work((&with_distinct_ends(text)?).into()),
        _ => work(Input::of(text)),
    }
}

/// A collection of strings as a text of the same order, in which each 0 has become a symbol of its own.
fn with_distinct_ends<S: Unsigned>(text: &[S]) -> std::result::Result<Vec<u32>, Error> {
    if text.last().is_some_and(|last| last.get() != 0) {
        return Err(Error::Unterminated);
    }
    let strings = text.iter().filter(|symbol| symbol.get() == 0).count();
    u32::try_from(strings.saturating_add(S::MAX.get())).map_err(|_| Error::OutOfMemory)?;
    let mut copy = zeroed(text.len())?;
    let mut ended = 0;
    for (own, symbol) in copy.iter_mut().zip(text) {
        *own = u32::new(if symbol.get() == 0 { ended } else { strings - 1 + symbol.get() });
        ended += usize::from(symbol.get() == 0);
    }
    Ok(copy)
}

/// Counts the symbols, unless `counts` is NULL.
unsafe fn count<S: Unsigned, I: CIndex>(sorter: Sorter, text: *const S, n: I, counts: *mut I) -> Result<()> {
    // SAFETY: the promise is passed on, and the table is a small array of its own.
    let (text, counts) = unsafe { (input(text, n)?, optional(counts, 1i64 << S::BITS.min(16))?) };
    match counts {
        Some(counts) if S::BITS == 8 => {
            let starts = sorter.context.with_threads(text.len(), |context| Ok(byte_starts(context, view(text))))?;
            for (count, ends) in counts.iter_mut().zip(starts.windows(2)) {
                *count = Packed(I::from_len(ends[1] - ends[0]));
            }
        }
        Some(counts) => {
            counts.fill(Packed(0.into()));
            for symbol in text {
                let Packed(count) = counts[symbol.get()];
                counts[symbol.get()] = Packed(I::from_len(count.position() + 1));
            }
        }
        None => {}
    }
    Ok(())
}

unsafe fn sort<S: Unsigned, I: CIndex>(
    sorter: Sorter,
    kind: Kind,
    text: *const S,
    sa: *mut I,
    [n, spare]: [I; 2],
    counts: *mut I,
) -> Result<usize> {
    expect_valid(sa, spare)?;
    expect_apart(&[region(sa, n)], &[region(text, n)])?;
    // SAFETY: the promise is passed on.
    unsafe {
        with_input((text, n), kind, |input| Ok(I::sort(&sorter.context, input, output(sa, n)?, None)?))?;
        count(sorter, text, n, counts).map(|()| 0)
    }
}

/// libsais keeps its buckets in the spare room if that is large enough. So do we, or we would take more memory than it.
unsafe fn sort_integers<I: CIndex>(sorter: Sorter, text: *const I, sa: *mut I, n: I, spare: I) -> Result<usize> {
    expect_valid(sa, spare)?;
    expect_apart(&[region(sa, n)], &[region(text, n)])?;
    // A copy of the text and its buckets never need more than this.
    let useful = n.into().saturating_mul(3);
    let mut room = n.into().saturating_add(spare.into().min(useful));
    if length::<I>(room).is_err() || overlap(&region(sa, room), &region(text, n)) {
        room = n.into();
    }
    // SAFETY: the promise is passed on, and the spare room is part of it.
    unsafe { I::sort_integers(&sorter.context, symbols(text, n, &mut Vec::new())?, output(sa, room)?)? };
    Ok(0)
}

unsafe fn plcp<S: Unsigned, I: CIndex>(
    sorter: Sorter,
    kind: Kind,
    text: *const S,
    sa: *const I,
    plcp: *mut I,
    n: I,
) -> Result<usize> {
    expect_apart(&[region(plcp, n)], &[region(text, n), region(sa, n)])?;
    // SAFETY: the promise is passed on.
    unsafe { with_input((text, n), kind, |text| Ok(I::plcp(&sorter.context, text, input(sa, n)?, output(plcp, n)?)?)) }
        .map(|()| 0)
}

unsafe fn lcp<I: CIndex>(sorter: Sorter, plcp: *const I, sa: *const I, lcp: *mut I, n: I) -> Result<usize> {
    let is_in_place = required(sa.cast_mut())? == lcp;
    expect_apart(&[region(lcp, n)], &[region(plcp, n), region(sa, if is_in_place { 0.into() } else { n })])?;
    // SAFETY: the promise is passed on. In place, the array is borrowed only once.
    let (plcp, sa, lcp) =
        unsafe { (input(plcp, n)?, (!is_in_place).then(|| input(sa, n)).transpose()?, output(lcp, n)?) };
    I::lcp_from_plcp(&sorter.context, plcp, sa, lcp)?;
    Ok(0)
}

/// Returns the primary index, or 0 if there are `indexes`, which are a rate and the rows.
unsafe fn bwt<S: Unsigned, I: CIndex>(
    sorter: Sorter,
    (text, bwt, scratch): (*const S, *mut S, *mut I),
    [n, spare]: [I; 2],
    counts: *mut I,
    indexes: Option<(I, *mut I)>,
) -> Result<usize> {
    expect_valid(scratch, spare).and(required(bwt))?;
    let len = length::<I>(n)?;
    let (rate, rows) = indexes.unwrap_or((2.into(), null_mut()));
    // A rate that this machine cannot count is beyond every position, as its largest power of two is.
    let step = if (rate.into() as u64).is_power_of_two() { rate.position().min(1 << (usize::BITS - 1)) } else { 0 };
    let row_count = indexes::count(len, step)? as i64;
    if rate.into() < 0 || (indexes.is_some() && rows.is_null()) {
        return Err(Failure::BadArgument);
    }
    // SAFETY: the promise is passed on. Each borrow has ended before an array that may overlap it is written.
    unsafe {
        count(sorter, text, n, counts)?;
        if S::BITS == 8 && !overlap(&region(bwt, n), &region(scratch, n)) {
            return match indexes {
                Some(_) => calls::sampled_bwt(sorter, (text.cast(), bwt.cast()), scratch, n, rate, rows).map(|()| 0),
                None => calls::bwt(sorter, text.cast(), bwt.cast(), scratch, n),
            };
        }
        expect_apart(&[region(scratch, n), region(rows, row_count)], &[region(text, n)])?;
        with_input((text, n), Kind::Plain, |text| Ok(I::sort(&sorter.context, text, output(scratch, n)?, None)?))?;
        if let Some(rows) = optional(rows, row_count)? {
            I::sample_rows(&sorter.context, input(scratch, n)?, step, rows)?;
        }
        let primary = I::bwt_over_array(input(text, n)?, output(scratch, n)?);
        bwt.cast::<u8>().copy_from(scratch.cast(), len * size_of::<S>());
        Ok(if indexes.is_some() { 0 } else { primary })
    }
}

/// `rate` may also be `n`, whatever that is, and the only row is then the primary one.
unsafe fn unbwt<S: Unsigned, I: CIndex>(
    sorter: Sorter,
    (bwt, text, scratch): (*const S, *mut S, *mut I),
    n: I,
    rate: I,
    rows: *const I,
) -> Result<usize> {
    let len = length::<I>(n)?;
    let is_valid = rate.into() == n.into() || (rate.into() >= 2 && (rate.into() as u64).is_power_of_two());
    required(scratch).and(required(text)).and(if is_valid { Ok(()) } else { Err(Failure::BadArgument) })?;
    let step = rate.position().min(len).max(1);
    // SAFETY: the promise is passed on. The transform is read to its end before the text is borrowed.
    unsafe {
        let own = input(rows, len.div_ceil(step).max(1) as i64)?;
        if own.iter().any(|row| !(len.min(1)..=len).contains(&{ row.0 }.position())) {
            return Err(Failure::BadArgument);
        }
        match (S::BITS, own) {
            (8, [primary]) => calls::invert(sorter, bwt.cast(), text.cast(), scratch, n, (Key::Primary, primary.0)),
            (8, _) => calls::invert_sampled(sorter, (bwt.cast(), text.cast()), scratch, n, rate, rows),
            _ => {
                expect_apart(
                    &[region(scratch, n)],
                    &[region(bwt, n), region(text, n), region(rows, own.len() as i64)],
                )?;
                // The transform is moved to where the text goes, so that the two may overlap in any way.
                text.cast::<u8>().copy_from(required(bwt.cast_mut())?.cast(), len * size_of::<S>());
                Ok(I::invert_u16(&sorter.context, view_mut(output(text, n)?), step, own, output(scratch, n)?)?)
            }
        }
        .map(|()| 0)
    }
}
