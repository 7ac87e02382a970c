//! Plain routes for what libsais has and the Rust API lacks.

#![forbid(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::super::codes::CIndex;
use crate::base::{Array, Context, Error};
use crate::machine::{AHEAD, FAR_AHEAD, Packed, Unsigned, prefetch, view_mut, zeroed};

/// An entry as a number. A negative one gives more than any length.
#[inline(always)]
fn get<I: CIndex>(entry: Packed<I>) -> usize {
    { entry.0 }.position()
}

/// A collection of strings as a text of the same order, in which each 0 has become a symbol of its own.
pub fn with_distinct_ends<S: Unsigned>(text: &[S]) -> Result<Vec<u32>, Error> {
    if text.last().is_some_and(|last| last.get() != 0) {
        return Err(Error::Unterminated);
    }
    let strings = text.iter().filter(|symbol| symbol.get() == 0).count();
    u32::try_from(strings.saturating_add(S::MAX.get())).map_err(|_| Error::OutOfMemory)?;
    let (mut copy, mut ended) = (zeroed(text.len())?, 0);
    for (own, symbol) in copy.iter_mut().zip(text) {
        *own = u32::new(if symbol.get() == 0 { ended } else { strings - 1 + symbol.get() });
        ended += usize::from(symbol.get() == 0);
    }
    Ok(copy)
}

/// 64-bit symbols in 32 bits. libsais would need 32 GiB of buckets for one that does not fit.
pub fn narrowed<S: Unsigned>(text: &[S]) -> Result<Vec<u32>, Error> {
    let mut copy = zeroed(text.len())?;
    for (own, symbol) in copy.iter_mut().zip(text) {
        *own = u32::try_from(symbol.get()).map_err(|_| Error::OutOfMemory)?;
    }
    Ok(copy)
}

/// Fills `values` with the entries of `plcp` at the positions in `sa`, or else at those that `values` holds.
pub fn in_order<I: CIndex>(
    context: &Context,
    plcp: &Array<I>,
    sa: Option<&Array<I>>,
    values: &mut Array<I>,
) -> Result<(), Error> {
    let is_in_range = AtomicBool::new(true);
    context.team(values.len()).for_pieces(values, |start, values| {
        let own = sa.map(|sa| &sa[start..][..values.len()]);
        for i in 0..values.len() {
            let positions = own.unwrap_or(values);
            positions.get(i + FAR_AHEAD).into_iter().for_each(|&later| prefetch(plcp, get(later)));
            match plcp.get(get(positions[i])) {
                Some(&value) => values[i] = value,
                None => is_in_range.store(false, Relaxed),
            }
        }
    });
    if is_in_range.into_inner() { Ok(()) } else { Err(Error::BadArgument("an entry of the array is no position")) }
}

/// Turns the suffix array of `text` into its transform, which then starts those bytes. `indexes` are a rate, which is a
/// power of two, and room for the rows. Returns the primary index.
pub fn transform<S: Unsigned, I: CIndex>(
    text: &Array<S>,
    sa: &mut Array<I>,
    mut indexes: Option<(usize, &mut Array<I>)>,
) -> usize {
    indexes.iter_mut().for_each(|(_, rows)| rows[0] = Packed(0.into()));
    let Some(mut waiting) = text.last().copied() else { return 0 };
    let mut primary = 0;
    for i in 0..sa.len() {
        sa.get(i + 2 * AHEAD).into_iter().for_each(|&later| prefetch(text, get(later).wrapping_sub(1)));
        let position = get(sa[i]);
        if let Some((rate, rows)) = indexes.as_mut().filter(|(rate, _)| position & (rate - 1) == 0) {
            rows[position >> rate.ilog2()] = Packed(I::from_len(i + 1));
        }
        // Before the primary row each symbol goes one place further on, and so waits until that entry has been read.
        let before = text[position.saturating_sub(1)];
        view_mut(sa)[i] = if primary == 0 { std::mem::replace(&mut waiting, before) } else { before };
        if position == 0 {
            primary = i + 1;
        }
    }
    primary
}

/// The rows of a transform of 16-bit symbols, each linked to the row of the next suffix in the text.
pub struct Links<'a, I> {
    /// `next[row - 1]` follows `row`.
    next: &'a Array<I>,
    /// The last row that starts with each symbol.
    last: Vec<usize>,
    /// The first symbol of the first row in each stretch of 2^`shift` rows.
    guesses: Vec<u16>,
    shift: u32,
}

impl<'a, I: CIndex> Links<'a, I> {
    pub fn new(bwt: &Array<u16>, primary: usize, next: &'a mut Array<I>) -> Result<Self, Error> {
        let mut last = zeroed::<usize>(1 << 16)?;
        bwt.iter().for_each(|symbol| last[symbol.get()] += 1);
        last.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for (i, symbol) in bwt.iter().enumerate() {
            next[last[symbol.get()]] = Packed(I::from_len(i + usize::from(i >= primary)));
            last[symbol.get()] += 1;
        }
        let shift = (bwt.len() + 1).ilog2().saturating_sub(16);
        let mut guesses = zeroed((bwt.len() >> shift) + 1)?;
        (0..)
            .zip(&mut guesses)
            .for_each(|(i, guess)| *guess = u16::new(last.partition_point(|&last| last < i << shift)));
        Ok(Self { next, last, guesses, shift })
    }

    /// Walks `rate` steps from each of the `rows`, several side by side. What is no transform gives some text.
    pub fn spell(&self, rows: &Array<I>, rate: usize, text: &mut Array<u16>) {
        const LANES: usize = 16;
        for (rows, text) in rows.chunks(LANES).zip(text.chunks_mut(rate.saturating_mul(LANES))) {
            let mut lanes: [usize; LANES] = std::array::from_fn(|lane| rows.get(lane).map_or(0, |&row| get(row)));
            for step in 0..rate {
                for (row, symbol) in lanes.iter_mut().zip(text.iter_mut().skip(step).step_by(rate)) {
                    let own = std::mem::replace(row, get(self.next[(*row).max(1) - 1]));
                    prefetch(self.next, row.wrapping_sub(1));
                    let guess = self.guesses[own >> self.shift].get();
                    *symbol = Packed::new(guess + self.last[guess..].iter().take_while(|&&last| last < own).count());
                }
            }
        }
    }
}
