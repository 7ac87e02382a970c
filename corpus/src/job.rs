//! The steps of a deduplication, and running them all here.

use std::fs;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use divsufsort::{Documents, Repeats};

use super::edit::{Editor, Summary};
use super::folder::Folder;
use super::ranges::{Part, Union};
use super::report;
use super::shards::{Dedup, Group};
use super::texts::{self, Texts};
use divsufsort_store::budget;
use divsufsort_store::error::{About, Cause, Error, Result, malformed};
use divsufsort_store::input::compression;
use divsufsort_store::job::Folders;
use divsufsort_store::session::Session;
use divsufsort_store::system;

/// A larger corpus is searched in several parts even where one would fit, so that a killed run loses less.
const BYTES_PER_PART: usize = 1 << 30;

/// Each part scans the whole corpus, so no more than this many are made for that reason alone.
const MAX_SPARE_PARTS: usize = 8;

/// The stages of a [`DedupJob`], in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// A step unescapes the texts of a few files.
    Read,
    /// A step finds one part of the repeats.
    Find,
    /// The one step writes the report.
    Report,
    /// A step writes a few outputs.
    Write,
}

impl Stage {
    /// Each with what it does, for a user.
    pub const ALL: [(Self, &str); 4] = [
        (Self::Read, "reading the shards"),
        (Self::Find, "finding repeats"),
        (Self::Report, "writing the report"),
        (Self::Write, "writing the shards"),
    ];
}

impl Dedup {
    /// Does the whole job, or continues the same one that an earlier run left.
    pub fn run(&self, session: Session) -> Result<Summary> {
        let mut job = DedupJob::take_charge(session, self.clone(), false)?;
        match Stage::ALL.into_iter().try_for_each(|(stage, doing)| job.run_stage(session, stage, doing)) {
            Ok(()) => job.finish(),
            Err(error) => {
                job.give_up(Some(&error));
                Err(error)
            }
        }
    }
}

/// A deduplication whose steps a scheduler spreads over machines.
///
/// One process [begins](Self::begin) and [finishes](Self::finish) it. Any that [joins](Self::join) can run the
/// steps of a stage, once those of the stages before are done.
pub struct DedupJob {
    dedup: Dedup,
    folder: Folder,
    /// Those of the files to compare against, and then those of the shards.
    groups: Vec<Group>,
    reference_groups: usize,
    /// The bytes of each input.
    sizes: Vec<u64>,
    /// How many parts the search has, or 0 while that is open.
    parts: usize,
}

impl DedupJob {
    /// Begins or continues the job, and takes charge of it.
    pub fn begin(session: Session, dedup: Dedup) -> Result<Self> {
        Self::take_charge(session, dedup, true)
    }

    /// Joins the job of this [`ticket`](Self::ticket), and fails unless this process sees the same files.
    pub fn join(dedup: Dedup, (identity, parts): (u128, usize)) -> Result<Self> {
        let job = Self { parts, ..Self::open(dedup, true)? };
        if job.folder.identity != identity {
            return malformed(&job.dedup.folder, "its inputs are other files here, or have changed");
        }
        job.folder.names().map(|_| job)
    }

    /// For the processes that join. It changes with [`plan`](Self::plan).
    pub fn ticket(&self) -> (u128, usize) {
        (self.folder.identity, self.parts)
    }

    fn open(dedup: Dedup, is_shared: bool) -> Result<Self> {
        let (identity, sizes) = dedup.identity()?;
        let home = fs::canonicalize(&dedup.folder).about(&dedup.folder)?.join(".dedup");
        let folder = Folder { folders: Folders::of(&home, dedup.limits.scratch.as_deref()), identity, is_shared };
        let [references, shards] = dedup.groups();
        Ok(Self {
            reference_groups: references.len(),
            groups: [references, shards].concat(),
            dedup,
            folder,
            sizes,
            parts: 0,
        })
    }

    fn take_charge(session: Session, dedup: Dedup, is_shared: bool) -> Result<Self> {
        // The size of the texts is not known yet, so only what no corpus could do with is refused here.
        budget::share_of(&dedup.limits, dedup.repeated.options(&[]).least_memory(0), &dedup.folder)?;
        dedup.prepare_outputs()?;
        let mut job = Self::open(dedup, is_shared)?;
        job.folder.folders = job.folder.folders.claim()?;
        let names = job.folder.names()?;
        job.parts = names.iter().find_map(|name| Part::count_in(name)).unwrap_or(0);
        job.forget_all_but_sound_steps(session)?;
        let done = job.groups.len() - job.steps_left(Stage::Read)?.len();
        if done > 0 {
            session.note(
                &job.dedup.folder,
                format!("continuing, with {done} of {} groups of files read", job.groups.len()),
            );
        }
        Ok(job)
    }

    /// Removes other jobs' files, half-written ones, and the receipts of steps whose files are damaged.
    fn forget_all_but_sound_steps(&self, session: Session) -> Result<()> {
        let folder = &self.folder;
        let own = format!("{:032x}.", folder.identity);
        for path in folder.folders.list()? {
            if !path
                .file_name()
                .map(|name| name.to_string_lossy())
                .is_some_and(|name| name.starts_with(&own) && !name.contains("draft"))
            {
                fs::remove_file(&path).about(&path)?;
            }
        }
        let names = folder.names()?;
        session.observer.step("checking the finished steps", None);
        for (stage, _) in Stage::ALL {
            session.for_each(self.steps(stage), usize::MAX, &|step| {
                let name = self.receipt_name(stage, step);
                if names.contains(&name) && !self.is_sound(stage, step) {
                    fs::remove_file(folder.path(&name)).about(&folder.folders.scratch)?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn is_sound(&self, stage: Stage, step: usize) -> bool {
        match stage {
            Stage::Read => texts::are_sound(&self.folder, &self.groups[step]),
            Stage::Find => Part { number: step, of: self.parts }.is_sound(&self.folder),
            // It may have been asked for under another name.
            Stage::Report => false,
            Stage::Write => {
                let receipt = self.folder.receipt(self.receipt_name(stage, step));
                receipt.zip(self.output_versions(step).ok()).is_some_and(|(receipt, versions)| receipt[4..] == versions)
            }
        }
    }

    /// The size and the time of each output of a step.
    fn output_versions(&self, step: usize) -> Result<Vec<u64>> {
        let mut numbers = Vec::new();
        for shard in self.groups[self.reference_groups + step].clone().filter_map(|input| self.dedup.shard(input)) {
            let version =
                fs::File::open(&shard.output).and_then(|file| system::Version::of(&file)).about(&shard.output)?;
            numbers.extend([version.len, version.modified as u64]);
        }
        Ok(numbers)
    }

    /// How many steps `stage` has.
    pub fn steps(&self, stage: Stage) -> usize {
        match stage {
            Stage::Read => self.groups.len(),
            Stage::Find => self.parts,
            Stage::Report => usize::from(self.dedup.report.is_some()),
            Stage::Write => self.groups.len() - self.reference_groups,
        }
    }

    fn receipt_name(&self, stage: Stage, step: usize) -> String {
        match stage {
            Stage::Read => texts::receipt_name(&self.groups[step]),
            Stage::Find => Part { number: step, of: self.parts }.receipt_name(),
            Stage::Report => "reported".to_owned(),
            Stage::Write => format!("{step}.written"),
        }
    }

    /// The steps of `stage` that are not finished.
    pub fn steps_left(&self, stage: Stage) -> Result<Vec<usize>> {
        let names = self.folder.names()?;
        Ok((0..self.steps(stage)).filter(|&step| !names.contains(&self.receipt_name(stage, step))).collect())
    }

    /// Cuts the search into at least so many `parts`, once all is read, unless an earlier run has done that.
    /// Returns all the memory that a step of it takes beyond the mapped texts.
    pub fn plan(&mut self, parts: usize) -> Result<usize> {
        let len = self.texts()?.iter().map(|texts| texts.bytes().len()).sum::<usize>();
        let memory = self.budget(len)?;
        if self.parts == 0 {
            self.parts = (len / BYTES_PER_PART).min(MAX_SPARE_PARTS).max(parts).clamp(1, 1 << 12);
        }
        Ok(memory + budget::OWN)
    }

    fn budget(&self, len: usize) -> Result<usize> {
        let Dedup { repeated, limits, folder, .. } = &self.dedup;
        let options = repeated.options(&[]);
        if !self.folder.is_shared {
            return budget::for_repeats(options, len, limits, folder);
        }
        // This process cannot see the memory of the nodes.
        let least = options.least_memory(len);
        Ok(budget::share_of(limits, least, folder)?.unwrap_or((len / 4 + (64 << 20)).max(least)))
    }

    fn texts(&self) -> Result<Vec<Texts>> {
        self.folder.names()?;
        self.groups.iter().map(|group| Texts::open(&self.folder, group)).collect()
    }

    /// Runs one step.
    pub fn run_step(&self, session: Session, stage: Stage, step: usize) -> Result<()> {
        if step >= self.steps(stage) {
            return malformed(&self.dedup.folder, "this job has no such step");
        }
        self.run_counted(session, stage, step, &|_| {})
    }

    /// `on_read` hears how many bytes of the inputs have just been read.
    fn run_counted(&self, session: Session, stage: Stage, step: usize, on_read: &dyn Fn(usize)) -> Result<()> {
        let Self { dedup, folder, .. } = self;
        match stage {
            Stage::Read => return texts::read(session, dedup, folder, &self.groups[step], on_read),
            Stage::Write => return self.write_group(session, step, on_read),
            Stage::Find | Stage::Report => {}
        }
        let texts = self.texts()?;
        let memory = self.budget(texts.iter().map(|texts| texts.bytes().len()).sum())?;
        if let (Stage::Report, Some(path)) = (stage, &dedup.report) {
            let options = Repeats::new(dedup.repeated.min_length.get()).memory(memory);
            report::write(session, dedup, texts.split_at(self.reference_groups).into(), options, path)?;
            return folder.write_receipt(self.receipt_name(stage, step), &[]);
        }
        let documents = texts.iter().map(Texts::documents).collect::<Result<Vec<Documents>>>()?;
        let (references, shards) = documents.split_at(self.reference_groups);
        Part { number: step, of: self.parts }.find(
            session,
            folder,
            shards,
            dedup.repeated.options(references).memory(memory),
        )
    }

    fn write_group(&self, session: Session, step: usize, on_read: &dyn Fn(usize)) -> Result<()> {
        let Self { dedup, folder, .. } = self;
        let texts = &Texts::open(folder, &self.groups[self.reference_groups + step])?;
        let parts =
            (0..self.parts).map(|number| Part { number, of: self.parts }.open(folder)).collect::<Result<Vec<_>>>()?;
        let mut editor =
            Editor { dedup, texts, ranges: Union::new(&parts, step), lines: 0, summary: Summary::default() };
        for (shard, file) in texts.group.clone().filter_map(|input| dedup.shard(input)).zip(&texts.files) {
            editor.write(session, shard, file.hash, &folder.folders.scratch, on_read)?;
        }
        let receipt = [&editor.summary.to_numbers()[..], &self.output_versions(step)?].concat();
        folder.write_receipt(self.receipt_name(Stage::Write, step), &receipt)
    }

    /// Runs the steps of `stage` that are left, here.
    fn run_stage(&mut self, session: Session, stage: Stage, doing: &'static str) -> Result<()> {
        if stage == Stage::Find {
            self.plan(1)?;
        }
        let left = self.steps_left(stage)?;
        let first_group = match stage {
            Stage::Read => 0,
            Stage::Write => self.reference_groups,
            // Each of these steps uses all threads, and the whole budget.
            Stage::Find | Stage::Report => {
                let steps = self.steps(stage);
                for (done, &step) in (steps - left.len()..).zip(&left) {
                    session.observer.step(doing, (steps > 1).then_some(done as f64 / steps as f64));
                    self.run_step(session, stage, step)?;
                }
                return Ok(());
            }
        };
        let bytes = |step: usize| self.sizes[self.groups[first_group + step].clone()].iter().sum::<u64>();
        let all = (0..self.steps(stage)).map(bytes).sum::<u64>();
        let done = AtomicU64::new(all - left.iter().copied().map(bytes).sum::<u64>());
        let share = |done: u64| done as f64 / all.max(1) as f64;
        session.observer.step(doing, Some(share(done.load(Relaxed))));
        let on_read = |len: usize| session.observer.advance(share(done.fetch_add(len as u64, Relaxed)));
        let threads = self.dedup.limits.memory.unwrap_or(usize::MAX).min(budget::capacity()) / compression::MEMORY;
        session.for_each(left.len(), threads, &|i| self.run_counted(session, stage, left[i], &on_read))
    }

    /// Removes the job's files, once all steps are finished.
    pub fn finish(self) -> Result<Summary> {
        let mut summary = Summary::default();
        for name in (0..self.steps(Stage::Write)).map(|step| self.receipt_name(Stage::Write, step)) {
            match self.folder.receipt(&name).as_deref().and_then(<[u64]>::first_chunk) {
                Some(&numbers) => summary.add(numbers),
                None => return malformed(&self.folder.path(name), "is missing or damaged"),
            }
        }
        self.folder.folders.remove();
        Ok(summary)
    }

    /// Lets another run take charge. The files stay, unless the `error` shows that an input must be changed,
    /// or they hold no finished step.
    pub fn give_up(self, error: Option<&Error>) {
        let is_void = matches!(error, Some(Error { cause: Cause::Changed | Cause::Malformed(_), .. }));
        if is_void || self.steps_left(Stage::Read).is_ok_and(|left| left.len() == self.groups.len()) {
            self.folder.folders.remove();
        }
    }
}
