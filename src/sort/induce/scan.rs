//! The induction loop, for both directions, every alphabet and every output.
//!
//! Its costs are one cache miss for each text read, and a coin-flip branch on each mark. So it
//! works in blocks: first list the slots that induce, without branching, then walk that list with
//! prefetching. With threads, each one reads the text for a block of its own, and they take turns
//! to write.
//!
//! A slot that the scan itself has yet to fill may be listed, if it holds a [`placeholder`].
//! Entries are read again when their turn comes.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::{A_PASS, Output, Pass};
use crate::arch::{AHEAD, prefetch};
use crate::context::Context;
use crate::memory::Cells;
use crate::parallel::{Team, Turns};
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// Long enough that the start of the prefetching is rare, short enough for the nearest cache.
const BLOCK: usize = 4096;

/// An entry that induces in this pass.
pub fn placeholder<const PASS: Pass, W: Word>() -> W {
    W::new(1).marked_if(PASS == A_PASS)
}

#[inline(always)]
fn induces<const PASS: Pass, W: Word>(entry: W) -> bool {
    if PASS == A_PASS { entry.is_marked() } else { entry.get().wrapping_sub(1) < W::LIMIT }
}

/// The first symbol of the suffix at `position`, and its entry, when this pass places it.
#[inline(always)]
pub fn suffix_at<const PASS: Pass, S: Unsigned, W: Word, O: Output<W>>(symbols: &[S], position: usize) -> (S, W) {
    let (symbol, before) = (symbols[position], symbols[position.saturating_sub(1)]);
    let follows_a = if PASS == A_PASS { (before >= symbol) & (position > 0) } else { before > symbol };
    let entry = W::new(position).marked_if(follows_a);
    // What follows a B* suffix never induces, so this is the last look at the byte before it.
    let is_spent = O::IS_BWT && PASS == A_PASS && before < symbol;
    (symbol, if O::IS_BWT { select_unpredictable(is_spent, W::new(before.get() + 1), entry) } else { entry })
}

pub struct Scan<'a, S, W: Word, O> {
    pub text: Text<'a, S>,
    pub sa: Cells<'a, W>,
    /// For each bucket, the border between its filled and its free slots.
    pub cursors: &'a mut [W],
    pub output: &'a mut O,
}

/// The slots of a block that induce, in the order of the scan.
struct Selection {
    start: usize,
    offsets: [u16; BLOCK],
    len: usize,
}

impl Selection {
    fn new() -> Self {
        Self { start: 0, offsets: [0; BLOCK], len: 0 }
    }

    #[inline(always)]
    fn select<const PASS: Pass, W: Word>(&mut self, sa: Cells<W>, block: Range<usize>) {
        let (entries, mut len) = (sa.slice(block.clone()), 0);
        for step in 0..block.len() {
            let offset = if PASS == A_PASS { step } else { block.len() - 1 - step };
            self.offsets[len % BLOCK] = offset as u16;
            len += usize::from(induces::<PASS, W>(entries.get(offset)));
        }
        (self.start, self.len) = (block.start, len);
    }

    #[inline(always)]
    fn slot(&self, i: usize) -> usize {
        self.start + usize::from(self.offsets[i % BLOCK])
    }

    /// Calls `visit(i)` for each index, having prefetched the text that its entry needs.
    #[inline(always)]
    fn walk<S: Unsigned, W: Word>(&self, text: Text<S>, sa: Cells<W>, mut visit: impl FnMut(usize)) {
        let fetch = |i| prefetch(text.symbols, sa.get(self.slot(i)).value().wrapping_sub(2));
        let lead = self.len.min(2 * AHEAD);
        (0..lead).for_each(fetch);
        for i in 0..self.len - lead {
            fetch(i + lead);
            visit(i);
        }
        for i in self.len - lead..self.len {
            visit(i);
        }
    }
}

/// What an entry induces.
#[derive(Clone, Copy, Default)]
struct Step<S, W> {
    source: W,
    symbol: S,
    entry: W,
}

impl<S: Unsigned, W: Word> Step<S, W> {
    #[inline(always)]
    fn new<const PASS: Pass, O: Output<W>>(text: Text<S>, source: W) -> Self {
        let (symbol, entry) = suffix_at::<PASS, S, W, O>(text.symbols, source.value() - 1);
        Self { source, symbol, entry }
    }
}

/// The `number`-th block of `slots` in the order of the scan.
fn block<const PASS: Pass>(slots: &Range<usize>, len: usize, number: usize) -> Range<usize> {
    let (near, far) = (number * len, slots.len().min((number + 1) * len));
    if PASS == A_PASS { slots.start + near..slots.start + far } else { slots.end - far..slots.end - near }
}

impl<S: Unsigned, W: Word, O: Output<W>> Scan<'_, S, W, O> {
    /// Induces from `slots`, which are filled or hold placeholders.
    #[inline(always)]
    pub fn run<const PASS: Pass>(&mut self, context: &Context, slots: Range<usize>) {
        self.output.scanning::<PASS>(slots.clone());
        if slots.len() < context.tuning.block_from {
            for step in 0..slots.len() {
                self.visit::<PASS>(if PASS == A_PASS { slots.start + step } else { slots.end - 1 - step });
            }
            return;
        }
        let (team, block_len) = (context.team(slots.len()), BLOCK.min(context.tuning.block));
        if team.size() == 1 {
            self.run_alone::<PASS>(slots, block_len);
        } else {
            self.run_in_turns::<PASS>(team, slots, block_len);
        }
    }

    #[inline(never)]
    fn run_alone<const PASS: Pass>(&mut self, slots: Range<usize>, block_len: usize) {
        let mut scan = self.reborrow();
        let (text, sa) = (scan.text, scan.sa);
        let mut selection = Selection::new();
        for number in 0..slots.len().div_ceil(block_len) {
            selection.select::<PASS, W>(sa, block::<PASS>(&slots, block_len, number));
            selection.walk(
                text,
                sa,
                #[inline(always)]
                |i| {
                    if !Text::<S>::IS_BYTES && i + AHEAD < selection.len {
                        let symbol = |i| text.symbols[sa.get(selection.slot(i)).value().saturating_sub(1)].get();
                        prefetch(scan.cursors, symbol(i + AHEAD));
                        sa.prefetch(scan.cursors[symbol(i + AHEAD / 2)].get());
                    }
                    scan.visit::<PASS>(selection.slot(i));
                },
            );
        }
    }

    #[inline(never)]
    fn run_in_turns<const PASS: Pass>(&mut self, team: Team, slots: Range<usize>, block_len: usize) {
        let (text, sa) = (self.text, self.sa);
        let turns = Turns::new(self);
        team.run(|| {
            let mut selection = Selection::new();
            let mut steps = [Step::<S, W>::default(); BLOCK / 2];
            let block_len = block_len.min(steps.len());
            while let Some(ticket) = turns.ticket(slots.len().div_ceil(block_len)) {
                selection.select::<PASS, W>(sa, block::<PASS>(&slots, block_len, ticket.number));
                selection.walk(
                    text,
                    sa,
                    #[inline(always)]
                    |i| {
                        let source = sa.get(selection.slot(i));
                        let source = if induces::<PASS, W>(source) { source } else { placeholder::<PASS, W>() };
                        steps[i] = Step::new::<PASS, O>(text, source);
                    },
                );
                ticket.redeem(|scan| scan.reborrow().commit::<PASS>(&selection, &steps[..selection.len]));
            }
        });
    }

    /// Takes steps that were prepared early, redoing those whose slot has been filled since.
    #[inline(always)]
    fn commit<const PASS: Pass>(mut self, selection: &Selection, steps: &[Step<S, W>]) {
        for (i, &step) in steps.iter().enumerate() {
            if !Text::<S>::IS_BYTES && i + AHEAD < steps.len() {
                prefetch(self.cursors, steps[i + AHEAD].symbol.get());
                self.sa.prefetch(self.cursors[steps[i + AHEAD / 2].symbol.get()].get());
            }
            let slot = selection.slot(i);
            if self.sa.get(slot) == step.source {
                self.take::<PASS>(slot, step);
            } else {
                self.visit::<PASS>(slot);
            }
        }
    }

    #[inline(always)]
    fn visit<const PASS: Pass>(&mut self, slot: usize) {
        let source = self.sa.get(slot);
        if induces::<PASS, W>(source) {
            self.take::<PASS>(slot, Step::new::<PASS, O>(self.text, source));
        }
    }

    #[inline(always)]
    fn take<const PASS: Pass>(&mut self, slot: usize, step: Step<S, W>) {
        let symbol = step.symbol.get();
        let cursor = &mut self.cursors[symbol];
        let target = if PASS == A_PASS { cursor.get() } else { cursor.get() - 1 };
        *cursor = W::new(if PASS == A_PASS { target + 1 } else { target });
        self.sa.set(target, step.entry);
        if O::IS_BWT {
            self.sa.set(slot, W::new(symbol + 1));
        } else if PASS == A_PASS {
            self.sa.set(slot, W::new(step.source.value()));
        }
        self.output.induced::<PASS>(slot, symbol, target);
    }

    /// A copy on the stack, whose fields the compiler can keep in registers.
    #[inline(always)]
    fn reborrow(&mut self) -> Scan<'_, S, W, O> {
        Scan { text: self.text, sa: self.sa, cursors: self.cursors, output: self.output }
    }
}
