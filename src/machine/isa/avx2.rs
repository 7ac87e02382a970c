//! The kernels in AVX2.

use std::arch::x86_64::*;

use super::portable;
use super::results::{Neighbours, SHORT, Signs};
use crate::machine::memory::{Packed, Plain, view};
use crate::machine::word::{Unsigned, Word};

pub fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub fn enable<T, R>(work: impl FnOnce(T) -> R, isa: T) -> R {
    work(isa)
}

#[inline]
#[target_feature(enable = "avx2")]
fn load<S: Unsigned>(symbols: &[S]) -> __m256i {
    let bytes = &view::<S, u8>(symbols)[..32];
    // SAFETY: the slice was just cut to 32 bytes, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

/// One bit for each lane of a comparison.
#[inline]
#[target_feature(enable = "avx2")]
fn lane_bits<S: Unsigned>(lanes: __m256i) -> u64 {
    let bits = match S::BITS {
        8 => _mm256_movemask_epi8(lanes),
        16 => _mm_movemask_epi8(_mm_packs_epi16(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256::<1>(lanes))),
        32 => _mm256_movemask_ps(_mm256_castsi256_ps(lanes)),
        _ => _mm256_movemask_pd(_mm256_castsi256_pd(lanes)),
    };
    u64::from(bits as u32)
}

/// For symbols of 8, 16 or 32 bits.
#[inline]
#[target_feature(enable = "avx2")]
pub fn compare_neighbours<S: Unsigned>(symbols: &[S; 65]) -> Neighbours {
    let (mut at_least, mut equal) = (0, 0);
    for i in (0..64).step_by(32 / size_of::<S>()) {
        let a = load(&symbols[i..]);
        let b = load(&symbols[i + 1..]);
        // AVX2 has no unsigned comparison, but a >= b exactly when a is their maximum.
        let (is_max, is_equal) = match S::BITS {
            8 => (_mm256_cmpeq_epi8(a, _mm256_max_epu8(a, b)), _mm256_cmpeq_epi8(a, b)),
            16 => (_mm256_cmpeq_epi16(a, _mm256_max_epu16(a, b)), _mm256_cmpeq_epi16(a, b)),
            _ => (_mm256_cmpeq_epi32(a, _mm256_max_epu32(a, b)), _mm256_cmpeq_epi32(a, b)),
        };
        at_least |= lane_bits::<S>(is_max) << i;
        equal |= lane_bits::<S>(is_equal) << i;
    }
    Neighbours { less: !at_least.reverse_bits(), equal: equal.reverse_bits() }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn compare_with(bytes: &[u8; 64], byte: u8) -> (u64, u64) {
    let low = load(bytes);
    let high = load(&bytes[32..]);
    let byte = _mm256_set1_epi8(byte as i8);
    let equal = |low, high| {
        lane_bits::<u8>(_mm256_cmpeq_epi8(low, byte)) | lane_bits::<u8>(_mm256_cmpeq_epi8(high, byte)) << 32
    };
    (!equal(_mm256_min_epu8(low, byte), _mm256_min_epu8(high, byte)), equal(low, high))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn mismatch(a: &[u8; 32], b: &[u8; 32], stop_at_zero: bool) -> usize {
    let a = load(a);
    let mut same = _mm256_cmpeq_epi8(a, load(b));
    if stop_at_zero {
        same = _mm256_andnot_si256(_mm256_cmpeq_epi8(a, _mm256_setzero_si256()), same);
    }
    _mm256_movemask_epi8(same).trailing_ones() as usize
}

/// For 1 to [`SHORT`] distinct values.
#[target_feature(enable = "avx2")]
pub fn sort_short(values: &mut [Packed<u64>]) {
    match values.len() {
        ..=12 => sort_by_counting::<3>(values),
        13..=24 => sort_by_counting::<6>(values),
        _ => sort_by_counting::<{ SHORT / 4 }>(values),
    }
}

/// Each value goes to the index that counts the smaller ones. They fit in `VECTORS` vectors.
#[inline]
#[target_feature(enable = "avx2")]
fn sort_by_counting<const VECTORS: usize>(values: &mut [Packed<u64>]) {
    debug_assert!(values.len() <= 4 * VECTORS);
    let held: [__m256i; VECTORS] = std::array::from_fn(|i| {
        let left = _mm256_set1_epi64x(values.len() as i64 - 4 * i as i64);
        let inside = _mm256_cmpgt_epi64(left, _mm256_setr_epi64x(0, 1, 2, 3));
        // SAFETY: the mask is made from the slice's length, and the load touches no other lane.
        unsafe { _mm256_maskload_epi64(values.as_ptr().wrapping_add(4 * i).cast(), inside) }
    });
    // The comparison is signed.
    let signed = |lanes| _mm256_xor_si256(lanes, _mm256_set1_epi64x(i64::MIN));
    let mut smaller = [_mm256_setzero_si256(); VECTORS];
    for value in &*values {
        let value = signed(_mm256_set1_epi64x(value.0 as i64));
        for (count, &held) in smaller.iter_mut().zip(&held) {
            *count = _mm256_sub_epi64(*count, _mm256_cmpgt_epi64(signed(held), value));
        }
    }
    // The lanes beyond the values hold 0 and go to index 0, before its owner does.
    for (&index, &value) in view::<_, u64>(&smaller).iter().zip(view(&held)).rev() {
        values[index as usize] = Packed(value);
    }
}

/// For each set of 64-bit lanes, the shuffle of 32-bit lanes that moves them to the front.
static TO_FRONT: [[u32; 8]; 16] = {
    let mut shuffles = [[0; 8]; 16];
    let mut i = 0usize;
    while i < 16 * 8 {
        let set = i / 8;
        let half = i % 8;
        if set >> (half / 2) & 1 == 1 {
            let before = (set & ((1 << (half / 2)) - 1)).count_ones() as usize;
            shuffles[set][2 * before + half % 2] = half as u32;
        }
        i += 1;
    }
    shuffles
};

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn partition(values: &mut [Packed<u64>], pivot: u64, highs: &mut [Packed<u64>]) -> usize {
    assert!(highs.len() >= values.len());
    let signed = |lanes| _mm256_xor_si256(lanes, _mm256_set1_epi64x(i64::MIN));
    let limit = signed(_mm256_set1_epi64x(pivot as i64));
    let done = values.len() / 4 * 4;
    let mut low = 0;
    for i in (0..done).step_by(4) {
        let four = load(&values[i..]);
        let below = lane_bits::<u64>(_mm256_cmpgt_epi64(limit, signed(four))) as usize % 16;
        let to_front = |set: usize| _mm256_permutevar8x32_epi32(four, load(&TO_FRONT[set]));
        debug_assert!(low <= i && i + 4 <= values.len());
        // SAFETY: neither store starts after index `i`, and both slices have four values from there.
        unsafe {
            _mm256_storeu_si256(values.as_mut_ptr().add(low).cast(), to_front(below));
            _mm256_storeu_si256(highs.as_mut_ptr().add(i - low).cast(), to_front(below ^ 15));
        }
        low += below.count_ones() as usize;
    }
    portable::finish_partition(values, pivot, highs, done, low)
}

// SAFETY: a vector is 32 bytes of integers.
unsafe impl Plain for __m256i {}

/// For words of 32 or 64 bits.
#[inline]
#[target_feature(enable = "avx2")]
pub fn signs<W: Word>(words: &[W::Atomic; 8]) -> Signs {
    let zero = _mm256_setzero_si256();
    if W::BITS == 32 {
        let lanes = load_shared(words);
        let positive = _mm256_cmpgt_epi32(lanes, zero);
        return Signs { negative: lane_bits::<u32>(lanes) as u8, positive: lane_bits::<u32>(positive) as u8 };
    }
    let low = load_shared(&words[..4]);
    let high = load_shared(&words[4..]);
    let bits = |low, high| (lane_bits::<u64>(low) | lane_bits::<u64>(high) << 4) as u8;
    Signs { negative: bits(low, high), positive: bits(_mm256_cmpgt_epi64(low, zero), _mm256_cmpgt_epi64(high, zero)) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn load_shared<A: Sync>(cells: &[A]) -> __m256i {
    assert!(size_of_val(cells) == 32);
    let lanes: __m256i;
    // SAFETY: the load covers exactly the slice. It reads each aligned word whole, as relaxed
    // atomic loads do; the intrinsic would instead be a data race with other threads' stores.
    unsafe {
        std::arch::asm!(
            "vmovdqu {lanes}, [{cells}]",
            cells = in(reg) cells.as_ptr(),
            lanes = out(ymm_reg) lanes,
            options(pure, readonly, nostack, preserves_flags),
        );
    }
    lanes
}
