//! Sorting one tied group by ranks, for the sweep and for rank doubling.
//!
//! In `order`, every member of a group but the last is marked.

#![forbid(unsafe_code)]

use std::cmp::Ordering;

use super::radix::{RecordSorter, three_ways};
use super::ranks::Ranks;
use super::record::{Format, Record};
use crate::base::{Context, Tuning};
use crate::machine::{AHEAD, Bits, Word, for_each_ahead};

/// The group that starts `order`.
#[inline(always)]
pub fn first_group<W: Word>(order: &mut [W]) -> &mut [W] {
    let len = 1 + leading_marks(order);
    &mut order[..len]
}

/// How many entries at the start of `order` are marked.
#[inline(always)]
pub fn leading_marks<W: Word>(order: &[W]) -> usize {
    let are_marked = |entries: &&[W; 16]| entries.iter().fold(true, |all, entry| all & entry.is_marked());
    let whole = 16 * order.as_chunks().0.iter().take_while(are_marked).count();
    whole + order[whole..].iter().take_while(|entry| entry.is_marked()).count()
}

/// Whether a split of `len` members that leaves `largest` of them together has freed too few.
#[inline(always)]
pub fn is_stubborn(tuning: &Tuning, len: usize, largest: usize) -> bool {
    largest >= tuning.stubborn_from.max(len - len / 8 - 1)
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
        side.sort_unstable_by_key(|member| key(member.value()));
        let mut next_key = usize::MAX;
        for member in side.iter_mut().rev() {
            let key = key(member.value());
            *member = W::new(member.value()).marked_if(key == next_key);
            next_key = key;
        }
    }
}

/// Makes three groups of one: less, equal and greater. Returns the sizes of the first two.
#[inline(always)]
pub fn partition<W: Word>(group: &mut [W], mut compare: impl FnMut(usize) -> Ordering) -> [usize; 2] {
    debug_assert_eq!(leading_marks(group), group.len().saturating_sub(1));
    group.last_mut().into_iter().for_each(|last| *last = last.marked_if(true));
    let [less, equal] = three_ways(group, |member| compare(member.value()));
    for last in [less, less + equal, group.len()].into_iter().filter_map(|end| end.checked_sub(1)) {
        group[last] = W::new(group[last].value());
    }
    [less, equal]
}
