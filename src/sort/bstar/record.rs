//! A position and its sort key in one integer, so that sorting never reads the text.

use crate::memory::{Packed, Plain};
use crate::word::{Double, Word, bits_for};

/// Two words: a key in the high bits and a position in the low bits. Packed, because the
/// caller's array is aligned for one word only.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct Record<W: Word>(Packed<W::Double>);

// SAFETY: the only field is `Plain`.
unsafe impl<W: Word> Plain for Record<W> {}

impl<W: Word> Record<W> {
    /// Orders records by key, and then by position.
    #[inline(always)]
    pub fn bits(self) -> W::Double {
        self.0.0
    }

    /// A record whose key has served its purpose holds a plain word.
    #[inline(always)]
    pub fn from_word(word: W) -> Self {
        Self(Packed(W::Double::from_low(word.get() as u64)))
    }

    #[inline(always)]
    pub fn word(self) -> W {
        W::new(self.bits().low() as usize)
    }
}

/// Where the key ends and the position begins. The key gets every bit that positions leave.
#[derive(Clone, Copy)]
pub struct Format {
    position_bits: u32,
}

impl Format {
    pub fn for_positions_below(len: usize) -> Self {
        Self { position_bits: bits_for(len) }
    }

    /// More than a word's worth, and at most 64.
    pub fn key_bits<W: Word>(self) -> u32 {
        (2 * W::BITS - self.position_bits).min(64)
    }

    #[inline(always)]
    pub fn record<W: Word>(self, key: u64, position: usize) -> Record<W> {
        Record(Packed(W::Double::from_low(key) << self.position_bits | Double::from_low(position as u64)))
    }

    #[inline(always)]
    pub fn key<W: Word>(self, record: Record<W>) -> u64 {
        (record.bits() >> self.position_bits).low()
    }

    #[inline(always)]
    pub fn position<W: Word>(self, record: Record<W>) -> usize {
        (record.bits().low() & ((1 << self.position_bits) - 1)) as usize
    }
}
