//! Any bytes with any index either invert truly, or are refused and left unchanged.

#![no_main]

use divsufsort::testing::claims::inverts_or_refuses;
use divsufsort_fuzz::Case;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(Case { sorter, wide, variant, bytes }) = Case::new(input) else { return };
    let Some((&primary, bytes)) = bytes.split_first_chunk() else { return };
    let primary = usize::from(u16::from_le_bytes(primary));
    let primary = if variant == 0 { primary } else { primary % (bytes.len() + 1) };
    let inverts_or_refuses = if wide { inverts_or_refuses::<i64> } else { inverts_or_refuses::<i32> };
    inverts_or_refuses(sorter, bytes, primary);
});
