//! Sorting the text in parts, and turning its rows into `SA` and `SAindex` as they come.

use std::sync::Mutex;

use divsufsort::Input;

use super::Shape;
use super::backwards::{Backwards, array_bytes};
use super::prefixes::{Group, Table};
use super::text::{N, Text};
use crate::error::{About, Result, malformed};
use crate::genome::driver::Job;
use crate::output::file::Output;

/// The rows that a thread converts at a time, and how many such chunks are gathered first.
const CHUNK: usize = 1 << 13;
const CHUNKS: usize = 16;

/// The gathered rows and their conversions, with two mebibytes for the buffers of the files.
pub const MEMORY: usize = CHUNKS * CHUNK * (16 + size_of::<Group>()) + (2 << 20);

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
    gathered: Vec<i64>,
    converted: [Mutex<Converted>; CHUNKS],
    entries: Backwards,
    table: Table,
    array_file: &'a mut Output<'b>,
    table_file: &'a mut Output<'b>,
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
    job.session.begin_step("ranking a sample of the suffixes");
    let plan = sorter.plan(strings, budget).about(job.path)?;
    job.session.observer.step("sorting", Some(0.0));
    for part in 0..plan.parts() {
        let outcome = sorter.sort_part(strings, &plan, part, |first_row, starts| {
            job.session.observer.advance(first_row as f64 / text.symbols().len() as f64);
            writer.gather(starts)
        });
        outcome.about(job.path)?;
        writer.array_file.begin_storing()?;
    }
    writer.write_gathered()?;
    writer.entries.flush(writer.array_file)?;
    writer.table.finish(shape, writer.table_file)?;
    let bytes = array_bytes(text.kept, bits);
    array_file.set_len(bytes).map(|()| bytes)
}

impl Writer<'_, '_> {
    fn gather(&mut self, starts: &[i64]) -> Result<()> {
        // The suffixes that start with no base come first.
        let is_left_out = |&start: &i64| self.text.symbols()[start as usize] <= N;
        let mut starts = if starts.first().is_some_and(is_left_out) {
            &starts[starts.partition_point(is_left_out)..]
        } else {
            starts
        };
        while !starts.is_empty() {
            let (now, later) = starts.split_at(starts.len().min(CHUNKS * CHUNK - self.gathered.len()));
            self.gathered.extend(now);
            starts = later;
            if self.gathered.len() == CHUNKS * CHUNK {
                self.write_gathered()?;
            }
        }
        Ok(())
    }

    fn write_gathered(&mut self) -> Result<()> {
        let Self { job, shape, text, gathered, converted, .. } = self;
        let chunks = Vec::from_iter(gathered.chunks(CHUNK));
        job.session.for_each(chunks.len(), CHUNKS, &|i| {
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
    fn fill(&mut self, shape: Shape, text: &Text, starts: &[i64]) {
        /// The text is read for so many rows in a loop of its own, so that the reads overlap.
        const AT_ONCE: usize = 256;
        let within_limit = u128::MAX << (128 - 8 * shape.prefix_len);
        let mut kept = [0; AT_ONCE];
        let mut prefixes = [0; AT_ONCE];
        let mut previous = 0;
        self.entries.clear();
        self.groups.clear();
        for starts in starts.chunks(AT_ONCE) {
            let mut count = 0;
            for &start in starts {
                if let Some(entry) = text.entry(start as usize) {
                    self.entries.push(entry);
                    kept[count] = start as usize;
                    count += 1;
                }
            }
            for (prefix, &start) in prefixes.iter_mut().zip(&kept[..count]) {
                let symbols = text.symbols()[start..].first_chunk().expect("zeros follow the text");
                *prefix = u128::from_be_bytes(*symbols) & within_limit;
            }
            for &prefix in &prefixes[..count] {
                match self.groups.last_mut() {
                    Some(group) if prefix == previous => group.rows += 1,
                    _ => self.groups.push(Group::of(prefix)),
                }
                previous = prefix;
            }
        }
    }
}
