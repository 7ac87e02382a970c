//! A scan of wide symbols, on all threads.
//!
//! There are too many cursors for each thread to count its own, so each cursor gets an *owner*. The
//! scan takes a window of slots at a time, in four stages:
//!
//! 1. Threads read the text for a block each, and list its steps.
//! 2. One thread takes, in order, the few steps that are *near*: whose bucket is still filling
//!    inside the window. It also reads what they put in the place of placeholders.
//! 3. Threads sort each block's other steps by owner.
//! 4. Each owner goes through the blocks in order, and writes to its own buckets.

use std::ops::Range;

use super::scan::{block, placeholder};
use super::selection::{BLOCK, Selection};
use super::step::{Step, advance};
use super::{A_PASS, Pass, Suffixes, induces};
use crate::base::{Context, Text};
use crate::machine::{Cells, Unsigned, Word, prefetch_span};

/// More owners level the load, and make each one's lists shorter.
const MAX_OWNERS: usize = 128;

/// An owner moves this many cursors before it writes, so that its cache misses overlap.
const BATCH: usize = 128;

/// An entry, and the bucket that it goes to.
#[derive(Clone, Copy, Default)]
struct Parcel<W> {
    symbol: u32,
    entry: W,
}

impl<W: Word> Parcel<W> {
    /// The step is done, or waits for its slot to be filled. No suffix has this entry.
    const VOID: Self = Self { symbol: 0, entry: W::MAX };

    fn is_void(self) -> bool {
        self.entry == W::MAX
    }
}

/// The steps of one block.
struct Steps<W> {
    selection: Selection,
    /// One for each selected slot.
    listed: Vec<Parcel<W>>,
    /// The indices of those that are near or wait for their slot.
    special: Vec<u16>,
    specials: usize,
    by_owner: Vec<Parcel<W>>,
    /// Where the parcels of each owner start.
    starts: [u16; MAX_OWNERS + 2],
}

/// The slots under the scan, and the symbols that are near for them.
#[derive(Clone)]
struct Window {
    slots: Range<usize>,
    near: Range<usize>,
}

/// Scans all of `sa`. `None`, with nothing done, if there is one thread or no memory.
#[inline(never)]
pub fn scan<const PASS: Pass, S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    sa: &mut [W],
    cursors: &mut [W],
) -> Option<()> {
    // The longer a window is beside the array, the more of its steps are near.
    let (team, most) = (context.team(sa.len() / 16), sa.len() / 16);
    let (blocks, owners) = ((4 * team.size()).max(16), (4 * team.size()).next_power_of_two().min(MAX_OWNERS));
    let block_len = BLOCK.min(context.tuning.block).min(most.div_ceil(blocks));
    let mut steps = (!team.is_alone()).then(|| Steps::allocate(blocks, block_len))??;
    let (sa, mut rest) = (Cells::new(sa), 0..text.len());
    while !rest.is_empty() {
        let window = Window::next::<PASS, W>(&mut rest, blocks * block_len, cursors);
        let steps = &mut steps[..window.slots.len().div_ceil(block_len)];
        team.for_each(steps.iter_mut().enumerate(), |(number, steps)| {
            steps.selection.select::<PASS, W>(context.isa(), sa, block::<PASS>(&window.slots, block_len, number));
            steps.list::<PASS, S>(text, sa, window.near.clone());
        });
        steps.iter_mut().for_each(|steps| steps.take_near::<PASS, S>(text, sa, cursors, &window.near));
        team.for_each(steps.iter_mut(), |steps| steps.sort_by_owner(owners));
        let cursors = Cells::new(cursors);
        team.for_each(0..owners, |owner| deliver::<PASS, W>(steps, owner, sa, cursors));
    }
    Some(())
}

impl Window {
    /// Takes up to `len` slots from `rest`. It stops early at a cursor, if that leaves a fair
    /// window: a large bucket that induces into itself would make most steps near.
    fn next<const PASS: Pass, W: Word>(rest: &mut Range<usize>, len: usize, cursors: &[W]) -> Self {
        let is_before = |edge: usize| move |cursor: &W| cursor.get() < edge + usize::from(PASS != A_PASS);
        let near = |slots: &Range<usize>| match PASS {
            A_PASS => 0..cursors.partition_point(is_before(slots.end)),
            _ => cursors.partition_point(is_before(slots.start))..cursors.len(),
        };
        let mut slots = block::<PASS>(rest, len, 0);
        let farthest = if PASS == A_PASS { near(&slots).next_back() } else { near(&slots).next() };
        if let Some(cursor) = farthest.map(|symbol| cursors[symbol].get()) {
            let shorter = if PASS == A_PASS { slots.start..cursor } else { cursor..slots.end };
            if shorter.len() > len / 16 {
                slots = shorter;
            }
        }
        *rest = if PASS == A_PASS { slots.end..rest.end } else { rest.start..slots.start };
        Self { near: near(&slots), slots }
    }
}

impl<W: Word> Steps<W> {
    fn allocate(blocks: usize, block_len: usize) -> Option<Vec<Self>> {
        fn list<T: Clone + Default>(len: usize) -> Option<Vec<T>> {
            let mut list = Vec::new();
            list.try_reserve_exact(len).ok()?;
            list.resize(len, T::default());
            Some(list)
        }
        let mut all = Vec::new();
        all.try_reserve_exact(blocks).ok()?;
        for _ in 0..blocks {
            let (listed, special, by_owner) = (list(block_len)?, list(block_len)?, list(block_len)?);
            all.push(Self { selection: Selection::new(), listed, special, specials: 0, by_owner, starts: [0; _] });
        }
        Some(all)
    }

    #[inline(always)]
    fn list<const PASS: Pass, S: Unsigned>(&mut self, text: Text<S>, sa: Cells<W>, near: Range<usize>) {
        let (listed, special, mut specials) = (&mut self.listed[..], &mut self.special[..], 0);
        self.selection.walk(
            text,
            sa,
            #[inline(always)]
            |i, slot| {
                special[specials] = i as u16;
                if sa.get(slot) == placeholder::<PASS, W>() {
                    (listed[i], specials) = (Parcel::VOID, specials + 1);
                } else {
                    listed[i] = read::<PASS, S, W>(text, sa, slot);
                    specials += usize::from(listed[i].symbol.get().wrapping_sub(near.start) < near.len());
                }
            },
        );
        self.specials = specials;
    }

    fn take_near<const PASS: Pass, S: Unsigned>(
        &mut self,
        text: Text<S>,
        sa: Cells<W>,
        cursors: &mut [W],
        near: &Range<usize>,
    ) {
        for i in self.special[..self.specials].iter().map(|i| i.get()) {
            let (parcel, slot) = (&mut self.listed[i], self.selection.slot(i));
            if parcel.is_void() && induces::<PASS, W>(sa.get(slot)) {
                *parcel = read::<PASS, S, W>(text, sa, slot);
            }
            if !parcel.is_void() && near.contains(&parcel.symbol.get()) {
                prefetch_span(text.symbols, parcel.entry.value().wrapping_sub(2), 2);
                sa.set(advance::<PASS, W>(&mut cursors[parcel.symbol.get()], 1), parcel.entry);
                *parcel = Parcel::VOID;
            }
        }
    }

    /// Cursors that share a cache line share an owner. Void parcels go after the last owner's.
    fn sort_by_owner(&mut self, owners: usize) {
        let listed = &self.listed[..self.selection.len()];
        let owner =
            |parcel: Parcel<W>| if parcel.is_void() { owners } else { (parcel.symbol.get() / 16) & (owners - 1) };
        // Neighbours often have one owner. Two halves keep two counters in flight.
        let (front, back) = listed.split_at(listed.len() / 2);
        let mut cursors = [[0u16; 2]; 256];
        for (&first, &second) in front.iter().zip(back) {
            cursors[owner(first) % 256][0] += 1;
            cursors[owner(second) % 256][1] += 1;
        }
        let odd = back.get(front.len()).copied();
        odd.inspect(|&last| cursors[owner(last)][1] += 1);
        let mut start = 0;
        for (counts, owner_start) in cursors[..=owners].iter_mut().zip(&mut self.starts) {
            *owner_start = start;
            counts.iter_mut().for_each(|count| start += std::mem::replace(count, start));
        }
        let by_owner = &mut self.by_owner[..];
        let mut deal = |parcel: Parcel<W>, half: usize| {
            let cursor = &mut cursors[owner(parcel) % 256][half];
            by_owner[cursor.get()] = parcel;
            *cursor += 1;
        };
        for (&first, &second) in front.iter().zip(back) {
            deal(first, 0);
            deal(second, 1);
        }
        odd.inspect(|&last| deal(last, 1));
    }
}

/// What the entry in `slot` induces. It is retired.
#[inline(always)]
fn read<const PASS: Pass, S: Unsigned, W: Word>(text: Text<S>, sa: Cells<W>, slot: usize) -> Parcel<W> {
    let step = Step::new::<PASS, S, Suffixes>(text, slot, sa.get(slot));
    step.retire::<PASS, Suffixes>(sa);
    Parcel { symbol: u32::new(step.symbol), entry: step.entry }
}

fn deliver<const PASS: Pass, W: Word>(blocks: &[Steps<W>], owner: usize, sa: Cells<W>, cursors: Cells<W>) {
    let (mut batch, mut len) = ([Parcel::<W>::default(); 2 * BATCH], 0);
    let flush = |batch: &[Parcel<W>]| {
        let mut targets = [0; 2 * BATCH];
        for (parcel, target) in batch.iter().zip(&mut targets) {
            let mut cursor = cursors.get(parcel.symbol.get());
            *target = advance::<PASS, W>(&mut cursor, 1);
            cursors.set(parcel.symbol.get(), cursor);
            sa.prefetch(*target);
        }
        batch.iter().zip(targets).for_each(|(parcel, target)| sa.set(target, parcel.entry));
    };
    for steps in blocks {
        for parcels in steps.by_owner[steps.starts[owner].get()..steps.starts[owner + 1].get()].chunks(BATCH) {
            for (&parcel, copy) in parcels.iter().zip(&mut batch[len..]) {
                cursors.prefetch(parcel.symbol.get());
                *copy = parcel;
            }
            len += parcels.len();
            if len >= BATCH {
                flush(&batch[..std::mem::take(&mut len)]);
            }
        }
    }
    flush(&batch[..len]);
}
