//! Sorting records by key. Most groups are tiny, so branch misses are the cost to avoid.

#![forbid(unsafe_code)]

use std::hint::select_unpredictable;

use super::record::{Format, Record};
use crate::memory::view_mut;
use crate::word::Word;

/// The counters of one pass stay in the first-level cache.
const MAX_DIGIT_BITS: u32 = 11;

/// Up to this many records are sorted without a branch on their keys.
const FEW: usize = 12;

/// Sorts by key. Groups that do not fit in `scratch` with their counters are sorted in place.
#[inline(always)]
pub fn sort<W: Word>(format: Format, records: &mut [Record<W>], scratch: &mut [Record<W>], radix_from: usize) {
    if records.len() <= FEW.min(radix_from) {
        sort_few(records);
    } else {
        sort_many(format, records, scratch, radix_from);
    }
}

/// Insertion sort in which every record sinks all the way, by minimum and maximum.
#[inline(always)]
fn sort_few<W: Word>(records: &mut [Record<W>]) {
    for next in 1..records.len() {
        let mut sinking = records[next];
        for i in (0..next).rev() {
            let above = records[i];
            let swap = sinking.bits() < above.bits();
            records[i + 1] = select_unpredictable(swap, above, sinking);
            sinking = select_unpredictable(swap, sinking, above);
        }
        records[0] = sinking;
    }
}

/// Distributes by the highest bits in which keys differ, then finishes each digit's records.
fn sort_many<W: Word>(format: Format, records: &mut [Record<W>], scratch: &mut [Record<W>], radix_from: usize) {
    let len = records.len();
    let first = format.key(records[0]);
    let differing = records.iter().fold(0, |bits, &record| bits | (format.key(record) ^ first));
    let Some(top_bit) = differing.checked_ilog2() else { return };
    let digit_bits = (len.ilog2() + 1).min(MAX_DIGIT_BITS).min(top_bit + 1);
    let (digits, shift) = (1 << digit_bits, top_bit + 1 - digit_bits);
    if len <= 32.min(radix_from) {
        // Too few for equal keys to save anything, and whole records compare faster.
        return records.sort_unstable_by_key(|record| record.bits());
    }
    if len < radix_from || scratch.len() < len + digits {
        return records.sort_unstable_by_key(|&record| format.key(record));
    }

    let digit = |record| (format.key(record) >> shift) as usize & (digits - 1);
    let (ends, scratch) = scratch.split_at_mut(digits / 2 + 1);
    let ends = &mut view_mut::<_, W>(ends)[..digits];
    ends.fill(W::default());
    for (&record, copy) in records.iter().zip(&mut *scratch) {
        ends[digit(record)] = W::new(ends[digit(record)].get() + 1);
        *copy = record;
    }
    let (mut start, mut largest) = (0, 0);
    for end in &mut *ends {
        let count = end.get();
        *end = W::new(start);
        start += count;
        largest = largest.max(count);
    }
    for &record in &scratch[..len] {
        let end = &mut ends[digit(record)];
        records[end.get()] = record;
        *end = W::new(end.get() + 1);
    }
    if differing.trailing_zeros() >= shift {
        return;
    }
    if largest > FEW {
        let mut start = 0;
        for end in ends.iter().map(|end| end.get()) {
            if end - start > FEW {
                sort_many(format, &mut records[start..end], scratch, radix_from);
            }
            start = end;
        }
    }
    finish(format, records);
}

/// Insertion sort, for records that are at most [`FEW`] places from home.
fn finish<W: Word>(format: Format, records: &mut [Record<W>]) {
    for next in 1..records.len() {
        let (record, mut hole) = (records[next], next);
        while hole > 0 && format.key(record) < format.key(records[hole - 1]) {
            records[hole] = records[hole - 1];
            hole -= 1;
        }
        records[hole] = record;
    }
}
