//! Seeded damage, for the tests of parsers. `DIVSUFSORT_FUZZ_ROUNDS` makes a run longer.

use super::random::Random;

/// Calls `visit` with many damaged copies of `sound`.
pub fn damage(sound: &[u8], mut visit: impl FnMut(&[u8])) {
    const TELLING: &[u8] = b"\0\x01\x7f\x80\xff\n\r\t 09-(,'>@+#";
    let rounds = std::env::var("DIVSUFSORT_FUZZ_ROUNDS").map_or(1000, |rounds| rounds.parse().unwrap());
    let mut random = Random::new(sound.len() as u64);
    for _ in 0..rounds {
        let mut bytes = sound.to_vec();
        for _ in 0..=random.below(3) {
            let at = random.below(bytes.len() + 1);
            let end = bytes.len().min(at + [1, 1, 1, 8, 1000][random.below(5)]);
            let telling = TELLING[random.below(TELLING.len())];
            match random.below(6) {
                0 => drop(bytes.drain(at..end)),
                1 => drop(bytes.splice(at..at, vec![telling; 1 + random.below(20)])),
                2 => bytes[at..end].fill(telling),
                3 => bytes[at..end].reverse(),
                _ => bytes[at..end].iter_mut().take(1).for_each(|byte| *byte ^= 1 << random.below(8)),
            }
        }
        visit(&bytes);
    }
}
