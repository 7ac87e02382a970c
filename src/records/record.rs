//! A position and its sort key in one integer, so that sorting never reads the text.

use crate::machine::{Bits, Packed, Plain, Word, bits_for};

/// A key in the high bits and a position in the low bits. Packed, because the caller's array is
/// aligned for one word only.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct Record<B: Bits = u64>(Packed<B>);

// SAFETY: the only field is `Plain`.
unsafe impl<B: Bits> Plain for Record<B> {}

impl<B: Bits> Record<B> {
    /// The bit that says, in a bare record, that it is tied with the next.
    const TIED: u32 = if B::BITS < 64 { B::BITS - 1 } else { 63 };

    /// Orders records by key, and then by position.
    #[inline(always)]
    pub fn bits(self) -> B {
        self.0.0
    }

    /// A record whose key has served its purpose is *bare*: it holds only its position.
    #[inline(always)]
    pub fn bare(position: usize) -> Self {
        Self(Packed(B::from_low(position as u64)))
    }

    /// The position of a bare record that is not tied.
    #[inline(always)]
    pub fn position(self) -> usize {
        self.bits().low() as usize
    }

    #[inline(always)]
    pub fn tied_if(self, is_tied: bool) -> Self {
        Self(Packed(self.bits() | B::from_low(u64::from(is_tied) << Self::TIED)))
    }

    /// The position of a bare record, marked if it is tied.
    #[inline(always)]
    pub fn word<W: Word>(self) -> W {
        let bits = self.bits().low();
        W::new((bits & !(1 << Self::TIED)) as usize).marked_if(bits >> Self::TIED != 0)
    }
}

/// Where the key ends and the position begins. The key gets every bit that positions leave.
#[derive(Clone, Copy)]
pub struct Format {
    position_bits: u32,
}

impl Format {
    #[inline]
    pub fn for_positions_below(len: usize) -> Self {
        Self { position_bits: bits_for(len) }
    }

    /// Half for the key and half for the position.
    pub const fn even<B: Bits>() -> Self {
        Self { position_bits: B::BITS / 2 }
    }

    /// At least half of the record, and at most 64.
    #[inline]
    pub fn key_bits<B: Bits>(self) -> u32 {
        (B::BITS - self.position_bits).min(64)
    }

    #[inline(always)]
    pub fn record<B: Bits>(self, key: u64, position: usize) -> Record<B> {
        Record(Packed(B::from_low(key) << self.position_bits | B::from_low(position as u64)))
    }

    #[inline(always)]
    pub fn key<B: Bits>(self, record: Record<B>) -> u64 {
        (record.bits() >> self.position_bits).low()
    }

    #[inline(always)]
    pub fn have_same_key<B: Bits>(self, a: Record<B>, b: Record<B>) -> bool {
        a.bits() ^ b.bits() <= B::from_low(u64::MAX >> (64 - self.position_bits))
    }

    #[inline(always)]
    pub fn with_position<B: Bits>(self, record: Record<B>, position: usize) -> Record<B> {
        Record(Packed(record.bits() ^ B::from_low((self.position(record) ^ position) as u64)))
    }

    /// `record` without its key, and not tied.
    #[inline(always)]
    pub fn bare<B: Bits>(self, record: Record<B>) -> Record<B> {
        Record::bare(self.position(record))
    }

    #[inline(always)]
    pub fn position<B: Bits>(self, record: Record<B>) -> usize {
        (record.bits().low() & u64::MAX >> (64 - self.position_bits)) as usize
    }
}
