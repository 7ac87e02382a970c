//! Handing the steps of a [window](super::windows) to the threads that own their buckets.

use std::hint::select_unpredictable;

use super::Pass;
use super::step::advance;
use crate::machine::{Cells, Unsigned, Word, defaults, prefetch};

/// More owners level the load, and make each one's lists shorter.
pub const MAX_OWNERS: usize = 128;

/// An owner moves this many cursors before it writes, so that its cache misses overlap.
const BATCH: usize = 64;

/// An entry, and the bucket that it goes to.
#[derive(Clone, Copy, Default)]
pub struct Parcel<W> {
    pub symbol: u32,
    pub entry: W,
}

impl<W: Word> Parcel<W> {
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

/// The parcels of one block, by owner.
pub struct Sack<W> {
    parcels: Vec<Parcel<W>>,
    starts: Vec<u16>,
}

impl<W: Word> Sack<W> {
    pub fn allocate(len: usize) -> Option<Self> {
        Some(Self { parcels: defaults(len)?, starts: defaults(MAX_OWNERS + 1)? })
    }

    /// Takes the first `len` parcels of `list`. A sole owner gets the list itself, in exchange for an
    /// old one. Otherwise void parcels go after the last owner's.
    pub fn pack(&mut self, list: &mut Vec<Parcel<W>>, len: usize, owners: usize) {
        if owners == 1 {
            std::mem::swap(list, &mut self.parcels);
            return self.starts[..2].copy_from_slice(&[0, len as u16]);
        }
        let (mut cursors, mut start) = ([0; 2 * MAX_OWNERS], 0);
        list[..len].iter().for_each(|parcel| cursors[parcel.owner(owners)] += 1);
        cursors[..=owners].iter_mut().for_each(|count| start += std::mem::replace(count, start));
        self.starts.copy_from_slice(&cursors[..=MAX_OWNERS]);
        let parcels = &mut self.parcels[..];
        for &parcel in &list[..len] {
            let cursor = &mut cursors[parcel.owner(owners)];
            parcels[cursor.get()] = parcel;
            *cursor += 1;
        }
    }

    fn of(&self, owner: usize) -> &[Parcel<W>] {
        &self.parcels[self.starts[owner].get()..self.starts[owner + 1].get()]
    }
}

/// A step's cursor is fetched, then moved, and then its entry is written, each a batch later than
/// the one before. So the cache misses overlap.
pub fn deliver<const PASS: Pass, W: Word>(sacks: &[Sack<W>], owner: usize, sa: Cells<W>, cursors: Cells<W>) {
    let batches = sacks.iter().flat_map(|sack| sack.of(owner).chunks(BATCH));
    // Most lists were written by another core.
    let fetch =
        |batch: &[Parcel<W>]| (0..batch.len()).step_by(64 / size_of::<Parcel<W>>()).for_each(|i| prefetch(batch, i));
    let mut later = batches.clone();
    later.by_ref().take(2).for_each(fetch);
    let (mut fetched, mut placed, mut targets): (&[Parcel<W>], &[Parcel<W>], _) = (&[], &[], [[0; BATCH]; 2]);
    for (number, batch) in batches.chain([&[][..]; 2]).enumerate() {
        fetch(later.next().unwrap_or_default());
        batch.iter().for_each(|parcel| cursors.prefetch(parcel.symbol.get()));
        for (parcel, target) in fetched.iter().zip(&mut targets[number % 2]).filter(|(parcel, _)| !parcel.is_void()) {
            let mut cursor = cursors.get(parcel.symbol.get());
            *target = advance::<PASS, W>(&mut cursor, 1);
            cursors.set(parcel.symbol.get(), cursor);
            sa.prefetch(*target);
        }
        for (parcel, &target) in placed.iter().zip(&targets[1 - number % 2]).filter(|(parcel, _)| !parcel.is_void()) {
            sa.set(target, parcel.entry);
        }
        (placed, fetched) = (fetched, batch);
    }
}
