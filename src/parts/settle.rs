//! Sorting a group that is *ripe*: whose text has no more to say.
//!
//! Any two of its members compare by two ranks, but which two depends on both. So there is no key to
//! sort by, and each comparison can miss the cache. A large group is therefore first dealt among
//! splitters, which takes eight comparisons for one miss.

use std::cmp::Reverse;
use std::hint::select_unpredictable;

use super::cover::Cover;
use super::cover::Ranks;
use super::keys::{Order, Round};
use crate::machine::{AHEAD, Team, Unsigned, Word, prefetch, scattered};
use crate::records::Format;
use crate::records::Record;

const SPLITTERS: usize = 255;

/// The ranks of a smaller group stay in the second-level cache.
const DEALT_FROM: usize = 8 * SPLITTERS;

/// Members that go through the splitters side by side, so that no step waits for the one before.
const LANES: usize = 8;

impl Order<'_> {
    /// A group must share a period, but a pair only its step to the sample.
    #[inline(always)]
    pub fn is_ripe(self, members: &[Record], round: Round) -> bool {
        let needed = match members {
            [a, b] if self.ranks.is_some() => self.cover.meet(a.position(), b.position()).0,
            _ => self.cover.period(),
        };
        round.has_ended | (round.depth.get() >= self.text.offset(needed))
    }

    /// Fetches what [`settle`](Self::settle) reads.
    #[inline(always)]
    pub fn prefetch_ranks(self, members: &[Record]) {
        fn fetch<W: Word>(members: &[Record], cover: &Cover, ranks: &[W]) {
            match members {
                [a, b] => cover.meet(a.position(), b.position()).1.into_iter().for_each(|index| prefetch(ranks, index)),
                _ => members.iter().for_each(|member| prefetch_period(member.position(), cover, ranks)),
            }
        }
        match self.ranks {
            Some(Ranks::Narrow(ranks)) => fetch(members, self.cover, ranks),
            Some(Ranks::Wide(ranks)) => fetch(members, self.cover, ranks),
            None => {}
        }
    }

    /// Sorts the bare records of a ripe group.
    pub fn settle(self, team: Team, members: &mut [Record], round: Round) {
        match (self.ranks, &*members) {
            _ if round.has_ended => {
                team.sort(
                    members,
                    |a, b| a.bits().cmp(&b.bits()),
                    |piece| piece.sort_unstable_by_key(|member| member.bits()),
                );
            }
            (Some(ranks), &[a, b]) => {
                let is_sorted = ranks.is_less(self.cover, a.position(), b.position());
                members.copy_from_slice(&select_unpredictable(is_sorted, [a, b], [b, a]));
            }
            (Some(Ranks::Narrow(ranks)), _) => sort_by_ranks(team, members, self.cover, ranks),
            (Some(Ranks::Wide(ranks)), _) => sort_by_ranks(team, members, self.cover, ranks),
            (None, _) => self.mark_ties(members),
        }
    }

    /// Members that end within the period are prefixes of the rest, so the shortest comes first.
    fn mark_ties(self, members: &mut [Record]) {
        let mut ended = 0;
        for i in 0..members.len() {
            if members[i].position() + self.cover.period() >= self.text.len() {
                members.swap(ended, i);
                ended += 1;
            }
        }
        members[..ended].sort_unstable_by_key(|member| Reverse(member.position()));
        members[ended..].iter_mut().rev().skip(1).for_each(|member| *member = member.tied_if(true));
    }
}

fn sort_by_ranks<W: Word>(team: Team, members: &mut [Record], cover: &Cover, ranks: &[W]) {
    let len = members.len();
    if len < DEALT_FROM {
        return sort_by_comparing(members, cover, ranks);
    }
    let mut splitters: [Record; SPLITTERS] = std::array::from_fn(|i| members[scattered(i, len)]);
    sort_by_comparing(&mut splitters, cover, ranks);
    let format = Format::for_positions_below(ranks.len().div_ceil(cover.members.len()) << cover.shift);
    team.for_pieces(members, |_, members| deal(members, &splitters, format, cover, ranks));
    let by_key = |&a: &Record, &b: &Record| format.key(a).cmp(&format.key(b));
    team.sort(members, by_key, |piece| {
        piece.sort_unstable_by(by_key);
        for bucket in piece.chunk_by_mut(|a, b| by_key(a, b).is_eq()) {
            bucket.iter_mut().for_each(|member| *member = Record::bare(format.position(*member)));
            bucket.iter().take(DEALT_FROM).for_each(|member| prefetch_period(member.position(), cover, ranks));
            // Only splitters that were drawn very badly leave half of the group together.
            if bucket.len() > len / 2 {
                sort_by_comparing(bucket, cover, ranks)
            } else {
                sort_by_ranks(Team::ALONE, bucket, cover, ranks)
            }
        }
    });
}

fn sort_by_comparing<W: Word>(members: &mut [Record], cover: &Cover, ranks: &[W]) {
    members.sort_unstable_by(|a, b| {
        let (_, [a, b]) = cover.meet(a.position(), b.position());
        ranks[a].cmp(&ranks[b])
    });
}

/// Gives each member the number of smaller splitters as its key.
fn deal<W: Word>(members: &mut [Record], splitters: &[Record; SPLITTERS], format: Format, cover: &Cover, ranks: &[W]) {
    for start in (0..members.len()).step_by(LANES) {
        members
            .iter()
            .skip(start + AHEAD / 2)
            .take(LANES)
            .for_each(|later| prefetch_period(later.position(), cover, ranks));
        let lanes = members[start..].chunks_mut(LANES).next().unwrap_or_default();
        let mut smaller = [0; LANES];
        for stride in (0..(SPLITTERS + 1).ilog2()).rev().map(|level| 1 << level) {
            for (member, smaller) in lanes.iter().zip(&mut smaller) {
                let (_, [splitter, own]) = cover.meet(splitters[*smaller + stride - 1].position(), member.position());
                *smaller += stride * usize::from(ranks[splitter] < ranks[own]);
            }
        }
        lanes.iter_mut().zip(smaller).for_each(|(member, key)| *member = format.record(key as u64, member.position()));
    }
}

/// Fetches every rank that a comparison of `position` can read.
#[inline(always)]
fn prefetch_period<W: Word>(position: usize, cover: &Cover, ranks: &[W]) {
    let first = cover.index(position);
    let len = cover.members.len();
    (0..len).step_by(64 / size_of::<W>()).chain([len - 1]).for_each(|i| prefetch(ranks, first + i));
}
