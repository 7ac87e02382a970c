//! The *stretches* of bases between gaps, which bowtie2 joins into its text, and the records that they lie in.

use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};

use super::shape::{BYTE_ORDER, Direction, Shape};
use crate::error::{About, Result};
use crate::genome::bases::Bases;
use crate::genome::driver::Job;
use crate::genome::tables::{Gaps, Record, write_numbers};
use crate::input::source::nameless;
use crate::output::file::Output;
use crate::system;

/// These letters keep their positions in a record. bowtie2 passes over any other, as if it were not there.
const AMBIGUOUS: &[u8] = b"BDHKMNRSVWXY-";

/// bowtie2 forgets a record with no letters, unless it is the last of its file.
fn is_kept(record: &Record) -> bool {
    record.len > 0 || record.ends_file
}

/// Some bases, after the ambiguous letters that precede them. At the end of a record there may be only the letters.
#[derive(Clone, Copy, Default)]
struct Stretch {
    skipped: u64,
    len: u64,
}

/// The places of all stretches and the lengths of all records, in scratch files.
pub struct Stretches {
    /// For each stretch with bases: its start in the text, its length, its record, and its position in that.
    places: BufWriter<File>,
    place_count: u64,
    lengths: BufWriter<File>,
    record_count: u64,
    text_len: u64,
    /// How many stretches the list has. Those without bases count too.
    listed: u64,
}

impl Stretches {
    /// Takes the gaps out of `text`, and writes the `list` of its stretches.
    pub fn join(job: &Job, shape: Shape, text: &mut Bases, list: &mut Output) -> Result<Self> {
        let file = || nameless(job.genome.folder).map(BufWriter::new);
        let mut all =
            Self { places: file()?, place_count: 0, lengths: file()?, record_count: 0, text_len: 0, listed: 0 };
        list.write(|out| out.write_all(&BYTE_ORDER))?;
        shape.write(list, [0])?;
        job.genome.for_each_record(|record, gaps| {
            if is_kept(record) { all.add_record(job, shape, record, gaps, text, list) } else { Ok(()) }
        })?;
        text.truncate(all.text_len as usize);
        all.places.flush().and_then(|()| all.lengths.flush()).about(job.genome.folder)?;
        list.write(|out| out.seek(SeekFrom::Start(BYTE_ORDER.len() as u64)).map(drop))?;
        shape.write(list, [all.listed])?;
        Ok(all)
    }

    fn add_record(
        &mut self,
        job: &Job,
        shape: Shape,
        record: &Record,
        gaps: &mut Gaps,
        text: &mut Bases,
        list: &mut Output,
    ) -> Result<()> {
        let mut stretch = Stretch::default();
        // The letters that have been taken from the genome, and those of the record's finished stretches.
        let (mut taken, mut finished) = (record.start, 0);
        loop {
            let gap = gaps.take()?;
            let len = gap.map_or(record.start + record.len, |gap| gap.start) - taken;
            text.move_down(taken as usize, (self.text_len + stretch.len) as usize, len as usize);
            stretch.len += len;
            let is_ambiguous = gap.is_some_and(|gap| AMBIGUOUS.contains(&gap.letter.to_ascii_uppercase()));
            if gap.is_none() || (is_ambiguous && stretch.len > 0) {
                shape.write(list, [stretch.skipped, stretch.len])?;
                list.write(|out| out.write_all(&[u8::from(finished == 0)]))?;
                self.add_stretch(stretch.len, finished + stretch.skipped).about(job.genome.folder)?;
                finished += stretch.skipped + stretch.len;
                stretch = Stretch::default();
            }
            let Some(gap) = gap else { break };
            stretch.skipped += if is_ambiguous { gap.len } else { 0 };
            taken = gap.start + gap.len;
        }
        self.record_count += 1;
        write_numbers(&mut self.lengths, [finished]).about(job.genome.folder)
    }

    fn add_stretch(&mut self, len: u64, offset: u64) -> std::io::Result<()> {
        self.listed += 1;
        if len > 0 {
            write_numbers(&mut self.places, [self.text_len, len, self.record_count, offset])?;
            self.place_count += 1;
            self.text_len += len;
        }
        Ok(())
    }

    /// Writes the lengths of the records. Then for each stretch, in the order of the text: its start there, its
    /// record, and its position in that. Both of those count forwards in either `direction`.
    pub fn write_places(&self, job: &Job, shape: Shape, direction: Direction, output: &mut Output) -> Result<()> {
        shape.write(output, [self.record_count])?;
        for_each_row(job, self.lengths.get_ref(), self.record_count, Direction::Forward, |[len]| {
            shape.write(output, [len])
        })?;
        shape.write(output, [self.place_count])?;
        for_each_row(job, self.places.get_ref(), self.place_count, direction, |[start, len, record, offset]| {
            let start = if direction == Direction::Forward { start } else { self.text_len - start - len };
            shape.write(output, [start, record, offset])
        })
    }
}

/// Visits the `count` rows of numbers in a scratch `file`.
fn for_each_row<const N: usize>(
    job: &Job,
    file: &File,
    count: u64,
    direction: Direction,
    mut visit: impl FnMut([u64; N]) -> Result<()>,
) -> Result<()> {
    const BATCH: usize = 1024;
    let mut room = [[[0; 8]; N]; BATCH];
    for done in (0..count).step_by(BATCH) {
        let len = (count - done).min(BATCH as u64);
        let first = if direction == Direction::Forward { done } else { count - done - len };
        let rows = &mut room[..len as usize];
        system::read_at(file, first * 8 * N as u64, rows.as_flattened_mut().as_flattened_mut())
            .about(job.genome.folder)?;
        if direction == Direction::Backward {
            rows.reverse();
        }
        for row in rows {
            visit(row.map(u64::from_le_bytes))?;
        }
    }
    Ok(())
}

/// Each header is a line, and a 0 byte follows the last. A record without one is named by its index.
pub fn write_headers(job: &Job, output: &mut Output) -> Result<()> {
    let mut index = 0;
    job.genome.for_each_record(|record, _| {
        if is_kept(record) {
            output.write(|out| match &record.header[..] {
                [] => writeln!(out, "{index}"),
                header => out.write_all(header).and_then(|()| writeln!(out)),
            })?;
            index += 1;
        }
        Ok(())
    })?;
    output.write(|out| out.write_all(&[0]))
}
