//! A scan of filled slots of bytes, on all threads.
//!
//! Each round takes some stretches of slots. Threads read the text for a stretch each, and count the
//! bytes that they find. Those counts reserve slots from the 256 cursors, stretch by stretch, and
//! then all threads write at once.

use std::ops::Range;

use super::scan::{Scan, block};
use super::selection::{BLOCK, Selection};
use super::step::{Step, advance};
use super::{A_PASS, Output, Pass};
use crate::base::{Context, Text};
use crate::machine::{AHEAD, Cells, Unsigned, Word, zeroed};

/// The most slots that a thread takes in a round. What it finds stays in its second-level cache.
const SLOTS_PER_THREAD: usize = 1 << 17;

/// The bucket of an entry, and how many entries of its stretch go there before it.
type Place = [u16; 2];

/// What one stretch induces.
struct Stretch<W> {
    entries: Vec<W>,
    places: Vec<Place>,
    len: usize,
    /// How many entries go to each bucket; and once those are reserved, the cursor before them.
    buckets: [W; 256],
}

/// The stretches of a round. Without memory for them, the scans stay on one thread.
pub struct Buffers<W>(Vec<Stretch<W>>);

impl<W: Word> Buffers<W> {
    pub fn allocate<O: Output<W>>(context: &Context, len: usize) -> Self {
        let (threads, mut stretches) = (context.team(len).size(), Vec::new());
        // Several stretches for each thread level the load, and each one costs a reservation.
        let count = if threads == 1 || O::FOLLOWS_STEPS { 0 } else { (8 * threads).max(32) };
        let capacity = (SLOTS_PER_THREAD * threads / count.max(1)).min(4 * BLOCK).min(len / count.max(1) + 1);
        let stretch = |_| {
            Some(Stretch {
                entries: zeroed(capacity).ok()?,
                places: zeroed(capacity).ok()?,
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
    fn run_in_rounds<const PASS: Pass>(
        &mut self,
        context: &Context,
        slots: Range<usize>,
        stretches: &mut [Stretch<W>],
    ) {
        let (team, text, sa) = (context.team(slots.len()), self.text, Cells::new(self.sa));
        let rounds = slots.len().div_ceil(stretches.len() * stretches[0].entries.len());
        let round_len = slots.len().div_ceil(rounds);
        let len = round_len.div_ceil(stretches.len()).max(context.tuning.grain.min(stretches[0].entries.len()));
        for round in (0..slots.len().div_ceil(round_len)).map(|number| block::<PASS>(&slots, round_len, number)) {
            let stretches = &mut stretches[..round.len().div_ceil(len)];
            team.for_each_at_home(stretches, |number, stretch| {
                stretch.read::<PASS, O>(context, text, sa, block::<PASS>(&round, len, number));
            });
            for stretch in &mut *stretches {
                for (cursor, bucket) in self.cursors.iter_mut().zip(&mut stretch.buckets) {
                    let count = std::mem::replace(bucket, *cursor).get();
                    advance::<PASS, W>(cursor, count);
                }
            }
            team.for_each_at_home(stretches, |_, stretch| stretch.write::<PASS>(sa));
        }
    }
}

impl<W: Word> Stretch<W> {
    /// Lists what `slots` induce, and retires them.
    #[inline(always)]
    fn read<const PASS: Pass, O: Output<W>>(
        &mut self,
        context: &Context,
        text: Text<u8>,
        sa: Cells<W>,
        slots: Range<usize>,
    ) {
        let (mut selection, blocks) = (Selection::new(), slots.len().div_ceil(BLOCK));
        let (entries, mut counts, mut len) = (&mut self.entries[..], [0u16; 256], 0);
        let places = &mut self.places[..entries.len()];
        for number in 0..blocks {
            selection.select::<PASS, W>(context.isa(), sa, block::<PASS>(&slots, BLOCK, number));
            // What follows the last block is another thread's.
            let ahead = if number + 1 < blocks { BLOCK } else { 0 };
            selection.walk(
                text,
                sa,
                #[inline(always)]
                |i, slot| {
                    sa.prefetch(if PASS == A_PASS { slot + ahead } else { slot.wrapping_sub(ahead) });
                    let step = Step::new::<PASS, u8, O>(text, slot, sa.get(slot));
                    step.retire::<PASS, O>(sa);
                    (entries[len + i], places[len + i]) = (step.entry, [step.symbol as u16, counts[step.symbol]]);
                    counts[step.symbol] += 1;
                },
            );
            len += selection.len();
        }
        (self.len, self.buckets) = (len, counts.map(|count| W::new(count.get())));
    }

    #[inline(always)]
    fn write<const PASS: Pass>(&self, sa: Cells<W>) {
        let target =
            |[symbol, before]: Place| advance::<PASS, W>(&mut { self.buckets[symbol.get() % 256] }, before.get() + 1);
        let places = &self.places[..self.len];
        for (i, (&entry, &place)) in self.entries.iter().zip(places).enumerate() {
            if let Some(&later) = places.get(i + 2 * AHEAD) {
                sa.prefetch_to_own(target(later));
            }
            sa.set(target(place), entry);
        }
    }
}
