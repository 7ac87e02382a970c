//! A scan of filled slots of bytes, on all threads.
//!
//! A thread reads the text for a stretch of slots, and counts the bytes that it finds. In its turn
//! it only reserves that many slots from each of the 256 cursors. Then it writes, while the next
//! thread takes its turn.

use std::ops::Range;

use super::scan::{Scan, block, prefetch_next_block};
use super::selection::{BLOCK, Selection};
use super::step::{Step, advance, store_in_stream};
use super::{Output, Pass};
use crate::base::{Context, Text};
use crate::machine::{Cells, Unsigned, Word, view_mut, zeroed};

/// The most slots in a stretch. The longer, the more threads can pass the turn round in time.
const STRETCH: usize = 4 * BLOCK;

/// For each thread, room for the entries that one stretch induces, and for their first bytes.
pub struct Buffers<W>(Vec<W>);

impl<W: Word> Buffers<W> {
    const WORDS: usize = STRETCH + STRETCH / size_of::<W>();

    /// Without memory, the scans stay on one thread.
    pub fn allocate<O: Output<W>>(context: &Context, len: usize) -> Self {
        let team = context.team(len);
        let threads = if team.is_alone() || O::FOLLOWS_STEPS { 0 } else { team.size() };
        Self(zeroed(threads * Self::WORDS).unwrap_or_default())
    }
}

impl<W: Word, O: Output<W>> Scan<'_, u8, W, O> {
    /// Induces from `slots`, which are filled, on as many threads as they keep busy.
    #[inline(always)]
    pub fn share<const PASS: Pass>(&mut self, context: &Context, slots: Range<usize>, buffers: &mut Buffers<W>) {
        if buffers.0.is_empty() || context.team(slots.len()).is_alone() {
            self.run::<PASS>(context, slots);
        } else {
            self.run_in_turns::<PASS>(context, slots, &mut buffers.0);
        }
    }

    #[inline(never)]
    fn run_in_turns<const PASS: Pass>(&mut self, context: &Context, slots: Range<usize>, buffers: &mut [W]) {
        let (team, text, sa) = (context.team(slots.len()), self.text, Cells::new(self.sa));
        let len = team.share(slots.len()).min(STRETCH);
        let cursors = team.turns(&mut self.cursors[..256]);
        let buffers = &mut buffers[..team.size() * Buffers::<W>::WORDS];
        team.for_each_with(buffers, 0..slots.len().div_ceil(len), |buffer, number| {
            let (entries, symbols) = buffer.split_at_mut(STRETCH);
            let (symbols, own) = (view_mut(symbols), block::<PASS>(&slots, len, number));
            let (found, counts) = read::<PASS, W, O>(context, text, sa, own, entries, symbols);
            let mut own = [W::default(); 256];
            cursors.take(number, |cursors| {
                own.copy_from_slice(cursors);
                cursors.iter_mut().zip(counts).for_each(|(cursor, count)| _ = advance::<PASS, W>(cursor, count.get()));
            });
            for (&entry, &symbol) in entries[..found].iter().zip(&*symbols) {
                store_in_stream::<PASS, W>(sa, advance::<PASS, W>(&mut own[symbol.get()], 1), entry);
            }
        });
    }
}

/// Lists what `slots` induce, and retires them. Returns how many entries that is, in all and by byte.
#[inline(always)]
fn read<const PASS: Pass, W: Word, O: Output<W>>(
    context: &Context,
    text: Text<u8>,
    sa: Cells<W>,
    slots: Range<usize>,
    entries: &mut [W],
    symbols: &mut [u8],
) -> (usize, [u32; 256]) {
    let (mut selection, mut counts, mut found) = (Selection::new(), [0; 256], 0);
    for number in 0..slots.len().div_ceil(BLOCK) {
        selection.select::<PASS, W>(context.isa(), sa, block::<PASS>(&slots, BLOCK, number));
        let (entries, symbols) = (&mut entries[found..][..BLOCK], &mut symbols[found..][..BLOCK]);
        selection.walk(
            text,
            sa,
            #[inline(always)]
            |i, slot| {
                prefetch_next_block::<PASS, W>(sa, slot);
                let step = Step::new::<PASS, u8, O>(text, slot, sa.get(slot));
                step.retire::<PASS, O>(sa);
                (entries[i % BLOCK], symbols[i % BLOCK]) = (step.entry, step.symbol as u8);
                counts[step.symbol] += 1;
            },
        );
        found += selection.len();
    }
    (found, counts)
}
