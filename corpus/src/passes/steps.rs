//! The four stages of a search in passes.
//!
//! 1. [`PLAN`] chooses the [`Layout`], and lists the references that are shorter than a window.
//! 2. A step of [`DEAL`] reads a slice of the corpus, and writes its windows to buckets. It also compares the slice
//!    with the references that it holds. Those are all if they fit, and then nothing is dealt. Otherwise they are the
//!    short ones, which no bucket would serve.
//! 3. A step of [`SOLVE`] searches some buckets, and writes its marks to the spans of the corpus.
//! 4. A step of [`GATHER`] merges the marks of some spans into ranges.

use std::ops::Range;

use divsufsort::Keep;
use divsufsort_store::Result;
use divsufsort_store::error::reserve;
use divsufsort_store::job::{Folder, Receipt, Scratch, Stage, Task};
use divsufsort_store::output::expect_disk;

use super::buckets::{self, BucketReader, BucketWriter};
use super::budget::Budget;
use super::chunk::Chunk;
use super::corpus::{Corpus, CorpusReader};
use super::held::Held;
use super::layout::Layout;
use super::marks::{self, MarkWriter};
use super::ranges::Ranges;
use super::room::{References, Room};
use super::solve::Solver;
use super::spills::{SpillReader, SpillWriter};
use super::stretch::{Stored, Stretch, Stretches};

/// Its note is the [`Layout`].
pub const PLAN: Stage = Stage { name: "plan", doing: "planning", files: &["short"], is_light: true };
pub const DEAL: Stage = Stage {
    name: "deal",
    doing: "dealing the text into buckets",
    files: &["buckets", "marks", "pairs"],
    is_light: true,
};
pub const SOLVE: Stage = Stage { name: "solve", doing: "finding repeats", files: &["marks"], is_light: true };
pub const GATHER: Stage = Stage { name: "gather", doing: "gathering the ranges", files: &["ranges"], is_light: true };

/// Progress is reported, and an interruption noticed, after so many symbols.
const SYMBOLS_PER_REPORT: u64 = 1 << 20;

fn layout(folder: &Folder) -> Result<Layout> {
    folder.note(PLAN.step(0, 1))
}

/// How many steps one of the four stages has.
pub fn count(folder: &Folder, stage: &Stage) -> Result<usize> {
    if *stage == PLAN {
        return Ok(1);
    }
    let layout = layout(folder)?;
    Ok(if *stage == SOLVE && layout.holds_references { 0 } else { layout.steps })
}

/// The least memory of a step of `stage`, for windows of so many symbols of this `size`.
pub fn least_memory(folder: &Folder, stage: &Stage, window: usize, size: usize) -> Result<usize> {
    Ok(if *stage == DEAL { layout(folder)?.least_memory } else { Room::least(window, size) })
}

/// Whether the layout in the `receipt` of an earlier run suits this `budget`.
pub fn is_affordable(receipt: &Receipt, budget: Budget) -> bool {
    receipt.note().is_some_and(|layout: Layout| budget.expect_room(layout.least_memory).is_ok())
}

/// One kind of file of each step of a finished `stage`.
pub fn files(folder: &Folder, stage: &'static Stage, kind: &str) -> Result<Vec<Stored>> {
    let count = count(folder, stage)?;
    Ok((0..count).map(|number| Stored::Named(folder.file(stage.step(number, count), kind))).collect())
}

/// The result of the finished passes, from `position` on.
pub fn ranges_from(folder: &Folder, position: u64) -> Result<Ranges> {
    let layout = layout(folder)?;
    let steps = (layout.step_at(position)..layout.steps).map(|number| GATHER.step(number, layout.steps));
    Ranges::from(position, steps.map(|step| folder.file(step, "ranges")).collect())
}

/// What is searched, and within which budget.
#[derive(Clone, Copy)]
pub struct Passes<'a> {
    pub corpus: &'a Corpus,
    pub keep: Keep,
    pub budget: Budget<'a>,
    /// For a report: how many overlapping documents must be listed for each reference. The windows of the references
    /// that occur in the rest are then marked too.
    pub listed: Option<usize>,
}

impl Passes<'_> {
    /// Runs a step of one of the four stages.
    pub fn run(self, task: Task) -> Result<Receipt> {
        let stage = task.step.stage;
        if *stage == PLAN {
            return self.plan(task);
        }
        let least = least_memory(task.folder, stage, self.corpus.window, self.corpus.size)?;
        let room = Room::new(self.corpus, self.budget.for_a_step(least, task.workers));
        let step = Step { passes: self, task, layout: layout(task.folder)?, room };
        let hashes = match *stage {
            DEAL => step.deal()?,
            SOLVE => step.solve()?,
            _ => step.gather()?,
        };
        Ok(Receipt::new(hashes, &()))
    }

    fn plan(self, Task { session, folder, step, workers, .. }: Task) -> Result<Receipt> {
        let Self { corpus, budget, .. } = self;
        let references = References::of(corpus)?;
        // Holding these a part at a time would take a scan of the corpus for each part, which is quadratic.
        let held = if self.listed.is_some() { references.all } else { references.short };
        let least = Room::least_to_hold(corpus, held, references.short);
        budget.expect_room(least)?;
        let at_once =
            if budget.is_shared { workers } else { session.sorter().most_threads().min(budget.most_at_once(least)) };
        let memory = budget.for_a_step(least, at_once);
        let layout = Layout::new(corpus, references, memory, at_once);
        expect_disk(&folder.scratch, layout.disk(corpus))?;

        let mut file = folder.create(step, "short")?;
        let mut short = SpillWriter::new(file.writer(), &folder.scratch, 1, Room::new(corpus, memory).marks);
        let mut reader = corpus.references();
        while !layout.holds_references
            && let Some(stretch) = reader.next()?
        {
            if corpus.is_short(stretch) {
                buckets::write_stretch(&mut short, 0, stretch.position, stretch.bytes)?;
            }
        }
        short.finish()?;
        Ok(Receipt::new(vec![file.finish()?], &layout))
    }
}

/// A step after the plan. Each kind returns the hashes of its files.
#[derive(Clone, Copy)]
struct Step<'a> {
    passes: Passes<'a>,
    task: Task<'a>,
    layout: Layout,
    room: Room,
}

impl<'a> Step<'a> {
    fn deal(self) -> Result<Vec<u64>> {
        let Task { folder, step, .. } = self.task;
        let corpus = self.passes.corpus;
        let mut buckets = folder.create(step, "buckets")?;
        let mut marks = folder.create(step, "marks")?;
        let mut pairs = folder.create(step, "pairs")?;
        if let Some(border) = corpus.border {
            self.compare_with_held(border, &mut marks, &mut pairs)?;
        }
        if !self.layout.holds_references {
            let spills = SpillWriter::new(buckets.writer(), &folder.scratch, self.layout.buckets, self.room.dealing);
            let mut out = BucketWriter::new(spills, corpus, buckets::usual_gram(corpus.window), 0)?;
            let mut slice = self.slice_of(0..corpus.len(), 1.0);
            while let Some(stretch) = slice.next()? {
                out.write(stretch.position, stretch.bytes)?;
            }
            out.finish()?;
        }
        Ok(vec![buckets.finish()?, marks.finish()?, pairs.finish()?])
    }

    fn compare_with_held(self, border: u64, marks: &mut Scratch, pairs: &mut Scratch) -> Result<()> {
        let Task { session, folder, .. } = self.task;
        let Passes { corpus, listed, .. } = self.passes;
        let held = if self.layout.holds_references {
            Held::read(session, corpus, self.room, &mut corpus.references(), &folder.scratch)?
        } else {
            let short = files(folder, &PLAN, "short")?;
            Held::read(session, corpus, self.room, &mut BucketReader::new(&short, 0), &folder.scratch)?
        };
        let mut marks = self.mark_writer(marks);
        let mut searched = Chunk::new(corpus, self.room.chunk / 2, &folder.scratch)?;
        // If windows are dealt afterwards, that reports the step's progress.
        let mut slice = self.slice_of(border..corpus.len(), if self.layout.holds_references { 1.0 } else { 0.0 });
        let mut has_more = !held.is_empty();
        while has_more {
            has_more = searched.fill(&mut slice)?;
            held.mark_in(&searched, &mut marks)?;
            if let Some(most) = listed {
                held.mark_references(&searched, &mut marks)?;
                held.write_pairs(&searched, most, pairs)?;
            }
        }
        marks.out.finish()
    }

    fn solve(self) -> Result<Vec<u64>> {
        let Task { session, folder, step, advance, .. } = self.task;
        let Passes { corpus, keep, .. } = self.passes;
        let buckets = files(folder, &DEAL, "buckets")?;
        let mut file = folder.create(step, "marks")?;
        let mut marks = self.mark_writer(&mut file);
        let mut solver = Solver::new(session, corpus, keep, self.room, &folder.scratch, &mut marks)?;
        let own = self.layout.share(step.number);
        for bucket in own.clone() {
            solver.solve(&BucketReader::new(&buckets, bucket))?;
            advance(1.0 / own.len() as f64);
            session.poll()?;
        }
        marks.out.finish()?;
        Ok(vec![file.finish()?])
    }

    /// The ranges may touch, and may cross the ends of documents.
    fn gather(self) -> Result<Vec<u64>> {
        let Task { session, folder, step, advance, .. } = self.task;
        let marks = [files(folder, &DEAL, "marks")?, files(folder, &SOLVE, "marks")?].concat();
        let mut file = folder.create(step, "ranges")?;
        // A span whose bits do not fit is merged a part at a time.
        let at_once = self.layout.span.min(8 * self.room.dealing as u64);
        let mut bits = reserve(at_once.div_ceil(64) as usize, &folder.scratch)?;
        let own = self.layout.share(step.number);
        for span in own.clone() {
            let span_start = span as u64 * self.layout.span;
            let span_end = self.passes.corpus.len().min(span_start + self.layout.span);
            for start in (span_start..span_end).step_by(at_once as usize) {
                let positions = start..span_end.min(start + at_once);
                marks::merge(SpillReader::new(&marks, span), positions, &mut bits, &mut file)?;
            }
            advance(1.0 / own.len() as f64);
            session.poll()?;
        }
        Ok(vec![file.finish()?])
    }

    fn mark_writer<'file>(self, file: &'file mut Scratch) -> MarkWriter<'file>
    where
        'a: 'file,
    {
        let out = SpillWriter::new(file.writer(), &self.task.folder.scratch, self.layout.buckets, self.room.marks);
        MarkWriter { out, span: self.layout.span }
    }

    /// This step's slice of `positions`. Reading it counts for this `share` of the step.
    fn slice_of(self, positions: Range<u64>, share: f64) -> Slice<'a> {
        let own = self.layout.slice(self.task.step.number, positions);
        let share_per_symbol = share / (own.end - own.start).max(1) as f64;
        Slice { reported: own.start, reader: self.passes.corpus.reader(own), task: self.task, share_per_symbol }
    }
}

/// Reads a part of the corpus, and reports its progress.
struct Slice<'a> {
    reader: CorpusReader<'a>,
    task: Task<'a>,
    share_per_symbol: f64,
    /// The position up to which progress has been reported.
    reported: u64,
}

impl Stretches for Slice<'_> {
    fn next(&mut self) -> Result<Option<Stretch<'_>>> {
        let Some(stretch) = self.reader.next()? else { return Ok(None) };
        if stretch.position - self.reported >= SYMBOLS_PER_REPORT {
            (self.task.advance)((stretch.position - self.reported) as f64 * self.share_per_symbol);
            self.reported = stretch.position;
            self.task.session.poll()?;
        }
        Ok(Some(stretch))
    }
}
