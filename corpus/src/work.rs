//! A deduplication as a job.

use std::fs::{self, File};

use crate::compressor;
use crate::passes::corpus::Corpus;
use crate::passes::plan::{AMPLE_PER_THREAD, Room};
use divsufsort_store::error::{About, fail};
use divsufsort_store::job::{Folder, Identity, Job, Receipt, Stage, Step, Task, Work};
use divsufsort_store::output::file::Output;
use divsufsort_store::system::Version;
use divsufsort_store::{Cause, Result, Session, budget};

use crate::documents::Source;
use crate::edit::Editor;
use crate::options::Dedup;
use crate::report::Report;
use crate::search::{self, DEAL, FIND, GATHER, PLAN, SOLVE, Searcher};
use crate::shards::{Files, Input, Role};
use crate::summary::Summary;
use crate::texts::{self, READ, Texts};
use crate::{jsonl, parquet};

/// Its receipt has the summary of each shard, and then the version of each output.
const WRITE: Stage = Stage { name: "write", doing: "writing the shards", files: &[], is_light: true };
const REPORT: Stage = Stage { name: "report", doing: "writing the report", files: &[], is_light: true };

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

impl Work for Deduplication {
    fn stages(&self) -> &'static [&'static Stage] {
        &[&READ, &PLAN, &FIND, &DEAL, &SOLVE, &GATHER, &WRITE, &REPORT]
    }

    fn folder(&self) -> Folder {
        // A dry run leaves the steps of a real one alone.
        let name = if self.options.dry_run { ".dry-run" } else { ".dedup" };
        Folder::of(&self.files.output_dir.join(name), self.options.limits.scratch.as_deref(), self.is_shared)
    }

    fn identity(&self, session: Session) -> Result<u128> {
        if let Some(first) = self.files.passed_over.iter().min() {
            let others = self.files.passed_over.len() - 1;
            session.note(first, format!("is not named as a shard is, and so is left out, as are {others} other files"));
        }
        let Dedup { repeated, annotate, cut, drop_above, min_remainder, report, .. } = &self.options;
        let mut identity = Identity::new("dedup 3").number(repeated.min_length.get() as u64);
        identity = identity.bytes(repeated.keep.to_string()).number(*annotate).bytes(cut.to_string());
        identity = identity.number(drop_above.unwrap_or(1.0).to_bits()).number(*min_remainder as u64);
        identity = identity.number(report.is_some()).number(self.options.listed() as u64);
        for input in &self.files.inputs {
            let Version { len, modified, changed, .. } = input.version;
            let output = input.output.as_ref().map_or("", |output| &output.mark.work);
            identity = self.fields_of(input).iter().fold(identity, Identity::bytes).number(input.role as u8);
            identity = identity.bytes(output).number(len).number(modified).number(changed);
        }
        Ok(identity.finish())
    }

    fn prepare(&self, _: &Folder) -> Result<()> {
        self.files.remove_abandoned_drafts();
        Ok(())
    }

    fn steps(&self, folder: &Folder, stage: &Stage) -> Result<usize> {
        Ok(match *stage {
            READ => self.files.groups.len(),
            PLAN => 1,
            WRITE => self.files.groups_of(Role::Shard).len(),
            REPORT => usize::from(self.files.report.is_some()),
            _ => search::steps(search::plan_of(folder)?, stage),
        })
    }

    fn memory(&self, _: &Folder, stage: &Stage) -> Result<usize> {
        Ok(if matches!(*stage, READ | WRITE) { 2 * compressor::MEMORY } else { self.on_a_node()? + budget::OWN })
    }

    fn most_at_once(&self) -> usize {
        Room::most_at_once(self.options.repeated.min_length.get(), 1, self.memory_here())
    }

    fn run(&self, task: Task) -> Result<Receipt> {
        if *task.step.stage == READ {
            return self.read(task);
        }
        let texts = Texts::open(task.folder, &self.files.groups)?;
        let corpus = self.corpus(&texts);
        let searcher = Searcher { task, options: &self.options, corpus: &corpus };
        match *task.step.stage {
            PLAN => {
                self.expect_every_field(&texts)?;
                let here = task.session.sorter().most_threads().min(self.most_at_once());
                let at_once = if self.is_shared { task.workers } else { here };
                let passes = || self.for_a_step(&corpus, at_once).map(|memory| (memory, at_once));
                searcher.plan((!self.stays_in_memory(&corpus)).then(passes).transpose()?)
            }
            FIND => searcher.find(&texts, self.files.groups_of(Role::Items).len()),
            WRITE => self.write(task, &texts, &corpus),
            REPORT => self.report(task, &texts, &corpus),
            _ => searcher.pass(self.for_a_step(&corpus, task.workers)?),
        }
    }

    fn is_sound(&self, folder: &Folder, step: Step, receipt: &Receipt) -> bool {
        match *step.stage {
            // There may be less memory now.
            PLAN if search::plan_in(receipt).is_none() => {
                Texts::open(folder, &self.files.groups).is_ok_and(|texts| self.stays_in_memory(&self.corpus(&texts)))
            }
            WRITE => self.output_versions(step).is_ok_and(|versions| receipt.numbers.ends_with(&versions)),
            // It may have been asked for under another name.
            REPORT => false,
            _ => true,
        }
    }
}

/// How much memory the steps get.
impl Deduplication {
    fn memory_here(&self) -> usize {
        self.options.limits.memory.unwrap_or(usize::MAX).min(budget::capacity())
    }

    /// This process cannot see the memory of the nodes.
    fn on_a_node(&self) -> Result<usize> {
        let least = Room::least(self.options.repeated.min_length.get(), 1);
        Ok(budget::share_of(&self.options.limits, least, &self.options.output_dir)?
            .unwrap_or(AMPLE_PER_THREAD.max(least)))
    }

    /// Only the passes share the work among machines, and only they list the overlaps for a report.
    fn stays_in_memory(&self, corpus: &Corpus) -> bool {
        !self.is_shared
            && self.files.report.is_none()
            && crate::budget::for_repeats_in_memory(corpus, &self.options.limits).is_some()
    }

    /// For each of so many steps of the passes that run `at_once`.
    fn for_a_step(&self, corpus: &Corpus, at_once: usize) -> Result<usize> {
        if self.is_shared {
            return self.on_a_node();
        }
        Ok(crate::budget::for_repeats_in_passes(corpus, &self.options.limits, at_once, &self.options.output_dir)?
            / at_once)
    }

    /// For one shard's compression.
    fn threads(&self, task: Task) -> usize {
        let spare =
            (self.memory_here() / if self.is_shared { 1 } else { task.workers }).checked_sub(compressor::MEMORY);
        task.session.sorter().most_threads().min(spare.map_or(1, |spare| 2 + spare / compressor::MEMORY_PER_THREAD))
    }
}

impl Deduplication {
    /// `is_shared` says that a scheduler spreads the steps over machines.
    pub fn new(options: Dedup, is_shared: bool) -> Result<Self> {
        options.expect_consistent()?;
        // The size of the texts is not known yet, so only what no corpus could do with is refused here.
        budget::share_of(&options.limits, options.repeated.options(&[]).least_memory(0), &options.output_dir)?;
        Ok(Self { files: Files::settle(&options)?, options, is_shared })
    }

    /// Writes the summary and removes the job's files, once all steps are done.
    pub fn finish(&self, folder: &Folder) -> Result<Summary> {
        let (mut summary, mut shards) = (Summary::default(), Vec::new());
        let groups = self.files.groups_of(Role::Shard);
        for (number, group) in self.files.groups[groups.clone()].iter().enumerate() {
            let numbers = folder.receipt(WRITE.step(number, groups.len()))?.numbers;
            for (input, numbers) in
                self.files.inputs[group.clone()].iter().zip(numbers.chunks(summary.to_numbers().len()))
            {
                let mut own = Summary::default();
                own.add(numbers);
                summary.add(numbers);
                shards.push((&input.name[..], own));
            }
        }
        let texts = Texts::open(folder, &self.files.groups)?;
        let items = self.files.groups_of(Role::Items).flat_map(|group| texts.of_group(group));
        summary.items_without_text = items.map(|input| input.scanned.documents - input.scanned.texts).sum();
        if let Some(destination) = &self.files.summary {
            let mut output = Output::create(destination)?;
            output.write(|out| summary.write_json(&shards, out)).and_then(|()| output.finish())?;
        }
        folder.remove();
        if self.files.is_borrowed {
            _ = fs::remove_dir(&self.files.output_dir);
        }
        Ok(summary)
    }

    fn fields_of(&self, input: &Input) -> &[String] {
        let has_own = input.role == Role::Items && !self.options.against_field.is_empty();
        if has_own { &self.options.against_field } else { std::slice::from_ref(&self.options.field) }
    }

    fn corpus(&self, texts: &Texts) -> Corpus {
        let (texts, references) = (texts.in_files(), self.files.groups_of(Role::Items));
        let border = (!references.is_empty()).then(|| texts[references].iter().map(|text| text.len).sum());
        Corpus { texts, border, size: 1, window: self.options.repeated.min_length.get() }
    }

    /// Lends `visit` each input of a group as a source.
    fn for_each_source(
        &self,
        task: Task,
        group: usize,
        mut visit: impl FnMut(&Input, Source) -> Result<()>,
    ) -> Result<()> {
        let inputs = &self.files.inputs[self.files.groups[group].clone()];
        let bytes = inputs.iter().map(|input| input.version.len).sum::<u64>().max(1);
        let on_read = &|len: usize| (task.advance)(len as f64 / bytes as f64);
        let Task { session, folder: Folder { scratch, .. }, .. } = task;
        let (allow_truncated, threads) = (self.options.allow_truncated, self.threads(task));
        inputs.iter().try_for_each(|input| {
            let (path, fields, has_items) = (&input.path, self.fields_of(input), input.role == Role::Items);
            visit(input, Source { session, path, fields, has_items, threads, allow_truncated, scratch, on_read })
        })
    }

    fn read(&self, task: Task) -> Result<Receipt> {
        let mut writer = texts::Writer::create(task.folder, task.step)?;
        self.for_each_source(task, task.step.number, |_, source| {
            let read = if parquet::is_parquet(source)? { parquet::read } else { jsonl::read };
            let hash = read(source, &mut writer)?;
            let file = writer.end_file(hash);
            // Without any text to compare against, every shard would pass for clean.
            let is_examined = if source.has_items { file.texts > 0 } else { file.strings > 0 || file.documents == 0 };
            if is_examined { Ok(()) } else { source.lacks(&source.fields[0]) }
        })?;
        writer.finish()
    }

    /// A field of the items that no file has is a slip, and would hide a leak.
    fn expect_every_field(&self, texts: &Texts) -> Result<()> {
        let seen = texts.inputs.iter().fold(0, |seen, input| seen | input.scanned.fields);
        match self.options.against_field.iter().enumerate().find(|(number, _)| seen >> number & 1 == 0) {
            Some((_, field)) => {
                fail(&self.files.inputs[0].path, Cause::NoText { field: field.clone(), option: "against_field" })
            }
            None => Ok(()),
        }
    }

    fn write(&self, task: Task, texts: &Texts, corpus: &Corpus) -> Result<Receipt> {
        let group = self.files.groups_of(Role::Shard).start + task.step.number;
        let mut placed = texts.of_group(group).iter();
        let found = search::ranges_from(task.folder, corpus, texts.of_group(group)[0].position)?;
        let (mut editor, mut numbers) = (Editor::new(&self.options, texts, group, found)?, Vec::new());
        self.for_each_source(task, group, |input, source| {
            let scanned = placed.next().expect("each input was read").scanned;
            if let Some(destination) = &input.output {
                let mut output = Output::create_among_many(destination)?;
                let write = if parquet::is_parquet(source)? { parquet::write } else { jsonl::write };
                if write(source, &mut editor, &mut output)? != scanned.hash {
                    return fail(source.path, Cause::Changed);
                }
                output.finish()?;
            } else {
                (0..scanned.entries)
                    .try_for_each(|_| task.session.poll().and_then(|()| editor.next(source.path).map(drop)))?;
                (source.on_read)(input.version.len as usize);
            }
            numbers.extend(std::mem::take(&mut editor.summary).to_numbers());
            Ok(())
        })?;
        numbers.extend(self.output_versions(task.step)?);
        Ok(Receipt { numbers, ..Receipt::default() })
    }

    fn report(&self, task: Task, texts: &Texts, corpus: &Corpus) -> Result<Receipt> {
        let (folder, plan) = (task.folder, search::plan_of(task.folder)?);
        let report = Report {
            files: &self.files,
            texts,
            pairs: &|visit| search::for_each_file(folder, plan, (&DEAL, "pairs"), visit),
            window: corpus.window,
            memory: self.for_a_step(corpus, 1)?,
            limit: self.options.listed(),
        };
        let mut output = Output::create(self.files.report.as_ref().expect("only a report has this step"))?;
        report.write(search::ranges_from(folder, corpus, 0)?, &mut output)?;
        output.finish().map(|()| Receipt::default())
    }

    /// The size and the time of each output of a step.
    fn output_versions(&self, step: Step) -> Result<Vec<u64>> {
        let group = self.files.groups_of(Role::Shard).start + step.number;
        let mut numbers = Vec::new();
        for output in self.files.inputs[self.files.groups[group].clone()].iter().flat_map(|input| &input.output) {
            let version = File::open(&output.path).and_then(|file| Version::of(&file)).about(&output.path)?;
            numbers.extend([version.len, version.modified as u64]);
        }
        Ok(numbers)
    }
}
