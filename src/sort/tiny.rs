//! Texts so short that setting up buckets would cost more than comparing suffixes.

#![forbid(unsafe_code)]

use crate::text::Text;
use crate::word::Word;

/// `text` has at most 256 bytes, so that seven bytes and a position make one integer.
#[inline(never)]
pub fn sort<W: Word>(text: Text<u8>, sa: &mut [W]) {
    let position = |record: u64| usize::from(record as u8);
    let mut records = [0; 256];
    let records = &mut records[..text.len()];
    let mut key = 0;
    for (i, (record, &byte)) in records.iter_mut().zip(text.symbols).enumerate().rev() {
        key = key >> 8 | u64::from(byte) << 56;
        *record = key & !0xff | i as u64;
    }
    records.sort_unstable();
    for tied in records.chunk_by_mut(|a, b| a >> 8 == b >> 8).filter(|tied| tied.len() > 1) {
        tied.sort_unstable_by_key(|&record| &text.symbols[position(record)..]);
    }
    for (entry, &record) in sa.iter_mut().zip(&*records) {
        *entry = W::new(position(record));
    }
}
