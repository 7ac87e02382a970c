//! The options of a build, and the steps that all its routes share.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::arrays::encoding::{Encoding, Entry};
use crate::arrays::parts::{self as job, Job};
use crate::arrays::stamp;
use crate::budget::{self, Budget};
use crate::error::{About, Result};
use crate::job::Folders;
use crate::options::{Format, Limits, Symbols, Width};
use crate::output::destination::Destination;
use crate::output::file::{self as output, Output};
use crate::output::slips::{self, Existing};
use crate::session::Session;
use crate::system::Access;
use crate::text::TextFile;

/// What to sort, and where the array goes. `-` names a standard stream.
///
/// If the work does not fit in memory it is done in parts, and after any interruption the same build
/// continues from those that are finished. An output file appears only when it is complete.
#[derive(Clone, Debug)]
pub struct Build {
    /// The file to sort.
    pub text: PathBuf,
    /// Where the array goes.
    pub output: PathBuf,
    /// As for [`TextFile::open`].
    pub symbols: Option<Symbols>,
    /// By default `npy` for `*.npy`, `text` for `*.txt`, and otherwise `raw`.
    pub format: Option<Format>,
    /// By default 32 bits if that is enough.
    pub width: Option<Width>,
    /// The memory and the scratch folder.
    pub limits: Limits,
}

impl Build {
    /// With the default for every option.
    pub fn new(text: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Self {
        let limits = Limits::default();
        Self { text: text.into(), output: output.into(), symbols: None, format: None, width: None, limits }
    }

    /// Settles where an array goes, and fails if that would destroy a text.
    pub(super) fn destination<'a>(&self, path: &'a Path) -> Result<Destination<'a>> {
        let destination = Destination::resolve(path)?.apart_from(&self.text, "text")?;
        slips::guard(&self.text, &destination, Existing::is_array).map(|()| destination)
    }

    /// The folder that was asked for, or else the output's, or else the system's.
    pub(super) fn scratch_folder(&self, output: &Destination) -> PathBuf {
        self.limits.scratch.as_deref().or(output.folder()).map_or_else(std::env::temp_dir, Path::to_owned)
    }

    pub(super) fn open_text(&self, output: &Destination) -> Result<TextFile> {
        let folder = self.scratch_folder(output);
        let text = TextFile::open_or_spool(&self.text, self.symbols, Some(budget::spool(&self.limits, &folder)))?;
        text.content.expect(Access::Everywhere);
        Ok(text)
    }

    pub(super) fn encoding(&self, text: &TextFile, output: &Path) -> Result<Encoding> {
        Encoding::choose(text, self.format, self.width, output)
    }

    pub(super) fn folders(&self, target: &Path) -> Folders {
        Folders::of(target, self.limits.scratch.as_deref())
    }

    /// Begins or continues the job whose draft will replace `target`.
    pub(super) fn begin_job(
        &self,
        session: Session,
        text: &TextFile,
        encoding: Encoding,
        target: &Path,
        budget: Budget,
    ) -> Result<Job> {
        output::exists_and_is_writable(target).about(&self.output)?;
        Job::begin(session, text, encoding, self.folders(target).claim()?, budget)
    }

    /// Removes what a stopped run in parts left for this output, unless it is still going.
    pub(super) fn tidy_up(&self, destination: &Destination) {
        let folders = destination.replaced().map(|target| self.folders(target));
        if let Some(Ok(folders)) = folders.filter(Folders::exist).map(Folders::claim) {
            folders.remove();
        }
    }
}

/// The last step before a text is sorted. From here on, any change to it is noticed.
pub fn get_ready(session: Session, text: &TextFile) -> Result<()> {
    text.examine(session)?;
    stamp::let_settle(text);
    session.observer.step("reading the text", None);
    text.hash(session).map(drop)
}

pub fn write_all<I: Entry>(session: Session, output: &mut Output, encoding: Encoding, array: &[I]) -> Result<()> {
    const CHUNK: usize = 1 << 24;
    session.observer.step("writing", Some(0.0));
    for start in (0..array.len().max(1)).step_by(CHUNK) {
        session.poll().about(output.path)?;
        session.observer.advance(start as f64 / array.len().max(1) as f64);
        encoding.write(output, start, &array[start..array.len().min(start + CHUNK)])?;
    }
    output.flush()
}

/// Sorts in parts, and hands the entries to `write` in order. Nothing is kept that a later run could continue.
pub fn stream(
    session: Session,
    text: &TextFile,
    by_bytes: bool,
    budget: Budget,
    mut write: impl FnMut(usize, &[i64]) -> Result<()> + Send,
) -> Result<()> {
    let input = text.input(by_bytes)?;
    let sort = || {
        session.observer.step(job::PLANNING, None);
        let plan = session.sorter.plan(input, budget.wanted)?;
        session.observer.step(job::SORTING, Some(0.0));
        (0..plan.parts()).try_for_each(|part| {
            session.sorter.sort_part(input, &plan, part, |start, entries| {
                session.observer.advance((start + entries.len()) as f64 / text.len() as f64);
                write(start, entries)
            })
        })
    };
    text.watch.during(sort).about(&text.path)?;
    text.expect_same_bytes(session)
}

/// Puts the draft of `job` in its place. The job's files are removed while the deadline of its `stamp` runs out.
pub fn deliver(job: Job, draft: File, target: &Path, stamp: impl FnOnce() -> Option<stamp::Deadline>) -> Result<()> {
    output::replace(draft, &job.draft(), target).about(target)?;
    let _deadline = stamp();
    job.folders.remove();
    Ok(())
}
