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

use super::owners::{Insertion, MAX_OWNERS, Outbox, deliver};
use super::pass::{A_PASS, Pass, Suffixes, induces};
use super::scan::{block, nth, placeholder};
use super::selection::{BLOCK, Selection};
use super::step::{Step, advance};
use crate::base::{Context, Text};
use crate::machine::{AHEAD, Cells, Unsigned, Word, defaults, prefetch, repeated};

#[derive(Clone, Copy, Default)]
struct Special<W> {
    insertion: Insertion<W>,
    slot: W,
    /// Its place in the list.
    index: u16,
}

/// The steps of one block.
struct Steps<W> {
    selection: Selection,
    /// One for each selected slot.
    listed: Vec<Insertion<W>>,
    /// Those that are near or wait for their slot, again, so that one thread reads them in a row.
    special: Vec<Special<W>>,
    specials: usize,
    /// Once it is packed, it changes places with one that has been delivered.
    outbox: Outbox<W>,
}

/// The slots under the scan, and the symbols that are near for them.
#[derive(Clone)]
struct Window {
    slots: Range<usize>,
    near: Range<usize>,
}

/// Scans all of `sa`. `None`, with nothing done, if there is one thread or no memory.
///
/// Between two windows, every slot before `rest` has been scanned, and its near steps have been taken.
/// Its other steps are done too, or wait in `outboxes` and are written while the next window is read.
#[inline(never)]
pub fn scan<const PASS: Pass, S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    sa: &mut [W],
    cursors: &mut [W],
) -> Option<()> {
    // The longer a window is beside the array, the more of its steps are near.
    let longest_window = sa.len() / 16;
    let team = context.team(longest_window);
    if team.is_alone() {
        return None;
    }
    let blocks = (4 * team.size()).max(16);
    let longest_block = BLOCK.min(context.tuning.block).min(longest_window.div_ceil(blocks));
    let mut steps = repeated(blocks, || Steps::allocate(longest_block))?;
    let mut outboxes = repeated(blocks, || Outbox::allocate(longest_block))?;
    let sa = Cells::new(sa);

    let mut rest = 0..text.len();
    // How many outboxes the window before has filled, and for how many owners.
    let mut pending = 0;
    let mut owners = 0;
    while !rest.is_empty() || pending > 0 {
        // If the very next slot is still to be written, so are most after it. Then nothing is listed.
        let is_ready = |slot| pending == 0 || sa.get(slot) != placeholder::<PASS, W>();
        let most = if !rest.is_empty() && is_ready(nth::<PASS>(&rest, 0)) { blocks * longest_block } else { 0 };
        let window = Window::next::<PASS, W>(&mut rest, most, longest_block.div_ceil(4), sa, cursors);
        let threads = team.fitting(4 * window.slots.len()).size();
        let block_len = window.slots.len().div_ceil(blocks).max(longest_block.div_ceil(8));
        let to_list = window.slots.len().div_ceil(block_len);

        // Stage 4 of the window before, and stage 1 of this one. Each job does its share of both.
        let shared_cursors = Cells::new(cursors);
        let jobs = to_list.max(owners).min(blocks);
        team.at_most(threads.max(owners)).for_each(steps[..jobs].iter_mut().enumerate(), |(job, steps)| {
            for owner in (job * owners).div_ceil(jobs)..((job + 1) * owners).div_ceil(jobs) {
                deliver::<PASS, W>(&outboxes[..pending], owner, sa, shared_cursors);
            }
            if job < to_list {
                steps.selection.select::<PASS, W>(context.isa(), sa, block::<PASS>(&window.slots, block_len, job));
                steps.list::<PASS, S>(text, sa, window.near.clone());
            }
        });

        // Stage 2.
        let steps = &mut steps[..to_list];
        steps.iter_mut().for_each(|steps| steps.take_near::<PASS, S>(text, sa, cursors, &window.near));

        // Stage 3.
        let is_one_enough = threads <= context.tuning.one_owner_up_to;
        owners = if is_one_enough { 1 } else { (4 * threads).next_power_of_two().min(MAX_OWNERS) };
        team.at_most(threads.min(owners)).for_each(steps.iter_mut(), |steps| {
            steps.outbox.pack(&mut steps.listed, steps.selection.len(), owners);
        });
        steps.iter_mut().zip(&mut outboxes).for_each(|(steps, outbox)| std::mem::swap(&mut steps.outbox, outbox));
        pending = to_list;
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
        let listed = defaults(block_len)?;
        let special = defaults(block_len)?;
        let outbox = Outbox::allocate(block_len)?;
        Some(Self { selection: Selection::new(), listed, special, specials: 0, outbox })
    }

    #[inline(always)]
    fn list<const PASS: Pass, S: Unsigned>(&mut self, text: Text<S>, sa: Cells<W>, near: Range<usize>) {
        let listed = &mut self.listed[..];
        let special = &mut self.special[..];
        let mut specials = 0;
        self.selection.walk::<S, W, Suffixes>(
            text,
            sa,
            #[inline(always)]
            |i, slot| {
                // A placeholder that was selected may have been replaced since.
                let source = sa.get(slot);
                let waits = source == placeholder::<PASS, W>() || !induces::<PASS, W>(source);
                let insertion = if waits { Insertion::VOID } else { read::<PASS, S, W>(text, sa, slot) };
                if waits || near.contains(&insertion.symbol.get()) {
                    special[specials] = Special { insertion, slot: W::new(slot), index: i as u16 };
                    (listed[i], specials) = (Insertion::VOID, specials + 1);
                } else {
                    listed[i] = insertion;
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
        for (i, &Special { mut insertion, slot, index }) in special.iter().enumerate() {
            if let Some(later) = special.get(i + AHEAD / 4) {
                sa.prefetch(later.slot.get());
                prefetch(cursors, later.insertion.symbol.get());
                prefetch(text.symbols, later.insertion.entry.value().wrapping_sub(1));
            }
            if insertion.is_void() {
                if !induces::<PASS, W>(sa.get(slot.get())) {
                    continue;
                }
                insertion = read::<PASS, S, W>(text, sa, slot.get());
            }
            if near.contains(&insertion.symbol.get()) {
                sa.set(advance::<PASS, W>(&mut cursors[insertion.symbol.get()], 1), insertion.entry);
            } else {
                self.listed[index.get()] = insertion;
            }
        }
    }
}

/// What the entry in `slot` induces. It is retired.
#[inline(always)]
fn read<const PASS: Pass, S: Unsigned, W: Word>(text: Text<S>, sa: Cells<W>, slot: usize) -> Insertion<W> {
    let step = Step::new::<PASS, S, Suffixes>(text, slot, sa.get(slot));
    step.retire::<PASS, Suffixes>(sa);
    Insertion { symbol: u32::new(step.symbol), entry: step.entry }
}
