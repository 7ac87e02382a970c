//! Strong hashes, and the step that they are made of.

/// Both halves of a product, so that every bit of the result depends on every bit of the factors.
#[inline(always)]
pub fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xc2b2_ae3d_27d4_eb4f);
    (product as u64 ^ (product >> 64) as u64).wrapping_add(a).wrapping_add(b.rotate_left(32))
}

/// A hash among those of one length. Bytes that collide under one `seed` do not under the next.
#[inline(always)]
pub fn strong(bytes: &[u8], seed: u64) -> u64 {
    let absorb = |state: u64, block: &[u8; 16]| {
        let block = u128::from_le_bytes(*block);
        mix(block as u64 ^ state, (block >> 64) as u64 ^ seed)
    };
    let start = mix(seed, 1);
    let state = match bytes.last_chunk() {
        Some(last) => absorb(bytes[..bytes.len() - 1].as_chunks().0.iter().fold(start, absorb), last),
        None => absorb(start, &bytes.iter().fold(0, |block, &byte| block << 8 | u128::from(byte)).to_le_bytes()),
    };
    mix(state, 0)
}
