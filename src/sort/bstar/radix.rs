//! Sorting records by key. Most groups are tiny, so branch misses are the cost to avoid.

#![forbid(unsafe_code)]

use std::hint::select_unpredictable;

use super::record::{Format, Record};
use crate::base::Context;
use crate::machine::{Bits, Isa, Team, Unsigned, view_mut, zeroed};

/// The counters of one pass stay in the first-level cache.
const MAX_DIGIT_BITS: u32 = 11;

/// With this much more scratch than records of 64 bits, no pass over keys of up to 48 bits lacks room for
/// its counters.
pub const ROOM_FOR_COUNTERS: usize = 3 << MAX_DIGIT_BITS;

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
    /// counters are sorted in place. With [`ROOM_FOR_COUNTERS`], positions that ascend still do
    /// within each key.
    #[inline(always)]
    pub fn sort<B: Bits>(self, records: &mut [Record<B>], scratch: &mut [Record<B>]) {
        if records.len() < self.radix_from {
            self.isa.sort_short::<B>(view_mut(records));
        } else {
            self.sort_long(records, scratch);
        }
    }

    #[inline(never)]
    fn sort_long<B: Bits>(self, records: &mut [Record<B>], scratch: &mut [Record<B>]) {
        self.isa.specialise(
            #[inline(always)]
            |isa| Self { isa, ..self }.sort_by_digit(records, scratch),
        );
    }

    /// Distributes by the highest bits in which keys differ, then finishes each digit's records.
    #[inline(always)]
    fn sort_by_digit<B: Bits>(self, records: &mut [Record<B>], scratch: &mut [Record<B>]) {
        let (format, len) = (self.format, records.len());
        let first = format.key(records[0]);
        let differing = records.iter().fold(0, |bits, &record| bits | (format.key(record) ^ first));
        let Some(top_bit) = differing.checked_ilog2() else { return };
        let digit_bits = len.ilog2().min(MAX_DIGIT_BITS).min(top_bit + 1);
        let (digits, shift) = (1 << digit_bits, top_bit + 1 - digit_bits);
        let counters = 4 * digits / size_of::<B>() + 1;
        if scratch.len() < len + counters || u32::try_from(len).is_err() {
            return records.sort_unstable_by_key(|&record| format.key(record));
        }

        let digit = |record| (format.key(record) >> shift) as usize & (digits - 1);
        let (ends, scratch) = scratch.split_at_mut(counters);
        let ends = &mut view_mut::<_, u32>(ends)[..digits];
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
fn distribute<B: Bits>(
    records: &mut [Record<B>],
    digit: impl Fn(Record<B>) -> usize,
    ends: &mut [u32],
    copies: &mut [Record<B>],
) {
    ends.fill(0);
    for (&record, copy) in records.iter().zip(&mut *copies) {
        ends[digit(record)] += 1;
        *copy = record;
    }
    let mut start = 0;
    for end in &mut *ends {
        start += std::mem::replace(end, start);
    }
    for &record in &*copies {
        let end = &mut ends[digit(record)];
        records[end.get()] = record;
        *end += 1;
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
