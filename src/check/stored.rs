//! Checking the suffix array of any kind of text, a stretch at a time.
//!
//! Each bucket
//! must list the positions before the entries that its symbol precedes, in the order of those entries.
//! A stretch is sorted by those symbols, so that each bucket is read once for it.
//!
//! The buckets are found in the array itself, which proves them right along with the rest. If they
//! are too many for the budget, the array is read once for each share of them.

use std::sync::Mutex;

use crate::base::Input;
use crate::base::{Context, Error};
use crate::base::{Read, push};
use crate::machine::{AHEAD, Unsigned, lock, prefetch, view_mut, zeroed};
use crate::records::Format;
use crate::records::Record;
use crate::records::RecordSorter;

/// Entries in a stretch, for bytes. Wider symbols have more buckets to read, and get longer ones.
const STRETCH: usize = 1 << 16;

/// Where memory is short, fewer threads work rather than all on stretches shorter than this.
const MIN_STRETCH: usize = 1 << 13;

/// What a [`Workspace`] takes for each entry.
const BYTES_PER_ENTRY: usize = 4 * 8;

struct Bucket {
    symbol: u64,
    /// The slot that induction fills next.
    cursor: usize,
    end: usize,
}

pub fn check(context: &Context, text: Input, memory: usize, read: Read) -> Result<(), Error> {
    let room = memory / 2 / BYTES_PER_ENTRY;
    let team = context.team(text.len()).at_most(room / MIN_STRETCH);
    let len =
        (room / team.size()).min(STRETCH << (4 * text.shift.min(1))).min(context.tuning.block).min(text.len() + 1);
    let mut workspaces = Vec::new();
    (0..team.size()).try_for_each(|_| push(&mut workspaces, Mutex::new(Workspace::new(len)?)))?;

    // A list doubles as it grows.
    let most_buckets = (memory / 8 / size_of::<Bucket>()).min(context.tuning.part_len.saturating_mul(4));
    let array = Array { text, read };
    let mut checked = array.check_terminators(&mut lock(&workspaces[0]).entries)?;
    let mut low = u64::from(text.separated);
    while checked < text.len() {
        let buckets = array.buckets(checked, low, most_buckets)?;
        checked = buckets.last().map_or(text.len(), |last| last.end);
        let symbols = low..if checked < text.len() { array.symbol(checked)? } else { u64::MAX };
        let buckets = team.turns(buckets);
        let first_fault = Mutex::new(None);
        // Row 0 is the empty suffix, and row i + 1 is entry i.
        team.for_each_by_worker((0..text.len() + 1).step_by(len).enumerate(), |worker, (job, row)| {
            let space = &mut *lock(&workspaces[worker]);
            let is_moot = lock(&first_fault).is_some();
            let listed = if is_moot { Ok(0) } else { space.list(context, array, row, &symbols) };
            let reserved = buckets.take(job, |buckets| listed.and_then(|count| space.reserve(count, row, buckets)));
            if let Err(fault) = reserved.and_then(|count| space.compare(count, read)) {
                let mut first = lock(&first_fault);
                *first = first.filter(|&(earlier, _)| earlier < job).or(Some((job, fault)));
            }
        });
        lock(&first_fault).map_or(Ok(()), |(_, fault)| Err(fault))?;
        if let Some(unfilled) = buckets.into_state().iter().find(|bucket| bucket.cursor < bucket.end) {
            return Err(Error::Misplaced { index: unfilled.cursor });
        }
        low = symbols.end;
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Array<'a> {
    text: Input<'a>,
    read: Read<'a>,
}

impl Array<'_> {
    fn position(self, index: usize, entry: i64) -> Result<usize, Error> {
        usize::try_from(entry).ok().filter(|&at| at < self.text.len()).ok_or(Error::OutOfRange { index })
    }

    /// The first symbol of the suffix at `index`.
    fn symbol(self, index: usize) -> Result<u64, Error> {
        let mut entry = [0];
        (self.read)(index, &mut entry)?;
        Ok(self.text.symbol(self.position(index, entry[0])?))
    }

    /// The ends of strings come first, by position. Returns how many there are.
    fn check_terminators(self, buffer: &mut [i64]) -> Result<usize, Error> {
        let bytes = if self.text.separated { self.text.bytes } else { &[] };
        let mut checked = 0;
        let len = buffer.len();
        for (number, block) in bytes.chunks(len).enumerate() {
            let entries = &mut buffer[..block.iter().filter(|&&byte| byte == 0).count()];
            (self.read)(checked, entries)?;
            let ends = (0..block.len()).filter(|&i| block[i] == 0).map(|i| (number * len + i) as i64);
            if let Some(i) = ends.zip(&*entries).position(|(end, &entry)| end != entry) {
                return self.position(checked + i, entries[i]).and(Err(Error::Misplaced { index: checked + i }));
            }
            checked += entries.len();
        }
        Ok(checked)
    }

    /// Up to `most` buckets from index `start` on. Their symbols ascend from `least`.
    fn buckets(self, mut start: usize, mut least: u64, most: usize) -> Result<Vec<Bucket>, Error> {
        let mut buckets = Vec::new();
        let len = self.text.len();
        while start < len && buckets.len() < most {
            let symbol = Some(self.symbol(start)?).filter(|&symbol| symbol >= least);
            let symbol = symbol.ok_or(Error::Unsorted { index: start })?;
            // Strides double while they stay inside the bucket, and then halve.
            let mut last = start;
            let mut stride = 1;
            let mut is_growing = true;
            while stride > 0 {
                let is_inside = last + stride < len && self.symbol(last + stride)? == symbol;
                is_growing &= is_inside;
                (last, stride) =
                    (last + stride * usize::from(is_inside), if is_growing { 2 * stride } else { stride / 2 });
            }
            push(&mut buckets, Bucket { symbol, cursor: start, end: last + 1 })?;
            (start, least) = (last + 1, symbol + 1);
        }
        Ok(buckets)
    }
}

struct Workspace {
    entries: Vec<i64>,
    /// The symbol before an entry, and that entry's index in the stretch.
    records: Vec<Record>,
    /// Scratch for sorting, and then the first slot for each run of a symbol.
    slots: Vec<u64>,
    found: Vec<i64>,
}

const FORMAT: Format = Format::even::<u64>();

fn runs(records: &[Record]) -> impl Iterator<Item = &[Record]> {
    records.chunk_by(|&a, &b| FORMAT.key(a) == FORMAT.key(b))
}

impl Workspace {
    fn new(len: usize) -> Result<Self, Error> {
        Ok(Self { entries: zeroed(len)?, records: zeroed(len)?, slots: zeroed(len)?, found: zeroed(len)? })
    }

    /// Reads the stretch from `row` on, and sorts the entries that one of `symbols` precedes. Returns
    /// how many those are.
    fn list(
        &mut self,
        context: &Context,
        array: Array,
        row: usize,
        symbols: &std::ops::Range<u64>,
    ) -> Result<usize, Error> {
        let text = array.text;
        let len = self.entries.len().min(array.text.len() + 1 - row);
        let entries = &mut self.entries[..len];
        let skipped = usize::from(row == 0);
        let mut count = 0;
        entries[0] = text.len() as i64;
        (array.read)(row + skipped - 1, &mut entries[skipped..])?;
        for (i, &entry) in entries.iter().enumerate() {
            if let Some(&later) = entries.get(i + AHEAD) {
                prefetch(text.bytes, text.offset((later as usize).wrapping_sub(1)));
            }
            let position = if i < skipped { text.len() } else { array.position(row + i - 1, entry)? };
            let symbol = text.symbol(position.saturating_sub(1));
            self.records[count] = FORMAT.record(symbol, i);
            count += usize::from((position > 0) & symbols.contains(&symbol));
        }
        RecordSorter::new::<u64>(context, FORMAT).sort(&mut self.records[..count], view_mut(&mut self.slots));
        Ok(count)
    }

    fn reserve(&mut self, count: usize, row: usize, buckets: &mut [Bucket]) -> Result<usize, Error> {
        for (run, slot) in runs(&self.records[..count]).zip(&mut self.slots) {
            let found = buckets.binary_search_by_key(&FORMAT.key(run[0]), |bucket| bucket.symbol);
            let Some(bucket) =
                found.ok().map(|i| &mut buckets[i]).filter(|bucket| bucket.cursor + run.len() <= bucket.end)
            else {
                return Err(Error::Misplaced { index: (row + FORMAT.position(run[0])).saturating_sub(1) });
            };
            *slot = bucket.cursor as u64;
            bucket.cursor += run.len();
        }
        Ok(count)
    }

    fn compare(&mut self, count: usize, read: Read) -> Result<(), Error> {
        for (run, slot) in runs(&self.records[..count]).zip(&self.slots) {
            let found = &mut self.found[..run.len()];
            read(slot.get(), found)?;
            let induced = run.iter().map(|&record| self.entries[FORMAT.position(record)] - 1);
            if let Some(i) = induced.zip(&*found).position(|(induced, &found)| induced != found) {
                return Err(Error::Misplaced { index: slot.get() + i });
            }
        }
        Ok(())
    }
}
