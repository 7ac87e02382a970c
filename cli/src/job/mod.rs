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
mod folders;
mod identity;
mod stretch;

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::thread;

use divsufsort::Plan;
use xxhash_rust::xxh3::xxh3_64;

use crate::budget::{self, Budget};
use crate::failure::{About, Result, fail};
use crate::files::encoding::Encoding;
use crate::files::source::Content;
use crate::files::text::Text;
use crate::{Session, system};
use disk::Disk;
pub(crate) use folders::Folders;
use folders::publish;
pub(crate) use identity::identity;
use stretch::{Receipt, Stretch};

pub const PLANNING: &str = "planning, which is about a tenth of the work";
pub const SORTING: &str = "sorting in parts";

pub struct Job {
    pub(crate) folders: Folders,
    pub(crate) encoding: Encoding,
    /// The hash of the text and the options.
    pub identity: u128,
    /// The library's budget.
    pub memory: usize,
}

impl Job {
    /// Takes up the job that an earlier run left in `folders`, if it is the same. Otherwise clears them.
    pub(crate) fn begin(
        session: Session,
        text: &Text,
        encoding: Encoding,
        folders: Folders,
        budget: Budget,
    ) -> Result<Self> {
        session.status.enter("reading the text", None);
        let mut job = Self { identity: identity(session, text, encoding)?, folders, encoding, memory: budget.wanted };
        let (earlier, prefix) = (job.folders.list()?, format!("{:032x}-", job.identity));
        let memory =
            |path: &PathBuf| path.file_name()?.to_str()?.strip_prefix(&prefix)?.strip_suffix(".plan")?.parse().ok();
        job.memory = earlier.iter().find_map(memory).filter(|&memory| memory <= budget.most).unwrap_or(budget.wanted);
        if job.is_sound() {
            let (left, all) = (job.parts_left()?.len(), job.parts()?);
            session.status.note(&job.folders.home, format!("continuing, with {} of {all} parts done", all - left));
            return Ok(job);
        }
        if earlier.iter().any(|path| path.extension().is_some_and(|extension| extension == "plan")) {
            session.status.note(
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

    pub(crate) fn draft(&self) -> PathBuf {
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
        has_draft && Content::of(&self.file(&self.folders.scratch, "plan")).is_ok_and(is_intact)
    }

    fn reserve_disk(&self, text: &Text) -> Result<()> {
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

    pub fn has_plan(&self) -> bool {
        self.file(&self.folders.scratch, "plan").exists()
    }

    /// Fails unless this process sees the job's files.
    pub fn expect_visible(&self) -> Result<()> {
        fs::read_dir(&self.folders.scratch).about(&self.folders.scratch).and(self.open_draft()).map(drop)
    }

    pub fn make_plan(&self, session: Session, text: &Text) -> Result<()> {
        self.store_plan(&self.plan(session, text)?)
    }

    fn plan(&self, session: Session, text: &Text) -> Result<Plan<'static>> {
        session.status.enter(PLANNING, None);
        let input = text.input(self.encoding.layout.is_by_bytes())?;
        on_unchanged(text, || session.sorter.plan(input, self.memory).about(&text.path))
    }

    fn store_plan(&self, plan: &Plan) -> Result<()> {
        let write = |mut file: File| {
            file.write_all(plan.as_bytes())?;
            file.write_all(&xxh3_64(plan.as_bytes()).to_le_bytes())?;
            file.sync_all()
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
        self.with_plan(|plan| Ok(self.without_receipt(plan)))
    }

    fn without_receipt(&self, plan: &Plan) -> Vec<usize> {
        (0..plan.parts()).filter(|&part| self.receipt(part).is_none()).collect()
    }

    /// Writes one part into the draft. In the text format, the part before it must be finished.
    pub fn run_part(&self, session: Session, text: &Text, part: usize) -> Result<()> {
        self.with_plan(|plan| self.run_parts(session, text, plan, &[part]))
    }

    /// Runs every step that is left, here.
    pub(crate) fn run(&self, session: Session, text: &Text) -> Result<()> {
        let run = |plan: &Plan| {
            let left = self.without_receipt(plan);
            session.status.enter(SORTING, Some(1.0 - left.len() as f64 / plan.parts() as f64));
            self.run_parts(session, text, plan, &left)
        };
        if self.has_plan() { self.with_plan(run) } else { run(&self.plan(session, text)?) }
    }

    /// Stores `plan` if it is new, and writes `parts`, which ascend. The sort does not wait for the disk
    /// between them.
    fn run_parts(&self, session: Session, text: &Text, plan: &Plan, parts: &[usize]) -> Result<()> {
        let (encoding, Folders { home, scratch, .. }) = (self.encoding, &self.folders);
        let (draft, input) = (self.open_draft()?, text.input(encoding.layout.is_by_bytes())?);
        thread::scope(|scope| {
            let mut disk = Disk::new(scope, &draft, home)?;
            if !self.has_plan() {
                disk.then(|| self.store_plan(plan))?;
            }
            // The part that comes next, and where it starts in the text format.
            let mut next = (0, 0);
            for &part in parts {
                let stored_end = || self.receipt(part - 1).map_or(0, |before| before.bytes.end);
                let mut stretch = Stretch::new(&mut disk, if next.0 == part { next.1 } else { stored_end() });
                let write = |start: usize, entries: &[i64]| {
                    if encoding.is_binary() {
                        stretch.start_at(encoding.layout.offset(start));
                    }
                    session.status.advance((start + entries.len()) as f64 / text.len() as f64);
                    encoding.encode(entries, |bytes| stretch.write(bytes))
                };
                on_unchanged(text, || session.sorter.sort_part(input, plan, part, write).about(&text.path))?;
                let receipt = stretch.finish()?;
                next = (part + 1, receipt.bytes.end);
                // A receipt that a crash has damaged fails its checksum, so it need not be flushed itself.
                let write = move |mut file: File| file.write_all(&receipt.to_bytes());
                disk.then(move || publish(&self.file(scratch, part), write).about(scratch))?;
            }
            disk.finish()
        })
    }

    /// Completes the draft, once all parts are finished.
    pub(crate) fn assemble(&self) -> Result<File> {
        let (mut draft, header, home) = (self.open_draft()?, self.encoding.header(), &self.folders.home);
        draft.write_all(&header).about(home)?;
        let mut end = header.len() as u64;
        for part in 0..self.parts()? {
            match self.receipt(part) {
                Some(receipt) if receipt.bytes.is_empty() => {}
                Some(receipt) if receipt.bytes.start == end => end = receipt.write_edges(&draft).about(home)?,
                _ => return fail(&self.folders.scratch, format!("part {part} is missing or damaged")),
            }
        }
        if end != self.encoding.file_len() {
            return fail(&self.folders.scratch, "the parts do not fill the array");
        }
        draft.sync_all().and_then(|()| draft.rewind()).about(home).map(|()| draft)
    }

    /// Call this before the draft is changed into something else.
    pub(crate) fn forget_parts(&self) -> Result<()> {
        let scratch = &self.folders.scratch;
        (0..self.parts()?).try_for_each(|part| fs::remove_file(self.file(scratch, part))).about(scratch)?;
        system::sync_folder(scratch).about(scratch)
    }

    /// Removes the files after a failure, unless they hold work that the same command can continue.
    pub fn give_up(&self, text: &Text) {
        if !self.has_plan() || text.expect_unchanged().is_err() {
            self.folders.remove();
        }
    }
}

/// A text that changes under the library can make it fail in any way. The change is then the failure.
pub(crate) fn on_unchanged<R>(text: &Text, work: impl FnOnce() -> Result<R>) -> Result<R> {
    let outcome = catch_unwind(AssertUnwindSafe(work));
    text.expect_unchanged().and_then(|()| outcome.unwrap_or_else(|panic| resume_unwind(panic)))
}

pub(crate) fn expect_disk(folder: &Path, needed: u64) -> Result<()> {
    match system::free_disk(folder) {
        Some(free) if free < needed => {
            let message =
                format!("No space left: {} more are needed, and {}M are free", budget::size(needed), free >> 20);
            Err(io::Error::new(io::ErrorKind::StorageFull, message)).about(folder)
        }
        _ => Ok(()),
    }
}
