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

#[unsafe(no_mangle)]
extern "C" fn pack_bases(bases: Buffer<u8>, mut packed: Buffer<u8>) {
    packed.copy_from_slice(&genome::pack(&bases));
}

/// One of the kinds of DNA that are hard for its transform, packed.
#[unsafe(no_mangle)]
extern "C" fn hard_dna(name: Buffer<u8>, mut packed: Buffer<u8>) {
    let (_, make) = families::DNA.into_iter().find(|family| family.0.as_bytes() == &*name).expect("a family");
    let made = genome::pack(&make(4 * packed.len()));
    packed.copy_from_slice(&made);
}

/// Two copies of a synthetic genome, of which the second has so many bases in a thousand changed.
#[unsafe(no_mangle)]
extern "C" fn two_haplotypes(chromosome: Buffer<u8>, per_mille: usize, mut packed: Buffer<u8>) {
    let first = genome::synthetic(&chromosome, 2 * packed.len());
    let mut second = Vec::from_iter(first.iter().flat_map(|byte| [6, 4, 2, 0].map(|shift| byte >> shift & 3)));
    if per_mille > 0 {
        genome::mutate(&mut Random::new(2), &mut second, per_mille);
    }
    packed.copy_from_slice(&[first, genome::pack(&second)].concat());
}

/// Random integers, which take so many `values` evenly spread below `span`.
#[unsafe(no_mangle)]
extern "C" fn integers(values: usize, span: usize, mut symbols: Buffer<u32>) {
    let mut random = Random::new(3);
    symbols.fill_with(|| ((random.below(values) + 1) * span / values - 1) as u32);
}
