//! The ids of short substrings that were seen lately.
//!
//! A dictionary outgrows the cache and the TLB, but a few thousand substrings make up most of a
//! text. This table stays in the cache, and answers for those without a branch.

use crate::machine::{Plain, Unsigned, prefetch_span_near, view};
use crate::sort::classify::{BATCH, end_before};

/// With 20 bytes each, the slots fill about a second-level cache.
const MAX_SLOTS: usize = 1 << 15;

/// The bytes of a substring, zero-padded. A substring ends in a rise, so padding is unambiguous.
#[derive(Clone, Copy, PartialEq)]
struct Key([u64; 2]);

impl Key {
    /// For a substring that is too long, or too near the end. It is only ever stored with id 0.
    const NONE: Self = Self([0; 2]);

    #[inline(always)]
    fn new<S: Unsigned>(symbols: &[S], start: usize, end: usize) -> Self {
        /// `MASKS[k]` keeps k bytes. Longer substrings keep none.
        const MASKS: [[u64; 2]; 18] = {
            let mut masks = [[0; 2]; 18];
            let mut kept = 1;
            while kept <= 16 {
                let mask = u128::MAX >> (128 - 8 * kept);
                masks[kept] = [mask as u64, (mask >> 64) as u64];
                kept += 1;
            }
            masks
        };
        let from = start * size_of::<S>();
        let len = (end - start) * size_of::<S>();
        let bytes = view::<S, u8>(symbols);
        if from >= bytes.len().saturating_sub(15) {
            crate::machine::cold_path();
            return Self::NONE;
        }
        let words = bytes[from..from + 16].as_chunks().0;
        let mask = &MASKS[len.min(17)];
        Self([0, 1].map(|i| u64::from_le_bytes(words[i]) & mask[i]))
    }

    /// Below [`MAX_SLOTS`].
    #[inline(always)]
    fn hash(self) -> usize {
        let Self([low, high]) = self;
        ((low ^ high.rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - MAX_SLOTS.ilog2())) as usize
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed)]
pub struct Slot {
    key: [u64; 2],
    id: u32,
}

// SAFETY: the fields are `Plain`, and packing leaves no padding.
unsafe impl Plain for Slot {}

impl Slot {
    /// Id 0 means a miss, whatever the key.
    pub const EMPTY: Self = Self { key: Key::NONE.0, id: 0 };
}

/// One thread's table.
pub struct Recent<'a> {
    /// Their number is a power of two.
    slots: &'a mut [Slot],
    /// For each star of the last batch, its key and the index of its slot.
    keys: [Key; BATCH],
    places: [u16; BATCH],
}

impl<'a> Recent<'a> {
    /// The length of the largest table that fits in so many bytes, or 1.
    pub fn len_within(bytes: usize) -> usize {
        MAX_SLOTS.min(1 << (bytes / size_of::<Slot>()).max(1).ilog2())
    }

    pub fn new(slots: &'a mut [Slot]) -> Self {
        Self { slots, keys: [Key::NONE; BATCH], places: [0; BATCH] }
    }

    /// Fills `ids`, from its end, for the substrings at `stars`, which descend. The first ends at `end`.
    /// Returns the indices of the stars that got id 0, since they were not found.
    #[inline(never)]
    pub fn look_up<'m, S: Unsigned, I: Unsigned>(
        &mut self,
        symbols: &[S],
        (stars, mut end): (&[usize], usize),
        ids: &mut [I],
        missed: &'m mut [u8; BATCH],
    ) -> &'m [u8] {
        let slots = &*self.slots;
        let ids = &mut ids[..stars.len()];
        let mut misses = 0;
        // Hashing takes so many instructions that few misses would overlap in a single loop.
        for (&star, (key, place)) in stars.iter().zip(self.keys.iter_mut().zip(&mut self.places)) {
            *key = Key::new(symbols, star, std::mem::replace(&mut end, end_before::<S>(star)));
            *place = u16::new(key.hash() & (slots.len() - 1));
            prefetch_span_near(view::<Slot, u8>(slots), place.get() * size_of::<Slot>(), size_of::<Slot>());
        }
        for (i, (id, (key, place))) in ids.iter_mut().rev().zip(self.keys.iter().zip(&self.places)).enumerate() {
            let slot = slots[place.get()];
            let difference = (slot.key[0] ^ key.0[0]) | (slot.key[1] ^ key.0[1]);
            // Arithmetic, because the compiler turns a selection into a branch here.
            let found = u64::from(slot.id).saturating_sub(difference | difference << 32);
            (*id, missed[misses % BATCH]) = (I::new(found as usize), i as u8);
            misses += usize::from(found == 0);
        }
        &missed[..misses]
    }

    /// Remembers the id of the star at `index` in the last batch.
    #[inline(always)]
    pub fn put(&mut self, index: usize, id: u32) {
        let key = self.keys[index];
        let id = std::hint::select_unpredictable(key == Key::NONE, 0, id);
        self.slots[self.places[index].get()] = Slot { key: key.0, id };
    }
}
