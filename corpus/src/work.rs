//! A deduplication as a job.

use std::fs::File;
use std::ops::Range;

use divsufsort_store::error::{About, fail};
use divsufsort_store::input::compression;
use divsufsort_store::job::{Folder, Identity, Job, Receipt, Stage, Step, Task, Work};
use divsufsort_store::output::file::Output;
use divsufsort_store::system::Version;
use divsufsort_store::{Cause, Result, Session, budget};

use crate::documents::Source;
use crate::edit::Editor;
use crate::options::Dedup;
use crate::ranges::{self, FIND, Union};
use crate::report::Report;
use crate::shards::{Files, Input};
use crate::summary::Summary;
use crate::texts::{self, READ, Texts};
use crate::{jsonl, parquet};

/// Its receipt has the number of parts.
const PLAN: Stage = Stage { name: "plan", doing: "planning", files: &[], is_light: true };
/// Its receipt has the summary, and then the version of each output.
const WRITE: Stage = Stage { name: "write", doing: "writing the shards", files: &[], is_light: true };
const REPORT: Stage = Stage { name: "report", doing: "writing the report", files: &[], is_light: false };

/// A larger corpus is searched in several parts even where one would fit, so that a killed run loses less.
const BYTES_PER_PART: usize = 1 << 30;

/// Each part scans the whole corpus, so no more than this many are made for that reason alone.
const MAX_SPARE_PARTS: usize = 8;

const DEFAULT_REPORT_LIMIT: usize = 100;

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
        &[&READ, &PLAN, &FIND, &WRITE, &REPORT]
    }

    fn folder(&self) -> Folder {
        Folder::of(&self.files.output_dir.join(".dedup"), self.options.limits.scratch.as_deref(), self.is_shared)
    }

    fn identity(&self, _: Session) -> Result<u128> {
        let Dedup { repeated, annotate, .. } = &self.options;
        let mut identity = Identity::new("dedup 2").number(repeated.min_length.get() as u64);
        identity = identity.bytes(repeated.keep.to_string()).number(*annotate);
        for input in &self.files.inputs {
            let Version { len, modified, changed, .. } = input.version;
            let output = input.output.as_ref().map_or("", |output| &output.mark.work);
            identity = identity.bytes(self.field_of(input)).bytes(output).number(len).number(modified).number(changed);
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
            FIND => folder.receipt(PLAN.step(0, 1))?.numbers[0] as usize,
            WRITE => self.files.groups.len() - self.files.reference_groups,
            REPORT => usize::from(self.files.report.is_some()),
            _ => 1,
        })
    }

    fn memory(&self, folder: &Folder, stage: &Stage) -> Result<usize> {
        if stage.is_light { Ok(2 * compression::MEMORY) } else { Ok(self.budget(&self.texts(folder)?)? + budget::OWN) }
    }

    fn most_at_once(&self) -> usize {
        self.options.limits.memory.unwrap_or(usize::MAX).min(budget::capacity()) / compression::MEMORY
    }

    fn run(&self, task: Task) -> Result<Receipt> {
        match *task.step.stage {
            READ => return self.read(task),
            WRITE => return self.write(task),
            _ => {}
        }
        let texts = self.texts(task.folder)?;
        let memory = self.budget(&texts)?;
        let (items, shards) = texts.split_at(self.files.reference_groups);
        match (task.step.stage, &self.files.report) {
            (&PLAN, _) => {
                let parts =
                    (total_len(&texts) / BYTES_PER_PART).min(MAX_SPARE_PARTS).max(task.workers).clamp(1, 1 << 12);
                Ok(Receipt { numbers: vec![parts as u64], ..Receipt::default() })
            }
            (&REPORT, Some(destination)) => {
                let window = self.options.repeated.min_length.get();
                let limit = self.options.report_limit.unwrap_or(DEFAULT_REPORT_LIMIT);
                let mut output = Output::create(destination)?;
                Report { task, inputs: &self.files.inputs, items, shards, window, memory, limit }.write(&mut output)?;
                output.finish().map(|()| Receipt::default())
            }
            _ => {
                let documents = texts.iter().map(Texts::documents).collect::<Result<Vec<_>>>()?;
                let (references, shards) = documents.split_at(items.len());
                ranges::find(task, shards, self.options.repeated.options(references).memory(memory))
            }
        }
    }

    fn is_sound(&self, _: &Folder, step: Step, receipt: &Receipt) -> bool {
        match *step.stage {
            WRITE => self.output_versions(step).is_ok_and(|versions| receipt.numbers.ends_with(&versions)),
            // It may have been asked for under another name.
            REPORT => false,
            _ => true,
        }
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

    /// Removes the job's files, once all steps are done.
    pub fn finish(&self, folder: &Folder) -> Result<Summary> {
        let mut summary = Summary::default();
        let steps = self.steps(folder, &WRITE)?;
        for number in 0..steps {
            summary.add(&folder.receipt(WRITE.step(number, steps))?.numbers);
        }
        for group in 0..self.files.reference_groups {
            let files = self.texts_of(folder, group)?.files;
            summary.items_without_text += files.iter().map(|file| file.documents - file.texts).sum::<u64>();
        }
        folder.remove();
        Ok(summary)
    }

    fn field_of(&self, input: &Input) -> &str {
        self.options.against_field.as_ref().filter(|_| input.output.is_none()).unwrap_or(&self.options.field)
    }

    fn budget(&self, texts: &[Texts]) -> Result<usize> {
        let Dedup { repeated, limits, output_dir, .. } = &self.options;
        let (options, len) = (repeated.options(&[]), total_len(texts));
        if !self.is_shared {
            return budget::for_repeats(options, len, limits, output_dir);
        }
        // This process cannot see the memory of the nodes.
        let least = options.least_memory(len);
        Ok(budget::share_of(limits, least, output_dir)?.unwrap_or((len / 4 + (64 << 20)).max(least)))
    }

    fn texts_of(&self, folder: &Folder, group: usize) -> Result<Texts> {
        Texts::open(folder, READ.step(group, self.files.groups.len()), self.files.groups[group].start)
    }

    fn texts(&self, folder: &Folder) -> Result<Vec<Texts>> {
        (0..self.files.groups.len()).map(|group| self.texts_of(folder, group)).collect()
    }

    /// Lends `visit` each input of `group` as a source.
    fn for_each_source(
        &self,
        task: Task,
        group: Range<usize>,
        mut visit: impl FnMut(&Input, Source) -> Result<()>,
    ) -> Result<()> {
        let inputs = &self.files.inputs[group];
        let bytes = inputs.iter().map(|input| input.version.len).sum::<u64>().max(1);
        let on_read = &|len: usize| (task.advance)(len as f64 / bytes as f64);
        inputs.iter().try_for_each(|input| {
            let Task { session, folder: Folder { scratch, .. }, .. } = task;
            let allow_truncated = self.options.allow_truncated;
            let field_option = if input.output.is_some() { "field" } else { "against_field" };
            visit(
                input,
                Source {
                    session,
                    path: &input.path,
                    field: self.field_of(input),
                    field_option,
                    allow_truncated,
                    scratch,
                    on_read,
                },
            )
        })
    }

    fn read(&self, task: Task) -> Result<Receipt> {
        let mut writer = texts::Writer::create(task.folder, task.step)?;
        self.for_each_source(task, self.files.groups[task.step.number].clone(), |input, source| {
            let read = if parquet::is_parquet(source)? { parquet::read } else { jsonl::read };
            let hash = read(source, &mut writer)?;
            let file = writer.end_file(hash);
            // Without any text to compare against, every shard would pass for clean.
            let is_examined =
                if input.output.is_some() { file.strings > 0 || file.documents == 0 } else { file.texts > 0 };
            if is_examined {
                return Ok(());
            }
            fail(source.path, Cause::NoText { field: source.field.into(), option: source.field_option })
        })?;
        writer.finish()
    }

    fn write(&self, task: Task) -> Result<Receipt> {
        let Task { folder, step, .. } = task;
        let group = self.files.reference_groups + step.number;
        let texts = self.texts_of(folder, group)?;
        let parts = self.steps(folder, &FIND)?;
        let parts = (0..parts).map(|part| folder.map(FIND.step(part, parts), "ranges")).collect::<Result<Vec<_>>>()?;
        let mut editor = Editor::new(&texts, Union::new(&parts, step.number), self.options.annotate);
        let mut hashes = texts.files.iter().map(|file| file.hash);
        self.for_each_source(task, self.files.groups[group].clone(), |input, source| {
            let mut output = Output::create_among_many(input.output.as_ref().expect("a shard has an output"))?;
            let write = if parquet::is_parquet(source)? { parquet::write } else { jsonl::write };
            if Some(write(source, &mut editor, &mut output)?) != hashes.next() {
                return fail(source.path, Cause::Changed);
            }
            output.finish()
        })?;
        let numbers = [&editor.summary.to_numbers()[..], &self.output_versions(step)?].concat();
        Ok(Receipt { numbers, ..Receipt::default() })
    }

    /// The size and the time of each output of a step.
    fn output_versions(&self, step: Step) -> Result<Vec<u64>> {
        let inputs = &self.files.inputs[self.files.groups[self.files.reference_groups + step.number].clone()];
        let mut numbers = Vec::new();
        for path in inputs.iter().filter_map(|input| Some(&input.output.as_ref()?.path)) {
            let version = File::open(path).and_then(|file| Version::of(&file)).about(path)?;
            numbers.extend([version.len, version.modified as u64]);
        }
        Ok(numbers)
    }
}

fn total_len(texts: &[Texts]) -> usize {
    texts.iter().map(|texts| texts.bytes().len()).sum()
}
