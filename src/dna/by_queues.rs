//! The route for a text of runs: the paper's induction, with queues in the place of the array.
//!
//! A *valley* is a B suffix that follows an A suffix, so the text stops falling there. Each valley induces a chain of
//! suffixes that reaches back to the valley before it, and only the latest link of each chain must be kept. So if the
//! valleys fit in memory, the whole induction does. A suffix waits in the queue of its first base, and when its turn
//! comes it takes the next row of that base.

use std::ops::Range;

use super::bases::{Bases, LOW_BITS, shifted};
use super::kmers::{BLOCK, Block, WORDS};
use super::queues::{List, Pool};
use super::rows::{Cursor, Rows};
use crate::base::{Context, Error, push, width};
use crate::machine::{Unsigned, Word, zeroed};
use crate::parts::keys::Order;
use crate::parts::pieces;
use crate::parts::suffixes::Suffixes;
use crate::records::Record;

/// The sorted valleys, and for each base its queue and its peaks.
const LISTS: usize = 1 + 2 * 4;

/// The valleys are sorted in records that take at least one part in so many of the memory.
const SHARE_FOR_RECORDS: usize = 32;

/// The text is prefetched so many suffixes ahead.
const AHEAD: usize = 24;

/// An interruption is noticed after so many suffixes.
const BETWEEN_POLLS: usize = 1 << 20;

/// Writes all `rows` within `memory`. Returns false, and writes nothing, if the valleys are too many.
pub fn write(context: &Context, order: Order<Bases>, memory: usize, rows: &Rows) -> Result<bool, Error> {
    match width::can_narrow::<u64>(context, order.text.len()) {
        true => write_with::<u32>(context, order, memory, rows),
        false => write_with::<u64>(context, order, memory, rows),
    }
}

/// `W` holds a position.
fn write_with<W: Word>(context: &Context, order: Order<Bases>, memory: usize, rows: &Rows) -> Result<bool, Error> {
    let text = order.text;
    let fitting = Pool::<W>::capacity_within(memory - memory / SHARE_FOR_RECORDS, LISTS);
    let most = fitting.min(text.len() / context.tuning.bases_per_valley);
    if most == 0 {
        return Ok(false);
    }
    let mut count = 0;
    let mut valleys = Valleys::new(text);
    while let Some(word) = valleys.next_word() {
        count += word.valleys.count_ones().get();
        if count >= most {
            return Ok(false);
        }
    }

    let mut pool = Pool::<W>::new(count, LISTS)?;
    let mut base_counts = [0; 4];
    let mut listed = 0;
    let mut valleys = Valleys::new(text);
    while let Some(word) = valleys.next_word() {
        let mut left = word.valleys;
        while left != 0 {
            pool.slots[listed] = W::new(word.start + 32 - left.trailing_zeros().get() / 2);
            listed += 1;
            left &= left - 1;
        }
        let (high, low) = (word.bases >> 1 & LOW_BITS, word.bases & LOW_BITS);
        base_counts[1] += (low & !high).count_ones().get();
        base_counts[2] += (high & !low).count_ones().get();
        base_counts[3] += (high & low).count_ones().get();
    }
    base_counts[0] = text.len() - base_counts[1..].iter().sum::<usize>();
    let fitting_records = (memory - pool.memory()) / size_of::<Record>();
    let wanted_records = context.tuning.suffixes_per_dna_part.max(count / SHARE_FOR_RECORDS);
    sort(context, order, &mut pool.slots[..count], fitting_records.min(wanted_records))?;
    let sorted = pool.first_list(count);
    Induction { context, text, rows, pool }.run(sorted, base_counts);
    Ok(true)
}

/// Sorts suffixes with room for `capacity` records. If those are too few, pivots first cut the suffixes into pieces.
fn sort<W: Word>(context: &Context, order: Order<Bases>, positions: &mut [W], capacity: usize) -> Result<(), Error> {
    let mut records = zeroed::<Record>(capacity.min(positions.len()).max(1))?;
    let compare = |a: &W, b: &W| order.compare(a.get(), b.get());
    let mut waiting: Vec<Range<usize>> = Vec::new();
    push(&mut waiting, 0..positions.len())?;
    while let Some(piece) = waiting.pop() {
        // Bad pivots can leave a piece too long, and it is then cut again.
        if piece.len() > records.len() {
            let mut outcome = Ok(());
            context.team(piece.len()).divide(positions, piece, records.len(), &compare, &mut |_, smaller, _| {
                outcome = outcome.and(push(&mut waiting, smaller));
            });
            outcome?;
            continue;
        }
        let positions = &mut positions[piece];
        let records = &mut records[..positions.len()];
        for (record, position) in records.iter_mut().zip(&*positions) {
            *record = Record::bare(position.get());
        }
        pieces::sort(context, order, records, &mut |_, _| Ok(()))?;
        for (position, record) in positions.iter_mut().zip(records) {
            *position = W::new(record.position());
        }
    }
    Ok(())
}

/// 32 bases from `start` on.
struct ValleyWord {
    start: usize,
    bases: u64,
    /// The low bit of each base that a valley follows.
    valleys: u64,
}

/// Reads the text from right to left, since the type of a suffix comes from those after it.
struct Valleys<'a> {
    text: Bases<'a>,
    block: Block,
    /// The words that are left.
    words: usize,
    next_is_b: bool,
}

impl<'a> Valleys<'a> {
    fn new(text: Bases<'a>) -> Self {
        Self { text, block: [0; WORDS + 2], words: text.len().next_multiple_of(BLOCK) / 32, next_is_b: false }
    }

    #[inline(always)]
    fn next_word(&mut self) -> Option<ValleyWord> {
        if self.words.is_multiple_of(WORDS) {
            self.text.read(32 * self.words.checked_sub(WORDS)?, &mut self.block);
        }
        self.words -= 1;
        let own = self.block[self.words % WORDS];
        let next = shifted(own, self.block[self.words % WORDS + 1], 1);
        let differing = own ^ next;
        let equal = !(differing | differing >> 1) & LOW_BITS;
        let less = ((!own & next) >> 1 | !(differing >> 1) & !own & next) & LOW_BITS;
        // Type B starts at a rise, and spreads through equal bases as a carry does through a sum. The high bit of each
        // base only passes the carry on.
        let passing = equal | !LOW_BITS;
        let next_is_b = (less | passing).wrapping_add(less).wrapping_add(self.next_is_b.into()) ^ passing;
        self.next_is_b = (less | equal & next_is_b) >> 62 & 1 == 1;
        Some(ValleyWord { start: 32 * self.words, bases: own, valleys: next_is_b & !(less | equal) & LOW_BITS })
    }
}

struct Induction<'a, W> {
    context: &'a Context<'a>,
    text: Bases<'a>,
    rows: &'a Rows<'a>,
    pool: Pool<W>,
}

impl<W: Word> Induction<'_, W> {
    /// The A scan fills the rows of each base from the first, and the B scan from the last. A *peak* is an A suffix that
    /// follows a B suffix. The first scan sets those aside, and the second starts from them.
    fn run(mut self, mut valleys: List, base_counts: [usize; 4]) {
        let mut queues = [(); 4].map(|()| self.pool.empty_list());
        let mut peaks = [(); 4].map(|()| self.pool.empty_list());
        let mut first_row = 1;
        self.push_before(self.text.len(), &mut queues);
        for base in 0..4 {
            let mut cursor = self.rows.cursor(first_row);
            while queues[base].len > 0 {
                let Some((position, before)) = self.take::<true>(&mut queues[base], &mut cursor) else { continue };
                if before >= base {
                    self.pool.push(&mut queues[before], position - 1);
                } else {
                    self.pool.push(&mut peaks[base], position);
                }
            }
            while valleys.len > 0 && self.text.base(self.pool.ahead(&valleys, 0)) == base {
                self.text.prefetch_base(self.pool.ahead(&valleys, AHEAD));
                let position = self.pool.pop_front(&mut valleys);
                self.push_before(position, &mut queues);
            }
            first_row += base_counts[base];
        }

        for base in (0..4).rev() {
            let mut cursor = self.rows.cursor(first_row - 1);
            while queues[base].len > 0 {
                if let Some((position, before)) = self.take::<false>(&mut queues[base], &mut cursor)
                    && before <= base
                {
                    self.pool.push(&mut queues[before], position - 1);
                }
            }
            while peaks[base].len > 0 {
                self.text.prefetch_base(self.pool.behind(&peaks[base], AHEAD));
                let position = self.pool.pop_back(&mut peaks[base]);
                self.push_before(position, &mut queues);
            }
            first_row -= base_counts[base];
        }
    }

    #[inline(always)]
    fn push_before(&mut self, position: usize, queues: &mut [List; 4]) {
        self.pool.push(&mut queues[self.text.base(position - 1)], position - 1);
    }

    /// Writes the row of the first suffix in `queue`. Returns its position and the base before it, if there is one.
    #[inline(always)]
    fn take<const UPWARDS: bool>(&mut self, queue: &mut List, cursor: &mut Cursor) -> Option<(usize, usize)> {
        self.text.prefetch_base(self.pool.ahead(queue, AHEAD));
        let position = self.pool.pop_front(queue);
        if position.is_multiple_of(BETWEEN_POLLS) {
            self.context.poll();
        }
        let before = position.checked_sub(1).map(|before| self.text.base(before));
        self.rows.put::<UPWARDS>(cursor, position, before);
        Some((position, before?))
    }
}
