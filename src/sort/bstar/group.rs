//! Sorting one tied group by ranks, for the sweep and for rank doubling.
//!
//! In `order`, every member of a group but the last is marked.

#![forbid(unsafe_code)]

use super::radix::RecordSorter;
use super::ranks::Ranks;
use super::record::{Format, Record};
use crate::base::Context;
use crate::machine::{AHEAD, Bits, Word};

/// The group that starts `order`.
#[inline(always)]
pub fn first_group<W: Word>(order: &mut [W]) -> &mut [W] {
    let len = 1 + order.iter().take_while(|member| member.is_marked()).count();
    &mut order[..len]
}

/// Groups up to this size have their keys cached even when the array has no idle words.
const SPARE_RECORDS: usize = 512;

pub struct GroupSorter<'a, B: Bits> {
    idle: &'a mut [Record<B>],
    spare: [Record<B>; SPARE_RECORDS],
    spare_len: usize,
    sorter: RecordSorter,
}

impl<'a, B: Bits> GroupSorter<'a, B> {
    const FORMAT: Format = Format::even::<B>();

    pub fn new(context: &Context, idle: &'a mut [Record<B>]) -> Self {
        let tuning = context.tuning;
        Self {
            idle: if tuning.scratch == 0 { &mut [] } else { idle },
            spare: [Record::default(); SPARE_RECORDS],
            spare_len: SPARE_RECORDS.min(tuning.scratch),
            sorter: RecordSorter::new(context, Self::FORMAT),
        }
    }

    /// The largest group that can be sorted while other threads change the ranks.
    pub fn capacity(&self) -> usize {
        self.idle.len().max(self.spare_len)
    }

    /// Sorts `group` by the rank at `slot_of(member)`, and marks the members that stay tied.
    #[inline(always)]
    pub fn sort<W: Word>(&mut self, group: &mut [W], ranks: Ranks<W>, slot_of: impl Fn(usize) -> usize) {
        let key = |member: usize| ranks.get(slot_of(member)).value();
        let scratch =
            if self.idle.len() > self.spare_len { &mut *self.idle } else { &mut self.spare[..self.spare_len] };
        let Some((records, scratch)) = scratch.split_at_mut_checked(group.len()) else {
            assert!(ranks.team.is_alone());
            return sort_in_place(group, |member| key(member.value()));
        };
        let format = Self::FORMAT;
        for (i, record) in records.iter_mut().enumerate() {
            if let Some(later) = group.get(i + AHEAD) {
                ranks.cells.prefetch(slot_of(later.value()));
            }
            *record = format.record(key(group[i].value()) as u64, group[i].value());
        }
        self.sorter.sort(records, scratch);

        // Another thread may have raised some keys since they were read. A member is then only
        // known to be smaller than those that were read as greater than its key is now.
        let mut reach = 0;
        for (i, (member, &record)) in group.iter_mut().zip(&*records).enumerate() {
            let position = format.position(record);
            reach = if ranks.team.is_alone() { format.key(record) } else { reach.max(key(position) as u64) };
            *member = W::new(position).marked_if(records.get(i + 1).is_some_and(|&next| format.key(next) <= reach));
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
