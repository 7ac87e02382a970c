//! One step of induction: reading what an entry induces, and writing it.

use std::hint::select_unpredictable;

use super::carry::{self, Load};
use super::pass::position;
use super::pass::{A_PASS, KEPT_RATE, Output, Pass, induces, onward};
use crate::base::Text;
use crate::machine::{Cells, Unsigned, Word, cold_path, prefetch_span, view};

/// Buckets of bytes are prefetched this many slots ahead, since they outnumber the streams that hardware follows.
pub const WRITE_AHEAD: usize = 32;

/// The first symbol of the suffix at `position`, and its entry, when this pass places it.
#[inline(always)]
pub fn suffix_at<const PASS: Pass, S: Unsigned, W: Word, O: Output<W>>(text: Text<S>, position: usize) -> (S, W) {
    let Some([before, symbol]) = text.pair_ending_at(position) else {
        cold_path();
        return (text.symbols[position], W::new(0));
    };
    (symbol, entry_for::<PASS, W, O>(position, [before.get(), symbol.get()], |entry| entry))
}

/// The entry of the suffix at `position`, which starts with `symbol`. It gets a `load` if it will induce.
#[inline(always)]
fn entry_for<const PASS: Pass, W: Word, O: Output<W>>(
    position: usize,
    [before, symbol]: [usize; 2],
    load: impl Fn(W) -> W,
) -> W {
    let follows_a = if PASS == A_PASS { before >= symbol } else { before > symbol };
    let entry = load(W::new(position).marked_if(follows_a));
    // What follows a B* suffix never induces, so this is the last look at the byte before it.
    let spent = spent::<W, O>(position, before);
    if PASS == A_PASS && (O::IS_BWT || O::CARRIES) { select_unpredictable(follows_a, entry, spent) } else { entry }
}

/// Starts the read that the step from `source` needs.
#[inline(always)]
pub fn prefetch_text<S: Unsigned, W: Word, O: Output<W>>(text: Text<S>, source: W) {
    let (end, len) = if O::CARRIES { (Load::end_of_read(source), carry::READ) } else { (source.value(), 2) };
    prefetch_span(text.symbols, end.wrapping_sub(len), len);
}

/// The entry `source` in `slot` puts `entry` into the bucket of `symbol`.
#[derive(Clone, Copy)]
pub struct Step<W> {
    pub slot: usize,
    pub source: W,
    pub symbol: usize,
    pub entry: W,
}

impl<W: Word> Step<W> {
    #[inline(always)]
    pub fn new<const PASS: Pass, S: Unsigned, O: Output<W>>(text: Text<S>, slot: usize, source: W) -> Self {
        let position = position::<W, O>(source) - 1;
        if O::CARRIES
            && let Some(load) = Load::for_step(view(text.symbols), source)
        {
            let symbol = load.nearest().get();
            let load = load.rest();
            let entry = entry_for::<PASS, W, O>(position, [load.nearest().get(), symbol], |entry| load.onto(entry));
            return Self { slot, source, symbol, entry };
        }
        let (symbol, entry) = suffix_at::<PASS, S, W, O>(text, position);
        Self { slot, source, symbol: symbol.get(), entry }
    }

    /// Leaves in the slot what the output wants there once its entry has induced.
    #[inline(always)]
    pub fn retire<const PASS: Pass, O: Output<W>>(self, sa: Cells<W>) {
        if O::IS_BWT || O::CARRIES || PASS == A_PASS {
            sa.set(self.slot, retired::<W, O>(self.source, self.symbol));
        }
    }
}

#[inline(always)]
pub fn retired<W: Word, O: Output<W>>(source: W, symbol: usize) -> W {
    spent::<W, O>(position::<W, O>(source), symbol)
}

/// What stays of the suffix at `position`, after the symbol `before`, once it has nothing more to induce.
#[inline(always)]
fn spent<W: Word, O: Output<W>>(position: usize, before: usize) -> W {
    let kept = select_unpredictable(position.is_multiple_of(KEPT_RATE), position, 0);
    W::new(if O::IS_BWT { kept + before + 1 } else { position })
}

/// Moves a bucket's cursor over `count` free slots, and returns the last of them.
#[inline(always)]
pub fn advance<const PASS: Pass, W: Word>(cursor: &mut W, count: usize) -> usize {
    let moved = if PASS == A_PASS { cursor.get() + count } else { cursor.get() - count };
    *cursor = W::new(moved);
    if PASS == A_PASS { moved.wrapping_sub(1) } else { moved }
}

/// The part of a scan that changes the array. As a copy on the stack it stays in registers.
pub struct Writer<'a, S, W: Word, O> {
    pub text: Text<'a, S>,
    pub sa: Cells<'a, W>,
    pub cursors: &'a mut [W],
    pub output: &'a mut O,
}

impl<S: Unsigned, W: Word, O: Output<W>> Writer<'_, S, W, O> {
    #[inline(always)]
    pub fn visit<const PASS: Pass>(&mut self, slot: usize) {
        let source = self.sa.get(slot);
        if induces::<PASS, W>(source) {
            self.induce::<PASS>(slot, source);
        }
    }

    /// [`visit`](Self::visit) for a slot that was selected. Only wide symbols have placeholders.
    #[inline(always)]
    pub fn visit_selected<const PASS: Pass>(&mut self, slot: usize) {
        if Text::<S>::IS_BYTES { self.induce::<PASS>(slot, self.sa.get(slot)) } else { self.visit::<PASS>(slot) }
    }

    #[inline(always)]
    fn induce<const PASS: Pass>(&mut self, slot: usize, source: W) {
        let step = Step::new::<PASS, S, O>(self.text, slot, source);
        let target = advance::<PASS, W>(&mut self.cursors[step.symbol], 1);
        self.place::<PASS>(step, target);
    }

    #[inline(always)]
    pub fn place<const PASS: Pass>(&mut self, step: Step<W>, target: usize) {
        self.sa.set(target, step.entry);
        if Text::<S>::IS_BYTES {
            self.sa.prefetch_near(onward::<PASS>(target, WRITE_AHEAD));
        }
        step.retire::<PASS, O>(self.sa);
        self.output.induced::<PASS>(step.slot, step.symbol, target);
    }
}
