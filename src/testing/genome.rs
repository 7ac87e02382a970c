//! A synthetic genome of any length, made from one real chromosome.

use super::random::Random;

/// Bases are mutated in stretches of this length.
const STRETCH: usize = 600;

/// After each so many bases come a young duplication and, fifty times as seldom, a satellite array.
const STRIDE: usize = 1044 * STRETCH;
const DUPLICATION: usize = 20_000;
const SATELLITE: usize = 1_000_000;
const MONOMER: usize = 171;

/// Changes about so many in a thousand of the `bases`, which are 0 to 3.
pub fn mutate(random: &mut Random, bases: &mut [u8], per_mille: usize) {
    let mut at = random.below(1000 / per_mille);
    while let Some(base) = bases.get_mut(at) {
        *base = (*base + 1 + random.below(3) as u8) % 4;
        at += 1 + random.below(2000 / per_mille - 1);
    }
}

/// The `letters` that are A, C, G or T, as 0 to 3.
pub fn bases_of(letters: &[u8]) -> Vec<u8> {
    letters.iter().filter_map(|letter| b"ACGT".iter().position(|own| own == letter)).map(|base| base as u8).collect()
}

pub fn pack(bases: &[u8]) -> Vec<u8> {
    bases.chunks(4).map(|four| four.iter().zip([6, 4, 2, 0]).map(|(base, shift)| base << shift).sum()).collect()
}

/// `len` bases, packed. It passes over the `chromosome` again and again. In each later pass most stretches are mutated
/// by a third, which leaves nothing alike, a tenth by 6%, and a few by 1.5%. Duplications and satellites are 3% each.
pub fn synthetic(chromosome: &[u8], len: usize) -> Vec<u8> {
    let chromosome = bases_of(chromosome);
    let mut random = Random::new(1);
    let mut stretches = (0..).flat_map(|pass| chromosome.chunks_exact(STRETCH).map(move |stretch| (pass, stretch)));
    let mut packed = Vec::with_capacity(len / 4 + SATELLITE);
    for number in 0.. {
        let mut bases = Vec::new();
        for (pass, stretch) in stretches.by_ref().take(STRIDE / STRETCH) {
            let start = bases.len();
            bases.extend(stretch);
            let per_mille = match random.below(100) {
                0..2 => 15,
                2..12 => 60,
                _ => 333,
            };
            if pass > 0 {
                mutate(&mut random, &mut bases[start..], per_mille);
            }
        }
        let (source, per_mille) = (random.below(STRIDE - DUPLICATION), 1 + random.below(19));
        bases.extend_from_within(source..source + DUPLICATION);
        mutate(&mut random, &mut bases[STRIDE..], per_mille);
        if number % 50 == 25 {
            let mut unit = chromosome[..MONOMER].repeat(12);
            mutate(&mut random, &mut unit, 200);
            bases.extend(unit.iter().cycle().take(SATELLITE));
            mutate(&mut random, &mut bases[STRIDE + DUPLICATION..], 10);
        }
        packed.extend(pack(&bases));
        if 4 * packed.len() >= len {
            break;
        }
    }
    packed.truncate(len.div_ceil(4));
    packed
}
