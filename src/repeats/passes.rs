//! Bringing equal anchors together, within a budget.
//!
//! Each *pass* scans the corpus for the anchors in one share of the hashes, sorts them, and has their groups
//! solved. If they do not fit after all, as when one gram is everywhere, the corpus is cut into slices whose
//! anchors fill half of the room, and each pair of slices gets a pass of its own.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::anchors::{Found, Run, Scanner, Shape};
use super::corpus::Corpus;
use super::groups::{ANCHOR_COST, Rule, Solver};
use super::marks::Marks;
use crate::base::hash;
use crate::base::{Context, Error, push};
use crate::machine::{Team, defaults, lock, zeroed};
use crate::records::{Format, Record};

/// What a thread takes for each symbol that it hashes at a time: two hashes, and a record.
const BYTES_PER_HASHED: usize = 2 * 4 + 8;

/// The least budget for `len` symbols and windows of `window`. It has room for the marks, for a record
/// in every 256 symbols, which bounds the passes, and for one thread.
pub fn least_memory(len: usize, window: usize) -> usize {
    let span = Shape::new(&Context::DEFAULT, if window > len { 1 } else { window.max(1) }, 0).span();
    (len / 8 + len / 32 + (2 << 20)).saturating_add(span.saturating_mul(4 * BYTES_PER_HASHED))
}

/// What the scans have learnt of a block.
#[derive(Default)]
struct Block {
    /// Its anchors in the share of the current pass.
    anchors: AtomicUsize,
    has_runs: AtomicBool,
}

struct Workspace {
    scanner: Scanner,
    records: Vec<Record>,
}

/// One of so many equal shares of the hashes.
#[derive(Clone, Copy)]
struct Share {
    number: usize,
    of: usize,
}

impl Share {
    #[inline(always)]
    fn holds(self, weak_hash: u32) -> bool {
        self.of == 1 || ((u128::from(hash::mix(weak_hash.into(), 0)) * self.of as u128) >> 64) as usize == self.number
    }
}

pub struct Passes<'a> {
    context: &'a Context<'a>,
    corpus: &'a Corpus<'a>,
    team: Team<'a>,
    shape: Shape,
    format: Format,
    blocks: Vec<Block>,
    workspaces: Vec<Mutex<Workspace>>,
    /// The most records that the budget has room for.
    capacity: usize,
}

impl<'a> Passes<'a> {
    /// `memory` is at least [`least_memory`], and includes the marks.
    pub fn new(context: &'a Context<'a>, corpus: &'a Corpus<'a>, memory: usize) -> Result<Self, Error> {
        let shape = Shape::new(context, corpus.window, corpus.shift);
        let blocks: Vec<Block> = defaults(corpus.len().div_ceil(shape.block)).ok_or(Error::OutOfMemory)?;
        let room = memory.saturating_sub(corpus.len() / 8 + size_of_val(&blocks[..]) + (1 << 20));
        let for_a_thread = shape.span() * BYTES_PER_HASHED;
        let team = context.team(corpus.len()).at_most(room / 4 / for_a_thread);
        let mut workspaces = Vec::new();
        for _ in 0..team.size() {
            let workspace = Workspace { scanner: Scanner::new(shape)?, records: zeroed(shape.span())? };
            push(&mut workspaces, Mutex::new(workspace))?;
        }
        let capacity = room.saturating_sub(team.size() * for_a_thread) / size_of::<Record>();
        // Any two blocks must fit.
        let capacity = capacity.min(context.tuning.most_anchors).max(2 * shape.span());
        let format = Format::for_positions_below(corpus.len());
        Ok(Self { context, corpus, team, shape, format, blocks, workspaces, capacity })
    }

    /// Solves all groups.
    pub fn run(&mut self, rule: Rule, marks: &Marks) -> Result<(), Error> {
        // Random text has two anchors in a window's offsets. The margin is for real text.
        let expected = self.corpus.len() / (self.shape.offsets + 1) * 5 / 2;
        let shares = expected.div_ceil(self.capacity).max(1);
        let mut records = zeroed(self.capacity.min(2 * (expected + self.shape.span())))?;
        let solver = Solver { context: self.context, corpus: self.corpus, format: self.format, rule, marks };
        for number in 0..shares {
            let share = Share { number, of: shares };
            if self.pass(share, [0..self.blocks.len(), 0..0], &mut records, &solver) {
                continue;
            }
            let slices = self.slices(records.len() / 2)?;
            for (i, first) in slices.iter().enumerate() {
                for second in &slices[i + 1..] {
                    let fits = self.pass(share, [first.clone(), second.clone()], &mut records, &solver);
                    assert!(fits, "a block has as many anchors as it had before");
                }
            }
        }
        Ok(())
    }

    /// Ranges of blocks that had at most `room` anchors each in the last pass.
    fn slices(&self, room: usize) -> Result<Vec<Range<usize>>, Error> {
        let mut slices = Vec::new();
        let mut start = 0;
        let mut anchors = 0;
        for (number, block) in self.blocks.iter().enumerate() {
            let own = block.anchors.load(Relaxed);
            if anchors + own > room {
                push(&mut slices, start..number)?;
                start = number;
                anchors = 0;
            }
            anchors += own;
        }
        push(&mut slices, start..self.blocks.len()).map(|()| slices)
    }

    /// Returns false, with nothing solved, if the anchors of `slices` do not fit in `records`.
    fn pass(&self, share: Share, slices: [Range<usize>; 2], records: &mut [Record], solver: &Solver) -> bool {
        let count = self.collect(share, slices, records);
        let Some(records) = records.get_mut(..count) else { return false };
        solver.solve_all(self.context.team(ANCHOR_COST * count), records, 0..self.shape.offsets, 0);
        true
    }

    /// Lists the anchors of `share` in `records`, as far as they fit, and returns how many there are.
    fn collect(&self, share: Share, [first, second]: [Range<usize>; 2], records: &mut [Record]) -> usize {
        let listed = Mutex::new((0, records));
        self.team.for_each_by_worker(first.chain(second), |worker, number| {
            let Workspace { scanner, records } = &mut *lock(&self.workspaces[worker]);
            let block = &self.blocks[number];
            let mut count = 0;
            self.context.isa().specialise(
                #[inline(always)]
                |isa| {
                    scanner.scan(
                        isa,
                        self.corpus,
                        self.windows_of(number),
                        #[inline(always)]
                        |found| match found {
                            Found::Anchor(anchor, weak_hash, gram) if share.holds(weak_hash) => {
                                records[count] = self.format.record(hash::strong(gram, 0), anchor);
                                count += 1;
                            }
                            Found::Run(run) if run.windows.len() > run.period => block.has_runs.store(true, Relaxed),
                            _ => {}
                        },
                    );
                },
            );
            block.anchors.store(count, Relaxed);
            // Pages are touched for the first time in the copy, which others must not wait for.
            let own = {
                let (total, free) = &mut *lock(&listed);
                *total += count;
                free.split_off_mut(..count.min(free.len())).unwrap_or_default()
            };
            own.copy_from_slice(&records[..own.len()]);
        });
        lock(&listed).0
    }

    fn windows_of(&self, block: usize) -> Range<usize> {
        block * self.shape.block..self.corpus.len().min((block + 1) * self.shape.block)
    }

    /// Scans the blocks with long runs once more, since a list of all runs could outgrow the budget.
    pub fn for_each_run(&self, visit: &(dyn Fn(Run) + Sync)) {
        let blocks = (0..self.blocks.len()).filter(|&number| self.blocks[number].has_runs.load(Relaxed));
        self.team.for_each_by_worker(blocks, |worker, number| {
            let scanner = &mut lock(&self.workspaces[worker]).scanner;
            let found = |found: Found| match found {
                Found::Run(run) if run.windows.len() > run.period => visit(run),
                _ => {}
            };
            self.context.isa().specialise(
                #[inline(always)]
                |isa| scanner.scan(isa, self.corpus, self.windows_of(number), found),
            );
        });
    }
}
