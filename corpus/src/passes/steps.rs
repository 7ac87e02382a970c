//! The steps of a search in passes. All of one kind end before the next kind starts.
//!
//! 1. [`deal`](Search::deal) reads a slice of the corpus, and writes its windows to buckets.
//! 2. [`solve`](Search::solve) searches some buckets, and writes what it marks to the spans of the corpus.
//! 3. [`gather`](Search::gather) merges the marks of some spans into ranges.
//!
//! The first also compares its slice with the references that no bucket would serve: the short ones, or all if they fit.

use std::ops::Range;
use std::sync::Mutex;

use super::corpus::{Pieces, Visit};
use super::deal::{self, Deal};
use super::plan::Plan;
use super::solve::{self, Level, Mark, Solver};
use super::spills::{self, Files, Sink, Spills};
use divsufsort_store::error::{Result, reserve};

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub solver: Solver<'a>,
    pub plan: Plan,
    /// Takes the share of a step that has just been done.
    pub advance: &'a (dyn Fn(f64) + Sync),
}

/// Where the documents go that share a window with a reference, as pairs of numbers.
pub struct Overlaps<'a> {
    pub out: &'a mut (dyn FnMut(&[u8]) -> Result<()> + Send),
    /// Beyond so many first documents of a reference, pairs may be left out.
    pub most: usize,
}

impl Search<'_> {
    /// Comes before all steps, and lists the references that are shorter than a window, unless all are held.
    pub fn list_short_references(self, out: Sink) -> Result<()> {
        let Solver { corpus, room, .. } = self.solver;
        let mut listed = Spills::new(out, 1, room.results);
        let end = corpus.border.filter(|_| !self.plan.holds_references).unwrap_or(0);
        corpus.for_each_piece(0..end, &mut |piece| match piece.bytes.len() / corpus.size < corpus.window {
            true => deal::add_stretch(&mut listed, 0, piece.position, piece.bytes),
            false => Ok(()),
        })?;
        listed.spill()
    }

    /// One of the steps' equal slices of `positions`.
    fn slice(self, step: usize, positions: Range<u64>) -> Range<u64> {
        let len = (positions.end - positions.start).div_ceil(self.plan.steps as u64);
        let start = |step: usize| positions.end.min(positions.start + step as u64 * len);
        start(step)..start(step + 1)
    }

    /// Reads `positions`, and reports its progress as if that were the whole step.
    fn read(self, positions: Range<u64>, visit: Visit) -> Result<()> {
        let (len, mut reported) = ((positions.end - positions.start) as f64, positions.start);
        self.solver.corpus.for_each_piece(positions, &mut |piece| {
            if piece.position - reported >= 1 << 20 {
                (self.advance)((piece.position - std::mem::replace(&mut reported, piece.position)) as f64 / len);
                self.solver.session.poll()?;
            }
            visit(piece)
        })
    }

    /// Lends `work` a way to mark positions, which writes them to their spans.
    fn marking(self, out: Sink, work: impl FnOnce(Mark) -> Result<()>) -> Result<()> {
        let span = self.plan.span(self.solver.corpus);
        let mut spans = Spills::new(out, self.plan.buckets, self.solver.room.results);
        work(&mut |Range { start, end }| {
            (start / span..end.div_ceil(span)).try_for_each(|key| spans.add_pair(key as usize, [start, end]))
        })?;
        spans.spill()
    }

    pub fn deal(
        self,
        step: usize,
        short_references: Files,
        [buckets, marks]: [Sink; 2],
        overlaps: Option<Overlaps>,
    ) -> Result<()> {
        let Solver { corpus, room, .. } = self.solver;
        self.marking(marks, |mark| {
            let Some(border) = corpus.border else { return Ok(()) };
            let searched: Pieces = &|visit| self.read(self.slice(step, border..corpus.len()), visit);
            let all: Pieces = &|visit| corpus.for_each_piece(0..border, visit);
            let short: Pieces = &|visit| deal::for_each_stretch(short_references, 0, visit);
            let references = if self.plan.holds_references || overlaps.is_some() { all } else { short };
            self.compare([references, searched], overlaps, mark)
        })?;
        if self.plan.holds_references {
            return Ok(());
        }
        let mut deal = Deal::new(
            corpus,
            deal::usual_gram(corpus.window),
            0,
            Spills::new(buckets, self.plan.buckets, room.dealing),
        )?;
        self.read(self.slice(step, 0..corpus.len()), &mut |piece| deal.add(piece.position, piece.bytes))?;
        deal.buckets.spill()
    }

    fn compare(self, pieces: [Pieces; 2], overlaps: Option<Overlaps>, mark: Mark) -> Result<()> {
        let solver = self.solver;
        let overlaps = overlaps.map(|overlaps| (overlaps.most, Mutex::new((overlaps.out, Ok(())))));
        solve::for_each_pair(pieces, &mut solver.chunks(solver.corpus.len())?, &mut |pair @ [references, searched]| {
            solver.compare(pair, solver.options(), mark)?;
            let Some((most, out)) = &overlaps else { return Ok(()) };
            let against = [references.documents()?];
            let options = solver.options().against(&against).most_overlaps(*most);
            solver.session.sorter().for_each_overlap(&[searched.documents()?], options, &|(_, there), (_, here)| {
                let pair = [references.document_at(there), searched.document_at(here)].map(u64::to_le_bytes);
                if let (out, outcome @ Ok(())) = &mut *out.lock().expect("writing does not panic") {
                    *outcome = out(pair.as_flattened());
                }
            })?;
            std::mem::replace(&mut out.lock().expect("writing does not panic").1, Ok(()))
        })
    }

    pub fn solve(self, step: usize, buckets: Files, marks: Sink) -> Result<()> {
        let (solver, own) = (self.solver, self.plan.share(step));
        let level = Level { depth: 0, gram: deal::usual_gram(solver.corpus.window), parent: u64::MAX };
        let mut chunks = solver.chunks(solver.corpus.len())?;
        self.marking(marks, |mark| {
            own.clone().try_for_each(|bucket| {
                solver.bucket(buckets, bucket, level, &mut chunks, mark)?;
                (self.advance)(1.0 / own.len() as f64);
                solver.session.poll()
            })
        })
    }

    /// Reports the marked positions of a step's spans, in order. Ranges may touch, and may cross the ends of documents.
    pub fn gather(self, step: usize, marks: Files, report: Mark) -> Result<()> {
        let Solver { corpus, room, scratch, session, .. } = self.solver;
        let span = self.plan.span(corpus);
        let most = span.min(8 * room.dealing as u64);
        let mut bits: Vec<u64> = reserve(most.div_ceil(64) as usize, scratch)?;
        for key in self.plan.share(step) {
            let end = corpus.len().min((key as u64 + 1) * span);
            for origin in (key as u64 * span..end).step_by(most as usize) {
                let len = most.min(end - origin);
                bits.clear();
                bits.resize(len.div_ceil(64) as usize, 0);
                spills::for_each_pair(marks, key, &mut |range| {
                    let [start, end] = range.map(|position| position.saturating_sub(origin).min(len));
                    for word in start / 64..end.div_ceil(64) {
                        let below = |position: u64| {
                            u64::MAX.unbounded_shr(64 - position.saturating_sub(64 * word).min(64) as u32)
                        };
                        bits[word as usize] |= below(end) & !below(start);
                    }
                    Ok(())
                })?;
                let mut edges = edges(&bits).map(|edge| origin + edge);
                while let Some(start) = edges.next() {
                    report(start..edges.next().unwrap_or(origin + len))?;
                }
            }
            (self.advance)(1.0 / self.plan.share(step).len() as f64);
            session.poll()?;
        }
        Ok(())
    }
}

/// Where a bit differs from the one before it.
fn edges(bits: &[u64]) -> impl Iterator<Item = u64> {
    let befores = [0].into_iter().chain(bits.iter().map(|word| word >> 63));
    (0..).step_by(64).zip(bits.iter().zip(befores)).flat_map(|(start, (word, before))| {
        let first = Some(word ^ (word << 1 | before)).filter(|&left| left != 0);
        std::iter::successors(first, |left| Some(left & (left - 1)).filter(|&left| left != 0))
            .map(move |left| start + u64::from(left.trailing_zeros()))
    })
}
