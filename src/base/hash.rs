//! The step that all hashes are made of.

/// Both halves of a product, so that every bit of the result depends on every bit of the factors.
#[inline(always)]
pub fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xc2b2_ae3d_27d4_eb4f);
    (product as u64 ^ (product >> 64) as u64).wrapping_add(a).wrapping_add(b.rotate_left(32))
}
