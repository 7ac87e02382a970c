//! The distinct B* substrings of a text, found by hashing. All threads fill one dictionary.
//!
//! A lookup reads a slot of the index and then an entry. The bits that ids leave in a slot hold
//! more of the hash, so that a collision rarely costs a visit to the wrong entry.
//!
//! A thread writes a new entry under an id that it has reserved, and then claims an empty slot for
//! it. Others learn the id only from that slot, so they never see an entry that is still changing.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::entry::Entry;
use super::recent::Recent;
use crate::base::Text;
use crate::machine::{AHEAD, Cells, Disjoint, Team, Unsigned, Word};
use crate::sort::classify::{BATCH, end_before};

/// The dictionary ran out of room, or its hash function met a hostile text.
pub struct Full;

/// A fuller index mispredicts more probes, and an emptier one falls out of the cache.
pub const SLOTS_PER_ENTRY: usize = 3;

/// Ids are reserved up to this many at a time, so that threads seldom meet at the counter.
pub const LOT: usize = 64;

/// What the dictionary keeps for each part of the text.
#[derive(Default)]
pub struct Account {
    /// Ids that are reserved for it. Their entries are blank.
    lot: Range<usize>,
    /// How many entries it has added.
    pub added: usize,
    /// How many more collisions are put up with.
    patience: usize,
}

impl Account {
    /// A collision is charged what comparing `entry` can cost.
    #[inline(always)]
    fn charge<W: Word>(&mut self, entry: &Entry<W>) -> Result<(), Full> {
        self.patience = self.patience.checked_sub(1 + entry.len() / 1024).ok_or(Full)?;
        Ok(())
    }
}

pub struct Dictionary<'a, S, W> {
    text: Text<'a, S>,
    team: Team<'a>,
    /// Entry 0 stays blank, and id 0 stands for an empty slot.
    entries: Disjoint<'a, Entry<W>>,
    /// The entries below this have been written, if only as blanks.
    reserved: AtomicUsize,
    lot_len: usize,
    index: Cells<'a, u32>,
    /// The slots in use, less one.
    mask: usize,
    /// The bits of a slot that hold the id.
    id_mask: u32,
}

impl<'a, S: Unsigned, W: Word> Dictionary<'a, S, W> {
    /// The length of `index` is a power of two.
    pub fn new(
        text: Text<'a, S>,
        team: Team<'a>,
        accounts: usize,
        index: &'a mut [u32],
        entries: &'a mut [Entry<W>],
    ) -> Result<Self, Full> {
        *entries.first_mut().ok_or(Full)? = Entry::default();
        let mask = index.len().min((2 * SLOTS_PER_ENTRY * BATCH * team.size()).next_power_of_two()) - 1;
        index[..=mask].fill(0);
        Ok(Self {
            text,
            team,
            reserved: AtomicUsize::new(1),
            lot_len: (entries.len() / accounts / 16).clamp(1, LOT),
            index: Cells::new(index),
            mask,
            id_mask: u32::try_from(entries.len().next_power_of_two() - 1).map_err(|_| Full)?,
            entries: Disjoint::new(entries),
        })
    }

    /// How many ids there are, those of blanks included.
    pub fn ids(&self) -> usize {
        self.reserved.load(Relaxed)
    }

    /// Whether lookups should pause for [`grow`](Self::grow).
    #[inline(always)]
    pub fn is_crowded(&self) -> bool {
        (self.ids() + BATCH) * SLOTS_PER_ENTRY > self.mask && self.mask + 1 < self.index.len()
    }

    /// Fills `ids`, from its end, with the ids of the substrings at `stars`, which descend.
    /// The first of them ends at `first_end`.
    #[inline(always)]
    pub fn identify(
        &self,
        stars: &[usize],
        first_end: usize,
        ids: &mut [W::Narrow],
        (account, recent, lookups): (&mut Account, &mut Recent, &mut [Entry<W>; BATCH]),
    ) -> Result<(), Full> {
        account.patience = account.patience.max(1 << 10) + 4 * stars.len();
        let text = self.text;
        let end_at = |i: usize| if i == 0 { first_end } else { end_before::<S>(stars[i - 1]) };
        let mut missed = [0; BATCH];
        let missed = recent.look_up(text.symbols, (stars, first_end), ids, &mut missed);

        let lookups = &mut lookups[..missed.len()];
        let missed = missed.iter().map(|&i| usize::from(i));
        for (i, lookup) in missed.clone().zip(&mut *lookups) {
            *lookup = Entry::new(text, stars[i], end_at(i) - stars[i]);
        }
        self.prefetch(lookups);
        for (i, entry) in missed.zip(&*lookups) {
            let id = if text.is_separated() && entry.home == 0 {
                self.add_homeless(entry, account)?
            } else {
                let id = self.find_or_add(entry, account)?;
                recent.put(i, id);
                id
            };
            ids[stars.len() - 1 - i] = Unsigned::new(id.get());
        }
        Ok(())
    }

    /// Fetches the slots of `lookups`, and then the entries that they will probably find. Each
    /// kind of miss has a loop of its own, since TLB misses overlap only if little stands between them.
    #[inline(always)]
    fn prefetch(&self, lookups: &[Entry<W>]) {
        let index = self.index;
        let mask = self.mask;
        let mut ids = [0; BATCH];
        for lookup in lookups {
            index.prefetch(lookup.home.get() & mask);
            index.prefetch((lookup.home.get() & mask) + 2);
        }
        for (lookup, id) in lookups.iter().zip(&mut ids) {
            *id = self.likely_id(lookup);
            if !self.team.is_alone() && *id == 0 {
                index.prefetch_to_own(lookup.home.get() & mask);
            }
        }
        ids[..lookups.len()].iter().for_each(|id| self.entries.prefetch(id.get()));
    }

    /// The id that is listed under the entry's tag in its home slot or the next one, or else 0.
    #[inline(always)]
    fn likely_id(&self, entry: &Entry<W>) -> u32 {
        let [first, second] = [0, 1].map(|step| self.index.get(entry.home.get().wrapping_add(step) & self.mask));
        let or = |listing: u32, other| select_unpredictable(listing ^ entry.tag <= self.id_mask, listing, other);
        or(first, or(second, 0)) & self.id_mask
    }

    #[inline(always)]
    fn find_or_add(&self, entry: &Entry<W>, account: &mut Account) -> Result<u32, Full> {
        let mut slot = entry.home.get() & self.mask;
        loop {
            while let found @ 1.. = self.index.acquire(slot) {
                let id = found & self.id_mask;
                debug_assert!(id.get() < self.ids());
                // SAFETY: an entry is not written again once its id is in the index.
                if found ^ entry.tag <= self.id_mask && unsafe { self.entries.read(id.get()) }.equals(entry, self.text)
                {
                    return Ok(id);
                }
                account.charge(entry)?;
                slot = (slot + 1) & self.mask;
            }
            let id = self.draft(entry, account)?;
            if self.claim(slot, entry, id) {
                (account.lot.start, account.added) = (account.lot.start + 1, account.added + 1);
                return Ok(id);
            }
            self.draft(&Entry::default(), account)?;
        }
    }

    fn add_homeless(&self, entry: &Entry<W>, account: &mut Account) -> Result<u32, Full> {
        let id = self.draft(entry, account)?;
        (account.lot.start, account.added) = (account.lot.start + 1, account.added + 1);
        Ok(id)
    }

    /// Writes `entry` under the account's next id, without using that up.
    #[inline(always)]
    fn draft(&self, entry: &Entry<W>, account: &mut Account) -> Result<u32, Full> {
        if account.lot.is_empty() {
            account.lot = self.reserve()?;
        }
        // SAFETY: the id is reserved for this account, and is not in the index.
        unsafe { self.entries.write(account.lot.start, *entry) };
        Ok(u32::new(account.lot.start))
    }

    #[cold]
    fn reserve(&self) -> Result<Range<usize>, Full> {
        let more = |ids: usize| Some(ids + self.lot_len).filter(|&end| end <= self.entries.len());
        let start = self.reserved.fetch_update(Relaxed, Relaxed, more).map_err(|_| Full)?;
        // SAFETY: the counter gave these ids to this thread alone.
        unsafe { self.entries.slice(start..start + self.lot_len) }.fill(Entry::default());
        Ok(start..start + self.lot_len)
    }

    /// Lists `id` in a slot that was empty. Returns false if another thread was quicker.
    #[inline(always)]
    fn claim(&self, slot: usize, entry: &Entry<W>, id: u32) -> bool {
        let listing = entry.tag & !self.id_mask | id;
        if self.team.is_alone() {
            self.index.set(slot, listing);
            return true;
        }
        self.index.exchange(slot, 0, listing)
    }

    /// Doubles the index, and lists all entries again.
    pub fn grow(&mut self) -> Result<(), Full> {
        self.mask = 2 * self.mask + 1;
        let team = self.team.fitting(self.ids());
        let is_full = AtomicBool::new(false);
        team.for_ranges(self.mask + 1, |slots| slots.for_each(|slot| self.index.set(slot, 0)));
        team.for_ranges(self.ids(), |ids| {
            is_full.fetch_or(self.list(ids).is_err(), Relaxed);
        });
        if is_full.into_inner() { Err(Full) } else { Ok(()) }
    }

    fn list(&self, ids: Range<usize>) -> Result<(), Full> {
        debug_assert!(ids.end <= self.ids());
        // SAFETY: `grow` holds the dictionary, and gives each id to one job.
        let entries = unsafe { self.entries.slice(ids.clone()) };
        let mut account = Account { patience: (1 << 10) + 4 * ids.len(), ..Account::default() };
        for (i, entry) in entries.iter().enumerate().filter(|(_, entry)| entry.home != 0) {
            if let Some(later) = entries.get(i + AHEAD) {
                self.index.prefetch_to_own(later.home.get() & self.mask);
            }
            let mut slot = entry.home.get() & self.mask;
            while self.index.get(slot) != 0 || !self.claim(slot, entry, u32::new(ids.start + i)) {
                account.charge(&Entry::<W>::default())?;
                slot = (slot + 1) & self.mask;
            }
        }
        Ok(())
    }
}
