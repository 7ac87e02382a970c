//! A weak hash of every *gram*, which is so many symbols in a row, and finding the least of them. Vectors do both.

use super::input::Input;
use crate::machine::view;

/// Two buffers with a word for each symbol. The first holds the result, and the second is spare.
pub type Buffers<'b> = [&'b mut [u32]; 2];

/// Hashes each `gram` symbols in a row of `text`.
#[inline(always)]
pub fn hash<'b>(text: Input, gram: usize, [hashes, spare]: Buffers<'b>) -> Buffers<'b> {
    #[inline(always)]
    fn widen<S: Copy + Into<u32>>(symbols: &[S], hashes: &mut [u32]) {
        hashes.iter_mut().zip(symbols).for_each(|(hash, &symbol)| *hash = symbol.into() ^ 0x5bd1_e995);
    }
    match text.symbol_size() {
        1 => widen(text.bytes, hashes),
        2 => widen::<u16>(view(text.bytes), hashes),
        _ => widen::<u32>(view(text.bytes), hashes),
    }
    lengthen(text.len(), 1, gram, [hashes, spare])
}

/// Turns the hashes of each `covered` symbols, in a text of `len`, into those of each `gram`.
///
/// A pass joins the hashes of two stretches into that of one twice as long. Unlike a rolling hash, no
/// position waits for the one before.
#[inline(always)]
pub fn lengthen(len: usize, mut covered: usize, gram: usize, [mut hashes, mut spare]: Buffers) -> Buffers {
    while covered < gram {
        // In the last pass the two stretches may overlap.
        let distance = covered.min(gram - covered);
        let source = &hashes[..len + 1 - covered];
        for ((joined, &first), &second) in spare.iter_mut().zip(source).zip(&source[distance..]) {
            *joined = (first ^ first >> 15).wrapping_mul(0x2c1b_3c6d).wrapping_add(second);
        }
        covered += distance;
        std::mem::swap(&mut hashes, &mut spare);
    }
    [&mut hashes[..len + 1 - gram], spare]
}

#[inline(always)]
pub fn first_least(hashes: &[u32]) -> usize {
    let least = hashes.iter().copied().fold(u32::MAX, u32::min);
    first_at_most(hashes, least).expect("the least is among them")
}

#[inline(always)]
pub fn first_at_most(hashes: &[u32], limit: u32) -> Option<usize> {
    const LANES: usize = 16;
    #[inline(always)]
    fn in_vector(hashes: &[u32], start: usize, limit: u32) -> Option<usize> {
        let vector: &[u32; LANES] = hashes[start..].first_chunk().expect("a whole vector");
        let bits = (0..LANES).fold(0, |bits, i| bits | u32::from(vector[i] <= limit) << i);
        (bits != 0).then(|| start + bits.trailing_zeros() as usize)
    }
    let Some(last) = hashes.len().checked_sub(LANES) else { return hashes.iter().position(|&hash| hash <= limit) };
    for i in 0..hashes.len().div_ceil(LANES) {
        // The last vector overlaps the one before it.
        if let found @ Some(_) = in_vector(hashes, last.min(i * LANES), limit) {
            return found;
        }
    }
    None
}
