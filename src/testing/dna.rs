//! The transform of DNA, against that of the same bases as bytes.

use super::genome::pack;
use super::properties::{all_strings, patchwork};
use super::{Random, Tuning, families};
use crate::{Dna, DnaBwt, Error, PackedSamples, Sorter};

/// Only the low two bits of `bytes` count. `round` varies the strands, the rate, the thresholds and the threads.
fn holds(bytes: &[u8], round: usize) {
    let mut bases = Vec::from_iter(bytes.iter().map(|byte| byte % 4));
    // The spare bits are set.
    let packed = pack(&[&bases[..], &[3; 3]].concat());
    let mut dna = Dna::packed(&packed, bases.len()).unwrap();
    if round % 2 == 1 {
        dna = dna.both_strands();
        bases.extend(bytes.iter().rev().map(|byte| 3 - byte % 4));
    }
    let rate = [1, 2, 3, 32, usize::MAX][round % 5];
    let (bwt, primary) = Sorter::new().bwt(&bases).unwrap();
    let sa = crate::suffix_array(&bases).unwrap();
    let rows = [bases.len() as i32].into_iter().chain(sa.iter().copied());
    let expected = DnaBwt { bwt: pack(&bwt), primary, samples: rows.step_by(rate).collect() };

    let preset = Tuning::PRESETS[round / 6 % Tuning::PRESETS.len()];
    let usual = Tuning { suffixes_per_dna_part: [usize::MAX, 0, 0][round % 3], ..preset };
    let by_queues = Tuning { bases_per_valley: 1, bases_per_phrase_base: usize::MAX, ..usual };
    let by_phrases = Tuning { bases_per_phrase_base: 1, ..preset };
    for (route, tuning) in [usual, by_queues, by_phrases].iter().enumerate() {
        let sorter = Sorter::new().tuning(tuning).threads([1, 1, 2, 1, 3, 1, 16][round % 7]);
        assert!(
            sorter.dna_bwt::<i32>(&dna, rate, dna.least_memory()).as_ref() == Ok(&expected),
            "round {round}, route {route}: {bases:?}"
        );

        if round % 4 != route {
            continue;
        }
        // Every third row from the second on, in five bytes each.
        let mut bytes = vec![0; 5 * bases.len().div_ceil(3)];
        let samples = PackedSamples { first: 1, rate: 3, size: 5, bytes: &mut bytes };
        sorter.dna_bwt_packed(&dna, &mut expected.bwt.clone(), samples, 0).unwrap();
        let wanted = sa.iter().step_by(3).flat_map(|&position| (position as u64).to_le_bytes().into_iter().take(5));
        assert!(bytes.into_iter().eq(wanted), "round {round}, route {route}: {bases:?}");
    }
}

#[test]
fn all_short_strings() {
    all_strings(&[0, 1, 2, 3], 5).enumerate().for_each(|(round, bases)| holds(&bases, round));
}

#[test]
fn seeded_texts() {
    let mut random = Random::new(21);
    (0..600).for_each(|round| holds(&patchwork(&mut random, [100, 3000, 100, 20_000][round / 36 % 4]), round));
}

#[test]
fn degenerate_and_hostile_families() {
    for (number, (_, make)) in families::all().chain(families::DNA).enumerate() {
        (0..36).step_by(5).for_each(|round| holds(&make(9000), number + round));
    }
}

#[test]
fn two_haplotypes() {
    let mut random = Random::new(23);
    for (round, changes) in [0, 1, 5, 30].into_iter().cycle().take(24).enumerate() {
        let first = random.bytes(3000 + round, 4);
        let mut second = first.clone();
        for _ in 0..changes {
            let place = random.below(second.len());
            second.splice(place..=place, random.bytes(round % 3, 4));
        }
        holds(&[first, second].concat(), 3 * round + round % 2);
    }
}

#[test]
fn the_longest_kmers() {
    let mut random = Random::new(22);
    holds(&[random.bytes(140_000, 4), vec![0; 20_000], b"01".repeat(20_000)].concat(), 13);
}

#[test]
fn bad_arguments_are_errors() {
    assert_eq!(Dna::letters("ACGTNA").err(), Some(Error::NotABase { position: 4 }));
    assert_eq!(Dna::letters("Ac").err(), Some(Error::NotABase { position: 1 }));
    assert_eq!(Dna::packed(&[0], 5).err(), Some(Error::LengthMismatch { expected: 2, found: 1 }));
    let (sorter, dna) = (Sorter::new(), Dna::letters("ACGTT").unwrap());
    assert_eq!(sorter.dna_bwt::<i64>(&dna, 1, 0), sorter.dna_bwt(&Dna::packed(&[0x1b, 0xc0], 5).unwrap(), 1, 0));
    let least = dna.least_memory();
    assert_eq!(sorter.dna_bwt::<i64>(&dna, 1, least - 1), Err(Error::BudgetTooSmall { least }));
    assert!(matches!(sorter.dna_bwt::<i64>(&dna, 0, 0), Err(Error::BadArgument(_))));
    let long = Dna::packed(&[0; 5000], 20_000).unwrap().both_strands();
    assert!(matches!(sorter.dna_bwt::<i16>(&long, 1, 0), Err(Error::TooLong { .. })));
    let short = Err(Error::LengthMismatch { expected: 3, found: 2 });
    assert_eq!(sorter.dna_bwt_into(&dna, &mut [0; 2], Some((2, &mut [0i32; 2])), 0), short);
}
