//! Sorting a piece on one thread, round by round.
//!
//! Tied groups wait on a stack, so that a group is finished while its text is still in the cache.
//! They pass through a short queue on their way out, so that their cache misses overlap.

use std::hint::select_unpredictable;

use super::Record;
use super::keys::{Keys, Order, Round, pivot};
use crate::base::{Context, Error};
use crate::machine::{AHEAD, Isa, Team, Unsigned, zeroed};
use crate::sort::bstar::radix::{ROOM_FOR_COUNTERS, RecordSorter};
use crate::sort::bstar::record::Format;

/// While a group is sorted, its records hold their index in it and not their position. That leaves
/// 48 bits for the key, however long the text is.
pub const MAX_LEN: usize = 1 << 16;

/// A [`Workspace`] takes about this much for each record.
pub const BYTES_PER_RECORD: usize = 2 * 8 + size_of::<Group>() / 2 + 4;

/// Bare records that are tied.
#[derive(Clone, Copy, Default)]
struct Group {
    start: u32,
    end: u32,
    /// The key that they had in common.
    key: u64,
    round: Round,
}

impl Group {
    #[inline(always)]
    fn members(self, records: &mut [Record]) -> &mut [Record] {
        &mut records[self.start.get()..self.end.get()]
    }

    /// How many members are prefetched while the group is in the queue.
    #[inline(always)]
    fn lead(self) -> usize {
        AHEAD.min((self.end - self.start).get())
    }
}

/// One thread's memory.
pub struct Workspace {
    /// The members of the group that is being sorted.
    members: Vec<Record>,
    radix: Vec<Record>,
    stack: Vec<Group>,
    waiting: usize,
}

impl Workspace {
    /// For pieces of up to `len` records.
    pub fn new(len: usize) -> Result<Self, Error> {
        let mut stack = Vec::new();
        stack.try_reserve_exact(len / 2 + 1).map_err(|_| Error::OutOfMemory)?;
        Ok(Self { members: zeroed(len)?, radix: zeroed(len + len.min(ROOM_FOR_COUNTERS))?, stack, waiting: 0 })
    }

    /// Sorts `records`, which hold `keys` in `format`, and leaves them bare.
    pub fn sort(&mut self, context: &Context, order: Order, records: &mut [Record], format: Format, keys: Keys) {
        RecordSorter::new::<u64>(context, format).sort(records, &mut self.radix);
        self.push_ties(order, records, 0, format, keys, |_, record| Record::bare(format.position(record)));
        order.specialise(
            context.isa(),
            #[inline(always)]
            |isa, order| self.finish_groups(context, isa, order, records),
        );
    }

    #[inline(always)]
    fn finish_groups(&mut self, context: &Context, isa: Isa, order: Order, records: &mut [Record]) {
        let format = Format::for_positions_below(MAX_LEN);
        let (sorter, key_bits) = (RecordSorter::new::<u64>(context, format), format.key_bits::<u64>());
        // Each group with whether it is ripe.
        let mut queue = [(Group::default(), false); AHEAD];
        let (mut queued, mut done, mut lead) = (0, 0, 0);
        loop {
            while lead < AHEAD && self.waiting > 0 {
                self.waiting -= 1;
                let group = self.stack[self.waiting];
                let members = group.members(records);
                let (is_ripe, first) = (order.is_ripe(members, group.round), &members[..group.lead()]);
                if is_ripe {
                    order.prefetch_ranks(first);
                } else {
                    let keys = order.keys(group.round, key_bits);
                    first.iter().for_each(|member| keys.prefetch(member.position()));
                }
                queue[queued % AHEAD] = (group, is_ripe);
                (queued, lead) = (queued + 1, lead + group.lead());
            }
            if done == queued {
                return;
            }
            let (group, is_ripe) = queue[done % AHEAD];
            (done, lead) = (done + 1, lead - group.lead());
            let members = group.members(records);
            if is_ripe {
                order.settle(Team::ALONE, members, group.round);
                continue;
            }
            let (keys, pivot) = (order.keys(group.round, key_bits), members[pivot(members.len(), group.round)]);
            if let [a, b] = *members {
                let mut key = [0; 2];
                keys.assign(isa, &mut [a, b], a.position(), Record::position, |i, _, own| {
                    key[i] = own;
                    Record::default()
                });
                members.copy_from_slice(&select_unpredictable(key[0] <= key[1], [a, b], [b, a]));
                self.make_room(1);
                self.stack[self.waiting] = Group { round: keys.after(key[0], order), ..group };
                self.waiting += usize::from(key[0] == key[1]);
                continue;
            }
            let copies = &mut self.members[..members.len()];
            keys.assign(isa, members, pivot.position(), Record::position, |i, position, key| {
                copies[i] = Record::bare(position);
                format.record(key, i)
            });
            sorter.sort(members, &mut self.radix);
            self.push_ties(order, members, group.start, format, keys, |copies, record| copies[format.position(record)]);
        }
    }

    /// The stack is reserved for the worst case, but touched only as far as it is needed.
    #[inline(always)]
    fn make_room(&mut self, groups: usize) {
        if self.stack.len() < self.waiting + groups {
            debug_assert!(self.waiting + groups <= self.stack.capacity());
            self.stack.resize(self.waiting + groups, Group::default());
        }
    }

    /// Makes the `sorted` records, which start at `offset` in the piece, `bare`. Puts their runs of
    /// equal keys on the stack, without a branch on them.
    #[inline(always)]
    fn push_ties(
        &mut self,
        order: Order,
        sorted: &mut [Record],
        offset: u32,
        format: Format,
        keys: Keys,
        bare: impl Fn(&[Record], Record) -> Record,
    ) {
        self.make_room(sorted.len() / 2 + 1);
        let (stack, mut waiting, mut start) = (&mut self.stack[..], self.waiting, offset);
        for (i, end) in (0..sorted.len()).zip(offset + 1..) {
            let key = format.key(sorted[i]);
            sorted[i] = bare(&self.members, sorted[i]);
            let goes_on = sorted.get(i + 1).is_some_and(|&next| format.key(next) == key);
            let group = &mut stack[waiting];
            (group.start, group.end, group.key) = (start, end, key);
            waiting += usize::from(!goes_on & (start + 1 < end));
            start = select_unpredictable(goes_on, start, end);
        }
        stack[self.waiting..waiting].iter_mut().for_each(|group| group.round = keys.after(group.key, order));
        self.waiting = waiting;
    }
}
