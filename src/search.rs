//! Binary search for the suffixes that start with a pattern.
//!
//! Each probe misses the cache twice: in the array, then in the text. One search hides that by
//! fetching for both outcomes of a probe; a batch hides it behind the other searches. The array is
//! not trusted.

#![forbid(unsafe_code)]

use std::cmp::Ordering;
use std::hint::select_unpredictable as select;
use std::ops::Range;

use crate::Error;
use crate::arch::prefetch;
use crate::word::Word;

/// Searches in flight: more than the misses that a core can have outstanding.
const LANES: usize = 32;

/// A search in progress. It looks for the first match, and then for the end of the matches.
#[derive(Clone, Default)]
struct Query<'a> {
    pattern: &'a [u8],
    /// The border that is sought lies in `low..=high`.
    low: usize,
    high: usize,
    /// How much of the pattern the suffixes before `low` and at `high` share.
    shared: [usize; 2],
    /// What the probes so far show about the end of the matches.
    end: Range<usize>,
    first: Option<usize>,
}

impl<'a> Query<'a> {
    fn new(pattern: &'a [u8], suffixes: usize) -> Self {
        Self { pattern, high: suffixes, end: 0..suffixes, ..Self::default() }
    }

    #[inline(always)]
    fn middle(&self) -> usize {
        (self.low + self.high) / 2
    }

    /// How much of the pattern every suffix in question shares.
    #[inline(always)]
    fn known(&self) -> usize {
        self.shared[0].min(self.shared[1])
    }

    /// The matches, once no probe is left.
    #[inline(always)]
    fn result(&mut self) -> Option<Range<usize>> {
        while self.low == self.high {
            if let Some(first) = self.first {
                return Some(first..self.low);
            }
            self.first = Some(self.low);
            (self.low, self.high) = (self.low.max(self.end.start), self.end.end);
            self.shared = [0; 2];
        }
        None
    }

    #[inline(always)]
    fn probe<W: Word>(&mut self, text: &[u8], sa: &[W]) -> Result<(), Error> {
        let index = self.middle();
        let suffix = text.get(sa[index].get()..).filter(|suffix| !suffix.is_empty());
        let (order, shared) = compare(suffix.ok_or(Error::OutOfRange { index })?, self.pattern, self.known());
        let is_before = order.is_lt() | (order.is_eq() & self.first.is_some());
        self.end.start = select(order.is_eq(), self.end.start.max(index + 1), self.end.start);
        self.end.end = select(order.is_gt() & (index >= self.end.start), index, self.end.end);
        self.low = select(is_before, index + 1, self.low);
        self.high = select(is_before, self.high, index);
        self.shared = [select(is_before, shared, self.shared[0]), select(is_before, self.shared[1], shared)];
        Ok(())
    }
}

/// How the start of `suffix` compares with `pattern`, and how much they share: at least `known`.
#[inline(always)]
fn compare(suffix: &[u8], pattern: &[u8], known: usize) -> (Ordering, usize) {
    let len = pattern.len().min(suffix.len());
    let Some(last_word) = len.checked_sub(8) else {
        let shared = suffix.iter().zip(pattern).take_while(|(a, b)| a == b).count();
        return (suffix[shared..len].first().cmp(&pattern.get(shared)), shared);
    };
    let word = |bytes: &[u8], at: usize| u64::from_be_bytes(std::array::from_fn(|i| bytes[at..at + 8][i]));
    let mut at = known;
    loop {
        at = at.min(last_word);
        let (a, b) = (word(suffix, at), word(pattern, at));
        if a != b {
            return (a.cmp(&b), at + (a ^ b).leading_zeros() as usize / 8);
        }
        if at == last_word {
            return (len.cmp(&pattern.len()), len);
        }
        at += 8;
    }
}

/// The entries of `sa` that start with `pattern`; where they would stand, if there are none.
pub fn search<W: Word>(text: &[u8], sa: &[W], pattern: &[u8]) -> Result<Range<usize>, Error> {
    if pattern.is_empty() {
        return Ok(0..sa.len());
    }
    let mut query = Query::new(pattern, sa.len());
    loop {
        if let Some(matches) = query.result() {
            return Ok(matches);
        }
        let middle = query.middle();
        for (low, high) in [(query.low, middle), (middle + 1, query.high)] {
            let next = (low + high) / 2;
            prefetch(sa, (low + next) / 2);
            prefetch(sa, (next + 1 + high) / 2);
            if let Some(entry) = sa.get(next) {
                prefetch(text, entry.get().wrapping_add(query.known()));
            }
        }
        query.probe(text, sa)?;
    }
}

/// Calls `report(i, result)`, in no fixed order, with what [`search`] gives for the i-th pattern.
#[inline]
pub fn search_batch<'p, W: Word>(
    text: &[u8],
    sa: &[W],
    patterns: &mut dyn Iterator<Item = &'p [u8]>,
    report: &mut dyn FnMut(usize, Result<Range<usize>, Error>),
) {
    let mut patterns = patterns.enumerate().fuse();
    let mut lanes: [(usize, Query); LANES] = Default::default();
    let mut active = 0;
    loop {
        while let Some((number, pattern)) = (active < LANES).then(|| patterns.next()).flatten() {
            if pattern.is_empty() || sa.is_empty() {
                report(number, Ok(0..sa.len()));
            } else {
                lanes[active] = (number, Query::new(pattern, sa.len()));
                active += 1;
            }
        }
        if active == 0 {
            return;
        }
        for (_, query) in &lanes[..active] {
            prefetch(text, sa[query.middle()].get().wrapping_add(query.known()));
        }
        for i in (0..active).rev() {
            let (number, query) = &mut lanes[i];
            match query.probe(text, sa).map(|()| query.result()).transpose() {
                None => prefetch(sa, query.middle()),
                Some(result) => {
                    report(*number, result);
                    active -= 1;
                    lanes.swap(i, active);
                }
            }
        }
    }
}
