//! One step of induction: reading what an entry induces, and writing it.

use std::hint::{cold_path, select_unpredictable};

use super::{A_PASS, Output, Pass, induces};
use crate::arch::{AHEAD, prefetch};
use crate::memory::Cells;
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// The first symbol of the suffix at `position`, and its entry, when this pass places it.
#[inline(always)]
pub fn suffix_at<const PASS: Pass, S: Unsigned, W: Word, O: Output<W>>(symbols: &[S], position: usize) -> (S, W) {
    let Some(&[before, symbol]) = symbols.get(..=position).and_then(<[S]>::last_chunk) else {
        cold_path();
        return (symbols[position], W::new(0));
    };
    let follows_a = if PASS == A_PASS { before >= symbol } else { before > symbol };
    let entry = W::new(position).marked_if(follows_a);
    // What follows a B* suffix never induces, so this is the last look at the byte before it.
    let is_spent = O::IS_BWT && PASS == A_PASS && before < symbol;
    (symbol, if O::IS_BWT { select_unpredictable(is_spent, W::new(before.get() + 1), entry) } else { entry })
}

/// The entry `source` in `slot` puts `entry` into the bucket of `symbol`.
#[derive(Clone, Copy)]
pub struct Step<W> {
    pub slot: W,
    pub source: W,
    pub symbol: u32,
    pub entry: W,
}

impl<W: Word> Step<W> {
    #[inline(always)]
    pub fn new<const PASS: Pass, S: Unsigned, O: Output<W>>(text: Text<S>, slot: usize, source: W) -> Self {
        let (symbol, entry) = suffix_at::<PASS, S, W, O>(text.symbols, source.value() - 1);
        Self { slot: W::new(slot), source, symbol: u32::new(symbol.get()), entry }
    }

    /// `None` if there is no memory for so many.
    pub fn allocate(count: usize) -> Option<Vec<Self>> {
        let (mut steps, zero) = (Vec::new(), W::default());
        steps.try_reserve_exact(count).ok()?;
        steps.resize(count, Self { slot: zero, source: zero, symbol: 0, entry: zero });
        Some(steps)
    }
}

/// The part of a scan that changes the array. As a copy on the stack it stays in registers.
pub struct Writer<'a, S, W: Word, O> {
    pub text: Text<'a, S>,
    pub sa: Cells<'a, W>,
    pub cursors: &'a mut [W],
    pub output: &'a mut O,
}

impl<S: Unsigned, W: Word, O: Output<W>> Writer<'_, S, W, O> {
    /// Takes steps that were prepared early, redoing those whose slot has been filled since.
    #[inline(always)]
    pub fn commit<const PASS: Pass>(mut self, steps: &[Step<W>]) {
        for (i, &step) in steps.iter().enumerate() {
            if !Text::<S>::IS_BYTES && i + AHEAD < steps.len() {
                prefetch(self.cursors, steps[i + AHEAD].symbol.get());
                self.sa.prefetch(self.cursors[steps[i + AHEAD / 2].symbol.get()].get());
            }
            if self.sa.get(step.slot.get()) == step.source {
                self.take::<PASS>(step);
            } else {
                self.visit::<PASS>(step.slot.get());
            }
        }
    }

    #[inline(always)]
    pub fn visit<const PASS: Pass>(&mut self, slot: usize) {
        let source = self.sa.get(slot);
        if induces::<PASS, W>(source) {
            self.take::<PASS>(Step::new::<PASS, S, O>(self.text, slot, source));
        }
    }

    #[inline(always)]
    pub fn take<const PASS: Pass>(&mut self, step: Step<W>) {
        let cursor = &mut self.cursors[step.symbol.get()];
        let target = if PASS == A_PASS { cursor.get() } else { cursor.get() - 1 };
        *cursor = W::new(if PASS == A_PASS { target + 1 } else { target });
        self.place::<PASS>(step, target);
    }

    #[inline(always)]
    pub fn place<const PASS: Pass>(&mut self, step: Step<W>, target: usize) {
        let (slot, symbol) = (step.slot.get(), step.symbol.get());
        self.sa.set(target, step.entry);
        if Text::<S>::IS_BYTES {
            // There are more buckets than the hardware follows streams.
            self.sa.prefetch(if PASS == A_PASS { target + 32 } else { target.wrapping_sub(32) });
        }
        if O::IS_BWT {
            self.sa.set(slot, W::new(symbol + 1));
        } else if PASS == A_PASS {
            self.sa.set(slot, W::new(step.source.value()));
        }
        self.output.induced::<PASS>(slot, symbol, target);
    }
}
