//! The `sa` command: in memory, in parts, or as steps that others run.

use std::fs::File;
use std::path::Path;

use super::scratch_folder;
use crate::Session;
use crate::args::{Build, Width};
use crate::budget::{self, Budget};
use crate::failure::{About, Result, fail};
use crate::files::destination::Destination;
use crate::files::encoding::{Encoding, Entry};
use crate::files::output::{self, Output};
use crate::files::stamp;
use crate::files::text::Text;
use crate::job::{self, Folders, Job};
use crate::system::Access;

pub fn run(session: Session, build: &Build) -> Result<()> {
    let destination = Destination::resolve(&build.output)?.apart_from(&build.text, "text")?;
    let (text, encoding) = open(build, &destination)?;
    let (width, by_bytes) = (text.width(build.width)?, encoding.layout.is_by_bytes());
    let budget = budget::choose(session, &text, &build.limits, 1, width, by_bytes)?;
    get_ready(session, &text)?;
    match (budget, destination.replaced()) {
        (None, _) if width == Width::Narrow => in_memory::<i32>(session, &text, encoding, &destination)?,
        (None, _) => in_memory::<i64>(session, &text, encoding, &destination)?,
        (Some(budget), None) => stream(session, &text, encoding, budget, &destination)?,
        (Some(budget), Some(target)) => {
            let job = begin(session, &text, encoding, target, build, budget)?;
            let draft = job.run(session, &text).and_then(|()| job.assemble()).inspect_err(|_| job.give_up(&text))?;
            return deliver(job, draft, target, || stamp::vouch(&destination, &text));
        }
    }
    tidy_up(build, &destination);
    stamp::vouch(&destination, &text);
    Ok(())
}

pub(super) fn open(build: &Build, destination: &Destination) -> Result<(Text, Encoding)> {
    let folder = scratch_folder(&build.limits, Some(destination));
    let text = Text::open(&build.text, build.symbols, Some(budget::spool(&build.limits, &folder)))?;
    text.content.expect(Access::Everywhere);
    let encoding = Encoding::choose(&text, build, text.width(build.width)?, &build.output)?;
    Ok((text, encoding))
}

/// The last step before a text is sorted.
pub(super) fn get_ready(session: Session, text: &Text) -> Result<()> {
    text.input(false)?;
    text.suspicion().inspect(|suspicion| session.status.warn(&text.path, suspicion));
    stamp::let_settle(text);
    Ok(())
}

fn in_memory<I: Entry>(session: Session, text: &Text, encoding: Encoding, destination: &Destination) -> Result<()> {
    let mut output = Output::create(destination)?;
    let sa = session.sorter.suffix_array::<I>(text.input(encoding.layout.is_by_bytes())?).about(&text.path)?;
    write_all(session, &mut output, encoding, &sa)?;
    output.finish()
}

pub(super) fn write_all<I: Entry>(
    session: Session,
    output: &mut Output,
    encoding: Encoding,
    array: &[I],
) -> Result<()> {
    const STRETCH: usize = 1 << 24;
    session.status.enter("writing", Some(0.0));
    for start in (0..array.len().max(1)).step_by(STRETCH) {
        session.status.poll().about(output.path)?;
        session.status.advance(start as f64 / array.len().max(1) as f64);
        encoding.write(output, start, &array[start..array.len().min(start + STRETCH)])?;
    }
    output.flush()
}

/// What has gone down a pipe cannot be continued, so nothing is kept on disk.
fn stream(session: Session, text: &Text, encoding: Encoding, budget: Budget, destination: &Destination) -> Result<()> {
    let (mut output, input) = (Output::create(destination)?, text.input(encoding.layout.is_by_bytes())?);
    job::on_unchanged(text, || {
        session.status.enter(job::PLANNING, None);
        let plan = session.sorter.plan(input, budget.wanted)?;
        session.status.enter(job::SORTING, Some(0.0));
        (0..plan.parts()).try_for_each(|part| {
            session.sorter.sort_part(input, &plan, part, |start, entries| {
                session.status.advance((start + entries.len()) as f64 / text.len() as f64);
                encoding.write(&mut output, start, entries)
            })
        })
    })
    .about(&text.path)?;
    output.finish()
}

/// Begins or continues the job whose draft will replace `target`.
pub(super) fn begin(
    session: Session,
    text: &Text,
    encoding: Encoding,
    target: &Path,
    build: &Build,
    budget: Budget,
) -> Result<Job> {
    output::exists_and_is_writable(target).about(&build.output)?;
    Job::begin(session, text, encoding, Folders::of(target, build.limits.scratch.as_deref()).claim()?, budget)
}

/// Puts the draft in its place. The job's files are removed while the deadline of its `stamp` runs out.
pub(super) fn deliver(
    job: Job,
    draft: File,
    target: &Path,
    stamp: impl FnOnce() -> Option<stamp::Deadline>,
) -> Result<()> {
    output::replace(draft, &job.draft(), target).about(target)?;
    let _deadline = stamp();
    job.folders.remove();
    Ok(())
}

/// Removes what a stopped run in parts left for this output, unless it is still going.
pub(super) fn tidy_up(build: &Build, destination: &Destination) {
    let folders = destination.replaced().map(|target| Folders::of(target, build.limits.scratch.as_deref()));
    if let Some(Ok(folders)) = folders.filter(|folders| folders.home.exists()).map(Folders::claim) {
        folders.remove();
    }
}

/// A job whose steps a scheduler spreads over machines, as one of them sees it.
pub struct Shared {
    pub text: Text,
    pub job: Job,
    build: Build,
}

impl Shared {
    /// Begins or continues the job, and takes charge of it.
    pub fn begin(session: Session, build: Build) -> Result<Self> {
        let (text, encoding, target) = Self::open(&build)?;
        let budget = budget::for_nodes(&text, &build.limits)?;
        get_ready(session, &text)?;
        Ok(Self { job: begin(session, &text, encoding, &target, &build, budget)?, text, build })
    }

    /// Joins the job of this `identity` and `memory`. The text is compared with the job's, unless it
    /// was `modified` at the time given.
    pub fn join(session: Session, build: Build, identity: u128, memory: usize, modified: Option<i128>) -> Result<Self> {
        let (text, encoding, target) = Self::open(&build)?;
        let job = Job { folders: Folders::of(&target, build.limits.scratch.as_deref()), encoding, identity, memory };
        let shared = Self { text, job, build };
        let is_known = modified.is_some() && modified == shared.modified();
        if !is_known && job::identity(session, &shared.text, encoding)? != identity {
            return fail(
                &shared.text.path,
                "is another text than the one being sorted, or another release is installed",
            );
        }
        shared.job.expect_visible().map(|()| shared)
    }

    fn open(build: &Build) -> Result<(Text, Encoding, std::path::PathBuf)> {
        let destination = Destination::resolve(&build.output)?.apart_from(&build.text, "text")?;
        let (text, encoding) = open(build, &destination)?;
        match destination.replaced() {
            Some(target) if encoding.is_binary() => Ok((text, encoding, target.into())),
            Some(_) => fail(&build.output, "parts in the text format cannot be written side by side; choose another"),
            None => fail(&build.output, "must be a file that all nodes share"),
        }
    }

    pub fn modified(&self) -> Option<i128> {
        self.text.version().map(|version| version.modified)
    }

    /// All the memory that a step takes beyond the mapped text.
    pub fn memory_of_a_step(&self) -> usize {
        budget::with_own(self.job.memory)
    }

    /// Puts the output in its place, once all parts are finished.
    pub fn finish(self) -> Result<()> {
        let destination = Destination::resolve(&self.build.output)?;
        let Some(target) = destination.replaced() else { return fail(destination.path, "is no longer a file") };
        let draft = self.text.expect_unchanged().and_then(|()| self.job.assemble());
        let draft = draft.inspect_err(|_| self.job.give_up(&self.text))?;
        deliver(self.job, draft, target, || stamp::vouch(&destination, &self.text))
    }
}
