//! The five files of `bwa index`. Numbers are little-endian, and have 64 bits unless stated.
//!
//! | File | Holds |
//! |---|---|
//! | `.pac`, `.ann`, `.amb` | the bases of one strand, the records and the gaps |
//! | `.bwt` | the sentinel's row, and how many bases are at most A, C, G and T. Then the transform of both strands, in words of 32 bits with the first base on top. Before each 128 bases and after the last, how often each base has occurred. |
//! | `.sa` | the same five numbers, the rate, and the length of both strands. Then every 32nd row but row 0. |

use std::io::Write;
use std::path::{Path, PathBuf};
use std::slice;

use super::bases::Bases;
use super::blocks::{Blocks, put_numbers};
use super::driver::{self, Files, Job, Layout, Member, Needs, with_ending};
use super::reader::SEED;
use super::request::Request;
use super::tables::{Gap, Genome, Record, write_numbers};
use super::transform::{End, Sorting, Transform};
use crate::error::{Result, malformed, unsupported};
use crate::input::source;
use crate::output::file::Output;
use crate::session::Session;

const SORTING: Sorting = Sorting { end: End::First, rate: 32 };

/// bwa keeps the length of a record in a C `int`.
const LONGEST_RECORD: u64 = i32::MAX as u64;

/// The bases after each set of counts.
const BLOCK: usize = 128;

/// Indexing a genome for the aligner bwa.
#[derive(Clone, Debug, Default)]
pub struct BwaIndex {
    /// FASTA, which may be compressed.
    pub genome: PathBuf,
    /// What the names of the files start with, if not the genome's.
    pub prefix: Option<PathBuf>,
    /// The most bytes to use, the genome and its index included.
    pub memory: Option<usize>,
    /// Replace files that are no earlier index of ours.
    pub force: bool,
    /// Take a compressed file that lacks its end marker.
    pub allow_truncated: bool,
    /// Let several records have one name.
    pub allow_repeated_names: bool,
}

impl BwaIndex {
    /// Writes the same bytes as `bwa index`.
    pub fn write(&self, session: Session) -> Result<()> {
        let Self { ref genome, ref prefix, memory, force, allow_truncated, allow_repeated_names } = *self;
        let request = Request { inputs: slice::from_ref(genome), memory, force, allow_truncated, allow_repeated_names };
        driver::build(session, &request, &Bwa { prefix: prefix_for(genome, prefix.as_deref())? })
    }
}

/// What the names of the files start with.
pub fn prefix_for<'a>(genome: &'a Path, prefix: Option<&'a Path>) -> Result<&'a Path> {
    if source::is_standard(genome) && prefix.is_none() {
        return unsupported(genome, "has no name that the files could start with; give them a prefix");
    }
    Ok(prefix.unwrap_or(genome))
}

struct Bwa<'a> {
    prefix: &'a Path,
}

impl Layout for Bwa<'_> {
    fn files(&self, _: u64) -> Files {
        Files {
            members: ["pac", "ann", "amb", "sa", "bwt"].map(|ending| Member::of("bwa", self.prefix, ending)).into(),
            // bwa looks for the index of `bwa index -6` first.
            rival: Some(with_ending(self.prefix, "64.bwt")),
        }
    }

    fn fill(&self, job: &Job, outputs: &mut [Output]) -> Result<()> {
        let [reference @ .., sa, bwt] = outputs else { unreachable!("there are five files") };
        let (text, budget) = write_reference(job, reference, SORTING, job.genome.len * 7 / 4)?;
        let transform = SORTING.run(job, &text.dna(text.len()).both_strands(), budget, "sorting")?;
        let [_, up_to_a, up_to_c, up_to_g, len] = transform.smaller();
        for output in [&mut *sa, bwt] {
            output.write(|out| write_numbers(out, [transform.sentinel_row as u64, up_to_a, up_to_c, up_to_g, len]))?;
        }
        write_transform(job, bwt, &transform)?;
        sa.write(|out| write_numbers(out, [SORTING.rate as u64, len]))?;
        let samples = Blocks { doing: "writing the samples", count: transform.sample_count() - 1, size: 8 };
        samples.write(job, sa, |i, bytes| put_numbers(bytes, [transform.sample(i + 1)]))
    }
}

/// Writes `.pac`, `.ann` and `.amb`, if there is room for a `sorting` of both strands and for `disk` bytes of index.
/// Returns one strand, and the budget of that sort.
pub fn write_reference(job: &Job, outputs: &mut [Output], sorting: Sorting, disk: u64) -> Result<(Bases, usize)> {
    let [pac, ann, amb] = outputs else { unreachable!("there are three files") };
    let genome = &job.genome;
    if genome.longest > LONGEST_RECORD {
        return malformed(job.path, "bwa allows a record no more than 2,147,483,647 bases; split it");
    }
    let mut text = Bases::zeroed(job, job.in_memory(genome.len)?)?;
    let dna = text.dna(text.len()).both_strands();
    let held = text.bytes().len() + sorting.memory(dna.len());
    let budget = job.budget(Needs { held, least: dna.least_memory(), usual: dna.default_memory(), disk })?;
    genome.read_packed(text.bytes_mut())?;

    // The last byte says how many bases the one before it has. If that would be four, an empty byte comes between.
    let in_last_byte = (genome.len % 4) as u8;
    let end: &[u8] = if in_last_byte == 0 { &[0, 0] } else { &[in_last_byte] };
    pac.write(|out| out.write_all(text.bytes()).and_then(|()| out.write_all(end)))?;
    write_tables(genome, ann, amb)?;
    Ok((text, budget))
}

fn write_tables(genome: &Genome, ann: &mut Output, amb: &mut Output) -> Result<()> {
    ann.write(|out| writeln!(out, "{} {} {SEED}", genome.len, genome.records))?;
    amb.write(|out| writeln!(out, "{} {} {}", genome.len, genome.records, genome.gaps))?;
    genome.for_each_record(|record, gaps| {
        let Record { header, name_len, start, len, gaps: gap_count, .. } = record;
        let comment = header.get(name_len + 1..).filter(|comment| !comment.is_empty()).unwrap_or(b"(null)");
        ann.write(|out| {
            out.write_all(&[b"0 ", record.name(), b" ", comment].concat())?;
            writeln!(out, "\n{start} {len} {gap_count}")
        })?;
        while let Some(Gap { start, len, letter }) = gaps.take()? {
            amb.write(|out| writeln!(out, "{start} {len} {}", char::from(letter)))?;
        }
        Ok(())
    })
}

fn write_transform(job: &Job, output: &mut Output, transform: &Transform) -> Result<()> {
    let fill = |block: usize, bytes: &mut [u8]| {
        let (counts, words) = bytes.split_at_mut(32);
        put_numbers(counts, transform.count(block * BLOCK));
        // A word of ours is two of bwa's.
        put_numbers(words, [0, 32, 64, 96].map(|i| transform.bases.word(block * BLOCK + i).rotate_left(32)));
    };
    let len = transform.bases.len();
    Blocks { doing: "writing the transform", count: len / BLOCK, size: 64 }.write(job, output, fill)?;
    if let left @ 1.. = len % BLOCK {
        let mut last = [0; 64];
        fill(len / BLOCK, &mut last);
        output.write(|out| out.write_all(&last[..32 + 4 * left.div_ceil(16)]))?;
    }
    output.write(|out| write_numbers(out, transform.count(len)))
}
