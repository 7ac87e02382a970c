//! The transform of 16-bit symbols, and its inverse.

#![forbid(unsafe_code)]

use super::inverse::{self, Request};
use super::rows::Links;
use crate::base::{Array, Context, Error, Phase};
use crate::machine::{AHEAD, Packed, Unsigned, Word, bits_for, prefetch, view_mut, zeroed};

const SYMBOLS: usize = 1 << u16::BITS;

/// Log2 of the guesses. With as many as there are symbols, a guess is seldom far off.
const GUESS_BITS: u32 = u16::BITS;

/// Turns the suffix array of `text` into its transform, which then starts those bytes. Returns the primary index.
pub fn transform_over<S: Unsigned, W: Word>(text: &Array<S>, sa: &mut Array<W>) -> usize {
    let Some(&last) = text.last() else { return 0 };
    let before = |sa: &Array<W>, row: usize| {
        if let Some(later) = sa.get(row + 2 * AHEAD) {
            prefetch(text, later.get().wrapping_sub(1));
        }
        text.get(sa[row].get().wrapping_sub(1)).copied()
    };
    // Up to the row of the whole text each symbol goes one place further on, and so waits until that entry has been read.
    let mut waiting = last;
    let mut row = 0;
    while let Some(symbol) = before(sa, row) {
        view_mut(sa)[row] = waiting;
        waiting = symbol;
        row += 1;
    }
    view_mut(sa)[row] = waiting;
    let primary = row + 1;
    for row in primary..sa.len() {
        view_mut(sa)[row] = before(sa, row).expect("only the whole text follows nothing");
    }
    primary
}

/// Turns the transform in `symbols` into its text. `room` has at least a word for each symbol.
pub fn invert<W: Word>(
    context: &Context,
    symbols: &mut Array<u16>,
    request: Request,
    room: &mut Array<W>,
) -> Result<(), Error> {
    request.expect_a_row(symbols.len())?;
    context.enter(Phase::Invert);
    let rows = WideRows::link(symbols, request.primary, &mut room[..symbols.len()])?;
    let walked = inverse::walk(context, &rows, request, symbols)?;
    walked.arrange(context, symbols, view_mut(room));
    Ok(())
}

/// What [`Rows`](super::rows::Rows) is for bytes.
struct WideRows<'a, W> {
    /// `next[row - 1]` follows `row`.
    next: &'a Array<W>,
    primary: usize,
    /// The last row that starts with each symbol.
    last: Vec<W>,
    /// The first symbol of the first row in each stretch of 2^`shift` rows.
    guesses: Vec<u16>,
    shift: u32,
}

impl<'a, W: Word> WideRows<'a, W> {
    fn link(bwt: &Array<u16>, primary: usize, next: &'a mut Array<W>) -> Result<Self, Error> {
        let mut cursors = zeroed::<W>(SYMBOLS)?;
        for symbol in bwt {
            cursors[symbol.get()] = W::new(cursors[symbol.get()].get() + 1);
        }
        let mut start = 0;
        for cursor in &mut cursors {
            let count = cursor.get();
            *cursor = W::new(start);
            start += count;
        }
        for (i, symbol) in bwt.iter().enumerate() {
            if let Some(later) = bwt.get(i + AHEAD / 2) {
                prefetch(next, cursors[later.get()].get());
            }
            let slot = cursors[symbol.get()].get();
            next[slot] = Packed::new(i + usize::from(i >= primary));
            cursors[symbol.get()] = W::new(slot + 1);
        }
        let last = cursors;

        let shift = bits_for(bwt.len() + 1).saturating_sub(GUESS_BITS);
        let mut guesses = zeroed((bwt.len() >> shift) + 1)?;
        let mut symbol = 0;
        for (i, guess) in guesses.iter_mut().enumerate() {
            while last[symbol].get() < i << shift {
                symbol += 1;
            }
            *guess = u16::new(symbol);
        }
        Ok(Self { next, primary, last, guesses, shift })
    }
}

impl<W: Word> Links for WideRows<'_, W> {
    type Symbol = Packed<u16>;

    fn primary(&self) -> usize {
        self.primary
    }

    #[inline(always)]
    fn step(&self, row: usize) -> (Packed<u16>, usize) {
        let mut symbol = self.guesses[row >> self.shift].get();
        while self.last[symbol].get() < row {
            symbol += 1;
        }
        (Packed::new(symbol), self.next[row - 1].get())
    }

    #[inline(always)]
    fn prefetch(&self, row: usize) {
        prefetch(self.next, row.wrapping_sub(1));
    }
}
