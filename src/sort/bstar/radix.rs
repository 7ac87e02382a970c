//! Sorting records by key. Most groups are tiny, so branch misses are the cost to avoid.

#![forbid(unsafe_code)]

use std::hint::select_unpredictable;

use super::record::{Format, Record};
use crate::arch::Isa;
use crate::context::Context;
use crate::memory::view_mut;
use crate::word::Word;

/// The counters of one pass stay in the first-level cache.
const MAX_DIGIT_BITS: u32 = 11;

#[derive(Clone, Copy)]
pub struct RecordSorter {
    isa: Isa,
    format: Format,
    radix_from: usize,
}

impl RecordSorter {
    pub fn new(context: &Context, format: Format) -> Self {
        Self { isa: context.isa(), format, radix_from: context.tuning.radix_from }
    }

    /// Sorts records of distinct positions by key. Groups that do not fit in `scratch` with their
    /// counters are sorted in place.
    #[inline(always)]
    pub fn sort<W: Word>(self, records: &mut [Record<W>], scratch: &mut [Record<W>]) {
        if records.len() < self.radix_from {
            self.isa.sort_short::<W::Double>(view_mut(records));
        } else {
            self.sort_long(records, scratch);
        }
    }

    #[inline(never)]
    fn sort_long<W: Word>(self, records: &mut [Record<W>], scratch: &mut [Record<W>]) {
        self.isa.specialise(
            #[inline(always)]
            |isa| Self { isa, ..self }.sort_by_digit(records, scratch),
        );
    }

    /// Distributes by the highest bits in which keys differ, then finishes each digit's records.
    #[inline(always)]
    fn sort_by_digit<W: Word>(self, records: &mut [Record<W>], scratch: &mut [Record<W>]) {
        let (format, len) = (self.format, records.len());
        let first = format.key(records[0]);
        let differing = records.iter().fold(0, |bits, &record| bits | (format.key(record) ^ first));
        let Some(top_bit) = differing.checked_ilog2() else { return };
        let digit_bits = len.ilog2().min(MAX_DIGIT_BITS).min(top_bit + 1);
        let (digits, shift) = (1 << digit_bits, top_bit + 1 - digit_bits);
        if scratch.len() < len + digits {
            return records.sort_unstable_by_key(|&record| format.key(record));
        }

        let digit = |record| (format.key(record) >> shift) as usize & (digits - 1);
        let (ends, scratch) = scratch.split_at_mut(digits / 2 + 1);
        let ends = &mut view_mut::<_, W>(ends)[..digits];
        distribute(records, digit, ends, &mut scratch[..len]);
        if differing.trailing_zeros() >= shift {
            return;
        }

        // Sparse digits are sorted together: a dozen records cost little more than two.
        let mut start = 0;
        while start < len {
            let end = records.get(start + self.radix_from / 4).map_or(len, |&beyond| {
                let cut = digit(beyond).checked_sub(1).map_or(0, |before| ends[before].get());
                select_unpredictable(cut > start, cut, ends[digit(beyond)].get())
            });
            self.sort(&mut records[start..end], scratch);
            start = end;
        }
    }
}

/// Counting sort by `digit`. Leaves in `ends` where the records of each digit end.
#[inline(always)]
fn distribute<W: Word>(
    records: &mut [Record<W>],
    digit: impl Fn(Record<W>) -> usize,
    ends: &mut [W],
    copies: &mut [Record<W>],
) {
    ends.fill(W::default());
    for (&record, copy) in records.iter().zip(&mut *copies) {
        ends[digit(record)] = W::new(ends[digit(record)].get() + 1);
        *copy = record;
    }
    let mut start = 0;
    for end in &mut *ends {
        start += std::mem::replace(end, W::new(start)).get();
    }
    for &record in &*copies {
        let end = &mut ends[digit(record)];
        records[end.get()] = record;
        *end = W::new(end.get() + 1);
    }
}
