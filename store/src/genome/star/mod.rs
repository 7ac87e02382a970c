//! The files of `STAR --runMode genomeGenerate`, without annotations.
//!
//! | File | Holds |
//! |---|---|
//! | `Genome` | a byte for each letter: A, C, G, T, N and the *spacer* are 0 to 5. Spacers fill each record up to a whole *bin*. |
//! | `chr*.txt` | the names, the starts and the lengths of the records |
//! | `SA` | the sorted suffixes of that and of its reverse complement that start with a base. The top bit of each is its strand. |
//! | `SAindex` | the table of [`prefixes`] |
//! | `genomeParameters.txt` | the settings |
//!
//! We sort a [`text`] whose order is STAR's turned round. So the [`array`](mod@array) and the table are written
//! [`backwards`] while a sort in parts goes on, and neither need fit in memory.

mod array;
mod backwards;
mod prefixes;
mod shape;
mod text;

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use divsufsort::Plan;

use super::driver::{self, Files, Job, Layout, Member, Needs};
use super::request::Request;
use super::tables::{Genome, Record};
use crate::error::{About, Cause, Result};
use crate::output::file::Output;
use crate::session::Session;
use shape::Shape;
use text::Text;

/// The manual's advice for the bins needs the length of a read. This is a usual one.
const READ_LEN: u64 = 150;

/// Indexing a genome for the aligner STAR.
#[derive(Clone, Debug, Default)]
pub struct StarIndex {
    /// FASTA files, which may be compressed.
    pub genomes: Vec<PathBuf>,
    /// Where the files go. It is created if it is missing.
    pub folder: PathBuf,
    /// `genomeSAindexNbases`, the longest prefixes in the table. By default it is what STAR's manual advises.
    pub sa_index_nbases: Option<u32>,
    /// `genomeChrBinNbits`, log2 of the letters in a bin. By default it is what STAR's manual advises.
    pub chr_bin_nbits: Option<u32>,
    /// `genomeSAsparseD`, the distance between the suffixes that are kept. It is 1 by default.
    pub sa_sparse_d: Option<u32>,
    /// The most bytes to use, the genome included.
    pub memory: Option<usize>,
    /// Replace files that are no earlier index of ours.
    pub force: bool,
    /// Take a compressed file that lacks its end marker.
    pub allow_truncated: bool,
    /// Let several records have one name.
    pub allow_repeated_names: bool,
}

impl StarIndex {
    /// Writes the same bytes as STAR does, but for the comments in `genomeParameters.txt`.
    pub fn write(&self, session: Session) -> Result<()> {
        let Self { ref genomes, memory, force, allow_truncated, allow_repeated_names, .. } = *self;
        for (value, name, allowed, words) in [
            (self.sa_index_nbases, "sa_index_nbases", 1..=16, "1 to 16"),
            (self.chr_bin_nbits, "chr_bin_nbits", 0..=30, "0 to 30"),
            (self.sa_sparse_d, "sa_sparse_d", 1..=u32::MAX, "1 or more"),
        ] {
            if value.is_some_and(|value| !allowed.contains(&value)) {
                return Err(Cause::OutOfRange(name, words).into());
            }
        }
        let is_new = !self.folder.exists();
        fs::create_dir_all(&self.folder).about(&self.folder)?;
        let request = Request { inputs: genomes, memory, force, allow_truncated, allow_repeated_names };
        driver::build(session, &request, self).inspect_err(|_| {
            if is_new {
                _ = fs::remove_dir(&self.folder);
            }
        })
    }

    fn shape(&self, genome: &Genome) -> Result<Shape> {
        let mean_record = genome.len / genome.records;
        let mut shape = Shape {
            prefix_len: self.sa_index_nbases.unwrap_or((genome.len.ilog2() / 2).clamp(2, 15) - 1),
            bin_bits: self.chr_bin_nbits.unwrap_or(mean_record.max(READ_LEN).ilog2().min(18)),
            distance: self.sa_sparse_d.unwrap_or(1).into(),
            padded_len: 0,
        };
        genome.for_each_record(|record, _| {
            shape.padded_len = shape.next_start(shape.padded_len + record.len);
            Ok(())
        })?;
        Ok(shape)
    }

    fn write_parameters(&self, shape: Shape, array_bytes: u64, output: &mut Output) -> Result<()> {
        let Shape { prefix_len, bin_bits, distance, padded_len } = shape;
        // STAR reads this file as settings, so a name must not begin a line of its own.
        let name = |path: &PathBuf| path.to_string_lossy().replace(['\n', '\r'], "?") + " ";
        let lines = [
            format!("### divsufsort {} star-index", env!("CARGO_PKG_VERSION")),
            format!("### GstrandBit {}", shape.position_bits()),
            "versionGenome\t2.7.4a".into(),
            "genomeType\tFull".into(),
            format!("genomeFastaFiles\t{}", String::from_iter(self.genomes.iter().map(name))),
            format!("genomeSAindexNbases\t{prefix_len}"),
            format!("genomeChrBinNbits\t{bin_bits}"),
            format!("genomeSAsparseD\t{distance}"),
            "genomeTransformType\tNone".into(),
            "genomeTransformVCF\t-".into(),
            "sjdbOverhang\t0".into(),
            "sjdbFileChrStartEnd\t- ".into(),
            "sjdbGTFfile\t-".into(),
            "sjdbGTFchrPrefix\t-".into(),
            "sjdbGTFfeatureExon\texon".into(),
            "sjdbGTFtagExonParentTranscript\ttranscript_id".into(),
            "sjdbGTFtagExonParentGene\tgene_id".into(),
            "sjdbInsertSave\tBasic".into(),
            format!("genomeFileSizes\t{padded_len} {array_bytes}"),
        ];
        output.write(|out| writeln!(out, "{}", lines.join("\n")))
    }
}

impl Layout for StarIndex {
    fn files(&self, _: u64) -> Files {
        let names = [
            "chrName.txt",
            "chrStart.txt",
            "chrLength.txt",
            "chrNameLength.txt",
            "Genome",
            "SA",
            "SAindex",
            "genomeParameters.txt",
        ];
        Files {
            members: names.map(|name| Member { path: self.folder.join(name), kind: format!("STAR {name}") }).into(),
            // STAR would take the annotations of an earlier index for ours.
            rival: Some(self.folder.join("sjdbInfo.txt")),
        }
    }

    fn fill(&self, job: &Job, outputs: &mut [Output]) -> Result<()> {
        let [lists @ .., letters, array, table, parameters] = outputs else { unreachable!("there are eight files") };
        let shape = self.shape(&job.genome)?;
        let mut text = Text::zeroed(job, shape)?;
        let budget = job.budget(needs(job, shape, &text))?;
        job.session.begin_step("laying out both strands");
        text.load(job)?;
        write_lists(&job.genome, shape, lists)?;
        text.write_genome(job, letters)?;
        letters.begin_storing()?;
        let array_bytes = array::write(job, shape, &text, budget, array, table)?;
        self.write_parameters(shape, array_bytes, parameters)
    }
}

fn needs(job: &Job, shape: Shape, text: &Text) -> Needs {
    let genome = &job.genome;
    let least = Plan::least_memory(text.symbols());
    let suffixes = 2 * (genome.len - genome.gap_len) / shape.distance;
    let prefixes = (4 << (2 * shape.prefix_len)) / 3;
    Needs {
        held: text.memory() + array::MEMORY,
        least,
        usual: array::memory_for_whole_array(job, text).unwrap_or(text.symbols().len() / 2).max(least),
        disk: shape.padded_len + (suffixes + prefixes) * u64::from(shape.position_bits() + 1) / 8,
    }
}

fn write_lists(genome: &Genome, shape: Shape, outputs: &mut [Output]) -> Result<()> {
    let [names, starts, lengths, both] = outputs else { unreachable!("there are four lists") };
    let mut start = 0;
    genome.for_each_record(|record @ Record { len, .. }, _| {
        names.write(|out| out.write_all(record.name()).and_then(|()| writeln!(out)))?;
        starts.write(|out| writeln!(out, "{start}"))?;
        lengths.write(|out| writeln!(out, "{len}"))?;
        start = shape.next_start(start + len);
        both.write(|out| out.write_all(record.name()).and_then(|()| writeln!(out, "\t{len}")))
    })?;
    starts.write(|out| writeln!(out, "{start}"))
}
