//! Sorting a piece on one thread, round by round.
//!
//! Tied groups wait on a [`GroupStack`]. They pass through a short queue on their way out, so that
//! their cache misses overlap. Groups of two go to [`Pairs`].
//!
//! While a group is sorted, its records hold their index in it and not their position. That leaves
//! 48 bits or more for the key, however long the text is.

use super::keys::{Keys, Order, Round, Stage, mark_ties};
use super::pairs::Pairs;
use super::stack::{Group, GroupStack};
use super::suffixes::Suffixes;
use crate::base::{Context, Error};
use crate::machine::{AHEAD, Isa, zeroed};
use crate::records::Format;
use crate::records::Record;
use crate::records::RecordSorter;

/// A [`Workspace`] takes about this much for each record.
pub const BYTES_PER_RECORD: usize = 2 * 8 + size_of::<Group>() / 2 + 4;

/// One thread's memory.
pub struct Workspace {
    /// The members of the group that is being sorted.
    members: Vec<Record>,
    scratch: Vec<Record>,
    stack: GroupStack,
    pairs: Pairs,
}

impl Workspace {
    /// For pieces of up to `len` records.
    pub fn new(len: usize) -> Result<Self, Error> {
        Ok(Self { members: zeroed(len)?, scratch: zeroed(len)?, stack: GroupStack::new(len)?, pairs: Pairs::new() })
    }

    /// Sorts `records`, which hold the keys of `round`, and leaves them bare.
    pub fn sort<T: Suffixes>(&mut self, context: &Context, order: &Order<T>, records: &mut [Record], round: Round) {
        let format = order.format();
        let sorter = RecordSorter::new::<u64>(context, format);
        order.specialise(
            context.isa(),
            #[inline(always)]
            |isa, order| {
                sorter.sort(records, &mut self.scratch);
                let runs = find_runs(records, format, &mut self.scratch, |record| format.bare(record));
                schedule(&mut self.stack, runs, 0, format, order.keys(round, format));
                self.finish_groups(isa, sorter, order, records);
            },
        );
    }

    #[inline(always)]
    fn finish_groups<T: Suffixes>(&mut self, isa: Isa, sorter: RecordSorter, order: &Order<T>, records: &mut [Record]) {
        // `lead` counts the members that are prefetched.
        let mut queue = [Group::default(); AHEAD];
        let (mut queued, mut done, mut lead) = (0, 0, 0);
        loop {
            while lead < AHEAD
                && let Some(group) = self.stack.take()
            {
                if group.len() == 2 && group.round.stage == Stage::Text {
                    self.pairs.add(order.text, group, records);
                    if self.pairs.is_full() {
                        break;
                    }
                    continue;
                }
                let first = &group.members(records)[..group.len().min(AHEAD)];
                let keys = order.keys(group.round, Format::for_positions_below(group.len()));
                for member in first {
                    keys.prefetch(member.position());
                }
                queue[queued % AHEAD] = group;
                (queued, lead) = (queued + 1, lead + first.len());
            }
            if self.pairs.is_full() || done == queued {
                let may_have_more = self.pairs.is_full();
                self.pairs.finish(isa, order, records);
                if may_have_more {
                    continue;
                }
                return;
            }
            let group = queue[done % AHEAD];
            (done, lead) = (done + 1, lead - group.len().min(AHEAD));
            match group.members(records) {
                members if group.round.stage == Stage::Tied => mark_ties(members),
                members => self.split(isa, sorter, order, group, members),
            }
        }
    }

    /// One round for `group`.
    #[inline(always)]
    fn split<T: Suffixes>(
        &mut self,
        isa: Isa,
        sorter: RecordSorter,
        order: &Order<T>,
        group: Group,
        members: &mut [Record],
    ) {
        let format = Format::for_positions_below(members.len());
        let keys = order.keys(group.round, format);
        let pivot = members[group.round.pivot(members.len())];
        let copies = &mut self.members[..members.len()];
        keys.assign(isa, members, pivot.position(), Record::position, |i, position, key| {
            copies[i] = Record::bare(position);
            format.record(key, i)
        });
        sorter.with_format(format).sort(members, &mut self.scratch);
        let runs = find_runs(members, format, &mut self.scratch, |record| copies[format.position(record)]);
        schedule(&mut self.stack, runs, group.start, format, keys);
    }
}

/// Makes the `sorted` records `bare`, and finds their runs of equal keys without a branch on them.
/// Returns the first and the last record of each run, with their indices in place of their positions.
#[inline(always)]
fn find_runs<'e>(
    sorted: &mut [Record],
    format: Format,
    edges: &'e mut [Record],
    bare: impl Fn(Record) -> Record,
) -> &'e [[Record; 2]] {
    let mut found = 0;
    let mut record = sorted[0];
    let mut was_tied = false;
    for i in 1..sorted.len() {
        let next = sorted[i];
        let is_tied = format.have_same_key(record, sorted[i]);
        (sorted[i - 1], edges[found]) = (bare(record), format.with_position(record, i - 1));
        found += usize::from(is_tied != was_tied);
        (record, was_tied) = (next, is_tied);
    }
    let last = sorted.len() - 1;
    (sorted[last], edges[found]) = (bare(record), format.with_position(record, last));
    edges[..found + 1].as_chunks().0
}

/// Puts the `runs` of the records that start at `offset` in the piece on the stack.
#[inline(always)]
fn schedule<T: Suffixes>(stack: &mut GroupStack, runs: &[[Record; 2]], offset: u32, format: Format, keys: Keys<T>) {
    let slot = |edge: Record| offset + format.position(edge) as u32;
    stack.add(
        runs.len(),
        #[inline(always)]
        |room| {
            for (group, &[first, last]) in room.iter_mut().zip(runs) {
                *group = Group { start: slot(first), end: slot(last) + 1, round: keys.after(format.key(first)) };
            }
            runs.len()
        },
    );
}
