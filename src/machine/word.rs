//! The integers that texts and suffix arrays are made of.

use std::fmt::Debug;
use std::ops::{BitAnd, BitOr, BitXor, Shl, Shr};
use std::sync::atomic::{AtomicU16, AtomicU32, AtomicU64, Ordering};

use super::memory::{Packed, Plain};

/// An unsigned integer of any width.
pub trait Unsigned: Plain + Ord + Default + Debug {
    const BITS: u32;
    const MAX: Self;

    /// `value` must fit.
    fn new(value: usize) -> Self;
    /// On a 32-bit system, a value that does not fit becomes the largest that does.
    fn get(self) -> usize;
}

macro_rules! unsigned {
    ($($integer:ty),*) => {$(
        impl Unsigned for $integer {
            const BITS: u32 = <$integer>::BITS;
            const MAX: Self = <$integer>::MAX;

            #[inline(always)]
            fn new(value: usize) -> Self {
                debug_assert!(Self::try_from(value).is_ok());
                value as Self
            }

            #[inline(always)]
            fn get(self) -> usize {
                usize::try_from(self).unwrap_or(usize::MAX)
            }
        }
    )*};
}
unsigned!(u8, u16, u32, u64);

/// The symbols of a text at any address.
impl<S: Unsigned> Unsigned for Packed<S> {
    const BITS: u32 = S::BITS;
    const MAX: Self = Self(S::MAX);

    #[inline(always)]
    fn new(value: usize) -> Self {
        Self(S::new(value))
    }

    #[inline(always)]
    fn get(self) -> usize {
        self.0.get()
    }
}

/// One slot of a suffix array: a value, and a *mark* where the caller sees the sign.
///
/// Each phase says what its mark means. No other bit of a 32-bit word is ever borrowed, so a text as
/// long as the signed type allows runs the same code as a short one. `u16` lets tests reach that limit.
pub trait Word: Unsigned {
    /// The largest value, which is also the longest text.
    const LIMIT: usize = if Self::BITS < usize::BITS { (1 << (Self::BITS - 1)) - 1 } else { isize::MAX as usize };

    /// The word for a level that is short enough for 32 bits.
    type Narrow: Word;
    /// An integer of two words.
    type Double: Bits;
    /// The same, but of at most 64 bits.
    type Compact: Bits;
    type Atomic: Sync;

    fn marked_if(self, mark: bool) -> Self;
    fn is_marked(self) -> bool;
    /// The word without its mark.
    fn value(self) -> usize;
    fn load(cell: &Self::Atomic, ordering: Ordering) -> Self;
    fn store(self, cell: &Self::Atomic, ordering: Ordering);
    fn exchange(cell: &Self::Atomic, old: Self, new: Self) -> bool;
    fn increment(cell: &Self::Atomic);
}

impl<W: Word> Packed<W> {
    #[inline(always)]
    pub fn value(self) -> usize {
        self.0.value()
    }
}

/// An integer that fields are packed into.
pub trait Bits:
    Plain
    + Ord
    + Default
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
    + BitOr<Output = Self>
    + BitAnd<Output = Self>
    + BitXor<Output = Self>
{
    const BITS: u32 = 8 * size_of::<Self>() as u32;

    fn from_low(value: u64) -> Self;
    fn low(self) -> u64;
}

macro_rules! word {
    ($word:ty, $narrow:ty, $double:ty, $compact:ty, $atomic:ty) => {
        impl Word for $word {
            type Narrow = $narrow;
            type Double = $double;
            type Compact = $compact;
            type Atomic = $atomic;

            #[inline(always)]
            fn marked_if(self, mark: bool) -> Self {
                self | Self::from(mark) << (Self::BITS - 1)
            }

            #[inline(always)]
            fn is_marked(self) -> bool {
                self >> (Self::BITS - 1) != 0
            }

            #[inline(always)]
            fn value(self) -> usize {
                self as usize & Self::LIMIT
            }

            #[inline(always)]
            fn load(cell: &$atomic, ordering: Ordering) -> Self {
                cell.load(ordering)
            }

            #[inline(always)]
            fn store(self, cell: &$atomic, ordering: Ordering) {
                cell.store(self, ordering);
            }

            #[inline(always)]
            fn exchange(cell: &$atomic, old: Self, new: Self) -> bool {
                cell.compare_exchange(old, new, Ordering::AcqRel, Ordering::Acquire).is_ok()
            }

            #[inline(always)]
            fn increment(cell: &$atomic) {
                cell.fetch_add(1, Ordering::Relaxed);
            }
        }

        impl Bits for $double {
            #[inline(always)]
            fn from_low(value: u64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn low(self) -> u64 {
                self as u64
            }
        }
    };
}
word!(u16, u16, u32, u32, AtomicU16);
word!(u32, u32, u64, u64, AtomicU32);
word!(u64, u32, u128, u64, AtomicU64);

/// How many bits it takes to write every number below `count`; at least one.
#[inline]
pub fn bits_for(count: usize) -> u32 {
    (count.max(2) - 1).ilog2() + 1
}

/// The `i`-th of a sequence of indices below `len`. Steps of the golden ratio fall in with no pattern.
#[inline(always)]
pub fn scattered(i: usize, len: usize) -> usize {
    ((u128::from((i as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)) * len as u128) >> 64) as usize
}
