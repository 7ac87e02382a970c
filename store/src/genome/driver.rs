//! The steps that all indexes share.

use std::path::{Path, PathBuf};

use super::reader;
use super::request::Request;
use super::tables::Genome;
use crate::error::{About, Cause, Result, unsupported};
use crate::job::memory;
use crate::options::{Limits, format_size};
use crate::output::destination::Destination;
use crate::output::expect_disk;
use crate::output::file::Output;
use crate::output::rule::Rule;
use crate::session::Session;

/// The files of one index.
pub struct Files {
    /// The aligner opens none of these without the last, which therefore stands only in a whole set.
    pub members: Vec<Member>,
    /// A file of another index, which the aligner would take in place of ours or together with them.
    pub rival: Option<PathBuf>,
}

pub struct Member {
    pub path: PathBuf,
    /// An earlier file of ours with the same kind may be replaced.
    pub kind: String,
}

impl Member {
    /// The file `PREFIX.ENDING`.
    pub fn of(aligner: &str, prefix: &Path, ending: &str) -> Self {
        Self { path: with_ending(prefix, ending), kind: format!("{aligner} {ending}") }
    }
}

pub fn with_ending(prefix: &Path, ending: &str) -> PathBuf {
    let mut name = prefix.as_os_str().to_owned();
    name.push(format!(".{ending}"));
    name.into()
}

/// What is particular to one aligner.
pub trait Layout {
    /// The files for a genome whose FASTA has so many bytes, after decompression.
    fn files(&self, fasta_bytes: u64) -> Files;

    /// Fills the `outputs`, which are in the order of [`files`](Self::files).
    fn fill(&self, job: &Job, outputs: &mut [Output]) -> Result<()>;
}

/// A genome that has been read, and the means to index it.
pub struct Job<'a> {
    pub session: Session<'a>,
    pub genome: Genome<'a>,
    /// The file that is blamed for what is wrong with the genome as a whole.
    pub path: &'a Path,
    folder: &'a Path,
    memory: Option<usize>,
    /// What the process could still take before anything was allocated.
    capacity: usize,
}

/// The bytes that an index takes.
pub struct Needs {
    /// Memory beside the sort: the text and the results.
    pub held: usize,
    /// The sort's least budget, and the one beyond which it gains little.
    pub least: usize,
    pub usual: usize,
    pub disk: u64,
}

impl Job<'_> {
    /// Returns the sort's budget. Fails if the memory or the disk is too small.
    pub fn budget(&self, Needs { held, least, usual, disk }: Needs) -> Result<usize> {
        let limits = Limits { memory: self.memory, scratch: None };
        let given = memory::share_of(&limits, held.saturating_add(least), self.path)?;
        if self.capacity < held.saturating_add(least) {
            let needed = format_size(held.saturating_add(least + memory::OWN) as u64);
            let available = self.capacity >> 20;
            return unsupported(
                self.path,
                format!("out of memory: {needed} are needed, and {available}M are available"),
            );
        }
        expect_disk(self.folder, disk)?;
        let budget = given.map_or(usual, |given| given - held).min(self.capacity - held);
        let Genome { len, records, .. } = self.genome;
        let all = format_size((held + budget + memory::OWN) as u64);
        self.session.observer.detail(format!("{len} bases in {records} records, within {all} of memory"));
        Ok(budget)
    }

    /// `len` zeros. They take no memory until they are written, so they may be asked for before the budget is known.
    pub fn zeroed<T: bytemuck::Zeroable>(&self, len: usize) -> Result<Vec<T>> {
        bytemuck::allocation::try_zeroed_vec(len).map_err(|()| divsufsort::Error::OutOfMemory).about(self.path)
    }

    /// A number of bases as a length in memory, with room to spare for both strands and their tables.
    pub fn in_memory(&self, bases: u64) -> Result<usize> {
        match usize::try_from(bases) {
            Ok(len) if len <= usize::MAX / 32 => Ok(len),
            _ => unsupported(self.path, "is too long for the addresses of this machine"),
        }
    }
}

pub fn build(session: Session, request: &Request, layout: &dyn Layout) -> Result<()> {
    let Some(path) = request.inputs.first() else {
        return Err(Cause::OutOfRange("genomes", "at least one file").into());
    };
    // Most refusals need not wait for the genome, though its size may still change the names.
    let expected = settle(request, layout.files(0))?;
    let folder = expected[0].folder().expect("all outputs are files");
    let genome = reader::read(session, request, folder)?;
    let destinations = settle(request, layout.files(genome.fasta_bytes))?;
    let mut outputs = destinations.iter().map(Output::create).collect::<Result<Vec<_>>>()?;
    let job = Job { session, genome, path, folder, memory: request.memory, capacity: memory::capacity() };
    layout.fill(&job, &mut outputs)?;
    session.begin_step("storing the files");
    Output::finish_together(outputs)
}

fn settle(request: &Request, files: Files) -> Result<Vec<Destination>> {
    if let Some(rival) = files.rival.filter(|rival| rival.exists()) {
        let why = "belongs to another index, which the aligner would read with the new one or in its place; \
                   remove that index, or choose another name";
        return unsupported(&rival, why);
    }
    let mut rule = Rule::new(request.inputs, request.force);
    let mut destinations = Vec::new();
    for Member { path, kind } in files.members {
        let destination = rule.settle(&path, &kind)?;
        if destination.folder().is_none() {
            return unsupported(&path, "must be a file");
        }
        destinations.push(destination);
    }
    Ok(destinations)
}
