//! Sorting one tied group by ranks, for the sweep and for rank doubling.
//!
//! In `order`, every member of a group but the last is marked.

#![forbid(unsafe_code)]

use super::radix::RecordSorter;
use super::record::{Format, Record};
use crate::arch::{AHEAD, prefetch};
use crate::context::Context;
use crate::word::Word;

/// The group that starts `order`.
#[inline(always)]
pub fn first_group<W: Word>(order: &mut [W]) -> &mut [W] {
    let len = 1 + order.iter().take_while(|member| member.is_marked()).count();
    &mut order[..len]
}

/// Groups up to this size have their keys cached even when the array has no idle words.
const SPARE_RECORDS: usize = 512;

pub struct GroupSorter<'a, W: Word> {
    idle: &'a mut [Record<W>],
    spare: [Record<W>; SPARE_RECORDS],
    spare_len: usize,
    sorter: RecordSorter,
}

impl<'a, W: Word> GroupSorter<'a, W> {
    #[inline(always)]
    fn format() -> Format {
        Format::for_positions_below(W::LIMIT)
    }

    pub fn new(context: &Context, idle: &'a mut [Record<W>]) -> Self {
        let tuning = context.tuning;
        Self {
            idle: if tuning.scratch == 0 { &mut [] } else { idle },
            spare: [Record::default(); SPARE_RECORDS],
            spare_len: SPARE_RECORDS.min(tuning.scratch),
            sorter: RecordSorter::new(context, Self::format()),
        }
    }

    /// Sorts `group` by `ranks[slot_of(member)]`, and marks the members that stay tied.
    #[inline(always)]
    pub fn sort(&mut self, group: &mut [W], ranks: &[W], slot_of: impl Fn(usize) -> usize) {
        let key = |member: W| ranks[slot_of(member.value())].value();
        let len = group.len();
        let scratch =
            if self.idle.len() > self.spare_len { &mut *self.idle } else { &mut self.spare[..self.spare_len] };
        let Some((records, scratch)) = scratch.split_at_mut_checked(len) else {
            return sort_in_place(group, key);
        };
        let format = Self::format();
        for (i, record) in records.iter_mut().enumerate() {
            if let Some(later) = group.get(i + AHEAD) {
                prefetch(ranks, slot_of(later.value()));
            }
            *record = format.record(key(group[i]) as u64, group[i].value());
        }
        self.sorter.sort(records, scratch);
        let mut next_key = u64::MAX;
        for (member, &record) in group.iter_mut().zip(&*records).rev() {
            *member = W::new(format.position(record)).marked_if(format.key(record) == next_key);
            next_key = format.key(record);
        }
    }
}

#[inline(never)]
fn sort_in_place<W: Word>(group: &mut [W], key: impl Fn(W) -> usize) {
    group.sort_unstable_by_key(|&member| key(member));
    let mut next_key = usize::MAX;
    for member in group.iter_mut().rev() {
        let key = key(*member);
        *member = W::new(member.value()).marked_if(key == next_key);
        next_key = key;
    }
}

/// Calls `store(member, rank, is_tied)` for a sorted group that starts at index `start` of the
/// order. Returns the size of the largest group that remains.
#[inline(always)]
pub fn rank_members<W: Word>(group: &[W], start: usize, mut store: impl FnMut(usize, W, bool)) -> usize {
    let (mut first, mut largest) = (0, 0);
    for (i, member) in group.iter().enumerate() {
        store(member.value(), W::new(start + first), member.is_marked() | (first < i));
        largest = largest.max(i + 1 - first);
        first = std::hint::select_unpredictable(member.is_marked(), first, i + 1);
    }
    largest
}
