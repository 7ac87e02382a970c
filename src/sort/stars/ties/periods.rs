//! Repetition detection (paper, section 3.2).
//!
//! In periodic text, the star one period on is in the same tied group. Sorting by its rank gives
//! all such members one key, but they stand in the order of those successors. So they can be
//! induced from the members on either side, however long the repetition is.

#![forbid(unsafe_code)]

use std::cmp::Ordering;

use super::group::{GroupSorter, first_group, partition};
use super::ranks::{Ranks, slot};
use crate::base::Text;
use crate::machine::{Bits, Isa, Unsigned, Word};
use crate::sort::classify::is_star;

/// `group` has rank `rank`, and is sorted by `key`, the rank of each member's successor. Orders the
/// members whose key is `rank` too. `predecessor` gives the member that a member succeeds, if any.
#[inline(always)]
pub fn induce<W: Word>(
    group: &mut [W],
    rank: usize,
    key: impl Fn(usize) -> usize,
    predecessor: impl Fn(usize) -> Option<usize>,
) {
    let mut left = group.partition_point(|member| key(member.value()) < rank);
    if group.get(left).is_none_or(|member| key(member.value()) != rank) {
        return;
    }
    let mut right = left + first_group(&mut group[left..]).len();

    // Two induced members stay tied if no boundary lies between their successors. The repetition
    // that outlasts all others on its side has nothing to tie with, and is followed in a register.
    let (mut i, mut is_tied) = (0, false);
    while i + 1 < left {
        if let Some(before) = predecessor(group[i].value()) {
            group[left - 1] = group[left - 1].marked_if(is_tied);
            group[left] = W::new(before);
            (left, is_tied) = (left + 1, true);
        }
        is_tied &= group[i].is_marked();
        i += 1;
    }
    let mut last = group[..left].last().map(|member| member.value());
    while let Some(member) = last
        && let Some(before) = predecessor(member)
    {
        (group[left], left, last) = (W::new(before), left + 1, Some(before));
    }
    let (mut i, mut is_tied) = (group.len(), false);
    while i > right + 1 {
        i -= 1;
        is_tied &= group[i].is_marked();
        if let Some(before) = predecessor(group[i].value()) {
            group[right - 1] = W::new(before).marked_if(is_tied);
            (right, is_tied) = (right - 1, true);
        }
    }
    let mut last = group.get(right).map(|member| member.value());
    while let Some(member) = last
        && let Some(before) = predecessor(member)
    {
        (group[right - 1], right, last) = (W::new(before), right - 1, Some(before));
    }
    debug_assert_eq!(left, right);
}

/// [`induce`], where each member's successor is the star `distance` further on.
#[inline(always)]
pub fn induce_stars<S: Unsigned, W: Word>(
    text: Text<S>,
    group: &mut [W],
    rank: usize,
    distance: usize,
    ranks: Ranks<W>,
) {
    let rank_of = move |star: usize| ranks.get(slot::<S>(star)).value();
    induce(
        group,
        rank,
        |member| rank_of(member + distance),
        #[inline(always)]
        move |member| {
            let before = member.checked_sub(distance)?;
            // Only the slots of stars hold ranks.
            (is_star(text.symbols, before, distance) && rank_of(before) == rank).then_some(before)
        },
    );
}

/// A guess that a group of stars repeats: the text from its last member but one to its last.
pub struct Period<'a, S> {
    text: Text<'a, S>,
    start: usize,
    len: usize,
    /// The symbols that show a whole period, and that a star follows it.
    proof: usize,
}

impl<'a, S: Unsigned> Period<'a, S> {
    /// `distance` leads from each member to its next star. Fails if the members cannot all be a
    /// period apart, which also keeps the cost of one guess linear, or if a string ends within the
    /// period. The error is how many symbols were read to learn that.
    pub fn guess<W: Word>(isa: Isa, text: Text<'a, S>, group: &[W], distance: usize) -> Result<Self, usize> {
        let last_two = |(second, last): (usize, usize), star: usize| (second.max(star.min(last)), last.max(star));
        let (start, last) = group.iter().map(|member| member.value()).fold((0, 0), last_two);
        let (len, proof) = (last - start, last - start + distance + 1);
        if len > 2 * (text.len() / group.len()) {
            return Err(0);
        }
        match text.common_prefix(isa, start, start, proof) {
            read if read < proof => Err(read),
            _ => Ok(Self { text, start, len, proof }),
        }
    }

    /// Sorts `group`, of rank `rank`, as far as this period shows, and updates the ranks.
    /// Returns how many symbols that compared, and the size of the largest group that remains.
    pub fn split<W: Word, B: Bits>(
        &self,
        isa: Isa,
        group: &mut [W],
        rank: usize,
        ranks: Ranks<W>,
        sorter: &mut GroupSorter<B>,
    ) -> (usize, usize) {
        let mut compared = 0;
        let [less, equal] = isa.specialise(
            #[inline(always)]
            |isa| {
                partition(
                    group,
                    #[inline(always)]
                    |member| {
                        let (ordering, shared) = self.compare(isa, member);
                        compared += shared;
                        ordering
                    },
                )
            },
        );
        ranks.publish_stars::<S>(group, rank);

        let (repeating, own_rank) = (&mut group[less..less + equal], rank + less);
        sorter.sort(repeating, ranks, |member| slot::<S>(member + self.len));
        induce_stars(self.text, repeating, own_rank, self.len, ranks);
        let largest = ranks.publish_stars::<S>(repeating, own_rank);
        // The guess read one proof more. `is_star` reads no more than one for each repeating member.
        (compared + self.proof, largest.max(less).max(group.len() - less - equal))
    }

    /// How the suffix at `star` compares with the period, and how many symbols they share.
    #[inline(always)]
    fn compare(&self, isa: Isa, star: usize) -> (Ordering, usize) {
        let shared = if self.proof <= 32 / size_of::<S>() {
            self.text.short_prefix::<1>(isa, star, self.start).min(self.proof)
        } else {
            self.text.common_prefix(isa, star, self.start, self.proof)
        };
        let next = |from: usize| self.text.symbols.get(from + shared);
        (if shared == self.proof { Ordering::Equal } else { next(star).cmp(&next(self.start)) }, shared)
    }
}
