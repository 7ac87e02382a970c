//! Finding the ranges: in one step if the texts fit in memory, and otherwise in [passes](crate::passes).

use std::borrow::Cow;

use divsufsort::Documents;
use divsufsort_store::error::fail;
use divsufsort_store::job::{Folder, Receipt, Stage, Step, Task};
use divsufsort_store::{Cause, Result};
use serde::{Deserialize, Serialize};

use crate::options::{Dedup, library_keep, library_options};
use crate::passes::budget::Budget;
use crate::passes::corpus::Corpus;
use crate::passes::ranges::{self, Ranges};
use crate::passes::room::References;
use crate::passes::steps::{self, PLAN, Passes};
use crate::shards::{Files, Role};
use crate::texts::{Extent, Texts};

/// It adds up what was read. Its note is a [`Survey`].
pub const SURVEY: Stage = Stage { name: "survey", doing: "counting the texts", files: &[], is_light: true };

/// The search in memory.
pub const FIND: Stage = Stage { name: "find", doing: "finding repeats", files: &["ranges"], is_light: false };

#[derive(Serialize, Deserialize)]
pub struct Survey {
    pub groups: Vec<Extent>,
    is_in_memory: bool,
}

impl Survey {
    /// The result of the finished search, from `position` on.
    pub fn ranges_from(&self, folder: &Folder, position: u64) -> Result<Ranges> {
        if self.is_in_memory {
            Ranges::from(position, vec![folder.file(FIND.step(0, 1), "ranges")])
        } else {
            steps::ranges_from(folder, position)
        }
    }
}

/// The stages between reading and writing.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub options: &'a Dedup,
    pub files: &'a Files,
    pub budget: Budget<'a>,
}

impl Search<'_> {
    pub fn survey(self, folder: &Folder) -> Result<Survey> {
        folder.note(SURVEY.step(0, 1))
    }

    /// How many steps a `stage` after the survey has.
    pub fn steps(self, folder: &Folder, stage: &Stage) -> Result<usize> {
        match (self.survey(folder)?.is_in_memory, stage) {
            (true, &FIND) => Ok(1),
            (true, _) | (false, &FIND) => Ok(0),
            (false, _) => steps::count(folder, stage),
        }
    }

    pub fn run(self, task: Task) -> Result<Receipt> {
        if *task.step.stage == SURVEY {
            return self.make_survey(task.folder);
        }
        let texts = Texts::open(task.folder, self.survey(task.folder)?.groups);
        let corpus = self.corpus(&texts);
        if *task.step.stage == FIND {
            return self.find_in_memory(task, &texts, &corpus);
        }
        // One document more than is listed shows that a list is cut.
        let listed = self.options.report.is_some().then(|| self.options.listed().saturating_add(1));
        Passes { corpus: &corpus, keep: library_keep(&self.options.repeated), budget: self.budget, listed }.run(task)
    }

    /// Whether a step of an earlier run still counts. There may be less memory now.
    pub fn is_sound(self, folder: &Folder, step: Step, receipt: &Receipt) -> bool {
        match *step.stage {
            SURVEY => receipt.note().is_some_and(|survey: Survey| {
                let corpus = self.corpus(&Texts::open(folder, survey.groups));
                self.fits_in_memory(&corpus).is_ok_and(|fits| fits || !survey.is_in_memory)
            }),
            PLAN => steps::is_affordable(receipt, self.budget),
            _ => true,
        }
    }

    fn make_survey(self, folder: &Folder) -> Result<Receipt> {
        let texts = Texts::add_up(folder, self.files.groups.len())?;
        self.expect_every_field(&texts)?;
        let is_in_memory = self.fits_in_memory(&self.corpus(&texts))?;
        Ok(Receipt::new(Vec::new(), &Survey { groups: texts.groups, is_in_memory }))
    }

    /// A field of the items that no file has is a slip, and would hide a leak.
    fn expect_every_field(self, texts: &Texts) -> Result<()> {
        let mut seen = 0;
        for group in self.files.groups_of(Role::Items) {
            for file in texts.scanned(group)? {
                seen |= file.fields;
            }
        }
        for (number, field) in self.options.against_field.iter().enumerate() {
            if seen >> number & 1 == 0 {
                let first = &self.files.groups[0].inputs[0];
                return fail(&first.path, Cause::NoText { field: field.clone(), option: "against_field" });
            }
        }
        Ok(())
    }

    fn fits_in_memory(self, corpus: &Corpus) -> Result<bool> {
        // Only the passes share the work among machines, and only they list the overlaps for a report.
        if self.budget.is_shared || self.options.report.is_some() {
            return Ok(false);
        }
        let references = References::of(corpus)?;
        if self.budget.in_memory(corpus, references).is_some() {
            return Ok(true);
        }
        self.budget.expect_either_way(corpus, references).map(|()| false)
    }

    fn corpus(self, texts: &Texts) -> Corpus {
        let references = &texts.groups[self.files.groups_of(Role::Items)];
        let border = references.last().map(|last| last.position + last.len);
        Corpus { texts: texts.in_files(), border, size: 1, window: self.options.repeated.min_length.get() }
    }

    fn find_in_memory(self, task: Task, texts: &Texts, corpus: &Corpus) -> Result<Receipt> {
        let Task { session, folder, step, .. } = task;
        let memory = self.budget.in_memory(corpus, References::of(corpus)?).ok_or(divsufsort::Error::OutOfMemory)?;
        let (mut mapped_texts, mut mapped_ends) = (Vec::new(), Vec::new());
        for group in 0..texts.groups.len() {
            mapped_texts.push(folder.map(texts.step(group), "texts")?);
            mapped_ends.push(folder.map(texts.step(group), "ends")?);
        }
        let ends = Vec::from_iter(mapped_ends.iter().map(|file| numbers(file)));
        let mut documents = Vec::new();
        for (text, ends) in mapped_texts.iter().zip(&ends) {
            documents.push(Documents::new(&text[..], ends)?);
        }

        let (references, searched) = documents.split_at(self.files.groups_of(Role::Items).len());
        let options = library_options(&self.options.repeated, references).memory(memory);
        let mut file = folder.create(step, "ranges")?;
        session.sorter().for_each_repeat(searched, options, |group, range| {
            let origin = texts.groups[references.len() + group].position;
            ranges::write(&mut file, origin + range.start as u64..origin + range.end as u64)
        })?;
        Ok(Receipt::new(vec![file.finish()?], &()))
    }
}

/// A mapped file of little-endian numbers.
fn numbers(file: &[u8]) -> Cow<'_, [u64]> {
    match bytemuck::try_cast_slice(file) {
        Ok(numbers) if cfg!(target_endian = "little") => numbers.into(),
        _ => file.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect(),
    }
}
