//! The distinct B* substrings of a stretch of text, found by hashing.
//!
//! A lookup reads a slot of the index and then an entry. The bits that ids leave in a slot hold
//! more of the hash, so that a collision rarely costs a visit to the wrong entry.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::recent::{Key, Recent};
use crate::arch::{AHEAD, prefetch, prefetch_span};
use crate::memory::{CacheLine, Plain, view_mut};
use crate::sort::classify::BATCH;
use crate::text::Text;
use crate::word::{Unsigned, Word};

/// A distinct substring.
#[derive(Clone, Copy, Default)]
#[repr(C, packed)]
pub struct Entry<W> {
    /// Its first two windows, zero-padded. Most substrings are no longer than that.
    head: [u64; 2],
    start: W,
    len: W,
    /// Its number in order of first sight. Until the entries are sorted, its hash instead.
    pub id: W,
    /// How often it occurs, if it ends a string.
    pub count: W,
}

// SAFETY: the fields are `Plain`, and packing leaves no padding.
unsafe impl<W: Word> Plain for Entry<W> {}

impl<W: Word> Entry<W> {
    #[inline(always)]
    fn new<S: Unsigned>(text: Text<S>, start: usize, mut len: usize) -> Self {
        if text.is_separated() {
            len = len_within_string(text, start, len);
        }
        let window = |skip: usize| {
            let kept = len.saturating_sub(skip).min(text.width()) * text.bits() as usize;
            text.window(start + skip) & TOP_BITS[kept]
        };
        let head = [window(0), window(text.width())];
        let entry = Self { head, start: W::new(start), len: W::new(len), ..Self::default() };
        Self { id: W::new(entry.hash(text) as usize & W::MAX.get()), ..entry }
    }

    /// The symbols that `head` has no room for.
    #[inline(always)]
    fn tail<'t, S: Unsigned>(&self, text: Text<'t, S>) -> &'t [S] {
        let (start, len) = (self.start.get(), self.len.get());
        &text.symbols[start + len.min(2 * text.width())..start + len]
    }

    #[inline(always)]
    fn is_long<S: Unsigned>(&self, text: Text<S>) -> bool {
        self.len.get() > 2 * text.width()
    }

    #[inline(always)]
    fn hash<S: Unsigned>(&self, text: Text<S>) -> u64 {
        let mix = |hash: u64, more: u64| {
            let product = u128::from(hash ^ more) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        };
        let mut hash = mix(mix(0, self.head[0]), self.head[1]);
        if self.is_long(text) {
            let (start, len) = (self.start.get(), self.len.get());
            let last = len - text.width();
            for skip in (2 * text.width()..last).step_by(text.width()).chain([last]) {
                let whole_symbols = TOP_BITS[text.width() * text.bits() as usize];
                hash = mix(hash, text.window(start + skip) & whole_symbols);
            }
            hash = mix(hash, len as u64);
        }
        hash
    }

    #[inline(always)]
    fn equals<S: Unsigned>(&self, other: &Self, text: Text<S>) -> bool {
        let same_head = (self.head[0] == other.head[0]) & (self.head[1] == other.head[1]);
        (same_head & (self.len.get() == other.len.get()))
            && (!self.is_long(text) || self.tail(text) == other.tail(text))
    }

    /// A substring that is a prefix of another is smaller: it has an A position where the other
    /// has a B position.
    #[inline(always)]
    pub fn compare<S: Unsigned>(&self, other: &Self, text: Text<S>) -> Ordering {
        let head = |entry: &Self| u128::from(entry.head[0]) << 64 | u128::from(entry.head[1]);
        head(self).cmp(&head(other)).then_with(|| self.tail(text).cmp(other.tail(text)))
    }

    /// Whether it ends a string of a collection, so that no two of its occurrences are equal.
    #[inline(always)]
    pub fn ends_string<S: Unsigned>(&self, text: Text<S>) -> bool {
        text.is_separated() && text.symbols[self.start.get() + self.len.get() - 1].get() == 0
    }
}

/// `TOP_BITS[k]` has its top k bits set.
const TOP_BITS: [u64; 65] = {
    let mut masks = [u64::MAX; 65];
    let mut kept = 0;
    while kept < 64 {
        masks[kept] = !(u64::MAX >> kept);
        kept += 1;
    }
    masks
};

/// `len`, cut after the first 0 byte from `start`.
#[inline(always)]
fn len_within_string<S: Unsigned>(text: Text<S>, start: usize, len: usize) -> usize {
    let mut clear = 0;
    loop {
        let nonzero = 8 - text.window(start + clear).trailing_zeros() as usize / 8;
        clear += nonzero;
        if (nonzero < 8) | (clear >= len) {
            return len.min(clear + 1);
        }
    }
}

/// The dictionary ran out of room, or its hash function met a hostile text.
pub struct Full;

/// A fuller index mispredicts more probes, and an emptier one falls out of the cache.
const SLOTS_PER_ENTRY: usize = 3;

/// Room for the lookups of one batch.
pub struct Lookups<W> {
    /// Each with its slot among the recent ones.
    keys: [(Key, usize); BATCH],
    entries: [Entry<W>; BATCH],
}

impl<W: Word> Lookups<W> {
    pub fn new() -> Self {
        Self { keys: [Default::default(); BATCH], entries: [Entry::default(); BATCH] }
    }
}

pub struct Dictionary<'a, S, W> {
    text: Text<'a, S>,
    recent: Recent<'a, W>,
    /// Entry 0 equals no substring, and id 0 stands for an empty slot.
    entries: &'a mut [Entry<W>],
    len: usize,
    index: &'a mut [W],
    /// The slots in use, less one.
    mask: usize,
    /// The bits of a slot that hold the id.
    id_mask: usize,
    /// How many more collisions are put up with.
    patience: usize,
}

impl<'a, S: Unsigned, W: Word> Dictionary<'a, S, W> {
    pub fn new(text: Text<'a, S>, mut memory: &'a mut [W]) -> Result<Self, Full> {
        let recent = Recent::new(&mut memory).ok_or(Full)?;
        let slots = 1 << (memory.len() / 3).checked_ilog2().ok_or(Full)?;
        let (index, entries) = memory.split_at_mut(slots);
        // Starting on a cache line, entries do not straddle two.
        let entries: &mut [Entry<W>] = view_mut(view_mut::<W, CacheLine>(entries));
        *entries.first_mut().ok_or(Full)? = Entry::default();
        let mask = slots.min(1 << 10) - 1;
        index[..=mask].fill(W::default());
        let id_mask = entries.len().next_power_of_two() - 1;
        Ok(Self { text, recent, entries, len: 1, index, mask, id_mask, patience: 1 << 10 })
    }

    pub fn distinct(&self) -> usize {
        self.len - 1
    }

    /// Fills `ids`, from its end, with the ids of the substrings at `stars`, which descend.
    /// `end_of` gives the end of the substring before a star, and `end` that of the first one.
    #[inline(always)]
    pub fn identify(
        &mut self,
        stars: &[usize],
        mut end: usize,
        end_of: impl Fn(usize) -> usize,
        ids: &mut [W],
        lookups: &mut Lookups<W>,
    ) -> Result<(), Full> {
        self.patience += 4 * stars.len();
        if (self.len + BATCH) * SLOTS_PER_ENTRY > self.mask && self.mask + 1 < self.index.len() {
            self.grow()?;
        }
        let (text, mask) = (self.text, self.mask);
        let Lookups { keys, entries } = lookups;
        let (mut missed, mut misses, first_end) = ([0u8; BATCH], 0, end);
        for (&star, key) in stars.iter().zip(&mut *keys) {
            key.0 = Key::new(text.symbols, star, end);
            key.1 = self.recent.locate(key.0);
            end = end_of(star);
        }
        for (i, (&(key, slot), id)) in keys.iter().zip(ids.iter_mut().rev()).enumerate() {
            *id = self.recent.get(key, slot);
            missed[misses % BATCH] = i as u8;
            misses += usize::from(id.get() == 0);
        }

        // The rest take three passes, so that each one's cache misses overlap.
        let missed = missed[..misses].iter().map(|&i| usize::from(i));
        let end_at = |i: usize| if i == 0 { first_end } else { end_of(stars[i - 1]) };
        let lookups = &mut entries[..misses];
        for (i, lookup) in missed.clone().zip(&mut *lookups) {
            *lookup = Entry::new(text, stars[i], end_at(i) - stars[i]);
            prefetch_span(self.index, lookup.id.get() & mask, 3);
        }
        for lookup in &*lookups {
            prefetch(self.entries, self.likely_id(lookup.id.get()));
        }
        for (i, entry) in missed.zip(&*lookups) {
            let id = self.find_or_insert(entry)?;
            ids[stars.len() - 1 - i] = id;
            if entry.ends_string(text) {
                let count = self.entries[id.get()].count;
                self.entries[id.get()].count = W::new(count.get() + 1);
            } else {
                self.recent.put(keys[i].0, keys[i].1, id);
            }
        }
        Ok(())
    }

    /// The id in the slot for `hash`, or in the next one if the rest of the hash differs.
    #[inline(always)]
    fn likely_id(&self, hash: usize) -> usize {
        let [first, second] = [hash, hash.wrapping_add(1)].map(|slot| self.index[slot & self.mask].get());
        select_unpredictable(first ^ hash <= self.id_mask, first, second) & self.id_mask
    }

    #[inline(always)]
    fn find_or_insert(&mut self, entry: &Entry<W>) -> Result<W, Full> {
        let hash = entry.id.get();
        let mut slot = hash & self.mask;
        while let found @ 1.. = self.index[slot].get() {
            let id = found & self.id_mask;
            if found ^ hash <= self.id_mask && self.entries[id].equals(entry, self.text) {
                return Ok(W::new(id));
            }
            slot = self.next_slot(slot, entry)?;
        }
        let id = self.len;
        *self.entries.get_mut(id).ok_or(Full)? = *entry;
        self.index[slot] = W::new(hash & !self.id_mask | id);
        self.len += 1;
        Ok(W::new(id))
    }

    /// A collision is charged what comparing `entry` can cost.
    #[inline(always)]
    fn next_slot(&mut self, slot: usize, entry: &Entry<W>) -> Result<usize, Full> {
        self.patience = self.patience.checked_sub(1 + entry.len.get() / 1024).ok_or(Full)?;
        Ok((slot + 1) & self.mask)
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Full> {
        self.mask = self.index.len().min(2 * (self.mask + 1)) - 1;
        self.index[..=self.mask].fill(W::default());
        for id in 1..self.len {
            if let Some(later) = self.entries.get(id + AHEAD) {
                prefetch(self.index, later.id.get() & self.mask);
            }
            let entry = self.entries[id];
            let mut slot = entry.id.get() & self.mask;
            while self.index[slot].get() != 0 {
                slot = self.next_slot(slot, &entry)?;
            }
            self.index[slot] = W::new(entry.id.get() & !self.id_mask | id);
        }
        Ok(())
    }

    /// The entries in sorted order, and the index as an idle table with a word for each id.
    pub fn into_sorted(self) -> Result<(&'a [Entry<W>], &'a mut [W]), Full> {
        let table = self.index.get_mut(..self.len).ok_or(Full)?;
        let entries = &mut self.entries[1..self.len];
        entries.iter_mut().zip(1..).for_each(|(entry, id)| entry.id = W::new(id));
        // Integer keys sort without branches, and few entries need more than one.
        entries.sort_unstable_by_key(|entry| entry.head[0]);
        for tied in entries.chunk_by_mut(|a, b| a.head[0] == b.head[0]) {
            tied.sort_unstable_by(|a, b| a.compare(b, self.text));
        }
        Ok((entries, table))
    }
}
