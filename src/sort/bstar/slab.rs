//! Deepening ties: stars with equal keys fetch their next symbols and are sorted again.
//!
//! Most tied groups are tiny, so they wait in a *slab* until there are enough of them for their
//! cache misses to overlap. A group stops once its members share a whole substring, for then their
//! next stars decide, and ranks compare those faster than text does.

#![forbid(unsafe_code)]

use std::hint::select_unpredictable;
use std::ops::Range;

use super::keys::Keys;
use super::radix::RecordSorter;
use super::record::Record;
use crate::base::{Context, Tuning};
use crate::machine::{AHEAD, Bits, Isa, Team, Unsigned, Word};

/// Groups have at least two members, so this many are enough for a slab. The last is spare.
const MAX_GROUPS: usize = 512 + 1;

/// Records that share their first `depth` symbols.
#[derive(Clone, Copy, Default)]
struct Group<W> {
    start: W,
    end: W,
    depth: W,
}

impl<W: Word> Group<W> {
    fn new(range: Range<usize>, depth: usize) -> Self {
        Self { start: W::new(range.start), end: W::new(range.end), depth: W::new(depth) }
    }

    fn range(self) -> Range<usize> {
        self.start.get()..self.end.get()
    }
}

pub struct Slab<'a, S, W, B: Bits> {
    isa: Isa,
    team: Team<'a>,
    tuning: &'a Tuning,
    keys: Keys<'a, S, B>,
    sorter: RecordSorter,
    scratch: &'a mut [Record<B>],
    groups: [Group<W>; MAX_GROUPS],
    waiting: usize,
    members: usize,
    has_ties: bool,
}

impl<'a, S: Unsigned, W: Word, B: Bits> Slab<'a, S, W, B> {
    pub fn new(context: &Context<'a>, keys: Keys<'a, S, B>, scratch: &'a mut [Record<B>]) -> Self {
        assert!(context.tuning.slab / 2 < MAX_GROUPS);
        Self {
            isa: context.isa(),
            team: context.threads_at_work,
            tuning: context.tuning,
            keys,
            sorter: RecordSorter::new(context, keys.format),
            scratch,
            groups: [Group::default(); MAX_GROUPS],
            waiting: 0,
            members: 0,
            has_ties: false,
        }
    }

    pub fn has_ties(&self) -> bool {
        self.has_ties
    }

    /// Sorts `records[range]`, whose keys reach to `depth`. After [`flush`](Self::flush) they are
    /// bare, and say whether they are tied with the next.
    ///
    /// Groups too large for a slab are deepened at once. The largest is left to the loop and the
    /// others recurse, which bounds the stack.
    pub fn sort(&mut self, records: &mut [Record<B>], mut range: Range<usize>, mut depth: usize) {
        loop {
            self.team.poll();
            let half = range.len() / 2;
            let mut majority = None;
            self.sorter.sort(&mut records[range.clone()], self.scratch);
            while let Some(tied) = self.push_ties(records, &mut range, depth) {
                if tied.len() <= self.tuning.slab {
                    self.flush(records);
                    (self.groups[0], self.waiting, self.members) = (Group::new(tied.clone(), depth), 1, tied.len());
                } else if self.settles(&mut records[tied.clone()], depth) {
                    continue;
                } else if tied.len() > half {
                    majority = Some(tied);
                } else {
                    let deeper = self.fetch_keys(&mut records[tied.clone()], depth);
                    self.sort(records, tied, deeper);
                }
            }
            let Some(tied) = majority else { return };
            (depth, range) = (self.fetch_keys(&mut records[tied.clone()], depth), tied);
        }
    }

    /// Finishes the waiting groups, round by round.
    #[inline(never)]
    pub fn flush(&mut self, records: &mut [Record<B>]) {
        let mut round = [Group::<W>::default(); MAX_GROUPS];
        let is_cached = self.keys.text.len() <= self.tuning.cached;
        self.team.poll();
        while self.waiting > 0 {
            let round = self.take_unsettled(records, &mut round);
            let (mut unfetched, mut lead) = (round.iter(), 0);
            for group in round {
                let mut range = group.range();
                if !is_cached {
                    while lead < range.len() + AHEAD {
                        let Some(later) = unfetched.next() else { break };
                        self.prefetch_group(&records[later.range()], later.depth.get());
                        lead += later.range().len();
                    }
                    lead -= range.len();
                }
                let members = &mut records[range.clone()];
                let depth = self.fetch_keys(members, group.depth.get());
                self.sorter.sort(members, self.scratch);
                let left_over = self.push_ties(records, &mut range, depth);
                debug_assert!(left_over.is_none(), "no round has more members than the one before");
            }
        }
    }

    /// Empties the slab. Most groups settle, which takes the text of only one member.
    #[inline(always)]
    fn take_unsettled<'r>(&mut self, records: &mut [Record<B>], round: &'r mut [Group<W>]) -> &'r [Group<W>] {
        let (waiting, mut kept) = (self.waiting, 0);
        for i in 0..waiting + AHEAD / 2 {
            if let Some(later) = self.groups[..waiting].get(i) {
                self.keys.text.prefetch_window(self.keys.format.position(records[later.start.get()]));
            }
            if let Some(&group) = self.groups[..waiting].get(i.wrapping_sub(AHEAD / 2)) {
                round[kept] = group;
                kept += usize::from(!self.settles(&mut records[group.range()], group.depth.get()));
            }
        }
        (self.waiting, self.members) = (0, 0);
        &round[..kept]
    }

    #[inline(always)]
    fn prefetch_group(&self, group: &[Record<B>], depth: usize) {
        group.iter().for_each(|&member| self.keys.text.prefetch_window(self.keys.format.position(member) + depth));
    }

    /// Drops the keys of `rest`, and ties its runs of equal keys and adds them to the slab, without a
    /// branch on them. Stops after a run that does not fit, and returns that.
    #[inline(always)]
    fn push_ties(&mut self, records: &mut [Record<B>], rest: &mut Range<usize>, depth: usize) -> Option<Range<usize>> {
        let (format, records) = (self.keys.format, &mut records[..rest.end]);
        let (mut waiting, mut members, mut start) = (self.waiting, self.members, rest.start);
        let left_over = rest.find_map(|i| {
            let record = records[i];
            let goes_on = records.get(i + 1).is_some_and(|&next| format.key(next) == format.key(record));
            records[i] = Record::bare(format.position(record)).tied_if(goes_on);
            let (run, ends_tie) = (start..i + 1, !goes_on & (start < i));
            let added = select_unpredictable(ends_tie, i + 1 - start, 0);
            if members + added > self.tuning.slab {
                return Some(run);
            }
            self.groups[waiting] = Group::new(run, depth);
            (waiting, members) = (waiting + usize::from(ends_tie), members + added);
            start = select_unpredictable(goes_on, start, i + 1);
            None
        });
        (self.waiting, self.members) = (waiting, members);
        left_over
    }

    /// Whether a tied group that shares `depth` symbols has gone far enough.
    #[inline(always)]
    fn settles(&mut self, group: &mut [Record<B>], depth: usize) -> bool {
        let (keys, first) = (self.keys, self.keys.format.position(group[0]));
        if keys.ends_string(first, depth) {
            group.iter_mut().for_each(|record| *record = Record::bare(keys.format.position(*record)));
            group.sort_unstable_by_key(|record| record.bits());
            return true;
        }
        // Looking for the end of the substring costs `depth`, so long ones look each time the
        // depth has doubled.
        let is_due = !keys.is_deep(depth) || (depth - keys.step).leading_zeros() != depth.leading_zeros();
        let stays_tied = is_due && keys.covers_substring(first, depth);
        self.has_ties |= stays_tied;
        stays_tied
    }

    /// Gives keys to a group that shares `depth` symbols, and returns the depth that they reach. A
    /// deep one first skips what all members share, up to its next look for the substring's end.
    #[inline(always)]
    fn fetch_keys(&self, group: &mut [Record<B>], mut depth: usize) -> usize {
        if self.keys.is_deep(depth) {
            let room = ((depth + 1).next_power_of_two() - depth).saturating_sub(self.keys.step);
            depth += self.shared_symbols(group, depth, room);
        }
        self.keys.fetch(group, depth);
        depth + self.keys.step
    }

    /// How many more symbols, up to `limit`, all of `group` share after `depth`.
    fn shared_symbols(&self, group: &[Record<B>], depth: usize, limit: usize) -> usize {
        let start = |&record: &Record<B>| self.keys.format.position(record) + depth;
        // Growing steps keep the work in proportion to the result, whichever member differs.
        let (mut shared, mut stride) = (0, 32);
        while shared < limit {
            let asked = stride.min(limit - shared);
            let mut found = asked;
            for member in &group[1..] {
                let (a, b) = (start(&group[0]) + shared, start(member) + shared);
                found = self.keys.text.common_prefix(self.isa, a, b, found);
                if found == 0 {
                    break;
                }
            }
            shared += found;
            if found < asked {
                break;
            }
            stride *= 2;
        }
        shared
    }
}
