//! A sort in parts, as files that outlast the process.
//!
//! ```text
//! OUT.divsufsort-parts/lock           held by the run in charge
//!                      NAME.array     the draft of the output
//!                      NAME.plan      these two go to a folder of their own
//!                      NAME.0, ...    with `--scratch`: the plan, and a receipt for each finished part
//! ```
//!
//! `NAME` is a hash of the text and the options, and then the budget. So no step can mistake another
//! job's files for its own. Any process that sees the files can run a step, and any step can run
//! twice, even at once: it writes the same bytes, and files appear only by renaming.

mod disk;
pub mod pages;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::thread;

use divsufsort::Plan;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use crate::arrays::encoding::Encoding;
use crate::budget::Budget;
use crate::error::{About, Cause, Error, Result, malformed};
use crate::input::source::Content;
use crate::job::{Folders, publish};
use crate::options::format_size;
use crate::session::Session;
use crate::system;
use crate::text::TextFile;
use disk::Disk;
use pages::{PartWriter, Receipt};

/// The version of the files of a job: the release that last changed their meaning.
const VERSION: &str = "0.1.0";

pub const PLANNING: &str = "planning, which is about a tenth of the work";
pub const SORTING: &str = "sorting in parts";

/// The hash that tells one job from another: of the whole text, and of the options.
pub fn identity(session: Session, text: &TextFile, encoding: Encoding) -> Result<u128> {
    Ok(xxh3_128(format!("{VERSION} {:?} {encoding:?} {}", text.symbols, text.hash(session)?).as_bytes()))
}

pub struct Job {
    pub folders: Folders,
    pub encoding: Encoding,
    /// The hash of the text and the options.
    pub identity: u128,
    /// The sorter's budget.
    pub memory: usize,
}

impl Job {
    /// Takes up the job that an earlier run left in `folders`, if it is the same. Otherwise clears them.
    pub fn begin(
        session: Session,
        text: &TextFile,
        encoding: Encoding,
        folders: Folders,
        budget: Budget,
    ) -> Result<Self> {
        let mut job = Self { identity: identity(session, text, encoding)?, folders, encoding, memory: budget.wanted };
        let earlier = job.folders.list()?;
        let prefix = format!("{:032x}-", job.identity);
        let memory =
            |path: &PathBuf| path.file_name()?.to_str()?.strip_prefix(&prefix)?.strip_suffix(".plan")?.parse().ok();
        job.memory = earlier.iter().find_map(memory).filter(|&memory| memory <= budget.most).unwrap_or(budget.wanted);
        if job.is_sound() {
            job.forget_damaged_parts(session)?;
            let all = job.parts()?;
            let done = all - job.parts_left()?.len();
            session.note(&job.folders.home, format!("continuing, with {done} of {all} parts done"));
            return Ok(job);
        }
        if earlier.iter().any(|path| path.extension().is_some_and(|extension| extension == "plan")) {
            session.note(
                &job.folders.home,
                "the text, the options or these files have changed, so the sort starts afresh",
            );
        }
        job.memory = budget.wanted;
        job.folders.clear()?;
        job.reserve_disk(text).inspect_err(|_| job.folders.remove())?;
        Ok(job)
    }

    fn file(&self, folder: &Path, extension: impl std::fmt::Display) -> PathBuf {
        folder.join(format!("{:032x}-{}.{extension}", self.identity, self.memory))
    }

    pub fn draft(&self) -> PathBuf {
        self.file(&self.folders.home, "array")
    }

    fn open_draft(&self) -> Result<File> {
        File::options().read(true).write(true).open(self.draft()).about(&self.folders.home)
    }

    /// Whether there is a draft, and a plan that matches its checksum.
    fn is_sound(&self) -> bool {
        let has_draft = fs::metadata(self.draft()).is_ok_and(|draft| draft.len() == self.encoding.file_len());
        let is_intact = |plan: Content| {
            plan.split_last_chunk()
                .is_some_and(|(plan, sum)| xxh3_64(plan).to_le_bytes() == *sum && Plan::from_bytes(plan).is_ok())
        };
        has_draft
            && self.has_plan().unwrap_or(false)
            && Content::of(&self.file(&self.folders.scratch, "plan")).is_ok_and(is_intact)
    }

    /// Reads back every finished part, and drops the receipt of each that is not what was written.
    fn forget_damaged_parts(&self, session: Session) -> Result<()> {
        let Folders { home, scratch, .. } = &self.folders;
        let draft = self.open_draft()?;
        let files = self.files()?;
        let parts = self.parts()?;
        session.observer.step("checking the finished parts", Some(0.0));
        for part in (0..parts).filter(|part| files.contains(&self.file(scratch, part))) {
            session.poll()?;
            if !self.receipt(part).map_or(Ok(false), |receipt| receipt.matches(&draft)).about(home)? {
                fs::remove_file(self.file(scratch, part)).about(scratch)?;
            }
            session.observer.advance((part + 1) as f64 / parts as f64);
        }
        Ok(())
    }

    fn reserve_disk(&self, text: &TextFile) -> Result<()> {
        let Folders { home, scratch, .. } = &self.folders;
        expect_disk(home, self.encoding.file_len())?;
        File::create_new(self.draft())
            .and_then(|draft| system::reserve(&draft, self.encoding.file_len()))
            .about(home)?;
        // The plan takes half of the budget or two thirds of the text at most, and the receipts far less.
        expect_disk(
            scratch,
            (self.memory / 2).min(text.bytes().len() / 3 * 2) as u64 + (text.len() as u64 / 4).min(32 << 20),
        )
    }

    /// The files that exist. NFS remembers for up to a minute that a name was missing, even once another
    /// machine has made it. So no name is tried until a listing, which asks the server anew, has shown it.
    fn files(&self) -> Result<HashSet<PathBuf>> {
        self.folders.list().map(HashSet::from_iter)
    }

    pub fn has_plan(&self) -> Result<bool> {
        Ok(self.files()?.contains(&self.file(&self.folders.scratch, "plan")))
    }

    /// Fails unless this process sees the job's files.
    pub fn expect_visible(&self) -> Result<()> {
        fs::read_dir(&self.folders.scratch).about(&self.folders.scratch).and(self.open_draft()).map(drop)
    }

    pub fn make_plan(&self, session: Session, text: &TextFile) -> Result<()> {
        self.store_plan(&self.plan(session, text)?)
    }

    fn plan(&self, session: Session, text: &TextFile) -> Result<Plan<'static>> {
        session.observer.step(PLANNING, None);
        let input = text.input(self.encoding.layout.is_by_bytes())?;
        text.watch.during(|| session.sorter.plan(input, self.memory).about(&text.path))
    }

    fn store_plan(&self, plan: &Plan) -> Result<()> {
        let write = |mut file: File| {
            file.write_all(plan.as_bytes())?;
            file.write_all(&xxh3_64(plan.as_bytes()).to_le_bytes())?;
            system::sync(&file)
        };
        publish(&self.file(&self.folders.scratch, "plan"), write).about(&self.folders.scratch)
    }

    fn with_plan<R>(&self, work: impl FnOnce(&Plan) -> Result<R>) -> Result<R> {
        let path = self.file(&self.folders.scratch, "plan");
        let content = Content::of(&path)?;
        content.expect(system::Access::Everywhere);
        work(&Plan::from_bytes(&content[..content.len().saturating_sub(8)]).about(&path)?)
    }

    pub fn parts(&self) -> Result<usize> {
        self.with_plan(|plan| Ok(plan.parts()))
    }

    fn receipt(&self, part: usize) -> Option<Receipt> {
        Receipt::from_bytes(&fs::read(self.file(&self.folders.scratch, part)).ok()?)
    }

    pub fn parts_left(&self) -> Result<Vec<usize>> {
        self.with_plan(|plan| self.without_receipt(plan))
    }

    fn without_receipt(&self, plan: &Plan) -> Result<Vec<usize>> {
        let files = self.files()?;
        let is_done = |part| files.contains(&self.file(&self.folders.scratch, part)) && self.receipt(part).is_some();
        Ok((0..plan.parts()).filter(|&part| !is_done(part)).collect())
    }

    /// Writes one part into the draft. In the text format, the part before it must be finished.
    pub fn run_part(&self, session: Session, text: &TextFile, part: usize) -> Result<()> {
        self.with_plan(|plan| self.run_parts(session, text, plan, &[part]))
    }

    /// Runs every step that is left, here.
    pub fn run(&self, session: Session, text: &TextFile) -> Result<()> {
        let run = |plan: &Plan| {
            let left = self.without_receipt(plan)?;
            session.observer.step(SORTING, Some(1.0 - left.len() as f64 / plan.parts() as f64));
            self.run_parts(session, text, plan, &left)
        };
        if self.has_plan()? { self.with_plan(run) } else { run(&self.plan(session, text)?) }
    }

    /// Stores `plan` if it is new, and writes `parts`, which ascend. The sort does not wait for the disk
    /// between them.
    fn run_parts(&self, session: Session, text: &TextFile, plan: &Plan, parts: &[usize]) -> Result<()> {
        let Self { encoding, folders: Folders { home, scratch, .. }, .. } = self;
        let draft = self.open_draft()?;
        let input = text.input(encoding.layout.is_by_bytes())?;
        thread::scope(|scope| {
            let mut disk = Disk::new(scope, &draft, home)?;
            if !self.has_plan()? {
                disk.then(|| self.store_plan(plan))?;
            }
            // The part that comes next, and where it starts in the text format.
            let mut next = (0, 0);
            for &part in parts {
                let stored_end = || self.receipt(part - 1).map_or(0, |before| before.bytes.end);
                let start = if next.0 == part || encoding.is_binary() { next.1 } else { stored_end() };
                let mut writer = PartWriter::new(&mut disk, start);
                let write = |start: usize, entries: &[i64]| {
                    if encoding.is_binary() {
                        writer.start_at(encoding.layout.offset(start));
                    }
                    session.observer.advance((start + entries.len()) as f64 / text.len() as f64);
                    encoding.encode(entries, |bytes| writer.write(bytes))
                };
                text.watch.during(|| session.sorter.sort_part(input, plan, part, write).about(&text.path))?;
                let receipt = writer.finish()?;
                next = (part + 1, receipt.bytes.end);
                // A receipt that a crash has damaged fails its checksum, so it need not be flushed itself.
                let write = move |mut file: File| file.write_all(&receipt.to_bytes());
                disk.then(move || publish(&self.file(scratch, part), write).about(scratch))?;
            }
            disk.finish()
        })
    }

    /// Completes the draft, once all parts are finished.
    pub fn assemble(&self, session: Session, text: &TextFile) -> Result<File> {
        text.expect_same_bytes(session)?;
        let home = &self.folders.home;
        let mut draft = self.open_draft()?;
        let header = self.encoding.header();
        draft.write_all(&header).about(home)?;
        let mut end = header.len() as u64;
        for part in 0..self.parts()? {
            match self.receipt(part) {
                Some(receipt) if receipt.bytes.is_empty() => {}
                Some(receipt) if receipt.bytes.start == end => end = receipt.write_edges(&draft).about(home)?,
                _ => return malformed(&self.folders.scratch, format!("part {part} is missing or damaged")),
            }
        }
        if end != self.encoding.file_len() {
            return malformed(&self.folders.scratch, "the parts do not fill the array");
        }
        system::sync(&draft).and_then(|()| draft.rewind()).about(home).map(|()| draft)
    }

    /// Call this before the draft is changed into something else.
    pub fn forget_parts(&self) -> Result<()> {
        let scratch = &self.folders.scratch;
        (0..self.parts()?).try_for_each(|part| fs::remove_file(self.file(scratch, part))).about(scratch)?;
        system::sync_folder(scratch).about(scratch)
    }

    /// Removes the files after an `error`, unless they may hold work that the same build can continue.
    pub fn give_up(&self, error: Option<&Error>) {
        if matches!(self.has_plan(), Ok(false)) || matches!(error, Some(Error { cause: Cause::Changed, .. })) {
            self.folders.remove();
        }
    }
}

pub fn expect_disk(folder: &Path, needed: u64) -> Result<()> {
    match system::free_disk(folder) {
        Some(free) if free < needed => {
            let message =
                format!("No space left: {} more are needed, and {}M are free", format_size(needed), free >> 20);
            Err(io::Error::new(io::ErrorKind::StorageFull, message)).about(folder)
        }
        _ => Ok(()),
    }
}
