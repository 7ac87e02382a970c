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
//!
//! The last stage of a window runs beside the first of the next, so a slot may be filled while it is
//! listed. With few threads, one owner keeps up with the readers, and nothing is sorted.

use std::ops::Range;

use super::parcels::{MAX_OWNERS, Parcel, Sack, deliver};
use super::scan::{block, nth, placeholder};
use super::selection::{BLOCK, Selection};
use super::step::{Step, advance};
use super::{A_PASS, Pass, Suffixes, induces};
use crate::base::{Context, Text};
use crate::machine::{AHEAD, Cells, Unsigned, Word, defaults, prefetch, repeated};

#[derive(Clone, Copy, Default)]
struct Special<W> {
    parcel: Parcel<W>,
    slot: W,
    /// Its place in the list.
    index: u16,
}

/// The steps of one block.
struct Steps<W> {
    selection: Selection,
    /// One for each selected slot.
    listed: Vec<Parcel<W>>,
    /// Those that are near or wait for their slot, again, so that one thread reads them in a row.
    special: Vec<Special<W>>,
    specials: usize,
    /// Once it is packed, it changes places with one that has been delivered.
    sack: Sack<W>,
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
    let blocks = (4 * team.size()).max(16);
    let block_len = BLOCK.min(context.tuning.block).min(most.div_ceil(blocks));
    let mut steps = (!team.is_alone()).then(|| repeated(blocks, || Steps::allocate(block_len)))??;
    let mut sacks = repeated(blocks, || Sack::allocate(block_len))?;
    let (sa, mut rest) = (Cells::new(sa), 0..text.len());
    // What the window before has left to deliver, and to how many.
    let (mut full_sacks, mut owners) = (0, 0);
    while !rest.is_empty() || full_sacks > 0 {
        // If the very next slot is still to be delivered, so are most after it. Then nothing is listed.
        let can_list = |slot| full_sacks == 0 || sa.get(slot) != placeholder::<PASS, W>();
        let most = if !rest.is_empty() && can_list(nth::<PASS>(&rest, 0)) { blocks * block_len } else { 0 };
        let window = Window::next::<PASS, W>(&mut rest, most, block_len.div_ceil(4), sa, cursors);
        let (len, shared) = (window.slots.len(), Cells::new(cursors));
        let (threads, block_len) = (team.fitting(4 * len).size(), len.div_ceil(blocks).max(block_len.div_ceil(8)));
        let to_list = len.div_ceil(block_len);
        let jobs = to_list.max(owners).min(blocks);
        team.at_most(threads.max(owners)).for_each(steps[..jobs].iter_mut().enumerate(), |(number, steps)| {
            for owner in (number * owners).div_ceil(jobs)..((number + 1) * owners).div_ceil(jobs) {
                deliver::<PASS, W>(&sacks[..full_sacks], owner, sa, shared);
            }
            if number < to_list {
                steps.selection.select::<PASS, W>(context.isa(), sa, block::<PASS>(&window.slots, block_len, number));
                steps.list::<PASS, S>(text, sa, window.near.clone());
            }
        });
        let steps = &mut steps[..to_list];
        steps.iter_mut().for_each(|steps| steps.take_near::<PASS, S>(text, sa, cursors, &window.near));
        owners = if threads <= context.tuning.one_owner_up_to {
            1
        } else {
            (4 * threads).next_power_of_two().min(MAX_OWNERS)
        };
        team.at_most(threads.min(owners)).for_each(steps.iter_mut(), |steps| {
            steps.sack.pack(&mut steps.listed, steps.selection.len(), owners);
        });
        steps.iter_mut().zip(&mut sacks).for_each(|(steps, sack)| std::mem::swap(&mut steps.sack, sack));
        full_sacks = to_list;
    }
    Some(())
}

impl Window {
    /// Takes up to `len` slots from `rest`. It stops early where the next `gap` slots or so wait to
    /// be filled, since each of those makes a step near. That happens inside a large bucket that
    /// induces into itself.
    fn next<const PASS: Pass, W: Word>(
        rest: &mut Range<usize>,
        len: usize,
        gap: usize,
        sa: Cells<W>,
        cursors: &[W],
    ) -> Self {
        let whole = block::<PASS>(rest, len, 0);
        let waits = |i: usize| i < whole.len() && sa.get(nth::<PASS>(&whole, i)) == placeholder::<PASS, W>();
        let mut probes = (2 * gap..whole.len()).step_by(gap);
        let hole = probes.find(|&i| waits(i) && waits(i + gap / 2) && !waits(i - gap));
        let len = hole.map_or(len, |hole| (hole - gap..hole).rfind(|&i| !waits(i)).map_or(hole, |filled| filled + 1));
        let slots = block::<PASS>(rest, len, 0);
        let below = |edge: usize| cursors.partition_point(|cursor| cursor.get() < edge);
        let near = if PASS == A_PASS { 0..below(slots.end) } else { below(slots.start + 1)..cursors.len() };
        *rest = if PASS == A_PASS { slots.end..rest.end } else { rest.start..slots.start };
        Self { slots, near }
    }
}

impl<W: Word> Steps<W> {
    fn allocate(block_len: usize) -> Option<Self> {
        let (listed, special, sack) = (defaults(block_len)?, defaults(block_len)?, Sack::allocate(block_len)?);
        Some(Self { selection: Selection::new(), listed, special, specials: 0, sack })
    }

    #[inline(always)]
    fn list<const PASS: Pass, S: Unsigned>(&mut self, text: Text<S>, sa: Cells<W>, near: Range<usize>) {
        let (listed, special, mut specials) = (&mut self.listed[..], &mut self.special[..], 0);
        self.selection.walk::<S, W, Suffixes>(
            text,
            sa,
            #[inline(always)]
            |i, slot| {
                // A placeholder that was selected may have been replaced since.
                let source = sa.get(slot);
                let waits = source == placeholder::<PASS, W>() || !induces::<PASS, W>(source);
                let parcel = if waits { Parcel::VOID } else { read::<PASS, S, W>(text, sa, slot) };
                if waits || near.contains(&parcel.symbol.get()) {
                    special[specials] = Special { parcel, slot: W::new(slot), index: i as u16 };
                    (listed[i], specials) = (Parcel::VOID, specials + 1);
                } else {
                    listed[i] = parcel;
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
        let special = &self.special[..self.specials];
        for (i, &Special { mut parcel, slot, index }) in special.iter().enumerate() {
            if let Some(later) = special.get(i + AHEAD / 4) {
                sa.prefetch(later.slot.get());
                prefetch(cursors, later.parcel.symbol.get());
                prefetch(text.symbols, later.parcel.entry.value().wrapping_sub(1));
            }
            if parcel.is_void() {
                if !induces::<PASS, W>(sa.get(slot.get())) {
                    continue;
                }
                parcel = read::<PASS, S, W>(text, sa, slot.get());
            }
            if near.contains(&parcel.symbol.get()) {
                sa.set(advance::<PASS, W>(&mut cursors[parcel.symbol.get()], 1), parcel.entry);
            } else {
                self.listed[index.get()] = parcel;
            }
        }
    }
}

/// What the entry in `slot` induces. It is retired.
#[inline(always)]
fn read<const PASS: Pass, S: Unsigned, W: Word>(text: Text<S>, sa: Cells<W>, slot: usize) -> Parcel<W> {
    let step = Step::new::<PASS, S, Suffixes>(text, slot, sa.get(slot));
    step.retire::<PASS, Suffixes>(sa);
    Parcel { symbol: u32::new(step.symbol), entry: step.entry }
}
