//! Tied groups of stars in periodic text: finding the period, for [`induce`].

#![forbid(unsafe_code)]

use std::cmp::Ordering;

use super::slots::{publish, slot};
use crate::base::Text;
use crate::machine::{Bits, Isa, Unsigned, Word};
use crate::records::group::GroupSorter;
use crate::records::marks::partition;
use crate::records::ranks::Ranks;
use crate::records::repetitions::induce;
use crate::sort::classify::is_star;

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
        let len = last - start;
        let proof = last - start + distance + 1;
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
        publish::<S, W>(ranks, group, rank);

        let repeating = &mut group[less..less + equal];
        let own_rank = rank + less;
        sorter.sort(repeating, ranks, |member| slot::<S>(member + self.len));
        induce_stars(self.text, repeating, own_rank, self.len, ranks);
        let largest = publish::<S, W>(ranks, repeating, own_rank);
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
