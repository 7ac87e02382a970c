//! Deepening ties: stars with equal keys fetch their next symbols and are sorted again.
//!
//! Most tied groups are tiny, so they wait in a *slab* until there are enough of them for their
//! cache misses to overlap. A group stops once its members share a whole substring, for then their
//! next stars decide, and ranks compare those faster than text does.

#![forbid(unsafe_code)]

use std::ops::Range;

use super::keys::Keys;
use crate::base::{Context, Tuning};
use crate::machine::{AHEAD, Bits, Team, Unsigned, Word};
use crate::records::{Format, Record};
use crate::records::{RecordSorter, sort_by_bits};

/// The most members of a slab. Each group has two or more, and takes two edges.
const MAX_MEMBERS: usize = 1024;

/// The first or the last record of a tied group, and the depth of its key.
#[derive(Clone, Copy, Default)]
struct Edge<W> {
    index: W,
    depth: W,
}

/// The records of a group.
fn between<W: Word>([first, last]: [Edge<W>; 2]) -> Range<usize> {
    first.index.get()..last.index.get() + 1
}

pub struct Slab<'a, S, W, B: Bits> {
    team: Team<'a>,
    tuning: &'a Tuning,
    keys: Keys<'a, S, B>,
    sorter: RecordSorter,
    scratch: &'a mut [Record<B>],
    /// The last one is spare.
    edges: [Edge<W>; MAX_MEMBERS + 1],
    /// How many edges are listed.
    waiting: usize,
    members: usize,
    has_ties: bool,
}

impl<'a, S: Unsigned, W: Word, B: Bits> Slab<'a, S, W, B> {
    pub fn new(context: &Context<'a>, keys: Keys<'a, S, B>, scratch: &'a mut [Record<B>]) -> Self {
        assert!(context.tuning.slab <= MAX_MEMBERS);
        Self {
            team: context.all_threads,
            tuning: context.tuning,
            keys,
            sorter: RecordSorter::new::<B>(context, keys.format),
            scratch,
            edges: [Edge::default(); _],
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
            while let Some(tied) = self.list_short_runs(records, &mut range, depth) {
                let Some(depth) = unsettled(self.keys, &mut records[tied.clone()], depth, &mut self.has_ties) else {
                    continue;
                };
                if tied.len() > half {
                    majority = Some((tied, depth));
                } else {
                    let deeper = self.fetch_keys(&mut records[tied.clone()], depth);
                    self.sort(records, tied, deeper);
                }
            }
            let Some((tied, shared)) = majority else { return };
            (depth, range) = (self.fetch_keys(&mut records[tied.clone()], shared), tied);
        }
    }

    /// Takes runs of equal keys from `rest` into the slab, up to one that is too long. That one is
    /// tied and returned.
    #[inline(always)]
    fn list_short_runs(
        &mut self,
        records: &mut [Record<B>],
        rest: &mut Range<usize>,
        depth: usize,
    ) -> Option<Range<usize>> {
        let format = self.keys.format;
        let most = self.tuning.slab / 2;
        while rest.start < rest.end {
            let mut end = rest.end;
            if rest.len() > most {
                let key = format.key(records[rest.start + most]);
                end = rest.start + records[rest.start..][..most].partition_point(|&record| format.key(record) < key);
                if end == rest.start {
                    end += records[rest.clone()].partition_point(|&record| format.key(record) == key);
                    let run = std::mem::replace(&mut rest.start, end)..end;
                    records[run.clone()].iter_mut().for_each(|record| *record = format.bare(*record).tied_if(true));
                    records[end - 1] = format.bare(records[end - 1]);
                    return Some(run);
                }
            }
            if self.members + end - rest.start > self.tuning.slab {
                self.flush(records);
            }
            self.list_runs(records, std::mem::replace(&mut rest.start, end)..end, depth);
        }
        None
    }

    /// Drops the keys of `range`, ties its runs of equal keys, and lists them.
    #[inline(always)]
    fn list_runs(&mut self, records: &mut [Record<B>], range: Range<usize>, depth: usize) {
        let first = Edge { index: W::new(range.start), depth: W::new(depth) };
        let (edges, ties) = find_edges(self.keys.format, &mut records[range], first, &mut self.edges[self.waiting..]);
        (self.waiting, self.members) = (self.waiting + edges, self.members + ties + edges / 2);
    }

    /// Finishes the waiting groups, round by round.
    #[inline(never)]
    pub fn flush(&mut self, records: &mut [Record<B>]) {
        let mut round = [[Edge::<W>::default(); 2]; MAX_MEMBERS / 2];
        self.team.poll();
        while self.waiting > 0 {
            let round = self.take_unsettled(records, &mut round);
            let mut unfetched = round.iter();
            let mut lead = 0;
            for &group in round {
                let range = between(group);
                while lead < range.len() + AHEAD {
                    let Some(&later) = unfetched.next() else { break };
                    self.prefetch_group(&records[between(later)], later[0].depth.get());
                    lead += between(later).len();
                }
                lead -= range.len();
                let members = &mut records[range.clone()];
                let depth = self.fetch_keys(members, group[0].depth.get());
                self.sorter.sort(members, self.scratch);
                self.list_runs(records, range, depth);
            }
        }
    }

    /// Empties the slab. Most groups settle, which takes the text of only one member.
    #[inline(always)]
    fn take_unsettled<'r>(&mut self, records: &mut [Record<B>], round: &'r mut [[Edge<W>; 2]]) -> &'r [[Edge<W>; 2]] {
        let keys = self.keys;
        let groups = self.edges[..self.waiting].as_chunks::<2>().0;
        let mut kept = 0;
        for i in 0..groups.len() + AHEAD / 2 {
            if let Some([first, _]) = groups.get(i) {
                keys.text.prefetch_window(keys.format.position(records[first.index.get()]));
            }
            if let Some(&[first, last]) = groups.get(i.wrapping_sub(AHEAD / 2)) {
                let depth =
                    unsettled(keys, &mut records[between([first, last])], first.depth.get(), &mut self.has_ties);
                round[kept] = [Edge { depth: W::new(depth.unwrap_or(0)), ..first }, last];
                kept += usize::from(depth.is_some());
            }
        }
        (self.waiting, self.members) = (0, 0);
        &round[..kept]
    }

    #[inline(always)]
    fn prefetch_group(&self, group: &[Record<B>], depth: usize) {
        group.iter().for_each(|&member| self.keys.prefetch(member, depth));
    }

    /// Gives keys to a group that shares `depth` symbols, and returns the depth that they reach.
    #[inline(always)]
    fn fetch_keys(&self, group: &mut [Record<B>], mut depth: usize) -> usize {
        if !self.keys.is_deep(depth) {
            depth += self.keys.glance(group, depth);
        }
        self.keys.fetch(group, depth);
        depth + self.keys.step
    }
}

/// Makes `records` bare and ties their runs, without a branch on them. `first` is the edge that the
/// first record would be. Returns how many edges there are, and how many records are tied to the next.
#[inline(never)]
fn find_edges<W: Word, B: Bits>(
    format: Format,
    records: &mut [Record<B>],
    first: Edge<W>,
    edges: &mut [Edge<W>],
) -> (usize, usize) {
    let edge = |i: usize| Edge { index: W::new(first.index.get() + i), ..first };
    let mut found = 0;
    let mut ties = 0;
    let mut record = records[0];
    for i in 1..records.len() {
        let is_tied = format.have_same_key(record, records[i]);
        records[i - 1] = format.bare(std::mem::replace(&mut record, records[i])).tied_if(is_tied);
        edges[found] = edge(i - 1);
        // The count is odd inside a run.
        found += (found ^ usize::from(is_tied)) & 1;
        ties += usize::from(is_tied);
    }
    records[records.len() - 1] = format.bare(record);
    edges[found] = edge(records.len() - 1);
    (found.next_multiple_of(2), ties)
}

/// How many symbols a tied group shares, unless it has gone far enough.
#[inline(always)]
fn unsettled<S: Unsigned, B: Bits>(
    keys: Keys<S, B>,
    group: &mut [Record<B>],
    depth: usize,
    has_ties: &mut bool,
) -> Option<usize> {
    let first = keys.format.position(group[0]);
    let depth = keys.reach(first, depth);
    if keys.ends_string(first, depth) {
        group.iter_mut().for_each(|record| *record = keys.format.bare(*record));
        sort_by_bits(group);
        return None;
    }
    // Looking for the end of the substring costs `depth`, so long ones look each time the
    // depth has doubled.
    let is_due = !keys.is_deep(depth) || (depth - keys.step).leading_zeros() != depth.leading_zeros();
    let stays_tied = is_due && keys.covers_substring(first, depth);
    *has_ties |= stays_tied;
    (!stays_tied).then_some(depth)
}
