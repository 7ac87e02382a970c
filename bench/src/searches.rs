//! The races between searches.

use std::cell::RefCell;
use std::ops::Range;

use divsufsort::Index;
use divsufsort::testing::Random;

use crate::peers::original;
use crate::race::{Buffers, Figures, Race};
use crate::suites::{suffix_array, widened};

const PATTERNS: usize = 200_000;

/// Patterns of 8 to 64 bytes are cut from the text, and every second one has a byte changed.
fn patterns(text: &[u8]) -> Vec<Vec<u8>> {
    let mut random = Random::new(1);
    let cut = |i: usize| {
        let start = random.below(text.len());
        let mut pattern = text[start..text.len().min(start + 8 + random.below(57))].to_vec();
        let at = random.below(pattern.len());
        pattern[at] ^= i as u8 % 2;
        pattern
    };
    (0..PATTERNS).map(cut).collect()
}

fn store(b: &mut Buffers, found: impl Iterator<Item = Range<usize>>) {
    let slots = b.sa.as_chunks_mut().0.iter_mut();
    slots.zip(found).for_each(|(slot, found)| *slot = [found.start as i32, found.end as i32]);
}

fn our_loop<I: Index>(text: &[u8], sa: &[I], patterns: &[Vec<u8>], b: &mut Buffers) {
    store(b, patterns.iter().map(|pattern| divsufsort::search(text, sa, pattern).unwrap()));
}

fn original_loop(text: &[u8], sa: &[i32], patterns: &[Vec<u8>], b: &mut Buffers) {
    store(b, patterns.iter().map(|pattern| original::search(text, sa, pattern)));
}

pub fn single(text: &[u8], race: Race) -> Vec<Figures> {
    let (sa, patterns) = (suffix_array(text), patterns(text));
    race.run(
        Buffers::new(2 * PATTERNS, "s"),
        &[
            ("ours", &|_, b| our_loop(text, &sa, &patterns, b)),
            ("original", &|_, b| original_loop(text, &sa, &patterns, b)),
        ],
    )
}

pub fn batch(text: &[u8], race: Race) -> Vec<Figures> {
    let (sa, patterns, matches) = (suffix_array(text), patterns(text), RefCell::new(vec![0..1; PATTERNS]));
    let ours = |b: &mut Buffers| {
        divsufsort::search_batch_into(text, &sa, &patterns, &mut matches.borrow_mut()).unwrap();
        store(b, matches.borrow().iter().cloned());
    };
    race.run(
        Buffers::new(2 * PATTERNS, "s"),
        &[("ours", &|_, b| ours(b)), ("original", &|_, b| original_loop(text, &sa, &patterns, b))],
    )
}

pub fn wide(text: &[u8], race: Race) -> Vec<Figures> {
    let (sa, patterns) = (suffix_array(text), patterns(text));
    let wide = widened(&sa);
    race.run(
        Buffers::new(2 * PATTERNS, "s"),
        &[
            ("32-bit", &|_, b| our_loop(text, &sa, &patterns, b)),
            ("64-bit", &|_, b| our_loop(text, &wide, &patterns, b)),
        ],
    )
}
