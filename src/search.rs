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
use crate::arch::{prefetch, prefetch_span};
use crate::word::Word;

/// Searches in flight: more than the misses that a core can have outstanding.
const LANES: usize = 32;

/// A batch is sorted this many patterns (2 MiB) at a time, so that neighbours share their first probes.
const SORTED: usize = 1 << 16;

/// Fewer patterns share too few probes to repay sorting.
pub const SORTED_FROM: usize = 8 * LANES;

/// A search in progress. It looks for the first match, and then for the end of the matches.
#[derive(Clone, Default)]
struct Query<'a> {
    pattern: &'a [u8],
    /// The border that is sought lies in `low..=high`.
    low: usize,
    high: usize,
    /// Where the next probe is.
    middle: usize,
    /// How much of the pattern the suffixes before `low` and at `high` share.
    shared: [usize; 2],
    /// What the probes so far show about the end of the matches.
    end: Range<usize>,
    first: Option<usize>,
}

impl<'a> Query<'a> {
    /// All matches lie in `range`.
    fn new(pattern: &'a [u8], range: Range<usize>) -> Self {
        let (low, high) = (range.start, range.end);
        Self { pattern, low, high, middle: middle(low, high), end: range, ..Self::default() }
    }

    /// How much of the pattern every suffix in question shares.
    #[inline(always)]
    fn known(&self) -> usize {
        self.shared[0].min(self.shared[1])
    }

    /// The matches, once no probe is left. Until then this chooses the next probe.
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
        self.middle = middle(self.low, self.high);
        None
    }

    #[inline(always)]
    fn probe<W: Word>(&mut self, text: &[u8], sa: &[W]) -> Result<(), Error> {
        let index = self.middle;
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

/// A little off centre: exact halves of a round length would all compete for a few cache sets.
#[inline(always)]
fn middle(low: usize, high: usize) -> usize {
    low + (high - low) / 2 + (high - low) / 64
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
    let mut query = Query::new(pattern, 0..sa.len());
    loop {
        if let Some(matches) = query.result() {
            return Ok(matches);
        }
        for (low, high) in [(query.low, query.middle), (query.middle + 1, query.high)] {
            let next = middle(low, high);
            prefetch(sa, middle(low, next));
            prefetch(sa, middle(high.min(next + 1), high));
            if let Some(entry) = sa.get(next) {
                prefetch_span(text, entry.get().wrapping_add(query.known()), 16);
            }
        }
        query.probe(text, sa)?;
    }
}

/// Calls `report(i, result)`, in no fixed order, with what [`search`] gives for the i-th pattern.
#[inline]
pub fn search_batch<W: Word>(
    text: &[u8],
    sa: &[W],
    patterns: &mut dyn Iterator<Item = &[u8]>,
    report: &mut dyn FnMut(usize, Result<Range<usize>, Error>),
) {
    let (mut patterns, mut sorted) = (patterns.enumerate(), Vec::new());
    let wanted = patterns.size_hint().0.min(SORTED);
    if wanted < SORTED_FROM || sorted.try_reserve_exact(wanted).is_err() {
        return interleave(text, sa, &mut patterns.map(|(i, pattern)| (i, Query::new(pattern, 0..sa.len()))), report);
    }
    loop {
        sorted.clear();
        sorted.extend(patterns.by_ref().take(wanted).map(|(i, pattern)| (head(pattern, 0), i, pattern)));
        if sorted.is_empty() {
            return;
        }
        sorted.sort_unstable_by_key(|&(head, ..)| head);
        let mut queries = sorted.chunks(LANES).flat_map(|group| {
            let most = group.iter().fold(0, |most, &(.., pattern)| head(pattern, u8::MAX).max(most));
            let range = shared_probes(text, sa, group[0].0, most);
            group.iter().map(move |&(_, i, pattern)| (i, Query::new(pattern, range.clone())))
        });
        interleave(text, sa, &mut queries, report);
    }
}

/// The first eight bytes, padded, as an integer that sorts as they do.
#[inline(always)]
fn head(bytes: &[u8], padding: u8) -> u64 {
    let padded = || std::array::from_fn(|i| *bytes.get(i).unwrap_or(&padding));
    u64::from_be_bytes(bytes.first_chunk().copied().unwrap_or_else(padded))
}

/// Makes the probes on which all heads from `least` to `most` agree, and returns what they leave.
fn shared_probes<W: Word>(text: &[u8], sa: &[W], least: u64, most: u64) -> Range<usize> {
    let mut range = 0..sa.len();
    while range.len() > 2 {
        let index = middle(range.start, range.end);
        match text.get(sa[index].get()..).and_then(<[u8]>::first_chunk).map(|&head| u64::from_be_bytes(head)) {
            Some(head) if head < least => range.start = index + 1,
            Some(head) if head > most => range.end = index,
            _ => break,
        }
    }
    range
}

fn interleave<W: Word>(
    text: &[u8],
    sa: &[W],
    queries: &mut dyn Iterator<Item = (usize, Query)>,
    report: &mut dyn FnMut(usize, Result<Range<usize>, Error>),
) {
    let mut queries = queries.fuse();
    let mut lanes: [(usize, Query); LANES] = Default::default();
    let mut active = 0;
    loop {
        while let Some((number, query)) = (active < LANES).then(|| queries.next()).flatten() {
            if query.pattern.is_empty() || sa.is_empty() {
                report(number, Ok(0..sa.len()));
            } else {
                prefetch_span(query.pattern, 0, query.pattern.len().min(64));
                lanes[active] = (number, query);
                active += 1;
            }
        }
        if active == 0 {
            return;
        }
        for i in (0..active).rev() {
            // Half a round ago this query asked for its entry, and in half a round it probes.
            if let Some((_, query)) = lanes[..active].get((i + LANES / 2) % LANES) {
                // The last probes are the ones that match far.
                let reach = select(query.high - query.low < 8, query.pattern.len().min(64), 16);
                prefetch_span(text, sa[query.middle].get().wrapping_add(query.known()), reach);
            }
            let (number, query) = &mut lanes[i];
            match query.probe(text, sa).map(|()| query.result()).transpose() {
                None => prefetch(sa, query.middle),
                Some(result) => {
                    report(*number, result);
                    active -= 1;
                    lanes.swap(i, active);
                }
            }
        }
    }
}
