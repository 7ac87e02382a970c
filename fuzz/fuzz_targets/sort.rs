//! The suffix array and the LCP array of every kind of text, against their definitions.

#![no_main]

use divsufsort::Input;
use divsufsort::testing::claims::{Answer, sorts};
use divsufsort_fuzz::Case;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(Case { sorter, wide, variant, bytes }) = Case::new(input) else { return };
    let sorts = if wide { sorts::<i64> } else { sorts::<i32> };
    match variant {
        0 => sorts(sorter, bytes.into(), &Answer::of(bytes)),
        1 => {
            let strings = [bytes, &[0]].concat();
            sorts(sorter, Input::strings(&strings).unwrap(), &Answer::of_strings(&strings));
        }
        2 => {
            let symbols: Vec<u16> = bytes.iter().map(|&byte| byte.into()).collect();
            sorts(sorter, (&symbols).into(), &Answer::of(&symbols));
        }
        _ => {
            let symbols: Vec<u32> = bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
            sorts(sorter, (&symbols).into(), &Answer::of(&symbols));
        }
    }
});
