//! Texts so short that setting up buckets would cost more than comparing suffixes.

#![forbid(unsafe_code)]

use crate::machine::Word;

/// The longest text. A position takes the low bits of an integer, and its first bytes the rest.
pub const MAX_LEN: usize = 1 << 9;

/// This many comparisons of tied suffixes take as long as the general sorter does on such a text.
const MAX_COMPARISONS: usize = 3 * MAX_LEN;

/// Returns false, with nothing done, if the text is too repetitive.
#[inline(never)]
pub fn sort<W: Word>(text: &[u8], sa: &mut [W]) -> bool {
    let position = |record: u64| record as usize % MAX_LEN;
    let is_tie = |a: &u64, b: &u64| a ^ b < MAX_LEN as u64;
    let mut records = [0; MAX_LEN];
    let records = &mut records[..text.len()];
    let mut key = 0;
    for (i, (record, &byte)) in records.iter_mut().zip(text).enumerate().rev() {
        key = key >> 8 | u64::from(byte) << 56;
        *record = key & !(MAX_LEN as u64 - 1) | i as u64;
    }
    records.sort_unstable();
    let mut comparisons = 0;
    for tied in records.chunk_by_mut(is_tie).filter(|tied| tied.len() > 1) {
        comparisons += tied.len() * tied.len().ilog2() as usize;
        if comparisons > MAX_COMPARISONS {
            return false;
        }
        tied.sort_unstable_by_key(|&record| &text[position(record)..]);
    }
    for (entry, &record) in sa.iter_mut().zip(&*records) {
        *entry = W::new(position(record));
    }
    true
}
