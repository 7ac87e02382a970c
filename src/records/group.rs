//! Sorting one tied group by ranks, for the sweep and for rank doubling.

#![forbid(unsafe_code)]

use super::marks::partition;
use super::ranks::Ranks;
use super::record::{Format, Record};
use super::sorter::RecordSorter;
use crate::base::{Context, sort_by};
use crate::machine::{AHEAD, Bits, Word, for_each_ahead};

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
            sorter: RecordSorter::new::<B>(context, Self::FORMAT),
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
            return sort_in_place(group, key);
        };
        let format = Self::FORMAT;
        let fetch = |later: &W| ranks.cells.prefetch(slot_of(later.value()));
        for_each_ahead(group, AHEAD, fetch, |i, member| {
            records[i] = format.record(key(member.value()) as u64, member.value())
        });
        self.sorter.sort(records, scratch);

        let Some((last, members)) = group.split_last_mut() else { return };
        *last = W::new(format.position(records[members.len()]));
        let neighbours = members.iter_mut().zip(records.iter().zip(&records[1..]));
        if ranks.team.is_alone() {
            for (member, (&record, &next)) in neighbours {
                *member = W::new(format.position(record)).marked_if(format.have_same_key(record, next));
            }
            return;
        }
        // Another thread may have raised some keys since they were read. A member is then only
        // known to be smaller than those that were read as greater than its key is now.
        let mut reach = 0;
        for (member, (&record, &next)) in neighbours {
            reach = reach.max(key(format.position(record)) as u64);
            *member = W::new(format.position(record)).marked_if(format.key(next) <= reach);
        }
    }
}

/// A group that outgrows the scratch is often periodic, and then nearly all its keys are equal.
#[inline(never)]
fn sort_in_place<W: Word>(group: &mut [W], key: impl Fn(usize) -> usize) {
    let common = key(group[group.len() / 2].value());
    let [less, equal] = partition(group, |member| key(member).cmp(&common));
    let (less, rest) = group.split_at_mut(less);
    for side in [less, &mut rest[equal..]] {
        sort_by(side, &|a, b| key(a.value()).cmp(&key(b.value())));
        let mut next_key = usize::MAX;
        for member in side.iter_mut().rev() {
            let key = key(member.value());
            *member = W::new(member.value()).marked_if(key == next_key);
            next_key = key;
        }
    }
}
