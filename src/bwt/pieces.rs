//! Many walks along the rows at once, so that their cache misses overlap, and the pieces of text that they write.

use std::ops::Range;
use std::sync::Mutex;

use super::rows::Links;
use crate::base::{Context, Tuning};
use crate::machine::{Disjoint, Plain, Team, Unsigned, bits_for, lock, zeroed};

/// Walks in flight on one thread: about the misses that a core can have outstanding. With more, the end of
/// each round over the lanes is mispredicted.
const LANES: usize = 32;

/// Fewer walks than this are not worth their tables.
const MIN_WALKS: usize = 8;

/// The stretches of text that the walks wrote. A piece ends with its walk or with its page.
///
/// Piece k starts at the k-th marked row, and piece 0 at the primary row. After those, each page
/// has a number for a piece that continues on it.
pub struct Pieces<S> {
    table: Vec<Piece>,
    /// The pages that follow those in the output, because each lane leaves its last one part empty.
    overflow: Vec<S>,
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
struct Lane<'a, S> {
    row: usize,
    piece: usize,
    /// Where in the page the piece began.
    from: usize,
    page_number: usize,
    page: &'a mut [S],
}

/// What the threads that walk share.
struct Walker<'a, 'p, S> {
    /// The pages that no lane has had yet, with their numbers.
    pages: Mutex<&'a mut (dyn Iterator<Item = (usize, &'p mut [S])> + Send)>,
    /// The piece and the row of each walk that has not begun.
    starts: Mutex<&'a mut (dyn Iterator<Item = (usize, usize)> + Send)>,
    table: Disjoint<'a, Piece>,
    shift: u32,
    walks: usize,
    page_len: usize,
}

impl<'p, S: Unsigned> Walker<'_, 'p, S> {
    /// Walks until no start is left. All lanes write at the same offset, each in a page of its own.
    fn run(&self, team: Team, rows: &impl Links<Symbol = S>) {
        let mut lanes: [Lane<S>; LANES] = std::array::from_fn(|_| Lane::default());
        let mut active = 0;
        while let Some((piece, row)) = (active < LANES).then(|| self.take_start()).flatten() {
            lanes[active] = Lane { row, piece, ..self.on_a_new_page() };
            active += 1;
        }
        let mut offset = 0;
        while active > 0 {
            let mut arrived;
            (offset, arrived) = advance(rows, &mut lanes[..active], offset..self.page_len, (1 << self.shift) - 1);

            // A lane that has reached a marked row begins another walk, or retires.
            while let Some(i) = arrived.checked_ilog2().map(|i| i as usize) {
                arrived ^= 1 << i;
                self.close_piece(&lanes[i], offset, lanes[i].row >> self.shift);
                if let Some((piece, row)) = self.take_start() {
                    lanes[i].piece = piece;
                    lanes[i].row = row;
                    lanes[i].from = offset;
                } else {
                    active -= 1;
                    lanes.swap(i, active);
                }
            }

            if offset == self.page_len {
                offset = 0;
                team.poll();
                for lane in &mut lanes[..active] {
                    let continued = Lane { row: lane.row, ..self.on_a_new_page() };
                    self.close_piece(lane, self.page_len, continued.piece);
                    *lane = continued;
                }
            }
        }
    }

    fn take_start(&self) -> Option<(usize, usize)> {
        lock(&self.starts).next()
    }

    /// A lane at the start of a free page, with the piece that belongs to that page.
    fn on_a_new_page(&self) -> Lane<'p, S> {
        let (page_number, page) = lock(&self.pages).next().expect("a spare page for each lane");
        Lane { row: 0, piece: self.walks + page_number, from: 0, page_number, page }
    }

    /// Records that the piece of `lane` ends at the offset `end`, and that the piece `next` follows it.
    fn close_piece(&self, lane: &Lane<S>, end: usize, next: usize) {
        let offset = lane.page_number * self.page_len + lane.from;
        // SAFETY: each start and each page is given to one lane, and so is its piece.
        unsafe { self.table.write(lane.piece, Piece { offset, len: end - lane.from, next, position: 0 }) };
    }
}

/// Takes a step on every lane for each of `offsets`, until a lane reaches a row with no bit of `mask`.
/// Returns the next offset, and a bit for each lane that has arrived.
#[inline(never)]
fn advance<L: Links>(rows: &L, lanes: &mut [Lane<L::Symbol>], offsets: Range<usize>, mask: usize) -> (usize, u32) {
    let mut arrived = 0u32;
    for offset in offsets.clone() {
        for (i, lane) in lanes.iter_mut().enumerate() {
            let (symbol, row) = rows.step(lane.row);
            rows.prefetch(row);
            lane.page[offset] = symbol;
            lane.row = row;
            if row & mask == 0 {
                crate::machine::cold_path();
                arrived |= 1 << i;
            }
        }
        if arrived != 0 {
            return (offset + 1, arrived);
        }
    }
    (offsets.end, 0)
}

impl<S: Unsigned> Pieces<S> {
    /// `None` if the text is too short to fill the lanes, or there is no memory.
    pub fn allocate(context: &Context, len: usize) -> Option<Self> {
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
    ///
    /// Before: `rows` are linked, and `output` is free. After: every row that a walk reached has its byte
    /// in some page. Each piece says where it lies and which piece follows it, and those on the way from the
    /// primary row know their positions in the text.
    pub fn collect(&mut self, context: &Context, rows: &impl Links<Symbol = S>, output: &mut [S]) -> usize {
        let Self { shift, walks, page_len, .. } = *self;
        let team = context.team(output.len());
        let mut pages = output.chunks_exact_mut(page_len).chain(self.overflow.chunks_exact_mut(page_len)).enumerate();
        let marked = (1..walks).map(|piece| (piece, piece << shift)).filter(|&(_, row)| row != rows.primary());
        let mut starts = marked.chain([(0, rows.primary())]);
        let walker = Walker {
            pages: Mutex::new(&mut pages),
            starts: Mutex::new(&mut starts),
            table: Disjoint::new(&mut self.table),
            shift,
            walks,
            page_len,
        };
        team.for_each(0..team.size(), |_| walker.run(team, rows));
        self.assign_positions()
    }

    /// A bit for each of the low bits that are 0 in a marked row.
    pub fn mask(&self) -> usize {
        (1 << self.shift) - 1
    }

    /// The position in the text of a marked `row`, after [`collect`](Self::collect).
    pub fn position(&self, row: usize) -> usize {
        self.table[row >> self.shift].position
    }

    /// Follows the pieces from the primary row, and returns their total length.
    fn assign_positions(&mut self) -> usize {
        let mut piece = &mut self.table[0];
        let mut spelled = 0;
        loop {
            piece.position = spelled;
            spelled += piece.len;
            match piece.next {
                0 => return spelled,
                next => piece = &mut self.table[next],
            }
        }
    }

    /// Puts the pieces in order, by way of a copy in `room`.
    pub fn arrange(&self, context: &Context, output: &mut [S], room: &mut [S]) {
        let team = context.team(output.len());
        let paged = &mut room[..output.len() / self.page_len * self.page_len];
        team.copy(output, paged);
        let share = output.len().div_ceil(team.size());
        team.for_each(output.chunks_mut(share).enumerate(), |(job, output)| {
            let start = job * share;
            for &Piece { offset, len, position, .. } in &self.table {
                let from = position.max(start);
                let to = (position + len).min(start + output.len());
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
