//! Searches, and everything else that reads a suffix array, on arbitrary arrays.

#![no_main]

use divsufsort::testing::claims::survives_any_array;
use divsufsort_fuzz::Case;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(Case { sorter, wide, variant, bytes }) = Case::new(input) else { return };
    let (text, rest) = bytes.split_at(bytes.len() / 2);
    // The true array, with some of its entries overwritten.
    let mut sa: Vec<i64> = divsufsort::suffix_array(text).unwrap();
    for (i, &byte) in rest.iter().take(text.len()).enumerate() {
        match variant {
            1 => sa.swap(i, usize::from(byte) % text.len()),
            2 => sa[i] = i64::from(byte) % text.len() as i64,
            3 if byte > 200 => sa[i] = (i64::from(byte) - 220).rotate_left(u32::from(text[i])),
            _ => {}
        }
    }
    let patterns: Vec<&[u8]> = rest.split(|&byte| byte == 255).take(40).collect();
    if wide {
        survives_any_array(sorter, text, &sa, &patterns);
    } else {
        let narrow: Vec<i32> = sa.iter().map(|&entry| entry as i32).collect();
        survives_any_array(sorter, text, &narrow, &patterns);
    }
});
