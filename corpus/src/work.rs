//! A deduplication as a job: its stages, its identity, and its end.

use std::fs;

use divsufsort_store::job::memory::{self, OWN};
use divsufsort_store::job::{Folder, Identity, Job, Receipt, Stage, Step, Task, Work};
use divsufsort_store::output::{self, Output};
use divsufsort_store::{Result, Session};

use crate::compressor;
use crate::options::{Dedup, library_options};
use crate::passes::budget::Budget;
use crate::passes::steps::{self, DEAL, GATHER, PLAN, SOLVE};
use crate::report::Report;
use crate::search::{FIND, SURVEY, Search};
use crate::shards::{Files, Role};
use crate::sources::{self, Sources};
use crate::summary::{self, Summary};
use crate::texts::{READ, Texts};
use crate::write::{self, WRITE};

impl Dedup {
    /// Does the whole job, or continues the same one that an earlier run left.
    pub fn run(&self, session: Session) -> Result<Summary> {
        let job = Job::begin(session, Deduplication::new(self.clone(), false)?)?;
        job.run(session).and_then(|()| job.work.finish(&job.folder)).inspect_err(|error| job.give_up(Some(error)))
    }
}

/// The work of a [`Dedup`], for a scheduler.
pub struct Deduplication {
    options: Dedup,
    files: Files,
    is_shared: bool,
}

impl Deduplication {
    /// Examines all inputs and outputs. `is_shared` says that a scheduler spreads the steps over machines.
    pub fn new(options: Dedup, is_shared: bool) -> Result<Self> {
        options.expect_consistent()?;
        // The size of the texts is not known yet, so only what no corpus could do with is refused here.
        let least = library_options(&options.repeated, &[]).least_memory(0);
        memory::share_of(&options.limits, least, &options.output_dir)?;
        Ok(Self { files: Files::settle(&options)?, options, is_shared })
    }

    /// For a worker that runs only the step of this [`brief`](Work::brief), and so opens only the shards of that.
    pub fn briefed(options: Dedup, brief: &[u8]) -> Result<Self> {
        Ok(Self { files: Files::from_brief(brief, &options.output_dir)?, options, is_shared: true })
    }

    /// Writes the report and the summary, and removes the job's files, once all steps are done.
    pub fn finish(&self, folder: &Folder) -> Result<Summary> {
        let texts = Texts::open(folder, self.search().survey(folder)?.groups);
        if let Some(destination) = &self.files.report {
            let report = Report {
                files: &self.files,
                texts: &texts,
                pairs: steps::files(folder, &DEAL, "pairs")?,
                window: self.options.repeated.min_length.get(),
                memory: self.budget().for_a_step(self.least_memory(folder, &DEAL)?, 1),
                limit: self.options.listed(),
            };
            let mut output = Output::create(destination)?;
            report.write(steps::ranges_from(folder, 0)?, &mut output)?;
            output.finish()?;
        }

        let shards = write::summaries(folder, &self.files)?;
        let mut total = Summary::default();
        for shard in &shards {
            total.add(&shard.summary);
        }
        for group in self.files.groups_of(Role::Items) {
            for file in texts.scanned(group)? {
                total.items_without_text += file.documents - file.texts;
                total.items_too_short += file.too_short;
            }
        }
        if let Some(destination) = &self.files.summary {
            let mut output = Output::create(destination)?;
            output.write(|out| summary::write_json(total, &shards, out))?;
            output.finish()?;
        }

        output::remove_drafts(self.files.outputs());
        if !self.options.dry_run {
            self.files.job_folder(&Dedup { dry_run: true, ..self.options.clone() }, false).remove_if_abandoned();
        }
        folder.remove();
        if self.files.is_borrowed {
            _ = fs::remove_dir(&self.files.output_dir);
        }
        Ok(total)
    }

    fn budget(&self) -> Budget<'_> {
        Budget { limits: &self.options.limits, is_shared: self.is_shared, path: &self.options.output_dir }
    }

    fn search(&self) -> Search<'_> {
        Search { options: &self.options, files: &self.files, budget: self.budget() }
    }

    fn least_memory(&self, folder: &Folder, stage: &Stage) -> Result<usize> {
        steps::least_memory(folder, stage, self.options.repeated.min_length.get(), 1)
    }

    /// The group of inputs that `step` reads, if any. The survey may name the first input in an error.
    fn group_of(&self, step: Step) -> Option<usize> {
        match *step.stage {
            READ | SURVEY => Some(step.number),
            WRITE => Some(self.files.groups_of(Role::Shard).start + step.number),
            _ => None,
        }
    }

    fn sources<'a>(&'a self, task: Task<'a>) -> Sources<'a> {
        let group = self.group_of(task.step).expect("this step reads inputs");
        let memory = self.budget().here() / if self.is_shared { 1 } else { task.workers };
        let threads = task.session.sorter().most_threads().min(compressor::most_threads(memory));
        Sources { task, options: &self.options, number: group, group: &self.files.groups[group], threads }
    }
}

impl Work for Deduplication {
    fn stages(&self) -> &'static [&'static Stage] {
        &[&READ, &SURVEY, &FIND, &PLAN, &DEAL, &SOLVE, &GATHER, &WRITE]
    }

    fn folder(&self) -> Folder {
        self.files.job_folder(&self.options, self.is_shared)
    }

    fn identity(&self, session: Session) -> Result<u128> {
        if let Some(first) = self.files.passed_over.iter().min() {
            let others = self.files.passed_over.len() - 1;
            session.note(first, format!("is not named as a shard is, and so is left out, as are {others} other files"));
        }
        let Dedup { repeated, annotate, cut, drop_above, min_remainder, report, .. } = &self.options;
        let mut identity = Identity::new("dedup 4").number(repeated.min_length.get() as u64);
        identity = identity.bytes(repeated.keep.to_string()).number(*annotate).bytes(cut.to_string());
        identity = identity.number(drop_above.unwrap_or(1.0).to_bits()).number(*min_remainder as u64);
        identity = identity.number(report.is_some()).number(self.options.listed() as u64);
        for group in &self.files.groups {
            for field in self.options.fields(group.role == Role::Items) {
                identity = identity.bytes(field);
            }
            for input in &group.inputs {
                let output = input.output.as_ref().and_then(|output| output.replaced());
                identity = identity.bytes(output.map_or(&[][..], |path| path.as_os_str().as_encoded_bytes()));
                identity = identity.number(group.role as u8).bytes(&input.name).number(input.version.len);
                identity = identity.number(input.version.modified).number(input.version.changed);
            }
        }
        Ok(identity.finish())
    }

    fn brief(&self, step: Step) -> Vec<u8> {
        self.files.brief(self.group_of(step))
    }

    /// A step compares each input that it opens with the version in its brief.
    fn agrees_with(&self, _: &[u8]) -> bool {
        true
    }

    fn prepare(&self, _: &Folder) -> Result<()> {
        output::remove_drafts(self.files.outputs());
        Ok(())
    }

    fn steps(&self, folder: &Folder, stage: &Stage) -> Result<usize> {
        match *stage {
            READ => Ok(self.files.groups.len()),
            SURVEY => Ok(1),
            WRITE => Ok(self.files.groups_of(Role::Shard).len()),
            _ => self.search().steps(folder, stage),
        }
    }

    fn memory(&self, folder: &Folder, stage: &Stage) -> Result<usize> {
        if matches!(*stage, READ | WRITE) {
            return Ok(2 * compressor::MEMORY);
        }
        Ok(self.budget().for_a_step(self.least_memory(folder, stage)?, 1) + OWN)
    }

    fn most_at_once(&self, folder: &Folder, stage: &Stage) -> Result<usize> {
        Ok(self.budget().most_at_once(self.least_memory(folder, stage)?))
    }

    fn run(&self, task: Task) -> Result<Receipt> {
        match *task.step.stage {
            READ => sources::copy_texts(self.sources(task)),
            WRITE => write::write(self.sources(task), self.search()),
            _ => self.search().run(task),
        }
    }

    fn is_sound(&self, folder: &Folder, step: Step, receipt: &Receipt) -> bool {
        match (step.stage, self.group_of(step)) {
            (&WRITE, Some(group)) => write::is_sound(&self.files.groups[group], receipt),
            _ => self.search().is_sound(folder, step, receipt),
        }
    }
}
