//! The LCP array: along with the suffix array, or from a stored one.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

use super::setup::{self, Build};
use crate::arrays::encoding::{Encoding, Entry};
use crate::arrays::file::{ArrayFile, Trust};
use crate::arrays::parts::{self as job, Job};
use crate::arrays::stamp;
use crate::budget::{self, Budget};
use crate::error::{About, Result, unsupported};
use crate::options::{Format, Width};
use crate::output::destination::Destination;
use crate::output::draft;
use crate::output::file::Output;
use crate::session::Session;
use crate::system;
use crate::text::TextFile;

/// Where an array goes, and how.
#[derive(Clone, Copy)]
struct Target<'a> {
    destination: &'a Destination<'a>,
    encoding: Encoding,
}

impl<'a> Target<'a> {
    /// The file that it replaces, if a sort in parts can write that file's draft in any order.
    fn binary_file(self) -> Option<&'a Path> {
        self.destination.replaced().filter(|_| self.encoding.is_binary())
    }

    /// Fails at once if the disk cannot hold the array. As text, it is only known to take two bytes an entry.
    fn create(self) -> Result<Output<'a>> {
        let needed = if self.encoding.is_binary() { self.encoding.file_len() } else { 2 * self.encoding.len as u64 };
        self.destination.folder().map_or(Ok(()), |folder| job::expect_disk(folder, needed))?;
        Output::create(self.destination)
    }
}

impl Build {
    /// Writes the LCP array, and the suffix array too if that has a path.
    pub fn lcp_array(&self, session: Session, sa: Option<&Path>) -> Result<()> {
        let lcp = self.lcp_destination(&self.output)?;
        let sa = sa.map(|path| self.lcp_destination(path)).transpose()?;
        if sa.as_ref().is_some_and(|sa| sa.is_same_as(&lcp)) {
            return unsupported(&self.output, "the two arrays need a file each");
        }
        let text = self.open_text(&lcp)?;
        let lcp = self.target(&text, &lcp)?;
        let sa = sa.as_ref().map(|sa| self.target(&text, sa)).transpose()?;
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
            stamp::vouch(sa.destination, &text);
        }
        Ok(())
    }

    /// Writes the LCP array for the suffix array in the file `sa`.
    pub fn lcp_array_from(&self, session: Session, sa: &Path) -> Result<()> {
        let destination = self.lcp_destination(&self.output)?.replacing_or_apart_from(sa, "suffix array")?;
        let text = self.open_text(&destination)?;
        let given = budget::given(&text, &self.limits)?;
        let sa = ArrayFile::open(session, sa, &text, Trust::Stamp, given, &self.scratch_folder(&destination))?;
        let is_packed = self.format == Some(Format::Packed);
        let chosen = self.width.or(sa.width.filter(|_| !is_packed));
        let encoding = Encoding::choose(&text, self.format, chosen, &self.output)?;
        let width = text.width(chosen)?;
        let budget = budget::choose(session, &text, &self.limits, 2, width, false)?;
        let mut output = Target { destination: &destination, encoding }.create()?;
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

    fn lcp_destination<'a>(&self, path: &'a Path) -> Result<Destination<'a>> {
        if self.format == Some(Format::InfiniGram) {
            return unsupported(path, "infini-gram has no LCP array; choose another format");
        }
        self.destination(path)
    }

    fn target<'a>(&self, text: &TextFile, destination: &'a Destination) -> Result<Target<'a>> {
        Ok(Target { destination, encoding: self.encoding(text, destination.path)? })
    }
}

fn both_in_memory<I: Entry>(session: Session, text: &TextFile, lcp: Target, sa: Option<Target>) -> Result<()> {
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
    text: &'a TextFile,
    budget: Budget,
}

impl InParts<'_> {
    /// The LCP values are read off a suffix array on disk, so this chooses where that array lies meanwhile.
    /// It takes no extra room in the draft of a binary output.
    ///
    /// On success the outputs are in place and no job is left. After a failure the old outputs stand, and
    /// so do the finished parts of a job.
    fn both(&self, lcp: Target, sa: Option<Target>) -> Result<()> {
        if let Some(sa) = sa
            && let Some(path) = sa.binary_file()
        {
            self.in_draft_of_sa(lcp, sa.encoding, path)
        } else if let Some(path) = lcp.binary_file() {
            self.in_draft_of_lcp(lcp.encoding, path, sa)
        } else {
            self.in_scratch_file(lcp, sa)
        }
    }

    fn in_draft_of_sa(&self, lcp: Target, encoding: Encoding, path: &Path) -> Result<()> {
        let mut lcp_output = lcp.create()?;
        let (job, draft) = self.sort(encoding, path, |_, _, sorted| self.write_lcp(sorted, lcp, &mut lcp_output))?;
        lcp_output.finish()?;
        setup::deliver(job, draft, path, || None)
    }

    /// Each value overwrites the entry that it belongs to.
    fn in_draft_of_lcp(&self, encoding: Encoding, path: &Path, sa: Option<Target>) -> Result<()> {
        let mut sa_output = sa.map(Target::create).transpose()?;
        let (job, draft) = self.sort(encoding, path, |job, mut draft, sorted| {
            copy(sorted, sa, &mut sa_output)?;
            read_off(self.session, self.text, sorted, job.memory, |start, values| {
                if start == 0 {
                    job.forget_parts()?;
                }
                draft.seek(SeekFrom::Start(encoding.layout.offset(start))).about(path)?;
                encoding.encode(values, |bytes| draft.write_all(bytes)).about(path)
            })?;
            system::sync(draft).about(path)
        })?;
        sa_output.map_or(Ok(()), Output::finish)?;
        setup::deliver(job, draft, path, || None)
    }

    fn in_scratch_file(&self, lcp: Target, sa: Option<Target>) -> Result<()> {
        let mut sa_output = sa.map(Target::create).transpose()?;
        let mut lcp_output = lcp.create()?;
        let mut write_both = |sorted: &ArrayFile| {
            copy(sorted, sa, &mut sa_output)?;
            self.write_lcp(sorted, lcp, &mut lcp_output)
        };
        let packed = Encoding::packed(self.text);
        if let Some(path) = lcp.destination.replaced() {
            let (job, draft) = self.sort(packed, path, |_, _, sorted| write_both(sorted))?;
            drop(draft);
            job.folders.remove();
        } else {
            // A pipe gives a job no name to be found by again.
            let folder = self.build.scratch_folder(lcp.destination);
            job::expect_disk(&folder, packed.file_len())?;
            let mut file = draft::nameless(&folder)?;
            let write = |_, entries: &[i64]| packed.encode(entries, |bytes| file.write_all(bytes)).about(&folder);
            setup::stream(self.session, self.text, false, self.budget, write)?;
            write_both(&ArrayFile::own(&folder, file, packed.layout, self.text.len()))?;
        }
        sa_output.map_or(Ok(()), Output::finish)?;
        lcp_output.finish()
    }

    /// Sorts as the job of the output `path`, and lends the finished draft to `then`.
    fn sort(
        &self,
        encoding: Encoding,
        path: &Path,
        then: impl FnOnce(&Job, &File, &ArrayFile) -> Result<()>,
    ) -> Result<(Job, File)> {
        let job = self.build.begin_job(self.session, self.text, encoding, path, self.budget)?;
        let work = || {
            job.run(self.session, self.text)?;
            let draft = job.assemble(self.session, self.text)?;
            let sorted = ArrayFile::own(path, draft.try_clone().about(path)?, encoding.layout, self.text.len());
            then(&job, &draft, &sorted).map(|()| draft)
        };
        let draft = work().inspect_err(|error| job.give_up(Some(error)))?;
        Ok((job, draft))
    }

    fn write_lcp(&self, sorted: &ArrayFile, lcp: Target, output: &mut Output) -> Result<()> {
        read_off(self.session, self.text, sorted, self.budget.wanted, |at, values| {
            lcp.encoding.write(output, at, values)
        })?;
        output.flush()
    }
}

/// Writes the `sorted` array to the output of `sa`, if there is one.
fn copy(sorted: &ArrayFile, sa: Option<Target>, output: &mut Option<Output>) -> Result<()> {
    let Some((sa, output)) = sa.zip(output.as_mut()) else { return Ok(()) };
    sorted.for_chunks(|start, entries| sa.encoding.write(output, start, entries))?;
    output.flush()
}
