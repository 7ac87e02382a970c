//! The induction loop, for both directions, every alphabet and every output.
//!
//! Its costs are one cache miss for each text read, and a coin-flip branch on each mark. So it
//! works in blocks: first list the slots that induce, without branching, then walk that list with
//! prefetching.
//!
//! A slot that the scan itself has yet to fill may be listed, if it holds a [`placeholder`].
//! Entries are read again when their turn comes.

use std::ops::Range;

use super::pass::{A_PASS, Output, Pass, onward};
use super::selection::{BLOCK, PREFETCH_BATCH, Selection};
use super::step::Writer;
use crate::base::{Context, Text};
use crate::machine::{Cells, FAR_AHEAD, Unsigned, Word, prefetch};

/// A wide symbol is read this many steps early, to fetch its cursor. By then it has had the longer
/// part of [`FAR_AHEAD`] to arrive, since the text misses the cache more often than the cursors do.
const CURSORS_AHEAD: usize = FAR_AHEAD / 3;

/// An entry that induces in this pass.
pub fn placeholder<const PASS: Pass, W: Word>() -> W {
    W::new(1).marked_if(PASS == A_PASS)
}

pub struct Scan<'a, S, W: Word, O> {
    pub text: Text<'a, S>,
    pub sa: &'a mut [W],
    /// For each bucket, the border between its filled and its free slots.
    pub cursors: &'a mut [W],
    pub output: &'a mut O,
    /// Clearing a new one for each short stretch would cost more than the stretch.
    selection: Selection,
}

/// The `i`-th of `slots` in the order of the scan.
#[inline(always)]
pub fn nth<const PASS: Pass>(slots: &Range<usize>, i: usize) -> usize {
    if PASS == A_PASS { slots.start + i } else { slots.end - 1 - i }
}

/// The `number`-th block of `slots` in the order of the scan.
pub fn block<const PASS: Pass>(slots: &Range<usize>, len: usize, number: usize) -> Range<usize> {
    let near = number * len;
    let far = slots.len().min((number + 1) * len);
    if PASS == A_PASS { slots.start + near..slots.start + far } else { slots.end - far..slots.end - near }
}

impl<'a, S: Unsigned, W: Word, O: Output<W>> Scan<'a, S, W, O> {
    #[inline(always)]
    pub fn new(text: Text<'a, S>, sa: &'a mut [W], cursors: &'a mut [W], output: &'a mut O) -> Self {
        Self { text, sa, cursors, output, selection: Selection::new() }
    }

    /// Induces from `slots`, which are filled or hold placeholders, on this thread.
    #[inline(always)]
    pub fn run<const PASS: Pass>(&mut self, context: &Context, slots: Range<usize>) {
        self.output.scanning::<PASS>(slots.clone());
        self.run_in_blocks::<PASS>(context, slots);
        self.output.scanned::<PASS>();
    }

    #[inline(never)]
    fn run_in_blocks<const PASS: Pass>(&mut self, context: &Context, slots: Range<usize>) {
        let block_len = BLOCK.min(context.tuning.block);
        let (mut writer, selection) = self.split();
        let isa = context.isa();
        let text = writer.text;
        let sa = writer.sa;
        for number in 0..slots.len().div_ceil(block_len) {
            context.poll();
            selection.select::<PASS, W>(isa, sa, block::<PASS>(&slots, block_len, number));
            if text.len() <= context.tuning.cached {
                for slot in selection.slots() {
                    writer.visit_selected::<PASS>(slot);
                }
                continue;
            }
            selection.walk::<S, W, O>(
                text,
                sa,
                #[inline(always)]
                |i, slot| {
                    if i % PREFETCH_BATCH == 0 {
                        sa.prefetch(onward::<PASS>(slot, BLOCK));
                        if !Text::<S>::IS_BYTES && i + CURSORS_AHEAD + PREFETCH_BATCH <= selection.len() {
                            prefetch_buckets(&writer, selection, i);
                        }
                    }
                    writer.visit_selected::<PASS>(slot);
                },
            );
        }
    }

    #[inline(always)]
    pub fn split(&mut self) -> (Writer<'_, S, W, O>, &mut Selection) {
        // A length that is known here spares each step a bounds check.
        let cursors = if Text::<S>::IS_BYTES { &mut self.cursors[..256] } else { &mut *self.cursors };
        (Writer { text: self.text, sa: Cells::new(self.sa), cursors, output: self.output }, &mut self.selection)
    }
}

/// Fetches the cursors for a later batch than the one that starts at `i`, and the targets for a nearer one.
#[inline(always)]
fn prefetch_buckets<S: Unsigned, W: Word, O>(writer: &Writer<S, W, O>, selection: &Selection, i: usize) {
    let symbol = |i| writer.text.symbols[writer.sa.get(selection.slot(i)).value().saturating_sub(1)].get();
    let symbols: [usize; PREFETCH_BATCH] = std::array::from_fn(|j| symbol(i + CURSORS_AHEAD + j));
    symbols.into_iter().for_each(|symbol| prefetch(writer.cursors, symbol));
    let targets: [W; PREFETCH_BATCH] = std::array::from_fn(|j| writer.cursors[symbol(i + CURSORS_AHEAD / 2 + j)]);
    targets.into_iter().for_each(|target| writer.sa.prefetch(target.get()));
}
