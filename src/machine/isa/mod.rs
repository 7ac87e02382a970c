//! Vector kernels, each with a portable twin. A few have a third version, in *wide* vectors of 512 bits.

#![allow(unused_unsafe, reason = "where there are no vector kernels, the portable ones stand in")]

mod portable;
mod results;

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
mod neon;

#[cfg(target_arch = "x86_64")]
use {avx2 as vector, avx512 as wide};
#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
use {neon as vector, portable as wide};
#[cfg(not(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little", target_feature = "neon")
)))]
use {portable as vector, portable as wide};

pub use portable::zero_bytes;
pub use results::{Neighbours, Signs};
use results::{SHORT, WIDE_SHORT};

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use crate::machine::memory::{Packed, view, view_mut};
use crate::machine::word::{Bits, Unsigned, Word};

/// The instructions that kernels may use.
#[derive(Clone, Copy, Debug)]
pub struct Isa {
    /// True only if the processor has all that the vector kernels need.
    vectors: bool,
    /// Likewise for the wide kernels.
    wide: bool,
}

impl Isa {
    pub const PORTABLE: Self = Self { vectors: false, wide: false };

    pub fn detect() -> Self {
        // Phases of short texts ask often, and the answer takes a dozen tests. 0 is not yet known.
        static LEVEL: AtomicU8 = AtomicU8::new(0);
        let mut level = LEVEL.load(Relaxed);
        if level == 0 {
            level = 1 + u8::from(vector::is_available()) + u8::from(wide::is_available());
            LEVEL.store(level, Relaxed);
        }
        Self { vectors: level > 1, wide: level > 2 }
    }

    pub fn without_wide(self) -> Self {
        Self { wide: false, ..self }
    }

    #[inline(always)]
    pub fn is_wide(self) -> bool {
        self.wide
    }

    /// The most values that [`sort_short`](Self::sort_short) is quick for.
    pub fn short(self) -> usize {
        if self.wide { WIDE_SHORT } else { SHORT }
    }

    /// Compiles `work` once for each instruction set, so that kernels are inlined into its loops.
    /// The closure must be `#[inline(always)]`.
    #[inline(always)]
    pub fn specialise<R>(self, work: impl FnOnce(Self) -> R) -> R {
        if self.vectors {
            debug_assert!(vector::is_available());
            // SAFETY: `vectors` is set only after detection.
            return unsafe { vector::enable(work, Self { vectors: true, ..self }) };
        }
        without_vectors(work)
    }

    /// [`specialise`](Self::specialise) with a third copy, in which the wide kernels are inlined too.
    /// It is for small loops: in the large ones, the copy would add more code than speed.
    #[inline(always)]
    pub fn specialise_wide<R>(self, work: impl FnOnce(Self) -> R) -> R {
        if self.wide {
            debug_assert!(wide::is_available());
            // SAFETY: `wide` is set only after detection.
            return unsafe { wide::enable(work, Self { vectors: true, wide: true }) };
        }
        self.without_wide().specialise(work)
    }

    #[inline(always)]
    pub fn compare_neighbours<S: Unsigned>(self, symbols: &[S; 65]) -> Neighbours {
        if self.vectors && S::BITS <= 32 {
            debug_assert!(vector::is_available());
            // SAFETY: `vectors` is set only after detection.
            return unsafe { vector::compare_neighbours(symbols) };
        }
        portable::compare_neighbours(symbols)
    }

    /// Which of `bytes` are less than `byte`, and which equal. Bit 0 is the first.
    #[inline(always)]
    pub fn compare_with(self, bytes: &[u8; 64], byte: u8) -> (u64, u64) {
        if self.wide {
            debug_assert!(wide::is_available());
            // SAFETY: `wide` is set only after detection.
            return unsafe { wide::compare_with(bytes, byte) };
        }
        if self.vectors {
            debug_assert!(vector::is_available());
            // SAFETY: `vectors` is set only after detection.
            return unsafe { vector::compare_with(bytes, byte) };
        }
        portable::compare_with(bytes, byte)
    }

    /// The indices of the set bits, ascending, and then zeros. Only wide vectors are quick at this.
    #[inline(always)]
    pub fn set_bits(self, bits: u64) -> [u8; 64] {
        if self.wide {
            debug_assert!(wide::is_available());
            // SAFETY: `wide` is set only after detection.
            return unsafe { wide::set_bits(bits) };
        }
        portable::set_bits(bits)
    }

    #[inline(always)]
    pub fn signs<W: Word>(self, words: &[W::Atomic; 8]) -> Signs {
        if self.vectors && W::BITS >= 32 {
            debug_assert!(vector::is_available());
            // SAFETY: `vectors` is set only after detection.
            return unsafe { vector::signs::<W>(words) };
        }
        portable::signs::<W>(words)
    }

    /// Sorts a few dozen distinct values, with hardly a branch on them.
    #[inline(always)]
    pub fn sort_short<D: Bits>(self, values: &mut [Packed<D>]) {
        // Up to four values are sorted before the vectors would be loaded.
        if self.wide && size_of::<D>() == 8 && (5..=WIDE_SHORT).contains(&values.len()) {
            debug_assert!(wide::is_available());
            // SAFETY: `wide` is set only after detection.
            return unsafe { wide::sort_short(view_mut::<_, Packed<u64>>(values)) };
        }
        if self.vectors && size_of::<D>() == 8 && (5..=SHORT).contains(&values.len()) {
            debug_assert!(vector::is_available());
            // SAFETY: `vectors` is set only after detection.
            return unsafe { vector::sort_short(view_mut::<_, Packed<u64>>(values)) };
        }
        portable::sort_short(values);
    }

    /// Moves the values below `pivot` to the front, and returns how many they are. Both sides keep
    /// their order. `scratch` is at least as long as `values`.
    #[inline(always)]
    pub fn partition<D: Bits>(self, values: &mut [Packed<D>], pivot: D, scratch: &mut [Packed<D>]) -> usize {
        if self.wide && size_of::<D>() == 8 {
            debug_assert!(wide::is_available());
            // SAFETY: `wide` is set only after detection.
            return unsafe { wide::partition(view_mut(values), pivot.low(), view_mut(scratch)) };
        }
        if self.vectors && size_of::<D>() == 8 {
            debug_assert!(vector::is_available());
            // SAFETY: `vectors` is set only after detection.
            return unsafe { vector::partition(view_mut(values), pivot.low(), view_mut(scratch)) };
        }
        portable::partition(values, pivot, scratch)
    }

    /// The index of the first byte that differs or, if `stop_at_zero`, is 0.
    #[inline(always)]
    pub fn mismatch(self, a: &[u8; 32], b: &[u8; 32], stop_at_zero: bool) -> usize {
        if self.vectors {
            debug_assert!(vector::is_available());
            // SAFETY: `vectors` is set only after detection.
            return unsafe { vector::mismatch(a, b, stop_at_zero) };
        }
        portable::mismatch(a, b, stop_at_zero)
    }

    /// The length of the common prefix. `stop_at_zero` is for bytes, and ends it before a 0.
    #[inline(always)]
    pub fn common_prefix<S: Unsigned>(self, a: &[S], b: &[S], stop_at_zero: bool) -> usize {
        let len = a.len().min(b.len());
        let (a, b) = (view::<S, u8>(&a[..len]), view::<S, u8>(&b[..len]));
        let mut matched = 0;
        for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
            let more = self.mismatch(a, b, stop_at_zero);
            matched += more;
            if more < 32 {
                return matched / size_of::<S>();
            }
        }
        let rest = a[matched..].iter().zip(&b[matched..]);
        matched += rest.take_while(|(a, b)| a == b && !(stop_at_zero && **a == 0)).count();
        matched / size_of::<S>()
    }
}

/// Where there are vector kernels, few processors lack them. So that copy of `work` is compiled for size.
#[cfg_attr(any(target_arch = "x86_64", target_arch = "aarch64"), cold, inline(never))]
fn without_vectors<R>(work: impl FnOnce(Isa) -> R) -> R {
    work(Isa::PORTABLE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    fn every_isa() -> [Isa; 3] {
        [Isa::PORTABLE, Isa::detect().without_wide(), Isa::detect()]
    }

    fn kernels_match_the_definition<S: Unsigned>() {
        let mut random = Random::new(1);
        let edge = S::MAX.get();
        let values = [0, 1, edge / 2, edge / 2 + 1, edge];
        for isa in every_isa().repeat(500) {
            let a: [S; 65] = std::array::from_fn(|_| S::new(values[random.below(5)]));
            let found = isa.compare_neighbours(&a);
            for i in 0..64 {
                assert_eq!(found.less >> (63 - i) & 1 == 1, a[i] < a[i + 1]);
                assert_eq!(found.equal >> (63 - i) & 1 == 1, a[i] == a[i + 1]);
            }
            let mut b = a;
            let change = random.below(65);
            let len = random.below(66);
            b[change] = S::new(2);
            assert_eq!(isa.common_prefix(&a, &b[..len], false), change.min(len));
        }
    }

    #[test]
    fn all_twins_match_the_definition() {
        kernels_match_the_definition::<u8>();
        kernels_match_the_definition::<u16>();
        kernels_match_the_definition::<u32>();
    }

    #[test]
    fn all_twins_compare_with_every_byte() {
        let bytes: [u8; 64] = Random::new(3).bytes(64, 256).try_into().unwrap();
        let bits = |holds: &dyn Fn(u8) -> bool| (0..64).map(|i| u64::from(holds(bytes[i])) << i).sum::<u64>();
        for (isa, byte) in every_isa().into_iter().flat_map(|isa| (0..=255).map(move |b| (isa, b))) {
            assert_eq!(isa.compare_with(&bytes, byte), (bits(&|other| other < byte), bits(&|other| other == byte)));
        }
    }

    #[test]
    fn all_twins_list_set_bits() {
        let mut random = Random::new(5);
        for (isa, density) in every_isa().into_iter().flat_map(|isa| (0..=64).map(move |density| (isa, density))) {
            let mut indices = Vec::from_iter((0..64u8).filter(|_| random.below(64) < density));
            let bits = indices.iter().map(|index| 1 << index).sum();
            indices.resize(64, 0);
            assert_eq!(isa.set_bits(bits)[..], indices);
        }
    }

    #[test]
    fn all_twins_read_signs() {
        let words = [0, 1, -1, i32::MIN, i32::MAX, 0, 1 << 16, -2].map(|word| (word as u32).into());
        let wide = [0, 1, -1, i64::MIN, i64::MAX, 0, 1 << 31, -2].map(|word| (word as u64).into());
        let expected = Signs { negative: 0b1000_1100, positive: 0b0101_0010 };
        for isa in every_isa() {
            assert_eq!((isa.signs::<u32>(&words), isa.signs::<u64>(&wide)), (expected, expected));
        }
    }

    #[test]
    fn all_twins_sort_every_short_length() {
        let mut random = Random::new(2);
        for isa in every_isa().repeat(20) {
            for len in 0..WIDE_SHORT as u64 + 3 {
                // The values include 0, and lie on both sides of the sign bit.
                let sorted: Vec<_> = (0..len).map(|i| i * (u64::MAX / len)).collect();
                let mut values: Vec<_> = sorted.iter().map(|&value| Packed(value)).collect();
                (1..values.len()).for_each(|i| values.swap(i, random.below(i + 1)));
                isa.sort_short(&mut values);
                assert_eq!(values.iter().map(|value| value.0).collect::<Vec<_>>(), sorted);
            }
        }
    }

    #[test]
    fn all_twins_partition_in_order() {
        let mut random = Random::new(4);
        for (isa, len) in every_isa().into_iter().flat_map(|isa| (0..70).map(move |len| (isa, len))) {
            let mut draw = || random.below(256) as u64 * (u64::MAX / 255);
            let pivot = draw();
            let mut values = Vec::from_iter((0..len).map(|_| Packed(draw())));
            let (lows, highs): (Vec<_>, Vec<_>) = values.iter().partition(|&&value| value < Packed(pivot));
            assert_eq!(isa.partition(&mut values, pivot, &mut vec![Packed(0); len]), lows.len());
            assert_eq!(values, [lows, highs].concat());
        }
    }

    #[test]
    fn a_zero_can_end_a_common_prefix() {
        for isa in every_isa() {
            for zero in 0..70 {
                let mut text = [1u8; 70];
                text[zero] = 0;
                assert_eq!(isa.common_prefix(&text, &text, true), zero);
            }
        }
    }
}
