//! Sorting the text, and turning its rows into `SA` and `SAindex` as they come.

use std::sync::Mutex;

use divsufsort::Input;

use super::backwards::{Backwards, array_bytes};
use super::prefixes::{Group, Table};
use super::shape::Shape;
use super::text::{N, Text};
use crate::error::{About, Result, malformed};
use crate::genome::driver::Job;
use crate::output::file::Output;

/// The rows that a thread converts at a time, and how many such chunks are gathered first.
const CHUNK: usize = 1 << 13;
const CHUNKS: usize = 16;

/// Each holds up to two mebibytes of spans, where every row has another prefix.
const MOST_THREADS: usize = 8;

/// The gathered rows and their conversions, what the threads hold, and two mebibytes for the buffers of the files.
pub const MEMORY: usize = CHUNKS * CHUNK * (16 + size_of::<Group>()) + ((2 * MOST_THREADS + 2) << 20);

/// The most symbols that are sorted all at once. That takes ten bytes for each base, and so under 3 GB.
const MOST_AT_ONCE: usize = 1 << 29;

/// The disk is told to begin on the array after every so many rows.
const STORED_AT_ONCE: usize = 1 << 23;

/// Some rows in STAR's terms.
#[derive(Default)]
struct Converted {
    entries: Vec<u64>,
    groups: Vec<Group>,
}

struct Writer<'a, 'b> {
    job: &'a Job<'a>,
    shape: Shape,
    text: &'a Text,
    gathered: Vec<usize>,
    converted: [Mutex<Converted>; CHUNKS],
    entries: Backwards,
    table: Table,
    array_file: &'a mut Output<'b>,
    table_file: &'a mut Output<'b>,
}

/// The budget with which a small genome is sorted all at once, which is faster than in parts.
pub fn memory_for_whole_array(job: &Job, text: &Text) -> Option<usize> {
    let len = text.symbols().len();
    (len <= MOST_AT_ONCE).then(|| 4 * len + len / 12 + (job.session.sorter.most_threads() << 22))
}

/// Sorts within `budget`, and returns the bytes of the array.
pub fn write<'b>(
    job: &Job,
    shape: Shape,
    text: &Text,
    budget: usize,
    array_file: &mut Output<'b>,
    table_file: &mut Output<'b>,
) -> Result<u64> {
    if text.kept == 0 {
        return malformed(job.path, "is so short that no suffix is kept at this distance");
    }
    let bits = shape.position_bits() + 1;
    let mut writer = Writer {
        job,
        shape,
        text,
        gathered: Vec::new(),
        converted: Default::default(),
        entries: Backwards::new(0, bits, text.kept),
        table: Table::begin(shape, text.kept, table_file)?,
        array_file,
        table_file,
    };
    let (sorter, strings) = (job.session.sorter, Input::strings(text.symbols())?);
    if memory_for_whole_array(job, text).is_some_and(|needed| needed <= budget) {
        let array = job.session.with_phases(|sorter| sorter.suffix_array::<i32>(strings)).about(job.path)?;
        writer.gather("writing the array", 0, &array)?;
    } else {
        job.session.begin_step("ranking a sample of the suffixes");
        let outcome = sorter.sort_in_parts(strings, budget, |row, starts| writer.gather("sorting", row, starts));
        outcome.about(job.path)?;
    }
    writer.write_gathered()?;
    writer.entries.flush(writer.array_file)?;
    writer.table.finish(shape, writer.table_file)?;
    let bytes = array_bytes(text.kept, bits);
    array_file.set_len(bytes).map(|()| bytes)
}

impl Writer<'_, '_> {
    /// Takes the `starts` of the suffixes from `row` on, as part of the step `doing`.
    fn gather<I: Copy + Into<i64>>(&mut self, doing: &'static str, mut row: usize, mut starts: &[I]) -> Result<()> {
        let (symbols, observer) = (self.text.symbols(), self.job.session.observer);
        if row == 0 {
            observer.step(doing, Some(0.0));
        }
        // The suffixes that start with no base come first.
        let is_left_out = |&start: &I| symbols[start.into() as usize] <= N;
        if starts.first().is_some_and(is_left_out) {
            let left_out = starts.partition_point(is_left_out);
            (row, starts) = (row + left_out, &starts[left_out..]);
        }
        while !starts.is_empty() {
            let (now, later) = starts.split_at(starts.len().min(CHUNKS * CHUNK - self.gathered.len()));
            self.gathered.extend(now.iter().map(|&start| start.into() as usize));
            if self.gathered.len() == CHUNKS * CHUNK {
                self.write_gathered()?;
                observer.advance(row as f64 / symbols.len() as f64);
            }
            if row % STORED_AT_ONCE + now.len() >= STORED_AT_ONCE {
                self.array_file.begin_storing()?;
            }
            (row, starts) = (row + now.len(), later);
        }
        Ok(())
    }

    fn write_gathered(&mut self) -> Result<()> {
        let Self { job, shape, text, gathered, converted, .. } = self;
        let chunks = Vec::from_iter(gathered.chunks(CHUNK));
        job.session.for_each(chunks.len(), MOST_THREADS, &|i| {
            converted[i].lock().expect("converting does not panic").fill(*shape, text, chunks[i]);
            Ok(())
        })?;
        for chunk in &mut converted[..chunks.len()] {
            let Converted { entries, groups } = chunk.get_mut().expect("converting does not panic");
            for &entry in entries.iter() {
                self.entries.push(self.array_file, entry)?;
            }
            for &group in groups.iter() {
                self.table.add(self.table_file, group)?;
            }
        }
        gathered.clear();
        Ok(())
    }
}

impl Converted {
    fn fill(&mut self, shape: Shape, text: &Text, starts: &[usize]) {
        let mut kept = Vec::new();
        self.entries.clear();
        let starts = if shape.distance == 1 {
            starts
        } else {
            kept.extend(starts.iter().filter(|&&start| text.keeps(start)));
            &kept
        };
        self.entries.extend(starts.iter().map(|&start| text.entry(start)));
        find_groups(shape, text, starts, &mut self.groups);
    }
}

/// Each row costs a cache miss to read, and most have the prefix of the row before. So spans of rows are halved as long
/// as their ends differ. All spans are halved in one loop, so that their misses overlap.
fn find_groups(shape: Shape, text: &Text, starts: &[usize], groups: &mut Vec<Group>) {
    #[derive(Clone, Copy)]
    struct End {
        row: usize,
        prefix: u128,
    }
    let within_limit = u128::MAX << (128 - 8 * shape.prefix_len);
    let end = |row: usize| {
        let symbols = text.symbols()[starts[row]..].first_chunk().expect("zeros follow the text");
        End { row, prefix: u128::from_be_bytes(*symbols) & within_limit }
    };
    groups.clear();
    let Some(last) = starts.len().checked_sub(1).map(end) else { return };
    let mut spans = Vec::from_iter((end(0).prefix != last.prefix).then(|| [end(0), last]));
    let (mut middles, mut halves) = (Vec::new(), Vec::new());
    for _ in 0..starts.len().next_power_of_two().ilog2() {
        middles.clear();
        middles.extend(spans.iter().map(|[first, last]| end(first.row.midpoint(last.row))));
        halves.resize(2 * spans.len(), [last; 2]);
        let mut count = 0;
        for (&[first, last], &middle) in spans.iter().zip(&middles) {
            for half in [[first, middle], [middle, last]] {
                halves[count] = half;
                count += usize::from(half[0].prefix != half[1].prefix);
            }
        }
        halves.truncate(count);
        std::mem::swap(&mut spans, &mut halves);
    }
    // Each span is now the last row of a group and the first of the next.
    let mut first_row = 0;
    for End { row, prefix } in spans.iter().map(|span| span[0]).chain([last]) {
        groups.push(Group::of(prefix, (row + 1 - first_row) as u32));
        first_row = row + 1;
    }
}
