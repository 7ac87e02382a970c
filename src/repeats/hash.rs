//! The two hashes: a weak one of every gram, which vectors compute, and a strong one of a few.

use crate::base::Input;
pub use crate::base::hash::mix;
use crate::machine::view;

/// Hashes each `gram` symbols in a row of `text`. Both buffers have a word for each symbol, and the
/// result lies in one of them.
///
/// A pass joins the hashes of two stretches into that of one twice as long. Unlike a rolling hash, no
/// position waits for the one before.
#[inline(always)]
pub fn grams<'b>(text: Input, gram: usize, [mut hashes, mut spare]: [&'b mut [u32]; 2]) -> &'b [u32] {
    #[inline(always)]
    fn widen<S: Copy + Into<u32>>(symbols: &[S], hashes: &mut [u32]) {
        hashes.iter_mut().zip(symbols).for_each(|(hash, &symbol)| *hash = symbol.into() ^ 0x5bd1_e995);
    }
    match text.symbol_size() {
        1 => widen(text.bytes, hashes),
        2 => widen::<u16>(view(text.bytes), hashes),
        _ => widen::<u32>(view(text.bytes), hashes),
    }
    let mut covered = 1;
    while covered < gram {
        // In the last pass the two stretches may overlap.
        let distance = covered.min(gram - covered);
        let source = &hashes[..text.len() + 1 - covered];
        for ((joined, &first), &second) in spare.iter_mut().zip(source).zip(&source[distance..]) {
            *joined = (first ^ first >> 15).wrapping_mul(0x2c1b_3c6d).wrapping_add(second);
        }
        covered += distance;
        std::mem::swap(&mut hashes, &mut spare);
    }
    &hashes[..text.len() + 1 - gram]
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
