//! Handing the steps of a [window](super::windows) to the threads that own their buckets.

use std::hint::select_unpredictable;

use super::pass::Pass;
use super::step::advance;
use crate::machine::{Cells, Unsigned, Word, defaults, prefetch};

/// More owners level the load, and make each one's lists shorter.
pub const MAX_OWNERS: usize = 128;

/// An owner moves this many cursors before it writes, so that its cache misses overlap.
const BATCH: usize = 64;

/// An entry, and the bucket that it goes to.
#[derive(Clone, Copy, Default)]
pub struct Insertion<W> {
    pub symbol: u32,
    pub entry: W,
}

impl<W: Word> Insertion<W> {
    /// The step is done, or waits for its slot to be filled. No suffix has this entry.
    pub const VOID: Self = Self { symbol: 0, entry: W::MAX };

    pub fn is_void(self) -> bool {
        self.entry == W::MAX
    }

    /// Cursors that share a cache line share an owner. `owners` is a power of two, and stands for none.
    #[inline(always)]
    fn owner(self, owners: usize) -> usize {
        select_unpredictable(self.is_void(), owners, (self.symbol.get() / 16) & (owners - 1)) % (2 * MAX_OWNERS)
    }
}

/// The insertions of one block, by owner.
pub struct Outbox<W> {
    insertions: Vec<Insertion<W>>,
    starts: Vec<u16>,
}

impl<W: Word> Outbox<W> {
    pub fn allocate(len: usize) -> Option<Self> {
        Some(Self { insertions: defaults(len)?, starts: defaults(MAX_OWNERS + 1)? })
    }

    /// Takes the first `len` insertions of `list`. A sole owner gets the list itself, in exchange for an
    /// old one. Otherwise void insertions go after the last owner's.
    pub fn pack(&mut self, list: &mut Vec<Insertion<W>>, len: usize, owners: usize) {
        if owners == 1 {
            std::mem::swap(list, &mut self.insertions);
            return self.starts[..2].copy_from_slice(&[0, len as u16]);
        }
        let mut cursors = [0; 2 * MAX_OWNERS];
        let mut start = 0;
        list[..len].iter().for_each(|insertion| cursors[insertion.owner(owners)] += 1);
        cursors[..=owners].iter_mut().for_each(|count| start += std::mem::replace(count, start));
        self.starts.copy_from_slice(&cursors[..=MAX_OWNERS]);
        let insertions = &mut self.insertions[..];
        for &insertion in &list[..len] {
            let cursor = &mut cursors[insertion.owner(owners)];
            insertions[cursor.get()] = insertion;
            *cursor += 1;
        }
    }

    fn of(&self, owner: usize) -> &[Insertion<W>] {
        &self.insertions[self.starts[owner].get()..self.starts[owner + 1].get()]
    }
}

/// A step's cursor is fetched, then moved, and then its entry is written, each a batch later than
/// the one before. So the cache misses overlap.
pub fn deliver<const PASS: Pass, W: Word>(outboxes: &[Outbox<W>], owner: usize, sa: Cells<W>, cursors: Cells<W>) {
    let batches = outboxes.iter().flat_map(|outbox| outbox.of(owner).chunks(BATCH));
    // Most lists were written by another core.
    let fetch = |batch: &[Insertion<W>]| {
        (0..batch.len()).step_by(64 / size_of::<Insertion<W>>()).for_each(|i| prefetch(batch, i))
    };
    let mut later = batches.clone();
    later.by_ref().take(2).for_each(fetch);
    let (mut fetched, mut placed, mut targets): (&[Insertion<W>], &[Insertion<W>], _) = (&[], &[], [[0; BATCH]; 2]);
    for (number, batch) in batches.chain([&[][..]; 2]).enumerate() {
        fetch(later.next().unwrap_or_default());
        batch.iter().for_each(|insertion| cursors.prefetch(insertion.symbol.get()));
        for (insertion, target) in
            fetched.iter().zip(&mut targets[number % 2]).filter(|(insertion, _)| !insertion.is_void())
        {
            let mut cursor = cursors.get(insertion.symbol.get());
            *target = advance::<PASS, W>(&mut cursor, 1);
            cursors.set(insertion.symbol.get(), cursor);
            sa.prefetch(*target);
        }
        for (insertion, &target) in
            placed.iter().zip(&targets[1 - number % 2]).filter(|(insertion, _)| !insertion.is_void())
        {
            sa.set(target, insertion.entry);
        }
        (placed, fetched) = (fetched, batch);
    }
}
