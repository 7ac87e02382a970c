//! The sorted stars that are not yet in their slots, and the searches that cut them by their bytes.
//!
//! There can be 32,000 searches, and each probe of one waits for two cache misses. So all that are due
//! together advance together, without a branch.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::machine::{Unsigned, Word};

/// Seeks, for one bucket, the first star of some kind. It is one of `len` from `start` on.
#[derive(Clone, Copy, Default)]
struct Search {
    bucket: usize,
    start: usize,
    len: usize,
}

/// Narrows each search to one place. `is_before` is given a bucket and a star.
#[inline(always)]
fn bisect<W: Word>(sa: &[W], searches: &mut [Search], is_before: impl Fn(usize, usize) -> bool) {
    let mut longest = searches.iter().fold(0, |longest, search| longest.max(search.len));
    while longest > 1 {
        for Search { bucket, start, len } in &mut *searches {
            let is_later = is_before(*bucket, sa[*start + (*len - 1) / 2].value());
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
}

impl<'a> Waiting<'a> {
    /// Has `spread` move the stars of each of `buckets`, which descend, and return where they now start.
    #[inline(always)]
    pub fn new<W: Word>(
        bytes: &'a [u8],
        sa: &mut [W],
        mut stars: usize,
        buckets: impl Iterator<Item = usize>,
        mut spread: impl FnMut(&mut [W], usize, Range<usize>) -> usize,
    ) -> Self {
        let searches = [Search::default(); 256];
        let mut waiting = Self { bytes, stars: [const { 0..0 }; 256], first: [None; 256], next: [None; 256], searches };
        let listed = waiting.searches.iter_mut().zip(buckets);
        let count = listed.map(|(search, bucket)| *search = Search { bucket, start: 0, len: stars + 1 }).count();
        bisect(sa, &mut waiting.searches[..count], |c, star| bytes[star].get() < c);
        for i in 0..count {
            let Search { bucket, start, .. } = waiting.searches[i];
            let own = start..std::mem::replace(&mut stars, start);
            let moved = spread(sa, bucket, own.clone());
            waiting.add(sa, bucket, moved..moved + own.len());
        }
        waiting
    }

    #[inline(always)]
    fn add<W: Word>(&mut self, sa: &[W], c: usize, stars: Range<usize>) {
        if let Some(largest) = sa[stars.clone()].last() {
            self.next[c] = self.first[self.bytes[largest.value() + 1].get()].replace(c as u8);
            self.stars[c] = stars;
        }
    }

    /// Calls `place` with each bucket whose largest waiting stars continue with `d`, and those stars.
    #[inline(always)]
    pub fn take<W: Word>(&mut self, sa: &mut [W], d: usize, mut place: impl FnMut(&mut [W], usize, Range<usize>)) {
        let (bytes, mut count) = (self.bytes, 0);
        for bucket in std::iter::successors(self.first[d], |c| self.next[c.get()]).map(Unsigned::get) {
            self.searches[count] = Search { bucket, start: self.stars[bucket].start, len: self.stars[bucket].len() };
            count += 1;
        }
        bisect(sa, &mut self.searches[..count], |_, star| bytes[star + 1].get() < d);
        for i in 0..count {
            let Search { bucket, start, .. } = self.searches[i];
            let stars = self.stars[bucket].clone();
            self.add(sa, bucket, stars.start..start);
            place(sa, bucket, start..stars.end);
        }
    }
}
