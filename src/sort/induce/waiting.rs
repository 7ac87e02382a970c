//! The sorted stars that are not yet in their slots, and the searches that cut them by their bytes.
//!
//! There can be 32,000 searches, and each probe of one waits for two cache misses. So all that are due
//! together advance together, without a branch.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::pass::position;
use super::pass::{B_PASS, Output};
use super::step::advance;
use crate::base::Context;
use crate::machine::{Move, Unsigned, Word};

/// A search costs about as much as this many steps of a scan.
const ITEMS_PER_SEARCH: usize = 256;

/// Seeks, for one bucket, the first star of some kind. It is one of `len` from `start` on.
#[derive(Clone, Copy, Default)]
struct Search {
    bucket: usize,
    start: usize,
    len: usize,
}

/// Narrows each search to one place. `is_before` is given a bucket and a star.
#[inline(always)]
fn bisect<W: Word, O: Output<W>>(sa: &[W], searches: &mut [Search], is_before: impl Fn(usize, usize) -> bool) {
    let mut longest = searches.iter().fold(0, |longest, search| longest.max(search.len));
    while longest > 1 {
        for Search { bucket, start, len } in &mut *searches {
            let is_later = is_before(*bucket, position::<W, O>(sa[*start + (*len - 1) / 2]));
            *start += select_unpredictable(is_later, *len / 2, 0);
            *len -= *len / 2;
        }
        longest -= longest / 2;
    }
}

/// Each bucket is listed under the second byte of its largest waiting star.
pub struct Waiting<'a> {
    bytes: &'a [u8],
    stars: [Range<usize>; 256],
    first: [Option<u8>; 256],
    next: [Option<u8>; 256],
    searches: [Search; 256],
    moves: [Move; 256],
}

impl<'a> Waiting<'a> {
    /// Has `spread` move the stars of each of `buckets`, which descend, and return where they now start.
    #[inline(always)]
    pub fn new<W: Word, O: Output<W>>(
        bytes: &'a [u8],
        sa: &mut [W],
        mut stars: usize,
        buckets: impl Iterator<Item = usize>,
        mut spread: impl FnMut(&mut [W], usize, Range<usize>) -> usize,
    ) -> Self {
        let searches = [Search::default(); 256];
        let first = [None; 256];
        let next = [None; 256];
        let moves = std::array::from_fn(|_| Default::default());
        let mut waiting = Self { bytes, stars: [const { 0..0 }; 256], first, next, searches, moves };
        let listed = waiting.searches.iter_mut().zip(buckets);
        let count = listed.map(|(search, bucket)| *search = Search { bucket, start: 0, len: stars + 1 }).count();
        bisect::<W, O>(sa, &mut waiting.searches[..count], |c, star| bytes[star].get() < c);
        for i in 0..count {
            let Search { bucket, start, .. } = waiting.searches[i];
            let own = start..std::mem::replace(&mut stars, start);
            let moved = spread(sa, bucket, own.clone());
            waiting.add::<W, O>(sa, bucket, moved..moved + own.len());
        }
        waiting
    }

    #[inline(always)]
    fn add<W: Word, O: Output<W>>(&mut self, sa: &[W], c: usize, stars: Range<usize>) {
        if let Some(&largest) = sa[stars.clone()].last() {
            self.next[c] = self.first[self.bytes[position::<W, O>(largest) + 1].get()].replace(c as u8);
            self.stars[c] = stars;
        }
    }

    /// Moves the stars that continue with `d` to the ends of the free slots, where `cursors` stand.
    /// Returns each bucket that has such stars, with their move.
    #[inline(always)]
    pub fn place<W: Word, O: Output<W>>(
        &mut self,
        context: &Context,
        sa: &mut [W],
        cursors: &mut [W],
        d: usize,
    ) -> impl Iterator<Item = (usize, Move)> + use<'_, 'a, W, O> {
        let bytes = self.bytes;
        let mut count = 0;
        for bucket in std::iter::successors(self.first[d], |c| self.next[c.get()]).map(Unsigned::get) {
            self.searches[count] = Search { bucket, start: self.stars[bucket].start, len: self.stars[bucket].len() };
            count += 1;
        }
        // Moves can only be shared out in the order of the array.
        if !context.all_threads.is_alone() {
            self.searches[..count].sort_unstable_by_key(|search| search.bucket);
        }
        let seek = |_, searches: &mut [Search]| bisect::<W, O>(sa, searches, |_, star| bytes[star + 1].get() < d);
        match context.team(count * ITEMS_PER_SEARCH) {
            team if team.is_alone() => seek(0, &mut self.searches[..count]),
            team => team.for_pieces(&mut self.searches[..count], seek),
        }
        for i in 0..count {
            let Search { bucket, start, .. } = self.searches[i];
            let stars = self.stars[bucket].clone();
            self.add::<W, O>(sa, bucket, stars.start..start);
            let to = advance::<B_PASS, W>(&mut cursors[bucket], stars.end - start);
            self.moves[i] = Move { from: start..stars.end, to };
        }
        context.all_threads.move_all_right(sa, &self.moves[..count]);
        self.searches.iter().map(|search| search.bucket).zip(self.moves[..count].iter().cloned())
    }
}
