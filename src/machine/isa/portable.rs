//! The kernels in plain integer arithmetic.

#![forbid(unsafe_code)]

use std::hint::select_unpredictable;

use super::results::{Neighbours, Signs};
use crate::machine::memory::Packed;
use crate::machine::word::{Bits, Unsigned, Word};

/// With [`enable`], this lets the module stand in where a processor has no vector kernels.
#[allow(dead_code)]
pub fn is_available() -> bool {
    false
}

#[allow(dead_code)]
#[inline(always)]
pub fn enable<T, R>(work: impl FnOnce(T) -> R, isa: T) -> R {
    work(isa)
}

/// Bytes of 0 or 1 become bits, the first byte highest.
fn pack(flags: [u8; 64]) -> u64 {
    let eights = flags.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight));
    eights.fold(0, |bits, eight| bits << 8 | eight.wrapping_mul(0x8040_2010_0804_0201) >> 56)
}

pub fn compare_with(bytes: &[u8; 64], byte: u8) -> (u64, u64) {
    let less = bytes.map(|other| u8::from(other < byte));
    let equal = bytes.map(|other| u8::from(other == byte));
    (pack(less).reverse_bits(), pack(equal).reverse_bits())
}

pub fn compare_neighbours<S: Unsigned>(symbols: &[S; 65]) -> Neighbours {
    let (mut less, mut equal) = ([0; 64], [0; 64]);
    for i in 0..64 {
        less[i] = u8::from(symbols[i] < symbols[i + 1]);
        equal[i] = u8::from(symbols[i] == symbols[i + 1]);
    }
    Neighbours { less: pack(less), equal: pack(equal) }
}

#[inline(always)]
pub fn mismatch(a: &[u8; 32], b: &[u8; 32], stop_at_zero: bool) -> usize {
    for (i, (&a, &b)) in a.as_chunks().0.iter().zip(b.as_chunks().0).enumerate() {
        let (a, b) = (u64::from_le_bytes(a), u64::from_le_bytes(b));
        let stops = (a ^ b) | if stop_at_zero { zero_bytes(a) } else { 0 };
        if stops != 0 {
            return 8 * i + stops.trailing_zeros() as usize / 8;
        }
    }
    32
}

#[inline(always)]
pub fn signs<W: Word>(words: &[W::Atomic; 8]) -> Signs {
    let words = words.each_ref().map(|cell| W::load(cell, std::sync::atomic::Ordering::Relaxed));
    let bits = |holds: fn(W) -> bool| (0..8).map(|i| u8::from(holds(words[i])) << i).sum();
    Signs { negative: bits(W::is_marked), positive: bits(|word| !word.is_marked() & (word != W::default())) }
}

pub fn set_bits(bits: u64) -> [u8; 64] {
    let mut indices = (0..64).filter(|index| bits >> index & 1 == 1);
    std::array::from_fn(|_| indices.next().unwrap_or(0))
}

/// The top bit of each byte that is 0.
#[inline(always)]
pub fn zero_bytes(bytes: u64) -> u64 {
    const LOW: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    !(((bytes & LOW) + LOW) | bytes | LOW)
}

#[inline(always)]
pub fn sort_short<D: Bits>(values: &mut [Packed<D>]) {
    // Beyond a dozen, the square of the length costs more than the branch misses that it saves.
    if values.len() > 12 {
        return values.sort_unstable_by_key(|value| value.0);
    }
    // Insertion sort in which every value sinks all the way, by minimum and maximum.
    for next in 1..values.len() {
        let mut sinking = values[next].0;
        for i in (0..next).rev() {
            let above = values[i].0;
            values[i + 1] = Packed(select_unpredictable(sinking < above, above, sinking));
            sinking = select_unpredictable(sinking < above, sinking, above);
        }
        values[0] = Packed(sinking);
    }
}

#[inline(always)]
pub fn partition<D: Bits>(values: &mut [Packed<D>], pivot: D, highs: &mut [Packed<D>]) -> usize {
    finish_partition(values, pivot, highs, 0, 0)
}

/// The first `done` values have been dealt: `low` of them to the front, and the others to `highs`.
#[inline(always)]
pub fn finish_partition<D: Bits>(
    values: &mut [Packed<D>],
    pivot: D,
    highs: &mut [Packed<D>],
    done: usize,
    mut low: usize,
) -> usize {
    for i in done..values.len() {
        let value = values[i];
        (values[low], highs[i - low]) = (value, value);
        low += usize::from({ value.0 } < pivot);
    }
    let rest = &mut values[low..];
    rest.copy_from_slice(&highs[..rest.len()]);
    low
}
