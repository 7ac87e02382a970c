//! The inverse transform.
//!
//! Following the rows from the primary one spells the text, but each step waits for a cache miss.
//! So some rows are marked, a walk starts at each and stops at the next, many walks run
//! interleaved, and their pieces are put in order afterwards. The input was a transform exactly if
//! the pieces from the primary row to row 0 cover all of it.
//!
//! Walks write to pages of the output. The links stay intact until the verdict, so they can
//! restore an input that was overwritten.

use std::ops::Range;
use std::sync::Mutex;

use super::Transfer;
use super::indexes::Indexes;
use super::rows::{self, Rows};
use crate::base::{Context, Error, Phase, Tuning};
use crate::machine::{Disjoint, Packed, Plain, Word, bits_for, lock, view_mut, zeroed};

/// Walks in flight on one thread: more than the misses that a core can have outstanding.
const LANES: usize = 64;

/// Fewer walks than this are not worth their tables.
const MIN_WALKS: usize = 8;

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
}

/// `room` has at least a word for each byte.
pub fn invert<W: Word>(
    context: &Context,
    bytes: Transfer,
    request: Request,
    room: &mut [Packed<W>],
) -> Result<usize, Error> {
    let len = bytes.output.len();
    if request.primary > len || (request.primary == 0 && len > 0) {
        return Err(Error::NotABwt);
    }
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
    Request { primary, indexes, located }: Request,
    room: &mut [Packed<W>],
) -> Result<usize, Error> {
    let len = bytes.output.len();
    let rows = Rows::<W, PACKED>::link(context, bytes.input(), primary, &mut room[..len]);
    let refuse = |output: &mut [u8]| {
        rows.restore(output);
        Err(Error::NotABwt)
    };
    if let Some(indexes) = indexes.filter(|indexes| indexes.fill_the_lanes(context.team(len).size())) {
        return if indexes.spell(context, &rows, bytes.output) { Ok(0) } else { refuse(bytes.output) };
    }
    let mut pieces = Pieces::allocate(context, len);
    let spelled = match &mut pieces {
        Some(pieces) => pieces.collect(context, &rows, bytes.output),
        None => walk_alone(&rows, bytes.output),
    };
    let position = |row: usize| position_of(&rows, pieces.as_ref(), len, row);
    let are_right = |indexes: Indexes| (0..indexes.count).all(|i| position((indexes.row)(i)) == i * indexes.rate);
    if spelled < len || !indexes.is_none_or(are_right) {
        return refuse(bytes.output);
    }
    let located = position(located);
    if let Some(pieces) = pieces {
        pieces.arrange(context, bytes.output, view_mut(room));
    }
    Ok(located)
}

/// Walks from `row` to one whose position is known. The rows must be those of a true transform.
fn position_of<W: Word, const PACKED: bool>(
    rows: &Rows<W, PACKED>,
    pieces: Option<&Pieces>,
    len: usize,
    mut row: usize,
) -> usize {
    if row == rows.primary() {
        return 0;
    }
    let (mask, mut steps) = (pieces.map_or(usize::MAX, |pieces| (1 << pieces.shift) - 1), 0);
    while row & mask != 0 {
        (row, steps) = (rows.step(row).1, steps + 1);
    }
    pieces.filter(|_| row > 0).map_or(len, |pieces| pieces.table[row >> pieces.shift].position) - steps
}

/// Returns how many bytes lie between the primary row and row 0.
fn walk_alone<W: Word, const PACKED: bool>(rows: &Rows<W, PACKED>, output: &mut [u8]) -> usize {
    let (mut row, mut spelled) = (rows.primary(), 0);
    while row != 0 {
        (output[spelled], row) = rows.step(row);
        spelled += 1;
    }
    spelled
}

/// The stretches of text that the walks wrote. A piece ends with its walk or with its page.
///
/// Piece k starts at the k-th marked row, and piece 0 at the primary row. After those, each page
/// has a number for a piece that continues on it.
struct Pieces {
    table: Vec<Piece>,
    /// The pages that follow those in the output, because each lane leaves its last one part empty.
    overflow: Vec<u8>,
    shift: u32,
    walks: usize,
    page_len: usize,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Piece {
    /// Where it lies in the pages.
    offset: usize,
    len: usize,
    /// The piece after it, or 0.
    next: usize,
    /// Where it belongs in the text, once all walks have ended.
    position: usize,
}

// SAFETY: it is four integers of one type.
unsafe impl Plain for Piece {}

/// A walk in progress.
#[derive(Default)]
struct Lane<'a> {
    row: usize,
    piece: usize,
    /// Where in the page the piece began.
    from: usize,
    page_number: usize,
    page: &'a mut [u8],
}

/// Takes a step on every lane for each of `offsets`, until a lane reaches a row with no bit of `mask`.
/// Returns the next offset, and a bit for each lane that has arrived.
#[inline(never)]
fn advance<W: Word, const PACKED: bool>(
    rows: &Rows<W, PACKED>,
    lanes: &mut [Lane],
    offsets: Range<usize>,
    mask: usize,
) -> (usize, u64) {
    let mut arrived = 0u64;
    for offset in offsets.clone() {
        for lane in lanes.iter_mut().rev() {
            let (byte, row) = rows.step(lane.row);
            rows.prefetch(row);
            (lane.page[offset], lane.row) = (byte, row);
            arrived = 2 * arrived + u64::from(row & mask == 0);
        }
        if arrived != 0 {
            return (offset + 1, arrived);
        }
    }
    (offsets.end, 0)
}

impl Pieces {
    /// `None` if the text is too short to fill the lanes, or there is no memory.
    fn allocate(context: &Context, len: usize) -> Option<Self> {
        let Tuning { walk_shifts: (least, most), page_len, .. } = *context.tuning;
        // Each walk costs a branch miss, and the last few leave the lanes idle. The two costs meet at
        // about the square root.
        let shift = (bits_for(len) / 2 + 1).clamp(least, most);
        let walks = (len >> shift) + 1;
        if walks < MIN_WALKS {
            return None;
        }
        // A lane should fill several pages. Their length is an odd number of cache lines, so that the
        // lanes do not all write to one cache set.
        let page_len = page_len.min(len / LANES / 4 / 128 * 128 + 64);
        let spare_pages = LANES * context.team(len).size() + 1;
        let table = zeroed(walks + len / page_len + spare_pages).ok()?;
        Some(Self { table, overflow: zeroed(spare_pages * page_len).ok()?, shift, walks, page_len })
    }

    /// Runs all walks, and returns how many bytes lie between the primary row and row 0.
    fn collect<W: Word, const PACKED: bool>(
        &mut self,
        context: &Context,
        rows: &Rows<W, PACKED>,
        output: &mut [u8],
    ) -> usize {
        let Self { shift, walks, page_len, .. } = *self;
        let team = context.team(output.len());
        let pages = output.chunks_exact_mut(page_len).chain(self.overflow.chunks_exact_mut(page_len));
        let pages = Mutex::new(pages.enumerate());
        let marked = (1..walks).map(|piece| (piece, piece << shift)).filter(|start| start.1 != rows.primary());
        let starts = Mutex::new(marked.chain([(0, rows.primary())]));
        let table = Disjoint::new(&mut self.table);
        let close = |lane: &Lane, end: usize, next: usize| {
            let offset = lane.page_number * page_len + lane.from;
            // SAFETY: each start and each page is given to one lane, and so is its piece.
            unsafe { table.write(lane.piece, Piece { offset, len: end - lane.from, next, position: 0 }) };
        };
        let take_page = || lock(&pages).next().expect("a spare page for each lane");
        let take_start = || lock(&starts).next();

        team.for_each(0..team.size(), |_| {
            let mut lanes: [Lane; LANES] = std::array::from_fn(|_| Lane::default());
            let mut active = 0;
            while let Some((piece, row)) = (active < LANES).then(take_start).flatten() {
                let (page_number, page) = take_page();
                lanes[active] = Lane { row, piece, from: 0, page_number, page };
                active += 1;
            }
            let mut offset = 0;
            while active > 0 {
                let mut arrived;
                (offset, arrived) = advance(rows, &mut lanes[..active], offset..page_len, (1 << shift) - 1);
                while let Some(i) = arrived.checked_ilog2().map(|i| i as usize) {
                    arrived ^= 1 << i;
                    close(&lanes[i], offset, lanes[i].row >> shift);
                    if let Some(start) = take_start() {
                        ((lanes[i].piece, lanes[i].row), lanes[i].from) = (start, offset);
                    } else {
                        active -= 1;
                        lanes.swap(i, active);
                    }
                }
                if offset == page_len {
                    offset = 0;
                    team.poll();
                    for lane in &mut lanes[..active] {
                        let (page_number, page) = take_page();
                        close(lane, page_len, walks + page_number);
                        *lane = Lane { row: lane.row, piece: walks + page_number, from: 0, page_number, page };
                    }
                }
            }
        });
        let (mut piece, mut spelled) = (&mut self.table[0], 0);
        loop {
            (piece.position, spelled) = (spelled, spelled + piece.len);
            match piece.next {
                0 => return spelled,
                next => piece = &mut self.table[next],
            }
        }
    }

    /// Puts the pieces in order, by way of a copy in `room`.
    fn arrange(&self, context: &Context, output: &mut [u8], room: &mut [u8]) {
        let team = context.team(output.len());
        let paged = &mut room[..output.len() / self.page_len * self.page_len];
        team.copy(output, paged);
        let share = output.len().div_ceil(team.size());
        team.for_each(output.chunks_mut(share).enumerate(), |(job, output)| {
            let start = job * share;
            for &Piece { offset, len, position, .. } in &self.table {
                let (from, to) = (position.max(start), (position + len).min(start + output.len()));
                if from < to {
                    let source = match offset.checked_sub(paged.len()) {
                        Some(beyond) => &self.overflow[beyond..],
                        None => &paged[offset..],
                    };
                    output[from - start..to - start].copy_from_slice(&source[from - position..to - position]);
                }
            }
        });
    }
}
