//! How a *group* of suffixes that start alike is split further.
//!
//! Each *round* compares the members with one of them, the pivot. A key says on which side of the
//! pivot a member lies, how far the two agree, and what the member has next. So a round skips a long
//! common prefix, where plain keys would take a round for every few bytes of it.
//!
//! ```text
//! pivot    a b c d e        side and length, then the next bytes
//! member   a b a x y        2, a x y          smaller: the later it parts, the greater it is
//! member   a b c z z        2 reach - 3, z z  greater: the later it parts, the smaller it is
//! ```
//!
//! Once a group shares a whole period, the sample's ranks *settle* it.

use std::cmp::{Ordering, Reverse};
use std::hint::select_unpredictable;

use super::Record;
use super::cover::Cover;
use super::sample::Ranks;
use super::symbols::{STRIDE, Symbols};
use crate::machine::{Isa, Team, Unsigned, bits_for, prefetch};

/// With this reach, a key of 20 bits still has room for a byte.
const MAX_REACH: usize = 1024;

/// What is known of a group, and what its next round does.
#[derive(Clone, Copy, Default)]
pub struct Round {
    /// The bytes that the members share.
    depth: u32,
    /// How many more are compared with the pivot's.
    reach: u16,
    /// The members are equal strings, which go by position.
    has_ended: bool,
}

impl Round {
    pub const FIRST: Self = Self { depth: 0, reach: STRIDE as u16, has_ended: false };
}

/// All that decides the order of suffixes.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub text: Symbols<'a>,
    pub cover: &'a Cover,
    /// `None` while the sample itself is sorted. What ranks would settle is then marked as tied.
    pub ranks: Option<Ranks<'a>>,
    /// The bytes that all threads together may take for sorting.
    pub scratch: usize,
}

/// The keys of one round.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    text: Symbols<'a>,
    depth: usize,
    /// The start of the symbol that `depth` falls in.
    from: usize,
    reach: usize,
    /// How many bits of a key hold the member's next bytes.
    next_bits: u32,
}

impl<'a> Order<'a> {
    /// The keys of `round` in at most `bits`, which are 20 to 48.
    #[inline(always)]
    pub fn keys(self, round: Round, bits: u32) -> Keys<'a> {
        let (text, depth, reach) = (self.text, round.depth.get(), round.reach.get());
        let next_bits = (bits - bits_for(2 * reach + 1)) / 8 * 8;
        Keys { text, depth, from: depth >> text.shift << text.shift, reach, next_bits }
    }

    /// Whether text has no more to say about `members`. A pair needs only the step to the sample.
    #[inline(always)]
    pub fn is_ripe(self, members: &[Record], round: Round) -> bool {
        let needed = match members {
            [a, b] if self.ranks.is_some() => self.cover.step(a.position(), b.position()),
            _ => self.cover.period(),
        };
        round.has_ended | (round.depth.get() >= self.text.offset(needed))
    }

    /// Fetches what [`settle`](Self::settle) reads.
    #[inline(always)]
    pub fn prefetch_ranks(self, members: &[Record]) {
        let (cover, Some(ranks)) = (self.cover, self.ranks) else { return };
        if let [a, b] = *members {
            let step = cover.step(a.position(), b.position());
            return [a, b].into_iter().for_each(|member| ranks.prefetch(cover.index(member.position() + step), 1));
        }
        members.iter().for_each(|member| ranks.prefetch(cover.index(member.position()), cover.members.len()));
    }

    /// Sorts the bare records of a ripe group.
    pub fn settle(self, team: Team, members: &mut [Record], round: Round) {
        fn sort(team: Team, members: &mut [Record], compare: impl Fn(usize, usize) -> Ordering + Sync) {
            let compare = |a: &Record, b: &Record| compare(a.position(), b.position());
            match team.is_alone() {
                true => members.sort_unstable_by(compare),
                false => team.sort(members, compare, |piece| piece.sort_unstable_by(compare)),
            }
        }
        match self.ranks {
            _ if round.has_ended => sort(team, members, |a, b| a.cmp(&b)),
            Some(ranks) => sort(team, members, |a, b| ranks.compare(self.cover, a, b)),
            None => self.mark_ties(members),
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
        members[ended..].iter_mut().rev().skip(1).for_each(|member| *member = member.tied());
    }
}

impl Keys<'_> {
    #[inline(always)]
    pub fn of(self, isa: Isa, member: usize, pivot: usize) -> u64 {
        let Self { text, depth, from, reach, next_bits } = self;
        let (member, pivot) = (text.offset(member), text.offset(pivot));
        let shared = text.shared(isa, member + from, pivot + from, reach);
        let parting = depth.max(from + shared);
        let next = text.window(member + parting);
        let side = select_unpredictable(next < text.window(pivot + parting), shared, 2 * reach - shared);
        (side as u64) << next_bits | next >> (64 - next_bits)
    }

    #[inline(always)]
    pub fn prefetch(self, member: usize) {
        let start = self.text.offset(member) + self.from;
        prefetch(self.text.bytes, start);
        prefetch(self.text.bytes, start + self.reach + 7);
        (64..=self.reach).step_by(64).for_each(|line| prefetch(self.text.bytes, start + line));
    }

    /// The next round for the members that have `key`. Those that agreed with the pivot all the
    /// way are likely to go on, and look further ahead.
    #[inline(always)]
    pub fn after(self, key: u64, order: Order) -> Round {
        let shared = self.reach - ((key >> self.next_bits) as usize).abs_diff(self.reach);
        let depth = self.depth.max(self.from + shared) + self.next_bits as usize / 8;
        let rest = self.text.offset(order.cover.period()).saturating_sub(depth);
        let further = (4 * self.reach).min(MAX_REACH).min((rest / STRIDE + 1) * STRIDE);
        let reach = select_unpredictable(shared == self.reach, further, STRIDE);
        Round { depth: u32::new(depth), reach: u16::new(reach), has_ended: self.text.separated & (key as u8 == 0) }
    }
}

/// The index of the pivot among `len` members. Steps of the golden ratio fall in with no pattern.
#[inline(always)]
pub fn pivot(len: usize, round: Round) -> usize {
    let spread = (len as u64 + u64::from(round.depth)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((u128::from(spread) * len as u128) >> 64) as usize
}
