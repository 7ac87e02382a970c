//! The five files of `bwa-mem2 index`. Numbers are little-endian, and have 64 bits unless stated.
//!
//! | File | Holds |
//! |---|---|
//! | `.pac`, `.ann`, `.amb` | the same as [bwa's](super::bwa) |
//! | `.0123` | both strands, a base to a byte |
//! | `.bwt.2bit.64` | the number of rows, and how many bases are less than A, C, G, T and anything. Then for each 64 rows the counts before them, and for each base a bit for every row that has it, the first on top. Then every 8th row: first bits 32 to 39 of all, then their low 32 bits. Last comes the sentinel's row. |

use std::io::Write;
use std::path::{Path, PathBuf};
use std::slice;

use super::bases::{Bases, LOW_BITS};
use super::blocks::{Blocks, put_numbers};
use super::bwa::{prefix_for, write_reference};
use super::driver::{self, Files, Job, Layout, Member};
use super::request::Request;
use super::tables::write_numbers;
use super::transform::{End, Sorting, Transform};
use crate::error::Result;
use crate::output::file::Output;
use crate::session::Session;

const SORTING: Sorting = Sorting { end: End::First, rate: 8 };

/// Indexing a genome for the aligner bwa-mem2.
#[derive(Clone, Debug, Default)]
pub struct BwaMem2Index {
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

impl BwaMem2Index {
    /// Writes the same bytes as `bwa-mem2 index`.
    pub fn write(&self, session: Session) -> Result<()> {
        let Self { ref genome, ref prefix, memory, force, allow_truncated, allow_repeated_names } = *self;
        let request = Request { inputs: slice::from_ref(genome), memory, force, allow_truncated, allow_repeated_names };
        driver::build(session, &request, &BwaMem2 { prefix: prefix_for(genome, prefix.as_deref())? })
    }
}

struct BwaMem2<'a> {
    prefix: &'a Path,
}

impl Layout for BwaMem2<'_> {
    fn files(&self, _: u64) -> Files {
        // The first three are of bwa's kind, since the two indexes often share them.
        let endings = ["pac", "ann", "amb", "0123", "bwt.2bit.64"];
        Files { members: endings.map(|ending| Member::of("bwa", self.prefix, ending)).into(), rival: None }
    }

    fn fill(&self, job: &Job, outputs: &mut [Output]) -> Result<()> {
        let [reference @ .., strands, index] = outputs else { unreachable!("there are five files") };
        let (mut text, budget) = write_reference(job, reference, SORTING, job.genome.len * 11 / 2)?;
        // The text is turned round twice, and so is as it was. The disk takes these bytes during the sort.
        for doing in ["writing the first strand", "writing the second strand"] {
            write_strand(job, strands, &text, doing)?;
            text.reverse();
            text.complement();
        }
        strands.begin_storing()?;

        let transform = SORTING.run(job, &text.dna(text.len()).both_strands(), budget, "sorting")?;
        index.write(|out| write_numbers(out, [transform.rows() as u64]))?;
        index.write(|out| write_numbers(out, transform.smaller()))?;
        let blocks = Blocks { doing: "writing the transform", count: transform.rows() / 64 + 1, size: 64 };
        blocks.write(job, index, |block, bytes| {
            let (counts, bits) = bytes.split_at_mut(32);
            put_numbers(counts, transform.count_before_row(64 * block));
            put_numbers(bits, rows_with_each_base(&transform, 64 * block));
        })?;
        let count = transform.sample_count();
        let high = Blocks { doing: "writing the high bytes of the samples", count, size: 1 };
        high.write(job, index, |i, byte| byte[0] = (transform.sample(i) >> 32) as u8)?;
        let low = Blocks { doing: "writing the samples", count, size: 4 };
        low.write(job, index, |i, bytes| put_numbers(bytes, [transform.sample(i)]))?;
        index.write(|out| write_numbers(out, [transform.sentinel_row as u64]))
    }
}

fn write_strand(job: &Job, output: &mut Output, text: &Bases, doing: &'static str) -> Result<()> {
    const SIZE: usize = 1024;
    let count = text.len() / SIZE;
    Blocks { doing, count, size: SIZE }.write(job, output, |block, bytes| text.unpack(block * SIZE, bytes))?;
    let rest = &mut [0; SIZE][..text.len() % SIZE];
    text.unpack(count * SIZE, rest);
    output.write(|out| out.write_all(rest))
}

/// For each base, which of the 64 rows from `first` have it.
#[inline]
fn rows_with_each_base(transform: &Transform, first: usize) -> [u64; 4] {
    let (early, late) = (transform.word_at_row(first), transform.word_at_row(first + 32));
    let low = low_bits(early) << 32 | low_bits(late);
    let high = low_bits(early >> 1) << 32 | low_bits(late >> 1);
    let from_row = |row: usize| if row < first + 64 { u64::MAX >> (row - first) } else { 0 };
    let mut has_base = !from_row(transform.rows());
    if transform.sentinel_row >= first {
        has_base &= !from_row(transform.sentinel_row) | from_row(transform.sentinel_row + 1);
    }
    [!high & !low & has_base, !high & low, high & !low, high & low]
}

/// The low bits of the bases in `word`, side by side.
#[inline]
fn low_bits(word: u64) -> u64 {
    let mut bits = word & LOW_BITS;
    for step in [1, 2, 4, 8, 16] {
        // This has the low half of each group of 4 * step bits.
        let kept = u64::MAX / ((1 << (2 * step)) + 1);
        bits = (bits | bits >> step) & kept;
    }
    bits
}
