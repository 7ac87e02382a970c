//! A difference cover: remainders modulo a *period*, such that every distance lies between two of them.
//!
//! The sample is the positions with those remainders. So from any two positions, one common step
//! of less than a period leads to two that are both in the sample.

use std::iter::repeat_n;

use crate::base::Error;
use crate::machine::{Unsigned, zeroed};

pub struct Cover {
    /// Log2 of the period.
    pub shift: u32,
    /// The remainders, ascending.
    pub members: Vec<u32>,
    /// For each remainder, how many members are smaller.
    below: Vec<u32>,
    /// For each distance, a member from which it leads to another, and the numbers of both.
    meeting: Vec<[u16; 3]>,
}

/// The gaps between the marks of the shortest Wichmann ruler that measures every distance up to
/// half the period. It has about sqrt(1.5 period) marks.
fn gaps(shift: u32) -> impl Iterator<Item = usize> {
    let half = (1usize << shift) / 2;
    let middle_gaps = |r: usize| half.saturating_sub(4 * r * (r + 2) + 3).div_ceil(4 * r + 3);
    let r = (0..=half.isqrt()).min_by_key(|&r| 4 * r + middle_gaps(r)).unwrap_or(0);
    let runs = [(1, r), (r + 1, 1), (2 * r + 1, r), (4 * r + 3, middle_gaps(r)), (2 * r + 2, r + 1), (1, r)];
    runs.into_iter().flat_map(|(gap, count)| repeat_n(gap, count))
}

/// How many periods the sample of `len` symbols spans. It runs on past the text, so that a step
/// from any position lands in it.
pub fn periods(shift: u32, len: usize) -> usize {
    len.div_ceil(1 << shift) + 1
}

/// [`Cover::sample_len`], without building the cover.
pub fn sample_len(shift: u32, len: usize) -> usize {
    periods(shift, len) * (1 + gaps(shift).count())
}

impl Cover {
    /// The period is from 4 to 2^16.
    pub fn new(shift: u32) -> Result<Self, Error> {
        let period = 1 << shift;
        let mut members = zeroed::<u32>(1 + gaps(shift).count())?;
        gaps(shift).enumerate().for_each(|(i, gap)| members[i + 1] = members[i] + u32::new(gap));
        let (mut below, mut meeting) = (zeroed(period)?, zeroed(period)?);
        for (remainder, below) in below.iter_mut().enumerate() {
            *below = u32::new(members.partition_point(|member| member.get() < remainder));
        }
        for (from, to) in (0..members.len()).flat_map(|from| (0..members.len()).map(move |to| (from, to))) {
            meeting[members[to].wrapping_sub(members[from]).get() % period] =
                [members[from].get(), from, to].map(u16::new);
        }
        Ok(Self { shift, members, below, meeting })
    }

    #[inline(always)]
    pub fn period(&self) -> usize {
        1 << self.shift
    }

    pub fn sample_len(&self, len: usize) -> usize {
        periods(self.shift, len) * self.members.len()
    }

    /// The step that takes both positions into the sample, and the [`index`](Self::index) that each
    /// then has.
    #[inline(always)]
    pub fn meet(&self, a: usize, b: usize) -> (usize, [usize; 2]) {
        let mask = self.period() - 1;
        let [member, of_a, of_b] = self.meeting[b.wrapping_sub(a) & mask];
        let step = member.get().wrapping_sub(a) & mask;
        let index = |position: usize, class: u16| ((position + step) >> self.shift) * self.members.len() + class.get();
        (step, [index(a, of_a), index(b, of_b)])
    }

    /// How many members are smaller than the remainder of `position`.
    #[inline(always)]
    pub fn class(&self, position: usize) -> usize {
        self.below[position & (self.period() - 1)].get()
    }

    /// How many positions of the sample come before `position`.
    #[inline(always)]
    pub fn index(&self, position: usize) -> usize {
        (position >> self.shift) * self.members.len() + self.class(position)
    }
}

#[test]
fn every_distance_is_covered() {
    for shift in 2..=16 {
        let cover = Cover::new(shift).unwrap();
        let is_member = |position: usize| cover.members.binary_search(&u32::new(position % cover.period())).is_ok();
        assert!(cover.members.iter().all(|member| member.get() < cover.period()));
        assert!((cover.members.len() - 2).pow(2) <= 3 * cover.period() / 2);
        for b in 0..cover.period() {
            let (step, indices) = cover.meet(77, b);
            assert!(is_member(77 + step) && is_member(b + step));
            assert_eq!(indices, [77, b].map(|position| cover.index(position + step)));
        }
    }
}

/// The ranks of the sample's suffixes, in text order.
#[derive(Clone, Copy)]
pub enum Ranks<'a> {
    Narrow(&'a [u32]),
    Wide(&'a [u64]),
}

impl Ranks<'_> {
    /// Whether the suffix at `a` is smaller than that at `b`, if they are alike until they [`meet`](Cover::meet).
    #[inline(always)]
    pub fn is_less(self, cover: &Cover, a: usize, b: usize) -> bool {
        let (_, [a, b]) = cover.meet(a, b);
        match self {
            Self::Narrow(ranks) => ranks[a] < ranks[b],
            Self::Wide(ranks) => ranks[a] < ranks[b],
        }
    }
}
