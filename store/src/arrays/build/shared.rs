//! A build whose steps a scheduler spreads over machines.

use std::path::PathBuf;

use super::setup::{self, Build};
use crate::arrays::encoding::Encoding;
use crate::arrays::parts::{self as job, Job};
use crate::arrays::stamp;
use crate::budget;
use crate::error::{Result, malformed, unsupported};
use crate::output::destination::Destination;
use crate::session::Session;
use crate::text::TextFile;

/// What another process needs, beside the [`Build`], to join a job.
#[derive(Clone, Copy, Debug)]
pub struct Ticket {
    /// The hash of the text and the options.
    pub identity: u128,
    /// The sorter's budget.
    pub memory: usize,
    /// When the text was modified. A process that sees another time, or is given none, compares the text itself.
    pub modified: Option<i128>,
}

/// A sort in parts, as one of its processes sees it.
///
/// One process [begins](Self::begin) and [finishes](Self::finish) it. Any that [joins](Self::join) can make
/// the plan and then run parts, in any order. A step may run twice, even at once.
pub struct SharedBuild {
    text: TextFile,
    job: Job,
    build: Build,
}

impl SharedBuild {
    /// Begins or continues the job, and takes charge of it.
    pub fn begin(session: Session, build: Build) -> Result<Self> {
        let (text, encoding, target) = Self::open(&build)?;
        let budget = budget::for_nodes(&text, &build.limits)?;
        setup::get_ready(session, &text)?;
        Ok(Self { job: build.begin_job(session, &text, encoding, &target, budget)?, text, build })
    }

    /// Joins a job, and fails unless this process sees the same files.
    pub fn join(session: Session, build: Build, Ticket { identity, memory, modified }: Ticket) -> Result<Self> {
        let (text, encoding, target) = Self::open(&build)?;
        let job = Job { folders: build.folders(&target), encoding, identity, memory };
        let shared = Self { text, job, build };
        let is_known = modified.is_some() && modified == shared.ticket().modified;
        if !is_known && job::identity(session, &shared.text, encoding)? != identity {
            return malformed(&shared.text.path, "is another text than the one being sorted");
        }
        shared.job.expect_visible().map(|()| shared)
    }

    fn open(build: &Build) -> Result<(TextFile, Encoding, PathBuf)> {
        let destination = build.destination(&build.output)?;
        let text = build.open_text(&destination)?;
        let encoding = build.encoding(&text, &build.output)?;
        match destination.replaced() {
            Some(target) if encoding.is_binary() => Ok((text, encoding, target.into())),
            Some(_) => unsupported(&build.output, "parts in the text format cannot be written side by side"),
            None => unsupported(&build.output, "must be a file that all nodes share"),
        }
    }

    /// For the processes that join.
    pub fn ticket(&self) -> Ticket {
        let modified = self.text.version().map(|version| version.modified);
        Ticket { identity: self.job.identity, memory: self.job.memory, modified }
    }

    /// All the memory that a step takes beyond the mapped text.
    pub fn memory_of_a_step(&self) -> usize {
        self.job.memory + budget::OWN
    }

    /// Whether the first step is done.
    pub fn has_plan(&self) -> Result<bool> {
        self.job.has_plan()
    }

    /// The first step.
    pub fn make_plan(&self, session: Session) -> Result<()> {
        self.job.make_plan(session, &self.text)
    }

    /// How many parts the plan has.
    pub fn parts(&self) -> Result<usize> {
        self.job.parts()
    }

    /// The parts that are not finished.
    pub fn parts_left(&self) -> Result<Vec<usize>> {
        self.job.parts_left()
    }

    /// Sorts one part, and writes it.
    pub fn run_part(&self, session: Session, part: usize) -> Result<()> {
        self.job.run_part(session, &self.text, part)
    }

    /// Puts the output in its place, once all parts are finished.
    pub fn finish(self, session: Session) -> Result<()> {
        let destination = Destination::resolve(&self.build.output)?;
        let Some(target) = destination.replaced() else { return unsupported(destination.path, "is no longer a file") };
        let draft = self.job.assemble(session, &self.text).inspect_err(|error| self.job.give_up(Some(error)))?;
        setup::deliver(self.job, draft, target, || stamp::vouch(&destination, &self.text))
    }

    /// Lets another run take charge. The files stay if that can continue from them.
    pub fn give_up(self) {
        self.job.give_up(self.text.watch.expect_unchanged().err().as_ref());
    }
}
