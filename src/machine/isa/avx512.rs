//! The *wide* kernels, in AVX-512. The others gain too little from it, and stay in AVX2.

use std::arch::x86_64::*;

use super::avx2;
use super::results::WIDE_SHORT;
use crate::machine::memory::{Packed, Plain, view};

/// Asking for VBMI2 also rules out the first processors with AVX-512, which slow their clocks for it.
pub fn is_available() -> bool {
    avx2::is_available()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2")
        && is_x86_feature_detected!("gfni")
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vbmi2,gfni,bmi1,bmi2,lzcnt,popcnt")]
pub fn enable<T, R>(work: impl FnOnce(T) -> R, isa: T) -> R {
    work(isa)
}

#[inline]
#[target_feature(enable = "avx512f")]
fn load_bytes(bytes: &[u8; 64]) -> __m512i {
    // SAFETY: the load covers exactly the array, and needs no alignment.
    unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
}

/// A bit for each of the eight lanes from `start` that lies below `len`.
#[inline]
#[target_feature(enable = "bmi2")]
fn lanes_below(len: usize, start: usize) -> u8 {
    _bzhi_u32(0xff, len.saturating_sub(start).min(8) as u32) as u8
}

/// Eight values from `start`. The greatest value stands in for those beyond the end.
#[inline]
#[target_feature(enable = "avx512f,bmi2")]
fn load(values: &[Packed<u64>], start: usize) -> __m512i {
    let inside = lanes_below(values.len(), start);
    let first = values.as_ptr().wrapping_add(start);
    // SAFETY: the mask is made from the slice's length, and the load touches no other lane.
    unsafe { _mm512_mask_loadu_epi64(_mm512_set1_epi64(-1), inside, first.cast()) }
}

/// Stores as many of `lanes` as fit from `start`.
#[inline]
#[target_feature(enable = "avx512f,bmi2")]
fn store(values: &mut [Packed<u64>], start: usize, lanes: __m512i) {
    let inside = lanes_below(values.len(), start);
    let first = values.as_mut_ptr().wrapping_add(start);
    // SAFETY: the mask is made from the slice's length, and the store touches no other lane.
    unsafe { _mm512_mask_storeu_epi64(first.cast(), inside, lanes) }
}

/// For up to [`WIDE_SHORT`] values.
#[target_feature(enable = "avx512f,bmi2")]
pub fn sort_short(values: &mut [Packed<u64>]) {
    match values.len() {
        ..=16 => sort_by_network::<2>(values),
        17..=32 => sort_by_network::<4>(values),
        33..=64 => sort_by_network::<8>(values),
        _ => sort_by_network::<{ WIDE_SHORT / 8 }>(values),
    }
}

/// Batcher's bitonic sort, of as many values as fit in `VECTORS` vectors.
///
/// Item `i` lies in lane `i / VECTORS` of vector `i % VECTORS`. So most comparisons are between whole
/// vectors, and need no shuffle.
#[inline]
#[target_feature(enable = "avx512f,bmi2")]
fn sort_by_network<const VECTORS: usize>(values: &mut [Packed<u64>]) {
    debug_assert!(values.len() <= 8 * VECTORS && is_available());
    let mut items = [_mm512_setzero_si512(); VECTORS];
    for (i, lanes) in items.iter_mut().enumerate() {
        *lanes = load(values, 8 * i);
    }
    macro_rules! merge {
        ($mirror:literal $(, $distance:literal)*) => {
            if $mirror < 8 * VECTORS {
                // SAFETY: this function runs only on a processor with AVX-512.
                unsafe {
                    items = exchange(items, $mirror);
                    $(items = exchange(items, $distance);)*
                }
            }
        };
    }
    // Each line merges pairs of sorted runs: it orders items that mirror each other in a pair, and
    // then those that lie so far apart.
    merge!(1);
    merge!(3, 1);
    merge!(7, 2, 1);
    merge!(15, 4, 2, 1);
    merge!(31, 8, 4, 2, 1);
    merge!(63, 16, 8, 4, 2, 1);
    merge!(127, 32, 16, 8, 4, 2, 1);
    // Each perfect shuffle moves one bit of an item's index from the vector to the lane.
    let halves = [_mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11), _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15)];
    for _ in 0..VECTORS.ilog2() {
        let old = items;
        for (i, lanes) in items.iter_mut().enumerate() {
            *lanes = _mm512_permutex2var_epi64(old[i / 2], halves[i % 2], old[(VECTORS + i) / 2]);
        }
    }
    for (i, lanes) in items.into_iter().enumerate() {
        store(values, 8 * i, lanes);
    }
}

/// Orders each item `i` and item `i ^ flipped`.
///
/// # Safety
/// The processor has AVX-512. A function that says so by an attribute cannot be forced inline, and
/// only there is `flipped` a constant.
#[inline(always)]
unsafe fn exchange<const VECTORS: usize>(old: [__m512i; VECTORS], flipped: usize) -> [__m512i; VECTORS] {
    let in_vector = flipped % VECTORS;
    let in_lane = flipped / VECTORS;
    let mut items = old;
    for (i, own) in items.iter_mut().enumerate() {
        let other = old[i ^ in_vector];
        // SAFETY: by the caller's promise.
        *own = unsafe {
            match in_lane.checked_ilog2() {
                None if i < i ^ in_vector => _mm512_min_epu64(*own, other),
                None => _mm512_max_epu64(*own, other),
                Some(top_bit) => {
                    let lanes = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
                    let other =
                        _mm512_permutexvar_epi64(_mm512_xor_si512(lanes, _mm512_set1_epi64(in_lane as i64)), other);
                    let later = [0b1010_1010, 0b1100_1100, 0b1111_0000][top_bit as usize];
                    _mm512_mask_max_epu64(_mm512_min_epu64(*own, other), later, *own, other)
                }
            }
        };
    }
    items
}

#[target_feature(enable = "avx512f,bmi2,popcnt")]
pub fn partition(values: &mut [Packed<u64>], pivot: u64, highs: &mut [Packed<u64>]) -> usize {
    assert!(highs.len() >= values.len());
    let limit = _mm512_set1_epi64(pivot as i64);
    let whole = values.len() / 8 * 8;
    let mut low = 0;
    let split = |eight| {
        let below = _mm512_cmplt_epu64_mask(eight, limit);
        (
            below.count_ones() as usize,
            _mm512_maskz_compress_epi64(below, eight),
            _mm512_maskz_compress_epi64(!below, eight),
        )
    };
    for i in (0..whole).step_by(8) {
        debug_assert!(low <= i && i + 8 <= values.len());
        // SAFETY: no access starts after index `i`, and both slices have eight values from there.
        unsafe {
            let (count, lows, others) = split(_mm512_loadu_si512(values.as_ptr().add(i).cast()));
            _mm512_storeu_si512(values.as_mut_ptr().add(low).cast(), lows);
            _mm512_storeu_si512(highs.as_mut_ptr().add(i - low).cast(), others);
            low += count;
        }
    }
    // No pivot is above the lanes beyond the end, so they come last among the others.
    let (count, lows, others) = split(load(values, whole));
    store(values, low, lows);
    store(highs, whole - low, others);
    let rest = &mut values[low + count..];
    rest.copy_from_slice(&highs[..rest.len()]);
    low + count
}

// SAFETY: a vector is 64 bytes of integers.
unsafe impl Plain for __m512i {}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi2")]
pub fn set_bits(bits: u64) -> [u8; 64] {
    view(&[_mm512_maskz_compress_epi8(bits, load_bytes(&std::array::from_fn(|i| i as u8)))])[0]
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
pub fn compare_with(bytes: &[u8; 64], byte: u8) -> (u64, u64) {
    let bytes = load_bytes(bytes);
    let byte = _mm512_set1_epi8(byte as i8);
    (_mm512_cmplt_epu8_mask(bytes, byte), _mm512_cmpeq_epi8_mask(bytes, byte))
}
