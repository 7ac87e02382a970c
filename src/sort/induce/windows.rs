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

use std::hint::select_unpredictable;
use std::ops::Range;

use super::scan::{block, nth, placeholder};
use super::selection::{BLOCK, Selection};
use super::step::{Step, advance};
use super::{A_PASS, Pass, Suffixes, induces};
use crate::base::{Context, Text};
use crate::machine::{AHEAD, Cells, Unsigned, Word, prefetch};

/// More owners level the load, and make each one's lists shorter.
const MAX_OWNERS: usize = 128;

/// An owner moves this many cursors before it writes, so that its cache misses overlap.
const BATCH: usize = 64;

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

    /// Cursors that share a cache line share an owner. `owners` is a power of two, and stands for none.
    #[inline(always)]
    fn owner(self, owners: usize) -> usize {
        select_unpredictable(self.is_void(), owners, (self.symbol.get() / 16) & (owners - 1)) % (2 * MAX_OWNERS)
    }
}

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
    by_owner: Vec<Parcel<W>>,
    owners: usize,
    /// How many parcels each owner has; and once they are sorted, where they start.
    starts: [u16; 2 * MAX_OWNERS],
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
    let mut steps = (!team.is_alone()).then(|| Steps::allocate(blocks, block_len))??;
    let (sa, mut rest) = (Cells::new(sa), 0..text.len());
    while !rest.is_empty() {
        let window = Window::next::<PASS, W>(&mut rest, blocks * block_len, block_len.div_ceil(4), sa, cursors);
        let (team, block_len) =
            (team.fitting(4 * window.slots.len()), window.slots.len().div_ceil(blocks).max(block_len.div_ceil(8)));
        let owners = (4 * team.size()).next_power_of_two().min(MAX_OWNERS);
        let steps = &mut steps[..window.slots.len().div_ceil(block_len)];
        team.for_each_at_home(steps, |number, steps| {
            steps.selection.select::<PASS, W>(context.isa(), sa, block::<PASS>(&window.slots, block_len, number));
            steps.list::<PASS, S>(text, sa, window.near.clone(), owners);
        });
        steps.iter_mut().for_each(|steps| steps.take_near::<PASS, S>(text, sa, cursors, &window.near));
        let cursors = Cells::new(cursors);
        team.for_each_at_home(steps, |_, steps| steps.sort_by_owner());
        team.for_each_at_home(&mut [(); MAX_OWNERS][..owners], |owner, ()| {
            deliver::<PASS, W>(steps, owner, sa, cursors)
        });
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
            all.push(Self {
                selection: Selection::new(),
                listed,
                special,
                specials: 0,
                by_owner,
                owners: 1,
                starts: [0; _],
            });
        }
        Some(all)
    }

    #[inline(always)]
    fn list<const PASS: Pass, S: Unsigned>(&mut self, text: Text<S>, sa: Cells<W>, near: Range<usize>, owners: usize) {
        let (listed, special, mut specials) = (&mut self.listed[..], &mut self.special[..], 0);
        let mut counts = [0; 2 * MAX_OWNERS];
        self.selection.walk::<S, W, Suffixes>(
            text,
            sa,
            #[inline(always)]
            |i, slot| {
                let waits = sa.get(slot) == placeholder::<PASS, W>();
                let parcel = if waits { Parcel::VOID } else { read::<PASS, S, W>(text, sa, slot) };
                if waits || near.contains(&parcel.symbol.get()) {
                    special[specials] = Special { parcel, slot: W::new(slot), index: i as u16 };
                    (listed[i], specials) = (Parcel::VOID, specials + 1);
                } else {
                    listed[i] = parcel;
                    counts[parcel.owner(owners)] += 1;
                }
            },
        );
        (self.specials, self.starts, self.owners) = (specials, counts, owners);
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
                self.starts[parcel.owner(self.owners)] += 1;
            }
        }
    }

    /// Void parcels go after the last owner's.
    fn sort_by_owner(&mut self) {
        let (listed, by_owner, owners) = (&self.listed[..self.selection.len()], &mut self.by_owner[..], self.owners);
        let mut start = 0;
        self.starts[..=owners].iter_mut().for_each(|count| start += std::mem::replace(count, start));
        let mut cursors = self.starts;
        for &parcel in listed {
            let cursor = &mut cursors[parcel.owner(owners)];
            by_owner[cursor.get()] = parcel;
            *cursor += 1;
        }
    }

    fn of(&self, owner: usize) -> &[Parcel<W>] {
        &self.by_owner[self.starts[owner].get()..self.starts[owner + 1].get()]
    }
}

/// What the entry in `slot` induces. It is retired.
#[inline(always)]
fn read<const PASS: Pass, S: Unsigned, W: Word>(text: Text<S>, sa: Cells<W>, slot: usize) -> Parcel<W> {
    let step = Step::new::<PASS, S, Suffixes>(text, slot, sa.get(slot));
    step.retire::<PASS, Suffixes>(sa);
    Parcel { symbol: u32::new(step.symbol), entry: step.entry }
}

/// A step's cursor is fetched, then moved, and then its entry is written, each a batch later than
/// the one before. So the cache misses overlap.
fn deliver<const PASS: Pass, W: Word>(blocks: &[Steps<W>], owner: usize, sa: Cells<W>, cursors: Cells<W>) {
    let batches = blocks.iter().flat_map(|steps| steps.of(owner).chunks(BATCH));
    // Most lists were written by another core.
    let fetch =
        |batch: &[Parcel<W>]| (0..batch.len()).step_by(64 / size_of::<Parcel<W>>()).for_each(|i| prefetch(batch, i));
    let mut later = batches.clone();
    later.by_ref().take(2).for_each(fetch);
    let (mut fetched, mut placed, mut targets): (&[Parcel<W>], &[Parcel<W>], _) = (&[], &[], [[0; BATCH]; 2]);
    for (number, batch) in batches.chain([&[][..]; 2]).enumerate() {
        fetch(later.next().unwrap_or_default());
        batch.iter().for_each(|parcel| cursors.prefetch(parcel.symbol.get()));
        for (parcel, target) in fetched.iter().zip(&mut targets[number % 2]) {
            let mut cursor = cursors.get(parcel.symbol.get());
            *target = advance::<PASS, W>(&mut cursor, 1);
            cursors.set(parcel.symbol.get(), cursor);
            sa.prefetch(*target);
        }
        placed.iter().zip(&targets[1 - number % 2]).for_each(|(parcel, &target)| sa.set(target, parcel.entry));
        (placed, fetched) = (fetched, batch);
    }
}
