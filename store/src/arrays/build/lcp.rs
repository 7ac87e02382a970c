//! The LCP array: along with the suffix array, or from a stored one.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;

use super::setup::{self, Build};
use crate::arrays::encoding::{Encoding, Entry};
use crate::arrays::file::{ArrayFile, SUFFIX_ARRAY, Trust};
use crate::arrays::parts::Sort;
use crate::arrays::stamp;
use crate::budget::{self, PartsBudget};
use crate::error::{About, Result, unsupported};
use crate::input::source;
use crate::job::Job;
use crate::options::{Format, Width};
use crate::output::destination::Destination;
use crate::output::{Output, expect_disk};
use crate::session::Session;
use crate::system;
use crate::text::TextFile;

/// Where an array goes, and how.
#[derive(Clone, Copy)]
struct Sink<'a> {
    destination: &'a Destination,
    encoding: Encoding,
}

impl<'a> Sink<'a> {
    /// Whether a sort in parts can write its draft in any order.
    fn is_binary_file(self) -> bool {
        self.destination.replaced().is_some() && self.encoding.is_binary()
    }

    /// Fails at once if the disk cannot hold the array. As text, it is only known to take two bytes an entry.
    fn create(self) -> Result<Output<'a>> {
        let needed = if self.encoding.is_binary() { self.encoding.file_len() } else { 2 * self.encoding.len as u64 };
        self.destination.folder().map_or(Ok(()), |folder| expect_disk(folder, needed))?;
        Output::create(self.destination)
    }
}

impl Build {
    /// Writes the LCP array, and the suffix array too if that has a path.
    pub fn lcp_array(&self, session: Session, sa: Option<&Path>) -> Result<()> {
        self.expect_lcp_format()?;
        let mut rule = self.rule(None);
        let lcp = rule.settle(&self.output, "lcp")?;
        let mut sa = sa.map(|path| rule.settle(path, SUFFIX_ARRAY)).transpose()?;
        let text = Arc::new(self.open_text(&lcp)?);
        text.expect_sortable()?;
        if let Some(sa) = &mut sa {
            sa.describe(text.symbols);
        }
        let lcp = self.sink(&text, &lcp)?;
        let sa = sa.as_ref().map(|sa| self.sink(&text, sa)).transpose()?;
        let width = text.width(self.width)?;
        let budget = budget::choose(session, &text, &self.limits, 2, width, false)?;
        setup::get_ready(session, &text)?;
        match budget {
            None if width == Width::Narrow => both_in_memory::<i32>(session, &text, lcp, sa)?,
            None => both_in_memory::<i64>(session, &text, lcp, sa)?,
            Some(budget) => InParts { session, build: self, text: &text, budget }.both(lcp, sa)?,
        }
        self.tidy_up(lcp.destination);
        if let Some(sa) = sa {
            self.tidy_up(sa.destination);
            stamp::write(sa.destination, &text);
        }
        Ok(())
    }

    /// Writes the LCP array for the suffix array in the file `sa`.
    pub fn lcp_array_from(&self, session: Session, sa: &Path) -> Result<()> {
        self.expect_lcp_format()?;
        let destination =
            self.rule(Some(sa)).consuming(Some(sa).filter(|sa| *sa != self.text)).settle(&self.output, "lcp")?;
        let mut text = self.open_text(&destination)?;
        let given = budget::given(&text, &self.limits)?;
        let sa = ArrayFile::open(session, sa, &mut text, Trust::Stamp, given, &self.scratch_folder(&destination))?;
        let is_packed = self.format == Some(Format::Packed);
        let chosen = self.width.or(sa.width.filter(|_| !is_packed));
        let encoding = Encoding::choose(&text, self.format, chosen, &self.output)?;
        let width = text.width(chosen)?;
        let budget = budget::choose(session, &text, &self.limits, 2, width, false)?;
        let mut output = Sink { destination: &destination, encoding }.create()?;
        text.hash(session)?;
        sa.watch.during(|| match budget {
            Some(budget) => {
                read_off(session, &text, &sa, budget.wanted, |at, values| encoding.write(&mut output, at, values))
            }
            None if width == Width::Narrow => one_in_memory::<i32>(session, &text, &sa, &mut output, encoding),
            None => one_in_memory::<i64>(session, &text, &sa, &mut output, encoding),
        })?;
        // The output may replace it, which some systems refuse while it is open.
        drop(sa);
        output.finish()
    }

    fn expect_lcp_format(&self) -> Result<()> {
        match self.format {
            Some(Format::InfiniGram) => {
                unsupported(&self.output, "infini-gram has no LCP array; choose another format")
            }
            _ => Ok(()),
        }
    }

    fn sink<'a>(&self, text: &TextFile, destination: &'a Destination) -> Result<Sink<'a>> {
        Ok(Sink { destination, encoding: self.encoding(text, &destination.path)? })
    }
}

fn both_in_memory<I: Entry>(session: Session, text: &TextFile, lcp: Sink, sa: Option<Sink>) -> Result<()> {
    let mut lcp_output = Output::create(lcp.destination)?;
    let sa_output = sa.map(|sa| Output::create(sa.destination)).transpose()?;
    let input = text.input(false)?;
    let sort = || session.with_phases(|sorter| sorter.suffix_and_lcp_arrays::<I>(input)).about(&text.path);
    let (positions, values) = text.watch.during(sort)?;
    text.expect_same_bytes(session)?;
    setup::write_all(session, &mut lcp_output, lcp.encoding, &values)?;
    if let Some((mut output, sa)) = sa_output.zip(sa) {
        setup::write_all(session, &mut output, sa.encoding, &positions)?;
        output.finish()?;
    }
    lcp_output.finish()
}

fn one_in_memory<I: Entry>(
    session: Session,
    text: &TextFile,
    sa: &ArrayFile,
    output: &mut Output,
    encoding: Encoding,
) -> Result<()> {
    session.observer.step("comparing suffixes", None);
    let entries = sa.entries::<I>()?;
    let values = text.watch.during(|| session.sorter.lcp_array(text.input(false)?, &entries).about(&text.path))?;
    text.expect_same_bytes(session)?;
    setup::write_all(session, output, encoding, &values)
}

/// Hands `write` the LCP values of `sa`, in order, without holding either array.
fn read_off(
    session: Session,
    text: &TextFile,
    sa: &ArrayFile,
    memory: usize,
    mut write: impl FnMut(usize, &[i64]) -> Result<()> + Send,
) -> Result<()> {
    session.observer.step("comparing suffixes", Some(0.0));
    let write = |start: usize, values: &[i64]| {
        session.observer.advance((start + values.len()) as f64 / text.len() as f64);
        write(start, values)
    };
    let read = |start, entries: &mut [i64]| sa.read(start, entries);
    text.watch.during(|| session.sorter.lcp_of_stored(text.input(false)?, memory, read, write).about(&text.path))?;
    text.expect_same_bytes(session)
}

/// Both arrays within a budget.
struct InParts<'a> {
    session: Session<'a>,
    build: &'a Build,
    text: &'a Arc<TextFile>,
    budget: PartsBudget,
}

impl InParts<'_> {
    /// The LCP values are read off a suffix array on disk, so this chooses where that array lies meanwhile.
    /// It takes no extra room in the draft of a binary output.
    ///
    /// On success the outputs are in place and no job is left. After a failure the old outputs stand, and
    /// so do the finished parts of a job.
    fn both(&self, lcp: Sink, sa: Option<Sink>) -> Result<()> {
        match sa {
            Some(sa) if sa.is_binary_file() => self.in_draft_of_sa(lcp, sa),
            _ if lcp.is_binary_file() => self.in_draft_of_lcp(lcp, sa),
            _ => self.in_scratch_file(lcp, sa),
        }
    }

    fn in_draft_of_sa(&self, lcp: Sink, sa: Sink) -> Result<()> {
        let mut lcp_output = lcp.create()?;
        self.sort(sa, |job, draft, sorted| {
            self.write_lcp(&sorted, lcp, &mut lcp_output)?;
            drop(sorted);
            lcp_output.finish().and_then(|()| job.deliver(draft, false))
        })
    }

    /// Each value overwrites the entry that it belongs to. A run that continues sorts those parts again.
    fn in_draft_of_lcp(&self, lcp: Sink, sa: Option<Sink>) -> Result<()> {
        let Sink { destination: Destination { path, .. }, encoding } = lcp;
        let mut sa_output = sa.map(Sink::create).transpose()?;
        self.sort(lcp, |job, mut draft, sorted| {
            copy(&sorted, sa, &mut sa_output)?;
            read_off(self.session, self.text, &sorted, self.budget.wanted, |start, values| {
                draft.seek(SeekFrom::Start(encoding.layout.offset(start))).about(path)?;
                encoding.encode(values, |bytes| draft.write_all(bytes)).about(path)
            })?;
            drop(sorted);
            system::sync(&draft).about(path)?;
            sa_output.map_or(Ok(()), Output::finish).and_then(|()| job.deliver(draft, false))
        })
    }

    fn in_scratch_file(&self, lcp: Sink, sa: Option<Sink>) -> Result<()> {
        let mut sa_output = sa.map(Sink::create).transpose()?;
        let mut lcp_output = lcp.create()?;
        let mut write_both = |sorted: &ArrayFile| {
            copy(sorted, sa, &mut sa_output)?;
            self.write_lcp(sorted, lcp, &mut lcp_output)
        };
        let packed = Encoding::packed(self.text);
        if lcp.destination.replaced().is_some() {
            self.sort(Sink { encoding: packed, ..lcp }, |job, draft, sorted| {
                write_both(&sorted)?;
                drop((draft, sorted));
                job.folder.remove();
                Ok(())
            })?;
        } else {
            // A pipe gives a job no name to be found by again.
            let folder = self.build.scratch_folder(lcp.destination);
            expect_disk(&folder, packed.file_len())?;
            let mut file = source::nameless(&folder)?;
            let write = |_, entries: &[i64]| packed.encode(entries, |bytes| file.write_all(bytes)).about(&folder);
            setup::stream(self.session, self.text, false, self.budget, write)?;
            write_both(&ArrayFile::own(&folder, file, packed.layout, self.text.len()))?;
        }
        sa_output.map_or(Ok(()), Output::finish)?;
        lcp_output.finish()
    }

    /// Sorts as the job of the output `sink`, and hands the finished draft to `then`.
    fn sort(&self, sink: Sink, then: impl FnOnce(&Job<Sort>, File, ArrayFile) -> Result<()>) -> Result<()> {
        let Sink { destination: destination @ Destination { path, .. }, encoding } = sink;
        let mut job =
            Job::begin(self.session, self.build.in_parts(self.text.clone(), encoding, destination, self.budget))?;
        let outcome = job.run(self.session).and_then(|()| job.assemble(self.session)).and_then(|draft| {
            let sorted = ArrayFile::own(path, draft.try_clone().about(path)?, encoding.layout, self.text.len());
            then(&job, draft, sorted)
        });
        outcome.inspect_err(|error| job.give_up(Some(error)))
    }

    fn write_lcp(&self, sorted: &ArrayFile, lcp: Sink, output: &mut Output) -> Result<()> {
        read_off(self.session, self.text, sorted, self.budget.wanted, |at, values| {
            lcp.encoding.write(output, at, values)
        })?;
        output.flush()
    }
}

/// Writes the `sorted` array to the output of `sa`, if there is one.
fn copy(sorted: &ArrayFile, sa: Option<Sink>, output: &mut Option<Output>) -> Result<()> {
    let Some((sa, output)) = sa.zip(output.as_mut()) else { return Ok(()) };
    sorted.for_chunks(|start, entries| sa.encoding.write(output, start, entries))?;
    output.flush()
}
