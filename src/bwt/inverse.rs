//! The inverse transform.
//!
//! Following the rows from the primary one spells the text, but each step waits for a cache miss.
//! So some rows are marked, a walk starts at each and stops at the next, many walks run
//! interleaved, and their pieces are put in order afterwards. The input was a transform exactly if
//! the pieces from the primary row to row 0 cover all of it.
//!
//! Walks write to pages of the output. The links stay intact until the verdict, so they can
//! restore an input that was overwritten.

use super::indexes::Indexes;
use super::pieces::Pieces;
use super::rows::{self, Links, Rows};
use super::transfer::Transfer;
use crate::base::{Context, Error, Phase};
use crate::machine::{Packed, Unsigned, Word, view_mut};

/// What is known of the rows of a transform, and what is wanted.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub primary: usize,
    /// They must all be right.
    pub indexes: Option<Indexes<'a>>,
    /// A row whose position in the text is returned. With `indexes` it is the primary one.
    pub located: usize,
}

impl Request<'_> {
    pub fn plain(primary: usize) -> Self {
        Self { primary, indexes: None, located: primary }
    }

    /// Fails unless the primary row is one that a text of `len` symbols can have.
    pub fn expect_a_row(self, len: usize) -> Result<(), Error> {
        if (len.min(1)..=len).contains(&self.primary) { Ok(()) } else { Err(Error::NotABwt) }
    }
}

/// `room` has at least a word for each byte.
pub fn invert<W: Word>(
    context: &Context,
    bytes: Transfer,
    request: Request,
    room: &mut [Packed<W>],
) -> Result<usize, Error> {
    let len = bytes.output.len();
    request.expect_a_row(len)?;
    context.enter(Phase::Invert);
    if context.tuning.packed_links && rows::can_pack::<W>(len) {
        spell::<W, true>(context, bytes, request, room)
    } else {
        spell::<W, false>(context, bytes, request, room)
    }
}

fn spell<W: Word, const PACKED: bool>(
    context: &Context,
    bytes: Transfer,
    request: Request,
    room: &mut [Packed<W>],
) -> Result<usize, Error> {
    let rows = Rows::<W, PACKED>::link(context, bytes.input(), request.primary, &mut room[..bytes.output.len()]);
    let walked = walk(context, &rows, request, bytes.output)?;
    Ok(walked.arrange(context, bytes.output, view_mut(room)))
}

/// A text that has been spelled, though perhaps not in order yet.
pub struct Walked<S> {
    pieces: Option<Pieces<S>>,
    located: usize,
}

impl<S: Unsigned> Walked<S> {
    /// Completes `output`, by way of the `room` that the links had. Returns the position of the located row.
    pub fn arrange(self, context: &Context, output: &mut [S], room: &mut [S]) -> usize {
        if let Some(pieces) = self.pieces {
            pieces.arrange(context, output, room);
        }
        self.located
    }
}

/// Spells the text into `output`. If the `rows` are those of no transform, it gets the symbols that they came from.
pub fn walk<L: Links>(
    context: &Context,
    rows: &L,
    Request { indexes, located, .. }: Request,
    output: &mut [L::Symbol],
) -> Result<Walked<L::Symbol>, Error> {
    let len = output.len();
    let refuse = |output: &mut [L::Symbol]| {
        rows.restore(output);
        Err(Error::NotABwt)
    };
    if let Some(indexes) = indexes.filter(|indexes| indexes.fill_the_lanes(context.team(len).size())) {
        return if indexes.spell(context, rows, output) {
            Ok(Walked { pieces: None, located: 0 })
        } else {
            refuse(output)
        };
    }
    let mut pieces = Pieces::allocate(context, len);
    let spelled = match &mut pieces {
        Some(pieces) => pieces.collect(context, rows, output),
        None => walk_alone(rows, output),
    };
    let position = |row: usize| position_of(rows, pieces.as_ref(), len, row);
    let are_right = |indexes: Indexes| (0..indexes.count).all(|i| position((indexes.row)(i)) == i * indexes.rate);
    if spelled < len || !indexes.is_none_or(are_right) {
        return refuse(output);
    }
    Ok(Walked { located: position(located), pieces })
}

/// Walks from `row` to one whose position is known. The rows must be those of a true transform.
fn position_of<L: Links>(rows: &L, pieces: Option<&Pieces<L::Symbol>>, len: usize, mut row: usize) -> usize {
    if row == rows.primary() {
        return 0;
    }
    let mask = pieces.map_or(usize::MAX, Pieces::mask);
    let mut steps = 0;
    while row & mask != 0 {
        (row, steps) = (rows.step(row).1, steps + 1);
    }
    pieces.filter(|_| row > 0).map_or(len, |pieces| pieces.position(row)) - steps
}

/// Returns how many bytes lie between the primary row and row 0.
fn walk_alone<L: Links>(rows: &L, output: &mut [L::Symbol]) -> usize {
    let mut row = rows.primary();
    let mut spelled = 0;
    while row != 0 {
        (output[spelled], row) = rows.step(row);
        spelled += 1;
    }
    spelled
}
