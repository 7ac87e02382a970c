//! The kernels in NEON, which every AArch64 processor has.
//!
//! NEON cannot gather a bit from each lane. So comparisons are narrowed to bytes, each byte keeps
//! one bit of its own, and neighbours are added until the bits meet.

use std::arch::aarch64::*;

use super::portable;
use super::results::{Neighbours, SHORT, Signs};
use crate::machine::memory::{Packed, view};
use crate::machine::word::{Unsigned, Word};

// Two lanes to a vector gain nothing.
pub use portable::partition;

pub fn is_available() -> bool {
    true
}

#[inline]
#[target_feature(enable = "neon")]
pub fn enable<T, R>(work: impl FnOnce(T) -> R, isa: T) -> R {
    work(isa)
}

#[inline]
#[target_feature(enable = "neon")]
fn load<S: Unsigned>(symbols: &[S]) -> uint8x16_t {
    let bytes = &view::<S, u8>(symbols)[..16];
    // SAFETY: the slice was just cut to 16 bytes, and the load needs no alignment.
    unsafe { vld1q_u8(bytes.as_ptr()) }
}

/// One bit for each of 64 bytes that are all ones or all zeros. Bit 0 is the first.
#[inline]
#[target_feature(enable = "neon")]
fn byte_bits(bytes: [uint8x16_t; 4]) -> u64 {
    let weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
    let [a, b, c, d] = bytes.map(|bytes| vandq_u8(bytes, weights));
    let fours = add_pairs(add_pairs(a, b), add_pairs(c, d));
    vgetq_lane_u64::<0>(vreinterpretq_u64_u8(add_pairs(fours, fours)))
}

/// `vpaddq_u8`, which the compiler would turn into three instructions where no bits overlap.
#[inline]
#[target_feature(enable = "neon")]
fn add_pairs(mut low: uint8x16_t, high: uint8x16_t) -> uint8x16_t {
    // SAFETY: the instruction is part of NEON, and touches only these registers.
    unsafe {
        std::arch::asm!(
            "addp {low:v}.16b, {low:v}.16b, {high:v}.16b",
            low = inout(vreg) low,
            high = in(vreg) high,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    low
}

/// For symbols of 8, 16 or 32 bits.
#[inline]
#[target_feature(enable = "neon")]
pub fn compare_neighbours<S: Unsigned>(symbols: &[S; 65]) -> Neighbours {
    let compare = |i: usize| {
        let a = load(&symbols[i..]);
        let b = load(&symbols[i + 1..]);
        let shorts = [a, b].map(|v| vreinterpretq_u16_u8(v));
        let longs = [a, b].map(|v| vreinterpretq_u32_u8(v));
        match S::BITS {
            8 => [vcltq_u8(a, b), vceqq_u8(a, b)],
            16 => [vcltq_u16(shorts[0], shorts[1]), vceqq_u16(shorts[0], shorts[1])].map(|v| vreinterpretq_u8_u16(v)),
            _ => [vcltq_u32(longs[0], longs[1]), vceqq_u32(longs[0], longs[1])].map(|v| vreinterpretq_u8_u32(v)),
        }
    };
    let halve = |a: [uint8x16_t; 2], b: [uint8x16_t; 2]| [vuzp1q_u8(a[0], b[0]), vuzp1q_u8(a[1], b[1])];
    let sixteens = [0, 16, 32, 48].map(|i| match S::BITS {
        8 => compare(i),
        16 => halve(compare(i), compare(i + 8)),
        _ => halve(halve(compare(i), compare(i + 4)), halve(compare(i + 8), compare(i + 12))),
    });
    let [less, equal] = [0, 1].map(|which| byte_bits(sixteens.map(|both| both[which])).reverse_bits());
    Neighbours { less, equal }
}

#[inline]
#[target_feature(enable = "neon")]
pub fn compare_with(bytes: &[u8; 64], byte: u8) -> (u64, u64) {
    let bytes = [0, 16, 32, 48].map(|i| load(&bytes[i..]));
    let byte = vdupq_n_u8(byte);
    (byte_bits(bytes.map(|bytes| vcltq_u8(bytes, byte))), byte_bits(bytes.map(|bytes| vceqq_u8(bytes, byte))))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn mismatch(a: &[u8; 32], b: &[u8; 32], stop_at_zero: bool) -> usize {
    let [low, high] = [0, 16].map(|i| {
        let (a, b) = (load(&a[i..]), load(&b[i..]));
        let same = if stop_at_zero { vandq_u8(vceqq_u8(a, b), vtstq_u8(a, a)) } else { vceqq_u8(a, b) };
        // Four bits for each byte.
        vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(same))))
    });
    (u128::from(high) << 64 | u128::from(low)).trailing_ones() as usize / 4
}

/// For 1 to [`SHORT`] distinct values. Each goes to the index that counts the smaller ones.
#[target_feature(enable = "neon")]
pub fn sort_short(values: &mut [Packed<u64>]) {
    let mut copy = [0; SHORT];
    copy.iter_mut().zip(&*values).for_each(|(copy, value)| *copy = value.0);
    let len = values.len();
    for (start, eight) in (0..len).step_by(8).zip(copy.as_chunks::<8>().0) {
        let held = [0, 2, 4, 6].map(|i| vreinterpretq_u64_u8(load(&eight[i..])));
        let mut smaller = [vdupq_n_u64(0); 4];
        for &value in &copy[..len] {
            smaller = [0, 1, 2, 3].map(|i| vsubq_u64(smaller[i], vcgtq_u64(held[i], vdupq_n_u64(value))));
        }
        let indices = smaller.map(|pair| [vgetq_lane_u64::<0>(pair), vgetq_lane_u64::<1>(pair)]);
        for (&index, &value) in indices.as_flattened().iter().zip(&copy[start..len]) {
            values[index as usize] = Packed(value);
        }
    }
}

/// For words of 32 or 64 bits.
#[inline]
#[target_feature(enable = "neon")]
pub fn signs<W: Word>(words: &[W::Atomic; 8]) -> Signs {
    if W::BITS > 32 {
        // Two lanes to a vector gain nothing.
        return portable::signs::<W>(words);
    }
    assert!(size_of_val(words) == 32);
    let (low, high): (int32x4_t, int32x4_t);
    // SAFETY: the load covers exactly the array. It reads each aligned word whole, as relaxed
    // atomic loads do; the intrinsic would instead be a data race with other threads' stores.
    unsafe {
        std::arch::asm!(
            "ld1 {{{low:v}.4s}}, [{words}], #16",
            "ld1 {{{high:v}.4s}}, [{words}]",
            words = inout(reg) words.as_ptr() => _,
            low = out(vreg) low,
            high = out(vreg) high,
            options(pure, readonly, nostack, preserves_flags),
        );
    }
    let weights = vreinterpretq_u16_u8(load(&[1u16, 2, 4, 8, 16, 32, 64, 128]));
    let bits = |low, high| vaddvq_u16(vandq_u16(vmovn_high_u32(vmovn_u32(low), high), weights)) as u8;
    Signs { negative: bits(vcltzq_s32(low), vcltzq_s32(high)), positive: bits(vcgtzq_s32(low), vcgtzq_s32(high)) }
}
