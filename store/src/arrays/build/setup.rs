//! The options of a build, and the steps that all its routes share.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::arrays::encoding::{Encoding, Entry};
use crate::arrays::parts::Sort;
use crate::arrays::stamp;
use crate::budget::{self, PartsBudget};
use crate::collection::names;
use crate::error::{About, Result};
use crate::job::Folder;
use crate::options::{Format, Limits, Symbols, Width};
use crate::output::destination::Destination;
use crate::output::file::Output;
use crate::output::rule::Rule;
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
    /// Replace a file that is no earlier array of the same kind. No input is replaced even so.
    pub force: bool,
}

impl Build {
    /// With the default for every option.
    pub fn new(text: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Self {
        let limits = Limits::default();
        Self {
            text: text.into(),
            output: output.into(),
            symbols: None,
            format: None,
            width: None,
            limits,
            force: false,
        }
    }

    /// The rule for the outputs. The table of names is an input too, where there is one.
    pub(super) fn rule(&self, sa: Option<&Path>) -> Rule {
        Rule::new([&*self.text, &names::path_for(&self.text)].into_iter().chain(sa), self.force)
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

    /// The work of sorting into a draft that will replace `destination`.
    pub(super) fn in_parts(
        &self,
        text: Arc<TextFile>,
        encoding: Encoding,
        destination: &Destination,
        budget: PartsBudget,
    ) -> Sort {
        let (destination, scratch) = (destination.clone(), self.limits.scratch.clone());
        Sort { text, encoding, destination, scratch, budget, is_shared: false, plan: OnceLock::new() }
    }

    /// Removes what a stopped run in parts left for this output, unless it is still going.
    pub(super) fn tidy_up(&self, destination: &Destination) {
        if let Some(target) = destination.replaced() {
            Folder::of(target, self.limits.scratch.as_deref(), false).remove_if_abandoned();
        }
    }
}

/// The last step before a text is sorted. From here on, any change to it is noticed.
pub fn get_ready(session: Session, text: &TextFile) -> Result<()> {
    stamp::wait_for_next_tick(text);
    session.observer.step("reading the text", None);
    text.hash(session).map(drop)
}

pub fn write_all<I: Entry>(session: Session, output: &mut Output, encoding: Encoding, array: &[I]) -> Result<()> {
    const CHUNK: usize = 1 << 24;
    session.observer.step("writing", Some(0.0));
    for start in (0..array.len().max(1)).step_by(CHUNK) {
        session.poll().about(&output.destination.path)?;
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
    budget: PartsBudget,
    mut write: impl FnMut(usize, &[i64]) -> Result<()> + Send,
) -> Result<()> {
    let input = text.input(by_bytes)?;
    session.observer.step("sorting in parts", Some(0.0));
    let write = |start: usize, entries: &[i64]| {
        session.observer.advance((start + entries.len()) as f64 / text.len() as f64);
        write(start, entries)
    };
    text.watch.during(|| session.sorter.sort_in_parts(input, budget.wanted, write)).about(&text.path)?;
    text.expect_same_bytes(session)
}
