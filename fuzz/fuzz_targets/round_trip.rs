//! The transform matches its definition, and inverts.

#![no_main]

use divsufsort::testing::claims::{Answer, round_trips};
use divsufsort_fuzz::Case;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(Case { sorter, wide, variant, bytes }) = Case::new(input) else { return };
    // Small alphabets make repeats likely.
    let text: Vec<u8> = bytes.iter().map(|byte| byte & [255, 15, 3, 1][usize::from(variant)]).collect();
    let round_trips = if wide { round_trips::<i64> } else { round_trips::<i32> };
    round_trips(sorter, &text, &Answer::of(&text));
});
