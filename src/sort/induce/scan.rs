//! The induction loop, for both directions, every alphabet and every output.
//!
//! Its costs are one cache miss for each text read, and a coin-flip branch on each mark. So it
//! works in blocks: first list the slots that induce, without branching, then walk that list with
//! prefetching. With threads, each one reads the text for a block of its own, and they take turns
//! to write.
//!
//! A slot that the scan itself has yet to fill may be listed, if it holds a [`placeholder`].
//! Entries are read again when their turn comes.

use std::ops::Range;

use super::selection::{BLOCK, Selection};
use super::step::{Step, Writer};
use super::{A_PASS, Output, Pass, induces};
use crate::arch::{AHEAD, Isa, prefetch};
use crate::context::Context;
use crate::memory::Cells;
use crate::parallel::{Queue, Team, Turns};
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// Each turn moves the end of every bucket from one core's cache to another's, so turns are long.
const BLOCKS_PER_TURN: usize = 4;

/// An entry that induces in this pass.
pub fn placeholder<const PASS: Pass, W: Word>() -> W {
    W::new(1).marked_if(PASS == A_PASS)
}

pub struct Scan<'a, S, W: Word, O> {
    pub text: Text<'a, S>,
    pub sa: Cells<'a, W>,
    /// For each bucket, the border between its filled and its free slots.
    pub cursors: &'a mut [W],
    pub output: &'a mut O,
    /// Clearing a new one for each short stretch would cost more than the stretch.
    pub selection: &'a mut Selection,
}

#[inline(always)]
fn prefetch_next_block<const PASS: Pass, W: Word>(sa: Cells<W>, slot: usize) {
    sa.prefetch(if PASS == A_PASS { slot + BLOCK } else { slot.wrapping_sub(BLOCK) });
}

/// The `i`-th of `slots` in the order of the scan.
#[inline(always)]
pub fn nth<const PASS: Pass>(slots: &Range<usize>, i: usize) -> usize {
    if PASS == A_PASS { slots.start + i } else { slots.end - 1 - i }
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
            let mut writer = self.split().0;
            for step in 0..slots.len() {
                writer.visit::<PASS>(nth::<PASS>(&slots, step));
            }
            return;
        }
        self.run_in_blocks::<PASS>(context, slots);
    }

    #[inline(never)]
    fn run_in_blocks<const PASS: Pass>(&mut self, context: &Context, slots: Range<usize>) {
        let (team, block_len) = (context.team(slots.len()), BLOCK.min(context.tuning.block));
        match (team.size() > 1).then(|| Step::allocate(team.size() * BLOCKS_PER_TURN * block_len)).flatten() {
            Some(mut buffers) => self.run_in_turns::<PASS>(context.isa(), team, slots, block_len, &mut buffers),
            None => self.run_alone::<PASS>(context, slots, block_len),
        }
    }

    #[inline(never)]
    fn run_alone<const PASS: Pass>(&mut self, context: &Context, slots: Range<usize>, block_len: usize) {
        let (mut writer, selection) = self.split();
        let (isa, text, sa) = (context.isa(), writer.text, writer.sa);
        for number in 0..slots.len().div_ceil(block_len) {
            selection.select::<PASS, W>(isa, sa, block::<PASS>(&slots, block_len, number));
            if text.len() <= context.tuning.cached {
                for slot in selection.slots() {
                    writer.visit::<PASS>(slot);
                }
                continue;
            }
            selection.walk(
                text,
                sa,
                #[inline(always)]
                |i, slot| {
                    if !Text::<S>::IS_BYTES && i + AHEAD < selection.len() {
                        let symbol = |i| text.symbols[sa.get(selection.slot(i)).value().saturating_sub(1)].get();
                        prefetch(writer.cursors, symbol(i + AHEAD));
                        sa.prefetch(writer.cursors[symbol(i + AHEAD / 2)].get());
                    }
                    prefetch_next_block::<PASS, W>(sa, slot);
                    writer.visit::<PASS>(slot);
                },
            );
        }
    }

    /// `buffers` has room for the steps of one turn on each thread.
    #[inline(never)]
    fn run_in_turns<const PASS: Pass>(
        &mut self,
        isa: Isa,
        team: Team,
        slots: Range<usize>,
        block_len: usize,
        buffers: &mut [Step<W>],
    ) {
        let (text, sa, turn_len) = (self.text, self.sa, buffers.len() / team.size());
        let (turns, buffers) = (Turns::new(self), Queue::new(buffers.chunks_mut(turn_len)));
        team.run(|| {
            let (mut selection, steps) = (Selection::new(), buffers.take().expect("a buffer for each thread"));
            while let Some(ticket) = turns.ticket(slots.len().div_ceil(turn_len)) {
                let (own, mut len) = (block::<PASS>(&slots, turn_len, ticket.number), 0);
                for number in 0..own.len().div_ceil(block_len) {
                    selection.select::<PASS, W>(isa, sa, block::<PASS>(&own, block_len, number));
                    selection.walk(
                        text,
                        sa,
                        #[inline(always)]
                        |i, slot| {
                            prefetch_next_block::<PASS, W>(sa, slot);
                            // Another thread may have filled a placeholder since it was selected.
                            let source = Some(sa.get(slot)).filter(|&source| induces::<PASS, W>(source));
                            steps[len + i] =
                                Step::new::<PASS, S, O>(text, slot, source.unwrap_or(placeholder::<PASS, W>()));
                        },
                    );
                    len += selection.len();
                }
                ticket.redeem(|scan| scan.split().0.commit::<PASS>(&steps[..len]));
            }
        });
    }

    #[inline(always)]
    pub fn split(&mut self) -> (Writer<'_, S, W, O>, &mut Selection) {
        // A length that is known here spares each step a bounds check.
        let cursors = if Text::<S>::IS_BYTES { &mut self.cursors[..256] } else { &mut *self.cursors };
        (Writer { text: self.text, sa: self.sa, cursors, output: self.output }, self.selection)
    }
}
