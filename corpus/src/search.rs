//! Finding the ranges: in one step if the texts fit in memory, and otherwise in the store's passes.

use std::borrow::Cow;

use crate::passes::corpus::Corpus;
use crate::passes::plan::{Plan, Room};
use crate::passes::solve::Solver;
use crate::passes::steps::{Overlaps, Search};
use divsufsort::Documents;
use divsufsort_store::Result;
use divsufsort_store::input::reader::Opened;
use divsufsort_store::job::{Folder, Receipt, Scratch, Stage, Task, expect_disk};

use crate::options::Dedup;
use crate::ranges::{self, Ranges};
use crate::texts::Texts;

/// Its file has the short items. Its receipt has the plan of the passes, if there is one.
pub const PLAN: Stage = Stage { name: "plan", doing: "planning", files: &["short"], is_light: true };
pub const FIND: Stage = Stage { name: "find", doing: "finding repeats", files: &["ranges"], is_light: false };
pub const DEAL: Stage = Stage {
    name: "deal",
    doing: "dealing the text into buckets",
    files: &["buckets", "marks", "pairs"],
    is_light: true,
};
pub const SOLVE: Stage = Stage { name: "solve", doing: "finding repeats", files: &["marks"], is_light: true };
pub const GATHER: Stage = Stage { name: "gather", doing: "gathering the ranges", files: &["ranges"], is_light: true };

pub fn plan_in(receipt: &Receipt) -> Option<Plan> {
    let &[steps, buckets, holds_references] = receipt.numbers.first_chunk()?;
    Some(Plan { steps: steps as usize, buckets: buckets as usize, holds_references: holds_references != 0 })
}

/// The plan that was made, unless the search is in memory.
pub fn plan_of(folder: &Folder) -> Result<Option<Plan>> {
    folder.receipt(PLAN.step(0, 1)).map(|receipt| plan_in(&receipt))
}

pub fn steps(plan: Option<Plan>, stage: &Stage) -> usize {
    match (plan, stage) {
        (None, stage) => usize::from(*stage == FIND),
        (Some(_), &FIND) | (Some(Plan { holds_references: true, .. }), &SOLVE) => 0,
        (Some(plan), _) => plan.steps,
    }
}

/// Lends `visit` one kind of file of each step of a `stage`.
pub fn for_each_file(
    folder: &Folder,
    plan: Option<Plan>,
    (stage, kind): (&'static Stage, &str),
    visit: &mut dyn FnMut(&Opened) -> Result<()>,
) -> Result<()> {
    let count = steps(plan, stage);
    (0..count).try_for_each(|number| visit(&folder.open(stage.step(number, count), kind)?))
}

pub fn ranges_from(folder: &Folder, corpus: &Corpus, position: u64) -> Result<Ranges> {
    let Some(plan) = plan_of(folder)? else {
        return Ranges::from(position, [folder.file(FIND.step(0, 1), "ranges")].into_iter());
    };
    let first = ((position / plan.span(corpus)) as usize / plan.share(0).len()).min(plan.steps - 1);
    Ranges::from(position, (first..plan.steps).map(|number| folder.file(GATHER.step(number, plan.steps), "ranges")))
}

/// What every step of the search is given.
#[derive(Clone, Copy)]
pub struct Searcher<'a> {
    pub task: Task<'a>,
    pub options: &'a Dedup,
    pub corpus: &'a Corpus,
}

fn receipt<const N: usize>(files: [Scratch; N]) -> Result<Receipt> {
    Ok(Receipt { files: files.into_iter().map(Scratch::finish).collect::<Result<_>>()?, ..Receipt::default() })
}

impl<'a> Searcher<'a> {
    fn in_passes(self, plan: Plan, memory: usize) -> Search<'a> {
        let Self { task: Task { session, folder, advance, step, .. }, options, corpus } = self;
        let marks_references = options.report.is_some() && *step.stage == DEAL;
        let room = Room::new(corpus, memory);
        Search {
            solver: Solver {
                session,
                corpus,
                keep: options.repeated.kept(),
                marks_references,
                room,
                scratch: &folder.scratch,
            },
            plan,
            advance,
        }
    }

    /// `passes` are the memory of a step and how many run at once, unless the search is in memory.
    pub fn plan(self, passes: Option<(usize, usize)>) -> Result<Receipt> {
        let mut short = self.task.folder.create(self.task.step, "short")?;
        let Some((memory, at_once)) = passes else { return receipt([short]) };
        let plan = Plan::new(self.corpus, memory, at_once);
        expect_disk(&self.task.folder.scratch, plan.disk(self.corpus))?;
        self.in_passes(plan, memory).list_short_references(&mut |bytes| short.write(bytes))?;
        Ok(Receipt {
            numbers: vec![plan.steps as u64, plan.buckets as u64, plan.holds_references.into()],
            ..receipt([short])?
        })
    }

    pub fn find(self, texts: &Texts, references: usize) -> Result<Receipt> {
        let Self { task: Task { session, folder, step, .. }, options, corpus } = self;
        let memory =
            crate::budget::for_repeats_in_memory(corpus, &options.limits).ok_or(divsufsort::Error::OutOfMemory)?;
        let map = |group| Ok([folder.map(texts.step(group), "texts")?, folder.map(texts.step(group), "ends")?]);
        let files = (0..corpus.texts.len()).map(map).collect::<Result<Vec<_>>>()?;
        let ends = Vec::from_iter(files.iter().map(|[_, ends]| numbers(ends)));
        let documents = files.iter().zip(&ends).map(|([text, _], ends)| Ok(Documents::new(&text[..], ends)?));
        let documents = documents.collect::<Result<Vec<_>>>()?;
        let (against, searched) = documents.split_at(references);
        let mut file = folder.create(step, "ranges")?;
        session.sorter().for_each_repeat(
            searched,
            options.repeated.options(against).memory(memory),
            |group, range| {
                let origin = texts.of_group(references + group)[0].position;
                ranges::write(&mut file, origin + range.start as u64..origin + range.end as u64)
            },
        )?;
        receipt([file])
    }

    /// A step of the passes, within `memory`.
    pub fn pass(self, memory: usize) -> Result<Receipt> {
        let Task { folder, step, .. } = self.task;
        let plan = plan_of(folder)?;
        let search = self.in_passes(plan.expect("only a plan has such steps"), memory);
        let mut file = folder.create(step, step.stage.files[0])?;
        match *step.stage {
            DEAL => {
                let (mut marks, mut pairs) = (folder.create(step, "marks")?, folder.create(step, "pairs")?);
                let out = &mut |bytes: &[u8]| pairs.write(bytes);
                let overlaps = self
                    .options
                    .report
                    .as_ref()
                    .map(|_| Overlaps { out, most: self.options.listed().saturating_add(1) });
                let short = folder.open(PLAN.step(0, 1), "short")?;
                search.deal(
                    step.number,
                    &|visit| visit(&short),
                    [&mut |bytes| file.write(bytes), &mut |bytes| marks.write(bytes)],
                    overlaps,
                )?;
                return receipt([file, marks, pairs]);
            }
            SOLVE => search.solve(
                step.number,
                &|visit| for_each_file(folder, plan, (&DEAL, "buckets"), visit),
                &mut |bytes| file.write(bytes),
            ),
            _ => search.gather(
                step.number,
                &|visit| {
                    [&DEAL, &SOLVE]
                        .into_iter()
                        .try_for_each(|stage| for_each_file(folder, plan, (stage, "marks"), visit))
                },
                &mut |range| ranges::write(&mut file, range),
            ),
        }?;
        receipt([file])
    }
}

/// A mapped file of little-endian numbers.
fn numbers(file: &[u8]) -> Cow<'_, [u64]> {
    match bytemuck::try_cast_slice(file) {
        Ok(numbers) if cfg!(target_endian = "little") => numbers.into(),
        _ => file.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect(),
    }
}
