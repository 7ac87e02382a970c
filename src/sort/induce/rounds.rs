//! A scan of filled slots of bytes, on all threads.
//!
//! Each round takes some stretches of slots. Threads read the text for a stretch each, and count the
//! bytes that they find. Those counts reserve slots from the 256 cursors, stretch by stretch, and
//! then all threads write at once.

use std::ops::Range;

use super::pass::{Output, Pass, onward};
use super::scan::{Scan, block};
use super::selection::{BLOCK, PREFETCH_BATCH, Selection};
use super::step::{Step, WRITE_AHEAD, advance};
use crate::base::{Context, Text};
use crate::machine::{Cells, Unsigned, Word, zeroed};

/// The most slots that a thread takes in a round. What it finds stays in its caches.
const SLOTS_PER_THREAD: usize = 1 << 17;

/// What one stretch induces.
struct Share<W> {
    entries: Vec<W>,
    /// The bucket of each entry.
    symbols: Vec<u8>,
    len: usize,
    /// How many entries go to each bucket; and once those are reserved, its own cursor there.
    buckets: [W; 256],
}

/// The stretches of a round. Without memory for them, the scans stay on one thread.
pub struct Buffers<W>(Vec<Share<W>>);

impl<W: Word> Buffers<W> {
    pub fn allocate<O: Output<W>>(context: &Context, len: usize) -> Self {
        let threads = context.team(len).size();
        let mut stretches = Vec::new();
        // Several stretches for each thread level the load, and each one costs a reservation.
        let count = if threads == 1 || O::FOLLOWS_STEPS { 0 } else { (8 * threads).max(32) };
        let capacity = (SLOTS_PER_THREAD * threads / count.max(1)).min(4 * BLOCK).min(len / count.max(1) + 1);
        let stretch = |_| {
            Some(Share {
                entries: zeroed(capacity).ok()?,
                symbols: zeroed(capacity).ok()?,
                len: 0,
                buckets: [W::default(); 256],
            })
        };
        if stretches.try_reserve_exact(count).is_ok() {
            stretches.extend((0..count).map_while(stretch));
        }
        Self(stretches)
    }
}

impl<W: Word, O: Output<W>> Scan<'_, u8, W, O> {
    /// Induces from `slots`, which are filled, on as many threads as they keep busy.
    #[inline(always)]
    pub fn share<const PASS: Pass>(&mut self, context: &Context, slots: Range<usize>, buffers: &mut Buffers<W>) {
        if buffers.0.is_empty() || context.team(slots.len() / 2).is_alone() {
            self.run::<PASS>(context, slots);
        } else {
            self.run_in_rounds::<PASS>(context, slots, &mut buffers.0);
        }
    }

    #[inline(never)]
    fn run_in_rounds<const PASS: Pass>(&mut self, context: &Context, slots: Range<usize>, stretches: &mut [Share<W>]) {
        let team = context.team(slots.len());
        let text = self.text;
        let sa = Cells::new(self.sa);
        let rounds = slots.len().div_ceil(stretches.len() * stretches[0].entries.len());
        let round_len = slots.len().div_ceil(rounds);
        let len = round_len.div_ceil(stretches.len()).max(context.tuning.grain.min(stretches[0].entries.len()));
        for round in (0..slots.len().div_ceil(round_len)).map(|number| block::<PASS>(&slots, round_len, number)) {
            let stretches = &mut stretches[..round.len().div_ceil(len)];
            team.for_each(stretches.iter_mut().enumerate(), |(number, stretch)| {
                stretch.read::<PASS, O>(context, text, sa, block::<PASS>(&round, len, number));
            });
            for stretch in &mut *stretches {
                for (cursor, bucket) in self.cursors.iter_mut().zip(&mut stretch.buckets) {
                    let count = std::mem::replace(bucket, *cursor).get();
                    advance::<PASS, W>(cursor, count);
                }
            }
            team.for_each(stretches.iter_mut(), |stretch| stretch.write::<PASS>(sa));
        }
    }
}

impl<W: Word> Share<W> {
    /// Lists what `slots` induce, and retires them.
    #[inline(never)]
    fn read<const PASS: Pass, O: Output<W>>(
        &mut self,
        context: &Context,
        text: Text<u8>,
        sa: Cells<W>,
        slots: Range<usize>,
    ) {
        let mut selection = Selection::new();
        let mut counts = [0u32; 256];
        let mut len = 0;
        for number in 0..slots.len().div_ceil(BLOCK) {
            selection.select::<PASS, W>(context.isa(), sa, block::<PASS>(&slots, BLOCK, number));
            let own = len..len + selection.len();
            let entries = &mut self.entries[own.clone()];
            let symbols = &mut self.symbols[own];
            selection.walk::<u8, W, O>(
                text,
                sa,
                #[inline(always)]
                |i, slot| {
                    if i % PREFETCH_BATCH == 0 {
                        sa.prefetch(onward::<PASS>(slot, BLOCK));
                    }
                    let step = Step::new::<PASS, u8, O>(text, slot, sa.get(slot));
                    step.retire::<PASS, O>(sa);
                    (entries[i], symbols[i]) = (step.entry, step.symbol as u8);
                    counts[step.symbol] += 1;
                },
            );
            len += selection.len();
        }
        (self.len, self.buckets) = (len, counts.map(|count| W::new(count.get())));
    }

    #[inline(never)]
    fn write<const PASS: Pass>(&self, sa: Cells<W>) {
        let mut cursors = self.buckets;
        for (&entry, symbol) in self.entries[..self.len].iter().zip(&self.symbols) {
            let target = advance::<PASS, W>(&mut cursors[symbol.get()], 1);
            sa.set(target, entry);
            sa.prefetch_to_own(onward::<PASS>(target, WRITE_AHEAD));
        }
    }
}
