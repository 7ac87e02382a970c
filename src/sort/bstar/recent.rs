//! The ids of short substrings that were seen lately.
//!
//! A dictionary outgrows the cache and the TLB, but a few thousand substrings make up most of a
//! text. This table stays in the cache, and answers for those without a branch.

use crate::arch::prefetch_span;
use crate::memory::{Plain, view, view_mut};
use crate::word::{Unsigned, Word};

/// With 20 bytes each, the slots fill about a second-level cache.
const MAX_SLOTS: usize = 1 << 15;

/// The bytes of a substring, zero-padded. A substring ends in a rise, so padding is unambiguous.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Key([u64; 2]);

impl Key {
    /// For a substring that is too long, or too near the end. It is only ever stored with id 0.
    const NONE: Self = Self([0; 2]);

    #[inline(always)]
    pub fn new<S: Unsigned>(symbols: &[S], start: usize, end: usize) -> Self {
        /// `MASKS[k]` keeps k bytes. Longer substrings keep none.
        const MASKS: [[u64; 2]; 18] = {
            let (mut masks, mut kept) = ([[0; 2]; 18], 1);
            while kept <= 16 {
                let mask = u128::MAX >> (128 - 8 * kept);
                masks[kept] = [mask as u64, (mask >> 64) as u64];
                kept += 1;
            }
            masks
        };
        let (from, len) = (start * size_of::<S>(), (end - start) * size_of::<S>());
        let Some(bytes) = view::<S, u8>(symbols).get(from..from + 16) else { return Self::NONE };
        let (words, mask) = (bytes.as_chunks().0, &MASKS[len.min(17)]);
        Self([0, 1].map(|i| u64::from_le_bytes(words[i]) & mask[i]))
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Slot<W> {
    key: [u64; 2],
    id: W,
}

// SAFETY: the fields are `Plain`, and packing leaves no padding.
unsafe impl<W: Word> Plain for Slot<W> {}

pub struct Recent<'a, W>(&'a mut [Slot<W>]);

impl<'a, W: Word> Recent<'a, W> {
    /// Takes up to a 16th of `memory`. `None` if that is no whole slot.
    pub fn new(memory: &mut &'a mut [W]) -> Option<Self> {
        let words = size_of::<Slot<W>>() / size_of::<W>();
        let count = MAX_SLOTS.min(1 << (memory.len() / 16 / words).max(1).ilog2());
        let slots = view_mut(memory.split_off_mut(..count * words)?);
        // An empty slot has id 0, which means a miss whatever the key.
        slots.fill(Slot { key: Key::NONE.0, id: W::default() });
        Some(Self(slots))
    }

    /// The slot for `key`, on its way into the nearest cache.
    #[inline(always)]
    pub fn locate(&self, Key([low, high]): Key) -> usize {
        let hash = (low ^ high.wrapping_mul(0xbf58_476d_1ce4_e5b9)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slot = (hash >> (64 - MAX_SLOTS.ilog2())) as usize & (self.0.len() - 1);
        prefetch_span(view::<_, u8>(self.0), slot * size_of::<Slot<W>>(), size_of::<Slot<W>>());
        slot
    }

    /// The id for `key`, or 0.
    #[inline(always)]
    pub fn get(&self, key: Key, slot: usize) -> W {
        let slot = self.0[slot];
        let difference = (slot.key[0] ^ key.0[0]) | (slot.key[1] ^ key.0[1]);
        // Arithmetic, because the compiler turns a selection into a branch here.
        W::new((slot.id.get() as u64).saturating_sub(difference | difference << 32) as usize)
    }

    #[inline(always)]
    pub fn put(&mut self, key: Key, slot: usize, id: W) {
        let id = std::hint::select_unpredictable(key == Key::NONE, W::default(), id);
        self.0[slot] = Slot { key: key.0, id };
    }
}
