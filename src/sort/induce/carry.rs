//! Entries that carry the bytes before their suffix.
//!
//! In gigabytes of text, each read misses the TLB as well as the cache. But a 64-bit entry has bits
//! to spare, and the steps that follow from it read leftwards from its position. So it takes up to
//! three bytes along, and only every third step from a star reads the text.
//!
//! ```text
//! | mark | a 1, and below it the bytes, the nearest lowest | position |
//!     1                       25                                38
//! ```

use std::hint::select_unpredictable;

use crate::machine::Word;

const POSITION_BITS: u32 = 38;

/// How many bytes one read of the text gives: that of the next suffix, and three before it.
pub const READ: usize = 4;

/// The longest text whose entries can carry bytes.
pub const MAX_LEN: u64 = 1 << POSITION_BITS;

/// Gives a seed the three bytes before its star, if there are so many.
#[inline(always)]
pub fn load_seed<W: Word>(bytes: &[u8], seed: W) -> W {
    Load::read(bytes, seed.value() + 1).map_or(seed, |load| load.rest().onto(seed))
}

#[inline(always)]
pub fn position<W: Word>(entry: W) -> usize {
    (entry.get() as u64 % (1 << POSITION_BITS)) as usize
}

/// The bytes before a position, below a 1.
#[derive(Clone, Copy)]
pub struct Load(u64);

impl Load {
    #[inline(always)]
    fn of<W: Word>(entry: W) -> Self {
        Self(entry.value() as u64 >> POSITION_BITS)
    }

    /// A step needs two bytes.
    #[inline(always)]
    fn is_enough(self) -> bool {
        self.0 >= 1 << 16
    }

    /// The [`READ`] bytes before `end`. `None` near the start of the text.
    #[inline(always)]
    fn read(bytes: &[u8], end: usize) -> Option<Self> {
        let four = bytes.get(end.wrapping_sub(READ)..end)?.first_chunk()?;
        Some(Self(1 << 32 | u64::from(u32::from_be_bytes(*four))))
    }

    /// Where the step from `entry` reads up to. If it need not, that is a place that stays in the cache.
    #[inline(always)]
    pub fn end_of_read<W: Word>(entry: W) -> usize {
        select_unpredictable(Self::of(entry).is_enough(), READ, position(entry))
    }

    /// At least two bytes before the suffix of `entry`, unless it lies near the start of the text.
    #[inline(always)]
    pub fn for_step<W: Word>(bytes: &[u8], entry: W) -> Option<Self> {
        let own = Self::of(entry);
        let read = Self::read(bytes, Self::end_of_read(entry))?;
        Some(select_unpredictable(own.is_enough(), own, read))
    }

    #[inline(always)]
    pub fn nearest(self) -> u8 {
        self.0 as u8
    }

    /// The load of the position before.
    #[inline(always)]
    pub fn rest(self) -> Self {
        Self(self.0 >> 8)
    }

    /// `entry`, which carries nothing, with these bytes. They are at most three.
    #[inline(always)]
    pub fn onto<W: Word>(self, entry: W) -> W {
        debug_assert!(self.0 < 1 << (63 - POSITION_BITS));
        W::new(entry.get() | (self.0 << POSITION_BITS) as usize)
    }
}
