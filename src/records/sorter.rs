//! Sorting records by key. Most groups are tiny, so branch misses are the cost to avoid.
//!
//! | Records | Method | Why |
//! |---|---|---|
//! | hundreds and more | at pivots, in vectors | it beats radix sorting, since text fills few of a digit's values |
//! | dozens | by counting the smaller ones | no branch |
//!
//! Wide vectors move the border up: a sorting network then serves a hundred records.

#![forbid(unsafe_code)]

use std::cmp::Ordering;

use super::record::{Format, Record};
use crate::base::Context;
use crate::machine::{Bits, Divider, Isa, Team, view_mut, zeroed};

/// Pivots that have not halved a group often enough after this many cuts are given up.
const MAX_CUTS: usize = 32;

/// Records that are partitioned in place pass through a scratch of this length.
const CHUNK: usize = 256;

#[derive(Clone, Copy)]
pub struct RecordSorter {
    isa: Isa,
    format: Format,
    pivots_from: usize,
}

impl RecordSorter {
    /// For records of type `B`. Only those of 64 bits have vector kernels.
    pub fn new<B: Bits>(context: &Context, format: Format) -> Self {
        let isa = if B::BITS == 64 { context.isa() } else { context.isa().without_wide() };
        Self { isa, format, pivots_from: context.tuning.pivots_from.min(isa.short() + 1) }
    }

    #[inline(always)]
    pub fn with_format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Sorts records of distinct positions by key. If they fit in `scratch`, positions that ascend
    /// still do within each key. Otherwise they are sorted in place.
    #[inline(always)]
    pub fn sort<B: Bits>(self, records: &mut [Record<B>], scratch: &mut [Record<B>]) {
        self.sort_within(records, scratch, MAX_CUTS);
    }

    #[inline(always)]
    fn sort_within<B: Bits>(self, records: &mut [Record<B>], scratch: &mut [Record<B>], cuts: usize) {
        if records.len() < self.pivots_from {
            self.isa.sort_short::<B>(view_mut(records));
        } else {
            self.sort_long(records, scratch, cuts);
        }
    }

    #[inline(never)]
    fn sort_long<B: Bits>(self, records: &mut [Record<B>], scratch: &mut [Record<B>], cuts: usize) {
        if scratch.len() < records.len() {
            return sort_by_bits(records);
        }
        self.isa.specialise(
            #[inline(always)]
            |isa| Self { isa, ..self }.sort_by_pivots(records, scratch, cuts),
        );
    }

    /// Quicksort, with at most so many `cuts` on the way to any record.
    #[inline(always)]
    fn sort_by_pivots<B: Bits>(self, mut records: &mut [Record<B>], scratch: &mut [Record<B>], cuts: usize) {
        let Self { isa, format, .. } = self;
        for cuts in (0..cuts).rev() {
            if records.len() < self.pivots_from {
                return isa.sort_short::<B>(view_mut(records));
            }
            let key = |eighths: usize| format.key(records[records.len() * eighths / 8]);
            let pivot = key(4).max(key(1).min(key(7))).min(key(1).max(key(7)));
            let mut low = isa.partition(view_mut(records), format.record::<B>(pivot, 0).bits(), view_mut(scratch));
            if low > 0 {
                self.sort_within(&mut records[..low], scratch, cuts);
            } else {
                // The pivot is the least key, so the records that have it are done.
                let next = format.record::<B>(pivot.wrapping_add(1), 0);
                if format.key(next) == 0 {
                    return;
                }
                low = isa.partition(view_mut(records), next.bits(), view_mut(scratch));
            }
            records = &mut records[low..];
        }
        sort_by_bits(records);
    }
}

/// Sorts by key and then by position, in place.
#[inline(never)]
pub fn sort_by_bits<B: Bits>(records: &mut [Record<B>]) {
    records.sort_unstable_by_key(|record| record.bits());
}

impl<B: Bits> Divider<Record<B>> for RecordSorter {
    fn compare(&self, a: &Record<B>, b: &Record<B>) -> Ordering {
        self.format.key(*a).cmp(&self.format.key(*b))
    }

    /// Partitions one chunk after another in vectors, and swaps its low records to the front.
    fn partition(&self, records: &mut [Record<B>], pivot: &Record<B>, or_equal: bool) -> usize {
        let limit = self.format.record::<B>(self.format.key(*pivot).wrapping_add(or_equal.into()), 0);
        if or_equal && self.format.key(limit) == 0 {
            return records.len();
        }
        let mut scratch = [Record::<B>::default(); CHUNK];
        let mut low = 0;
        for start in (0..records.len()).step_by(CHUNK) {
            let (earlier, rest) = records.split_at_mut(start);
            let chunk = rest.chunks_mut(CHUNK).next().unwrap_or_default();
            let count = self.isa.partition(view_mut(chunk), limit.bits(), view_mut(&mut scratch));
            let strays = count.min(start - low);
            earlier[low..low + strays].swap_with_slice(&mut chunk[count - strays..count]);
            low += count;
        }
        low
    }
}

/// Scratch of `len` records for each thread of `team`: `idle` if that is enough, or else what can
/// be allocated in `owned`.
pub fn scratch<'a, B: Bits>(
    team: Team,
    len: usize,
    idle: &'a mut [Record<B>],
    owned: &'a mut Vec<Record<B>>,
) -> &'a mut [Record<B>] {
    let wanted = team.size() * (len * 8 / size_of::<B>().max(8));
    if idle.len() < wanted {
        *owned = zeroed(wanted).unwrap_or_default();
    }
    if owned.is_empty() { idle } else { owned }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::base::Tuning;
    use crate::testing::Random;

    #[test]
    fn equal_keys_keep_their_order_by_every_method() {
        let format = Format::even::<u64>();
        let mut random = Random::new(1);
        for tuning in Tuning::PRESETS.iter().chain([&Tuning { wide_vectors: false, ..Tuning::DEFAULT }]) {
            let sorter = RecordSorter::new::<u64>(&Context { tuning, ..Context::DEFAULT }, format);
            for (len, keys, cuts) in
                [(40, 9, 32), (300, 1, 32), (300, 2, 32), (999, 500, 2), (9000, 70_000, 32), (70_000, 99, 32)]
            {
                // The keys reach up to the largest.
                let record = |i| format.record::<u64>(u64::from(u32::MAX) - random.below(keys) as u64, i);
                let mut records = Vec::from_iter((0..len).map(record));
                let mut expected = Vec::from_iter(records.iter().map(|record| record.bits()));
                expected.sort_unstable();
                sorter.sort_within(&mut records, &mut vec![Record::default(); len], cuts);
                assert_eq!(Vec::from_iter(records.iter().map(|record| record.bits())), expected);
            }
        }
    }

    #[test]
    fn partitions_in_place_lose_no_record() {
        let format = Format::even::<u64>();
        let mut random = Random::new(2);
        let sorted_bits = |records: &[Record<u64>]| BTreeSet::from_iter(records.iter().map(|record| record.bits()));
        for (tuning, or_equal) in Tuning::PRESETS.iter().flat_map(|tuning| [(tuning, false), (tuning, true)]) {
            let sorter = RecordSorter::new::<u64>(&Context { tuning, ..Context::DEFAULT }, format);
            for (len, keys) in [(1, 1), (CHUNK, 2), (CHUNK + 1, 9), (5 * CHUNK + 7, 1), (5 * CHUNK + 7, 99)] {
                let record = |i| format.record::<u64>(u64::from(u32::MAX) - random.below(keys) as u64, i);
                let mut records = Vec::from_iter((0..len).map(record));
                let pivot = records[0];
                let before = sorted_bits(&records);
                let low = sorter.partition(&mut records, &pivot, or_equal);
                for (i, record) in records.iter().enumerate() {
                    let ordering = sorter.compare(record, &pivot);
                    assert_eq!(i < low, ordering.is_lt() || or_equal && ordering.is_eq());
                }
                assert_eq!(sorted_bits(&records), before);
            }
        }
    }
}
