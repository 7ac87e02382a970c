//! A sort in parts, as a job: one step makes the plan, and then each writes its part into one draft.

mod disk;
mod pages;

use std::fs::{self, File};
use std::io::{Seek, Write};
use std::sync::{Arc, OnceLock};
use std::thread;

use divsufsort::Plan;
use serde::{Deserialize, Serialize};

use super::encoding::Encoding;
use super::stamp;
use crate::budget::PartsBudget;
use crate::error::{About, Result, malformed};
use crate::job::memory;
use crate::job::{Folder, Identity, Job, Receipt, Stage, Step, Task, Work};
use crate::output::destination::Destination;
use crate::output::expect_disk;
use crate::session::Session;
use crate::system;
use crate::text::TextFile;
use disk::Disk;
use pages::{Part, PartWriter};

/// Its note is a [`Planned`].
const PLAN: Stage = Stage { name: "plan", doing: "planning", files: &["plan"], is_light: false };
/// Its note is a [`Part`].
const PARTS: Stage = Stage { name: "sort", doing: "sorting in parts", files: &[], is_light: false };

#[derive(Serialize, Deserialize)]
struct Planned {
    budget: usize,
    parts: usize,
}

/// The work of sorting in parts, for a scheduler. [`Build::shared`](crate::Build::shared) makes one.
pub struct Sort {
    pub(crate) text: Arc<TextFile>,
    pub(crate) encoding: Encoding,
    /// It is a file.
    pub(crate) destination: Destination,
    pub(crate) scratch: Option<std::path::PathBuf>,
    pub(crate) budget: PartsBudget,
    pub(crate) is_shared: bool,
    /// The plan, if this process has made it. In memory it lies on huge pages, which a mapped file does not.
    pub(crate) plan: OnceLock<Plan<'static>>,
}

impl Work for Sort {
    fn stages(&self) -> &'static [&'static Stage] {
        &[&PLAN, &PARTS]
    }

    fn folder(&self) -> Folder {
        let target = self.destination.replaced().unwrap_or(&self.destination.path);
        Folder::of(target, self.scratch.as_deref(), self.is_shared)
    }

    fn identity(&self, session: Session) -> Result<u128> {
        let Encoding { format, layout, .. } = self.encoding;
        let identity = Identity::new("sort 3").bytes(self.text.hash(session)?.to_le_bytes());
        let identity = identity.bytes(self.text.symbols.to_string()).bytes(format.to_string());
        Ok(identity.number(layout.size as u64).finish())
    }

    /// Hashing the text is costly, so a process that sees the same time of modification does not.
    fn brief(&self, _: Step) -> Vec<u8> {
        self.text.version().map_or(Vec::new(), |version| version.modified.to_le_bytes().into())
    }

    fn agrees_with(&self, brief: &[u8]) -> bool {
        self.text.version().is_some_and(|version| version.modified.to_le_bytes() == brief)
    }

    /// Sets the disk aside.
    fn prepare(&self, folder: &Folder) -> Result<()> {
        let len = self.encoding.file_len();
        if fs::metadata(folder.draft()).is_ok_and(|draft| draft.len() == len) {
            return Ok(());
        }
        expect_disk(&folder.home, len)?;
        let draft = system::private(File::options().write(true).create(true).truncate(true)).open(folder.draft());
        draft.and_then(|draft| system::reserve(&draft, len)).about(&folder.home)?;
        // A plan is smaller than half its budget and than the text, and the receipts are far smaller.
        let plan = (self.budget.wanted / 2).min(self.text.bytes().len());
        expect_disk(&folder.scratch, (plan + (self.text.len() / 4).min(32 << 20)) as u64)
    }

    fn steps(&self, folder: &Folder, stage: &Stage) -> Result<usize> {
        Ok(if *stage == PLAN { 1 } else { folder.note::<Planned>(PLAN.step(0, 1))?.parts })
    }

    fn memory(&self, _: &Folder, _: &Stage) -> Result<usize> {
        Ok(self.budget.most + memory::OWN)
    }

    fn run(&self, task: Task) -> Result<Receipt> {
        if *task.step.stage == PLAN {
            return self.make_plan(task);
        }
        if let Some(plan) = self.plan.get() {
            return self.write_part(task, plan);
        }
        let stored = task.folder.map(PLAN.step(0, 1), "plan")?;
        stored.expect(system::Access::Everywhere);
        self.write_part(task, &Plan::from_bytes(&stored).about(&task.folder.scratch)?)
    }

    /// A plan counts if this run can afford its budget, and a part if the draft still holds what it wrote.
    fn is_sound(&self, folder: &Folder, step: Step, receipt: &Receipt) -> bool {
        if *step.stage == PLAN {
            return receipt.note().is_some_and(|planned: Planned| planned.budget <= self.budget.most);
        }
        let draft = File::open(folder.draft()).ok();
        let draft = draft.filter(|draft| draft.metadata().is_ok_and(|draft| draft.len() == self.encoding.file_len()));
        draft.zip(receipt.note::<Part>()).is_some_and(|(draft, part)| part.is_in(&draft).unwrap_or(false))
    }
}

impl Sort {
    fn make_plan(&self, Task { session, folder, step, .. }: Task) -> Result<Receipt> {
        let Self { text, budget, .. } = self;
        let input = text.input(self.encoding.layout.is_by_bytes())?;
        let plan = text.watch.during(|| session.sorter.plan(input, budget.wanted).about(&text.path))?;
        let mut file = folder.create(step, "plan")?;
        file.write(plan.as_bytes())?;
        let planned = Planned { budget: budget.wanted, parts: plan.parts() };
        _ = self.plan.set(plan);
        Ok(Receipt::new(vec![file.finish()?], &planned))
    }

    /// In the text format, the part before must be finished.
    fn write_part(&self, Task { session, folder, step, advance, .. }: Task, plan: &Plan) -> Result<Receipt> {
        let Self { text, encoding, .. } = self;
        let input = text.input(encoding.layout.is_by_bytes())?;
        let start = match step.number.checked_sub(1) {
            Some(number) if !encoding.is_binary() => folder.note::<Part>(Step { number, ..step })?.bytes.end,
            _ => 0,
        };
        let draft = open_draft(folder)?;
        let part = thread::scope(|scope| {
            let mut writer = PartWriter::new(Disk::new(scope, &draft, &folder.home)?, start);
            let write = |start: usize, entries: &[i64]| {
                if encoding.is_binary() {
                    writer.start_at(encoding.layout.offset(start));
                }
                advance((entries.len() * step.of) as f64 / text.len().max(1) as f64);
                encoding.encode(entries, |bytes| writer.write(bytes))
            };
            let outcome = text.watch.during(|| session.sorter.sort_part(input, plan, step.number, write));
            // The plan is refused if the text has changed without a trace in its times.
            outcome.or_else(|error| text.expect_same_bytes(session).and(Err(error))).about(&text.path)?;
            writer.finish()
        })?;
        if folder.is_shared {
            system::sync(&draft).about(&folder.home)?;
        }
        Ok(Receipt::new(Vec::new(), &part))
    }
}

fn open_draft(folder: &Folder) -> Result<File> {
    File::options().read(true).write(true).open(folder.draft()).about(&folder.home)
}

impl Job<Sort> {
    /// Completes the draft, once all parts are finished.
    pub(crate) fn assemble(&mut self, session: Session) -> Result<File> {
        self.work.plan.take();
        self.work.text.expect_same_bytes(session)?;
        let home = &self.folder.home;
        let mut draft = open_draft(&self.folder)?;
        let header = self.work.encoding.header();
        draft.write_all(&header).about(home)?;
        let mut end = header.len() as u64;
        for step in self.steps(&PARTS)?.0 {
            let part: Part = self.folder.note(step)?;
            if part.bytes.start == end {
                end = part.write_edges(&draft).about(home)?;
            }
        }
        if end != self.work.encoding.file_len() {
            return malformed(&self.folder.scratch, "the parts do not fill the array");
        }
        system::sync(&draft).and_then(|()| draft.rewind()).about(home).map(|()| draft)
    }

    /// Puts the complete `draft` in its place, and ends the job.
    pub(crate) fn deliver(&self, draft: File, is_suffix_array: bool) -> Result<()> {
        let Sort { destination, text, .. } = &self.work;
        let name = self.folder.draft();
        let staged = destination.stage(draft, &name)?;
        system::without_signals(|| staged.commit())?;
        // The job's files are removed while the stamp's deadline runs out.
        let _deadline = is_suffix_array.then(|| stamp::write(destination, text));
        self.folder.remove();
        Ok(())
    }

    /// Puts the array in its place, once all steps are done.
    pub fn finish(&mut self, session: Session) -> Result<()> {
        self.assemble(session).and_then(|draft| self.deliver(draft, true))
    }
}
