//! Choosing the sample by content, after Kempa and Kociumaka's *String synchronizing sets* (2019).
//!
//! Every position has a hash of the *gram* that starts there. The *window* of a suffix is the next four grams'
//! length of positions, and its *anchor* is the first of them with the least hash. The anchors are the sample.
//! Suffixes that start alike have their anchors at the same offset, and neighbours mostly share one.
//!
//! In a *run*, which is three grams or more with a period of at most one, the least hash would recur in every period.
//! So its positions take the greatest hash, and the last of them takes one of the two least. Which one says whether
//! the text then goes on with a smaller or a greater symbol than the period would have it.

use std::ops::Range;

use super::suffixes::Suffixes;
use crate::base::Error;
use crate::base::grams::{first_at_most, first_least};
use crate::machine::{Isa, zeroed};

/// The hashes that are set aside. A run that the text ends in falls.
pub const FALLS: u32 = 0;
pub const RISES: u32 = 1;
pub const IN_RUN: u32 = u32::MAX;

/// The sizes that follow from the length of a gram, in symbols.
#[derive(Clone, Copy)]
pub struct Shape {
    pub gram: usize,
}

impl Shape {
    #[inline(always)]
    pub fn window(self) -> usize {
        4 * self.gram
    }

    /// The shortest run.
    #[inline(always)]
    fn run(self) -> usize {
        3 * self.gram
    }

    /// So many symbols of a suffix decide its anchor.
    #[inline(always)]
    pub fn reach(self) -> usize {
        self.window() + self.run() + 1
    }

    /// The suffixes that have an anchor, in a text of `len` symbols. They come first.
    pub fn anchored(self, len: usize) -> usize {
        (len + 2).saturating_sub(self.reach())
    }
}

/// One thread's memory.
pub struct Scanner {
    shape: Shape,
    buffers: [Vec<u32>; 2],
}

impl Scanner {
    /// For up to `len` suffixes at a time.
    pub fn new(shape: Shape, len: usize) -> Result<Self, Error> {
        Ok(Self { shape, buffers: [zeroed(len + shape.reach())?, zeroed(len + shape.reach())?] })
    }

    /// Calls `found` with each of the `suffixes` that has another anchor than the one before it, with that anchor,
    /// and with its hash. An anchor inside a run serves until the run's end comes into the window.
    #[inline(always)]
    pub fn scan(
        &mut self,
        isa: Isa,
        text: impl Suffixes,
        suffixes: Range<usize>,
        mut found: impl FnMut(usize, usize, u32),
    ) {
        let (shape, window) = (self.shape, self.shape.window());
        let origin = suffixes.start.saturating_sub(1);
        let symbols = origin..suffixes.end - 1 + window + shape.run();
        let buffers = self.buffers.each_mut().map(|buffer| &mut buffer[..]);
        let [hashes, _] = text.hash_grams(symbols.clone(), shape.gram, buffers);
        // A gram of zeros would otherwise always have the least hash.
        hashes.iter_mut().for_each(|hash| *hash = (*hash ^ 0x9e37_79b9).clamp(RISES + 1, IN_RUN - 1));
        mark_runs(isa, shape, text, symbols, hashes);

        let hashes = &hashes[..suffixes.end + window - origin];
        let least_after = |suffix: usize| suffix + 1 + first_least(&hashes[suffix + 1..=suffix + window]);
        let (mut suffix, mut anchor) = (0, least_after(0));
        loop {
            let hash = hashes[anchor];
            if origin + suffix >= suffixes.start {
                found(origin + suffix, origin + anchor, hash);
            }
            // The anchor changes when a lesser hash enters the window, or else when it leaves the window itself.
            let end = if hash == IN_RUN { hashes.len() } else { hashes.len().min(anchor + window) };
            let lesser = if hash == 0 { None } else { first_at_most(&hashes[anchor + 1..end], hash - 1) };
            (suffix, anchor) = match lesser {
                Some(skipped) => (anchor + 1 + skipped - window, anchor + 1 + skipped),
                None if end < hashes.len() => (anchor, least_after(anchor)),
                None => return,
            };
        }
    }
}

/// Replaces the `hashes` of the runs among `symbols`. It tries one position in every gram's length, since
/// a run holds the gram of such a position twice.
#[inline(always)]
fn mark_runs(isa: Isa, shape: Shape, text: impl Suffixes, symbols: Range<usize>, hashes: &mut [u32]) {
    let (gram, origin) = (shape.gram, symbols.start);
    let limit = text.len().min(symbols.end + 1);
    let mut tried = 0;
    while let Some(&[hash, ref ahead @ ..]) = hashes.get(tried..=tried + gram) {
        let at = origin + tried;
        let end_with = |period: usize| at + period + text.equal_symbols(isa, at, at + period, limit - at - period);
        let periods = (1..=gram).filter(|period| ahead[period - 1] == hash);
        if ahead.iter().fold(false, |any, &other| any | (other == hash))
            && let Some((period, end)) =
                periods.map(|period| (period, end_with(period))).find(|(period, end)| *end >= at + period + gram)
        {
            let repeats = |back: &usize| text.symbol(at - back) == text.symbol(at - back + period);
            let start = tried - (1..gram.min(tried + 1)).take_while(repeats).count();
            if let Some(last) = (end - origin).checked_sub(shape.run()).filter(|&last| last >= start) {
                hashes[start..last].fill(IN_RUN);
                let rises = end < text.len() && text.symbol(end) > text.symbol(end - period);
                hashes[last] = if rises { RISES } else { FALLS };
                tried = tried.max(last);
            }
        }
        tried += gram;
    }
}
