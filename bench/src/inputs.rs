//! The inputs that are generated.

use divsufsort::testing::{Random, families, genome};

use crate::Buffer;

#[unsafe(no_mangle)]
extern "C" fn family(name: Buffer<u8>, mut text: Buffer<u8>) {
    let (_, make) = families::all().find(|family| family.0.as_bytes() == &*name).expect("a family");
    let made = make(text.len());
    text.copy_from_slice(&made);
}

#[unsafe(no_mangle)]
extern "C" fn synthetic_genome(chromosome: Buffer<u8>, mut packed: Buffer<u8>) {
    let made = genome::synthetic(&chromosome, 4 * packed.len());
    packed.copy_from_slice(&made);
}

/// Ten copies of the start of `chromosome`, each with so many letters in a thousand changed.
#[unsafe(no_mangle)]
extern "C" fn ten_copies(chromosome: Buffer<u8>, per_mille: usize, mut letters: Buffer<u8>) {
    let (bases, len, mut random) = (genome::bases_of(&chromosome), letters.len().div_ceil(10), Random::new(2));
    for copy in letters.chunks_mut(len) {
        copy.copy_from_slice(&bases[..copy.len()]);
        if per_mille > 0 {
            genome::mutate(&mut random, copy, per_mille);
        }
        copy.iter_mut().for_each(|base| *base = b"ACGT"[usize::from(*base)]);
    }
}

#[unsafe(no_mangle)]
extern "C" fn pack(letters: Buffer<u8>, mut packed: Buffer<u8>) {
    packed.copy_from_slice(&genome::pack(&genome::bases_of(&letters)));
}

/// A byte for each base, and then for each of the reverse complement.
#[unsafe(no_mangle)]
extern "C" fn both_strands(packed: Buffer<u8>, mut text: Buffer<u8>) {
    let (forward, reverse) = text.split_at_mut(4 * packed.len());
    for (four, byte) in forward.as_chunks_mut().0.iter_mut().zip(&*packed) {
        *four = [6, 4, 2, 0].map(|shift| byte >> shift & 3);
    }
    reverse.iter_mut().zip(forward.iter().rev()).for_each(|(own, base)| *own = 3 - base);
}
