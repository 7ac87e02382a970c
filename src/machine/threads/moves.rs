//! Moving stretches of a slice to the right, on all threads.

#![forbid(unsafe_code)]

use std::ops::Range;

use super::team::{Team, carve};
use crate::machine::memory::Plain;

/// Copying an item costs about this fraction of the usual item of work.
const CHEAPER: usize = 8;

/// The items at `from` are to start at `to`, which is not to their left.
#[derive(Clone, Default)]
pub struct Move {
    pub from: Range<usize>,
    pub to: usize,
}

impl Move {
    /// Where its items will end.
    pub fn end(&self) -> usize {
        self.to + self.from.len()
    }

    /// So many of its last items can be copied at once, since they do not overlap their destination.
    fn stride(&self) -> usize {
        self.from.len().min(self.to - self.from.start)
    }
}

impl Team<'_> {
    #[inline]
    pub fn move_right<T: Plain>(self, slice: &mut [T], mut rest: Move) {
        while let team = self.fitting(rest.stride() / CHEAPER)
            && !team.is_alone()
        {
            let len = rest.stride();
            let distance = rest.to - rest.from.start;
            let end = rest.from.end;
            let (source, target) = slice[end - len..end + distance].split_at_mut(distance);
            team.copy(&source[..len], target);
            rest.from.end -= len;
        }
        slice.copy_within(rest.from, rest.to);
    }

    /// Makes `moves` that stay clear of each other, and that ascend if there are several threads. All
    /// threads share a long one, and the others are jobs.
    #[inline]
    pub fn move_all_right<T: Plain>(self, slice: &mut [T], moves: &[Move]) {
        let is_short = |one: &&Move| self.fitting(one.stride() / CHEAPER / 2).is_alone();
        let team = self.fitting(moves.iter().filter(is_short).map(|one| one.from.len()).sum::<usize>() / CHEAPER);
        for one in moves.iter().filter(|one| team.is_alone() || !is_short(one)) {
            self.move_right(slice, one.clone());
        }
        if team.is_alone() {
            return;
        }
        let jobs = moves.chunks(moves.len().div_ceil(4 * team.size()));
        let spans = jobs.clone().map(|own| own[0].from.start..own[own.len() - 1].end());
        team.for_each(jobs.zip(carve(slice, spans)), |(own, span)| {
            let offset = own[0].from.start;
            for Move { from, to } in own.iter().filter(is_short) {
                span.copy_within(from.start - offset..from.end - offset, to - offset);
            }
        });
    }
}
