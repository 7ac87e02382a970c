//! Comparing the text around a group of anchors.
//!
//! A group is solved for a range of *offsets*: how far before the anchor a window starts. A *round*
//! compares the first anchor with each of the others, outwards, which shows at once at which offsets their
//! windows are equal. The first then leaves the group, along with those that equal it at every offset.
//!
//! Rounds alone would be quadratic where one phrase stands in many surroundings. So when they get nowhere,
//! the offsets are halved. The windows of one half share more text, and a hash of that makes smaller groups.
//!
//! Threads take whole groups. A group that is too large for that, as when one gram is everywhere, is
//! solved by all of them together.

use std::ops::Range;

use super::corpus::{Corpus, Surroundings, common_suffix};
use super::marks::Marks;
use crate::base::Context;
use crate::base::hash;
use crate::machine::{Isa, Team};
use crate::records::{Format, Record, sort_by_bits};

/// How many members ahead the text is prefetched.
const MEMBERS_AHEAD: usize = 8;

/// An anchor costs about as much as so many of the items by which a team is sized.
pub const ANCHOR_COST: usize = 8;

/// The pieces of a round that threads share.
const ROUND_PIECES: usize = 64;

/// Which windows are marked.
#[derive(Clone, Copy)]
pub enum Rule<'a> {
    /// Those that equal one which ends at or before their start.
    KeepFirst,
    /// Those that equal any other.
    KeepNone,
    /// Those that equal one of the references.
    Against,
    /// None. The documents that have a window in common are reported.
    Pairs(Pairs<'a>),
}

#[derive(Clone, Copy)]
pub struct Pairs<'a> {
    /// Takes a position in a reference and one in another document. A pair may come several times.
    pub report: &'a (dyn Fn(usize, usize) + Sync),
    /// Beyond so many first documents of a reference, pairs may be left out.
    pub most: usize,
}

pub struct Solver<'a> {
    pub context: &'a Context<'a>,
    pub corpus: &'a Corpus<'a>,
    pub format: Format,
    pub rule: Rule<'a>,
    pub marks: &'a Marks,
}

impl Solver<'_> {
    /// Sorts `records`, and solves each run of equal keys. `depth` counts the halvings so far.
    pub fn solve_all(&self, team: Team, mut records: &mut [Record], offsets: Range<usize>, depth: u64) {
        team.sort(records, |a, b| a.bits().cmp(&b.bits()), sort_by_bits);
        if team.is_alone() {
            return self.solve_in_turn(records, offsets, depth);
        }
        let job_len = team.share(records.len()).div_ceil(4);
        let large_len = records.len().div_ceil(4 * team.size());
        let is_large = |len: usize| len > large_len && team.fitting(ANCHOR_COST * len).size() == team.size();
        while !records.is_empty() {
            let mut sampled = (0..records.len()).step_by(large_len).map(|i| self.group_at(records, i));
            let large = sampled.find(|group| is_large(group.len())).unwrap_or(records.len()..records.len());

            let (mut small, rest) = records.split_at_mut(large.start);
            let jobs = (0..small.len().div_ceil(job_len)).map_while(|_| {
                let last = job_len.min(small.len()).checked_sub(1)?;
                small.split_off_mut(..self.group_at(small, last).end)
            });
            team.for_each(jobs, |groups| self.solve_in_turn(groups, offsets.clone(), depth));

            let group;
            (group, records) = rest.split_at_mut(large.len());
            self.solve(team, group, offsets.clone(), depth);
        }
    }

    /// The run of the sorted `records` that have the key of the one at `index`.
    fn group_at(&self, records: &[Record], index: usize) -> Range<usize> {
        let key = self.format.key(records[index]);
        let start = records.partition_point(|&record| self.format.key(record) < key);
        start..records.partition_point(|&record| self.format.key(record) <= key)
    }

    /// Solves each run of equal keys in the sorted `records`, on this thread.
    fn solve_in_turn(&self, records: &mut [Record], offsets: Range<usize>, depth: u64) {
        let format = self.format;
        let mut start = 0;
        let mut fetched = 0;
        while start < records.len() {
            // Most anchors are alone, and their text is never read.
            for i in fetched.max(start + 1)..records.len().min(start + 4 * MEMBERS_AHEAD) {
                if format.have_same_key(records[i - 1], records[i]) {
                    self.prefetch(records[i - 1]);
                    self.prefetch(records[i]);
                }
                fetched = i + 1;
            }
            let len = records[start..].iter().take_while(|&&other| format.have_same_key(records[start], other)).count();
            if len > 1 {
                self.solve(Team::ALONE, &mut records[start..start + len], offsets.clone(), depth);
            }
            start += len;
        }
    }

    /// Applies the rule to all pairs of `group`, whose positions ascend. It is left in any order.
    fn solve(&self, team: Team, mut group: &mut [Record], offsets: Range<usize>, depth: u64) {
        self.context.poll();
        // Rounds go on for as long as each removes most of the group.
        let mut allowance = self.context.tuning.futile_comparisons + group.len() / 4 * 3;
        if self.looks_like_copies(group, &offsets) {
            allowance += 2 * group.len();
        }
        loop {
            if !self.has_pairs(group) {
                return;
            }
            group = match self.rule {
                Rule::Pairs(pairs) => self.pairing_round(pairs, group, &offsets),
                _ => self.marking_round(team, group, &offsets),
            };
            // What is left of the group was compared in vain.
            match allowance.checked_sub(group.len()) {
                Some(left) => allowance = left,
                None => break,
            }
        }
        if let Rule::KeepNone = self.rule {
            group = self.without_copies(team, group, &offsets);
        }
        // A single offset is only hashed again, which parts windows whose hashes collided.
        let middle = offsets.start + offsets.len() / 2;
        let team = team.fitting(ANCHOR_COST * group.len());
        for half in [offsets.start..middle, middle..offsets.end].into_iter().filter(|half| !half.is_empty()) {
            team.for_pieces(group, |_, members| self.rehash(members, &half, depth + 1));
            self.solve_all(team, group, half, depth + 1);
        }
    }

    /// In a periodic stretch, all anchors but the first two stand in the same surroundings. So the third round
    /// ends their group, though the rounds before it remove nothing. A sample shows whether a large group is such.
    fn looks_like_copies(&self, group: &[Record], offsets: &Range<usize>) -> bool {
        let sample = |eighth: usize| self.around(self.format.position(group[group.len() * eighth / 8]), offsets);
        group.len() > 16 * self.context.tuning.futile_comparisons && (2..8).all(|eighth| sample(eighth) == sample(1))
    }

    /// Where no copy is kept, a marked member cannot leave for being marked, since a later one may need it. So the
    /// copies in a group would pass through every halving. But order does not count under that rule, and rounds that
    /// start at any member remove them.
    fn without_copies<'g>(&self, team: Team, mut group: &'g mut [Record], offsets: &Range<usize>) -> &'g mut [Record] {
        while let len @ 2.. = group.len() {
            group.swap(0, len / 2);
            let left = 1 + self.marking_round(team, group, offsets).len();
            group = &mut group[..left];
            if left >= len - len / 8 {
                break;
            }
        }
        group
    }

    #[inline(always)]
    fn prefetch(&self, member: Record) {
        self.corpus.prefetch(self.format.position(member));
        self.marks.prefetch(self.format.position(member));
    }

    /// Whether the rule has anything left to compare.
    fn has_pairs(&self, group: &[Record]) -> bool {
        let [first, .., last] = *group else { return false };
        let is_reference = |member| self.format.position(member) < self.corpus.border;
        matches!(self.rule, Rule::KeepFirst | Rule::KeepNone) || (is_reference(first) && !is_reference(last))
    }

    /// Returns what is left of `group`.
    fn marking_round<'g>(&self, team: Team, group: &'g mut [Record], offsets: &Range<usize>) -> &'g mut [Record] {
        let first = self.format.position(group[0]);
        let kept = match team.is_alone() {
            true => self.round(first, &mut group[1..], offsets),
            false => self.shared_round(team, first, &mut group[1..], offsets),
        };
        &mut group[1..1 + kept]
    }

    /// Pairs the first reference, and those in the same surroundings, with the first documents that share a window
    /// with them. Those references leave the group. No document does, since other references may need it.
    fn pairing_round<'g>(&self, pairs: Pairs, group: &'g mut [Record], offsets: &Range<usize>) -> &'g mut [Record] {
        let position = |member: Record| self.format.position(member);
        let border = group.partition_point(|&member| position(member) < self.corpus.border);
        let around_first = self.around(position(group[0]), offsets);
        let mut alike = 0;
        for i in 0..border {
            if self.around(position(group[i]), offsets) == around_first {
                group.swap(alike, i);
                alike += 1;
            }
        }
        let mut documents = 0;
        let mut paired_until = 0;
        for other in group[border..].iter().copied().map(position) {
            if documents == pairs.most {
                break;
            }
            let around = self.around(other, offsets);
            let before = common_suffix(around_first.before, around.before);
            let after = self.context.isa().common_prefix(around_first.after, around.after, false);
            if other >= paired_until && !self.offsets_within(before, after, offsets).is_empty() {
                group[..alike].iter().for_each(|&reference| (pairs.report)(position(reference), other));
                documents += 1;
                paired_until = self.corpus.document_end(other);
            }
        }
        &mut group[alike..]
    }

    /// Compares the anchor `first` with the `others`, and moves those that still matter to the front, in
    /// order. Returns how many they are.
    fn round(&self, first: usize, others: &mut [Record], offsets: &Range<usize>) -> usize {
        self.context.isa().specialise(
            #[inline(always)]
            |isa| self.round_with(isa, first, others, offsets),
        )
    }

    /// A [`round`](Self::round) in pieces. Its counts must stay off the stack of the recursion.
    #[inline(never)]
    fn shared_round(&self, team: Team, first: usize, others: &mut [Record], offsets: &Range<usize>) -> usize {
        let piece_len = others.len().div_ceil(ROUND_PIECES);
        let mut counts = [0; ROUND_PIECES];
        let pieces = others.chunks_mut(piece_len).zip(&mut counts);
        team.for_each(pieces, |(piece, counts)| *counts = self.round(first, piece, offsets));

        let survivors = (0..).step_by(piece_len).zip(counts).flat_map(|(start, kept)| start..start + kept);
        survivors.enumerate().for_each(|(to, from)| others.swap(to, from));
        counts.iter().sum()
    }

    #[inline(always)]
    fn round_with(&self, isa: Isa, first: usize, others: &mut [Record], offsets: &Range<usize>) -> usize {
        let around_first = self.around(first, offsets);
        let mut kept = 0;
        for i in 0..others.len() {
            if let Some(&later) = others.get(i + MEMBERS_AHEAD) {
                self.prefetch(later);
            }
            let other = self.format.position(others[i]);
            // Two blocks of a scan can find one anchor.
            if other == first || self.is_settled(other, offsets) {
                continue;
            }
            let around = self.around(other, offsets);
            let before = common_suffix(around_first.before, around.before);
            let after = isa.common_prefix(around_first.after, around.after, false);
            let equal = self.offsets_within(before, after, offsets);
            self.apply_rule(first, other, equal);

            // If it has no window that the first lacks, the first stands in for it.
            if before < around.before.len() || after < around.after.len() {
                others.swap(kept, i);
                kept += 1;
            }
        }
        kept
    }

    /// Whether all windows at `offsets` from `anchor` are marked, and so have earlier copies to stand in for them.
    #[inline(always)]
    fn is_settled(&self, anchor: usize, offsets: &Range<usize>) -> bool {
        let windows = (anchor + 1).saturating_sub(offsets.end)..(anchor + 1).saturating_sub(offsets.start);
        matches!(self.rule, Rule::KeepFirst | Rule::Against) && self.marks.find(windows, false).is_none()
    }

    /// All that the windows at `offsets` from `anchor` hold.
    #[inline(always)]
    fn around(&self, anchor: usize, offsets: &Range<usize>) -> Surroundings<'_> {
        self.corpus.around(anchor, offsets.end - 1, self.corpus.window - offsets.start)
    }

    /// Those of `offsets` whose windows lie within so many bytes `before` and `after` an anchor.
    #[inline(always)]
    fn offsets_within(&self, before: usize, after: usize, offsets: &Range<usize>) -> Range<usize> {
        let Corpus { window, shift, .. } = *self.corpus;
        (window - (after >> shift)).max(offsets.start)..((before >> shift) + 1).min(offsets.end)
    }

    /// The anchors `first` and `other`, which comes later, have `equal` windows at these offsets.
    #[inline(always)]
    fn apply_rule(&self, first: usize, other: usize, equal: Range<usize>) {
        if equal.is_empty() {
            return;
        }
        let mark = |anchor: usize| self.marks.set(anchor + 1 - equal.end..anchor + 1 - equal.start);
        match self.rule {
            Rule::KeepFirst if first + self.corpus.window <= other => mark(other),
            Rule::KeepNone => [first, other].into_iter().for_each(mark),
            Rule::Against if other >= self.corpus.border => mark(other),
            _ => {}
        }
    }

    /// Gives each of `group` a new key: a hash of the text that all its windows at `offsets` hold.
    fn rehash(&self, group: &mut [Record], offsets: &Range<usize>, seed: u64) {
        let before = offsets.start;
        let after = self.corpus.window + 1 - offsets.end;
        for i in 0..group.len() {
            if let Some(&later) = group.get(i + MEMBERS_AHEAD) {
                self.corpus.prefetch(self.format.position(later));
            }
            let anchor = self.format.position(group[i]);
            let around = self.corpus.around(anchor, before, after);
            let key = match around.before.len() + around.after.len() == (before + after) << self.corpus.shift {
                true => hash::strong(around.after, hash::strong(around.before, seed)),
                // Its document ends too soon for any of these windows.
                false => hash::mix(anchor as u64, seed),
            };
            group[i] = self.format.record(key, anchor);
        }
    }
}
