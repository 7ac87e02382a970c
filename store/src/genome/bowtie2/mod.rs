//! The six files of `bowtie2-build`. Numbers are little-endian. They have 32 bits, or 64 in a *large* index.
//!
//! The text is one strand without its gaps, and its end sorts last. A byte holds four bases, the first at the bottom.
//!
//! | File | Holds |
//! |---|---|
//! | `.1` | the settings, the lengths of the records, and where the [`stretches`] lie in them. Then the transform in *sides*, each of which ends with the counts before it. Then the sentinel's row, how many bases are less than each, the table of [`prefixes`], and the headers. |
//! | `.2` | the sampled rows |
//! | `.3`, `.4` | the stretches with the gaps between them, and the text |
//! | `.rev.1`, `.rev.2` | the same as `.1` and `.2`, for the text read backwards |

mod prefixes;
mod shape;
mod stretches;

use std::io::Write;
use std::path::PathBuf;

use super::bases::{Bases, reversed};
use super::blocks::{Blocks, put_numbers};
use super::driver::{self, Files, Job, Layout, Member, Needs, with_ending};
use super::request::Request;
use super::transform::{End, Sorting, Transform};
use crate::error::{Cause, Result};
use crate::output::file::Output;
use crate::session::Session;
use shape::{BYTE_ORDER, Direction, Shape};
use stretches::Stretches;

/// `bowtie2-build` makes a large index of any FASTA with more bytes.
const MOST_FOR_A_SMALL_INDEX: u64 = (4 << 30) - 200;

/// Indexing a genome for the aligner bowtie2.
#[derive(Clone, Debug, Default)]
pub struct Bowtie2Index {
    /// FASTA files, which may be compressed.
    pub genomes: Vec<PathBuf>,
    /// What the names of the files start with.
    pub prefix: PathBuf,
    /// Write `.bt2l` files even for a genome that fits in `.bt2`.
    pub large_index: bool,
    /// Every 2^`offrate`-th row is sampled. It is 4 by default.
    pub offrate: Option<u32>,
    /// The length of the prefixes that have a table. It is 10 by default.
    pub ftabchars: Option<u32>,
    /// The most bytes to use, the genome and its index included.
    pub memory: Option<usize>,
    /// Replace files that are no earlier index of ours.
    pub force: bool,
    /// Take a compressed file that lacks its end marker.
    pub allow_truncated: bool,
    /// Let several records have one name.
    pub allow_repeated_names: bool,
}

impl Bowtie2Index {
    /// Writes the same bytes as `bowtie2-build`.
    pub fn write(&self, session: Session) -> Result<()> {
        let Self { ref genomes, memory, force, allow_truncated, allow_repeated_names, .. } = *self;
        let Shape { offrate, ftabchars, .. } = self.shape(0);
        if offrate > 30 {
            return Err(Cause::OutOfRange("offrate", "0 to 30").into());
        }
        if !(1..=15).contains(&ftabchars) {
            return Err(Cause::OutOfRange("ftabchars", "1 to 15").into());
        }
        driver::build(session, &Request { inputs: genomes, memory, force, allow_truncated, allow_repeated_names }, self)
    }

    fn shape(&self, fasta_bytes: u64) -> Shape {
        Shape {
            is_large: self.large_index || fasta_bytes > MOST_FOR_A_SMALL_INDEX,
            offrate: self.offrate.unwrap_or(4),
            ftabchars: self.ftabchars.unwrap_or(10),
        }
    }
}

impl Layout for Bowtie2Index {
    fn files(&self, fasta_bytes: u64) -> Files {
        let is_large = self.shape(fasta_bytes).is_large;
        let extension = if is_large { "bt2l" } else { "bt2" };
        let member = |name| Member::of("bowtie2", &self.prefix, &format!("{name}.{extension}"));
        Files {
            members: ["3", "4", "rev.2", "rev.1", "2", "1"].map(member).into(),
            // bowtie2 looks for a small index first.
            rival: is_large.then(|| with_ending(&self.prefix, "1.bt2")),
        }
    }

    fn fill(&self, job: &Job, outputs: &mut [Output]) -> Result<()> {
        let [list, bases, backward_samples, backward, forward_samples, forward] = outputs else {
            unreachable!("there are six files")
        };
        let shape = self.shape(job.genome.fasta_bytes);
        let sorting = Sorting { end: End::Last, rate: 1 << shape.offrate };
        let mut text = Bases::zeroed(job, job.in_memory(job.genome.len)?)?;
        let len = text.len() - job.genome.gap_len as usize;
        let budget = job.budget(needs(shape, sorting, &text, len))?;
        job.genome.read_packed(text.bytes_mut())?;

        let stretches = Stretches::join(job, shape, &mut text, list)?;
        let packed = Blocks { doing: "writing the bases", count: len / 32, size: 8 };
        packed.write(job, bases, |i, bytes| put_numbers(bytes, [reversed(text.word(32 * i))]))?;
        let last = reversed(text.word(len - len % 32)).to_le_bytes();
        bases.write(|out| out.write_all(&last[..(len % 32).div_ceil(4)]))?;

        let write_pair = |text: &Bases, direction, doing, main: &mut Output, samples: &mut Output| {
            let transform = sorting.run(job, &text.dna(len), budget, doing)?;
            write_settings(shape, direction, len, main)?;
            stretches.write_places(job, shape, direction, main)?;
            write_transform(job, shape, &transform, main)?;
            prefixes::write(job, shape, &transform, main)?;
            stretches::write_headers(job, main)?;
            samples.write(|out| out.write_all(&BYTE_ORDER))?;
            let rows =
                Blocks { doing: "writing the samples", count: transform.sample_count(), size: shape.number_size() };
            rows.write(job, samples, |i, bytes| put_numbers(bytes, [transform.sample(i)]))
        };
        text.complement();
        write_pair(&text, Direction::Forward, "sorting, 1 of 2", forward, forward_samples)?;
        text.reverse();
        write_pair(&text, Direction::Backward, "sorting, 2 of 2", backward, backward_samples)
    }
}

/// For a `text` that has `len` bases outside its gaps.
fn needs(shape: Shape, sorting: Sorting, text: &Bases, len: usize) -> Needs {
    let dna = text.dna(len);
    let numbers = (len >> shape.offrate) as u64 + (1 << (2 * shape.ftabchars));
    // The gaps are dropped before the results take their place, and the table of prefixes follows the sort.
    let after_the_sort = len / 8 + prefixes::memory(shape) + (3 << 20);
    let least = dna.least_memory().max(after_the_sort);
    Needs {
        held: text.bytes().len().max(len / 4 + sorting.memory(len)),
        least,
        usual: dna.default_memory().max(least),
        disk: len as u64 / 4 + 2 * (len as u64 / 3 + numbers * shape.number_size() as u64),
    }
}

fn write_settings(shape: Shape, direction: Direction, len: usize, output: &mut Output) -> Result<()> {
    /// The flags are stored negated. Bit 0 is always set, and bit 2 says that the text is reversed as a whole.
    const FLAGS: [i32; 2] = [-1, -5];
    const UNUSED: u32 = 2;
    output.write(|out| out.write_all(&BYTE_ORDER))?;
    shape.write(output, [len as u64])?;
    let flags = FLAGS[usize::from(direction == Direction::Backward)].cast_unsigned();
    let settings = [shape.side_size().ilog2(), UNUSED, shape.offrate, shape.ftabchars, flags];
    output.write(|out| out.write_all(settings.map(u32::to_le_bytes).as_flattened()))
}

fn write_transform(job: &Job, shape: Shape, transform: &Transform, output: &mut Output) -> Result<()> {
    let size = shape.side_size();
    let rows_per_side = 3 * size;
    let sides = Blocks { doing: "writing the transform", count: transform.rows().div_ceil(rows_per_side), size };
    sides.write(job, output, |side, bytes| {
        let first = side * rows_per_side;
        let (bases, counts) = bytes.split_at_mut(rows_per_side / 4);
        for (i, word) in bases.as_chunks_mut().0.iter_mut().enumerate() {
            *word = reversed(transform.word_at_row(first + 32 * i)).to_le_bytes();
        }
        put_numbers(counts, transform.count_before_row(first));
    })?;
    shape.write(output, [transform.sentinel_row as u64])?;
    shape.write(output, transform.smaller())
}
