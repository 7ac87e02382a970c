//! A bit for each position. At first it says whether the window that starts there is marked, and after
//! [`Marks::spread`] whether the position itself is.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::corpus::Corpus;
use crate::base::Error;
use crate::machine::{defaults, prefetch};

const BITS: usize = 32;

pub struct Marks(Vec<AtomicU32>);

impl Marks {
    pub fn new(len: usize) -> Result<Self, Error> {
        defaults(len.div_ceil(BITS)).map(Self).ok_or(Error::OutOfMemory)
    }

    #[inline(always)]
    pub fn prefetch(&self, window: usize) {
        prefetch(&self.0, window / BITS);
    }

    pub fn get(&self, window: usize) -> bool {
        self.0[window / BITS].load(Relaxed) >> (window % BITS) & 1 == 1
    }

    #[inline]
    pub fn set(&self, windows: Range<usize>) {
        let mut next = windows.start;
        while next < windows.end {
            let count = (windows.end - next).min(BITS - next % BITS);
            let bits = u32::MAX >> (BITS - count) << (next % BITS);
            let word = &self.0[next / BITS];
            // Most marks are set several times, and a store would take the line from other threads.
            if count == BITS {
                word.store(bits, Relaxed);
            } else if word.load(Relaxed) & bits != bits {
                word.fetch_or(bits, Relaxed);
            }
            next += count;
        }
    }

    /// The first of `windows` whose mark is `wanted`.
    #[inline]
    pub fn find(&self, mut windows: Range<usize>, wanted: bool) -> Option<usize> {
        while !windows.is_empty() {
            let word = self.0[windows.start / BITS].load(Relaxed);
            let bits = if wanted { word } else { !word } >> (windows.start % BITS);
            if bits != 0 {
                return Some(windows.start + bits.trailing_zeros() as usize).filter(|found| windows.contains(found));
            }
            windows.start = (windows.start + 1).next_multiple_of(BITS);
        }
        None
    }

    /// Marks every position that a marked window covers.
    pub fn spread(&self, corpus: &Corpus) {
        let mut next = self.find(corpus.border..corpus.len(), true);
        while let Some(marked) = next {
            let unmarked = self.find(marked..corpus.len(), false).unwrap_or(corpus.len());
            next = self.find(unmarked..corpus.len(), true);
            // The next marked window reaches further, and its start must stay recognisable until then.
            self.set(unmarked..(unmarked - 1 + corpus.window).min(next.unwrap_or(usize::MAX)));
        }
    }

    /// Reports the runs of marked positions, cut at the ends of documents.
    pub fn report(
        &self,
        corpus: &Corpus,
        report: &mut dyn FnMut(usize, Range<usize>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for (number, (origin, documents)) in corpus.searched().iter().enumerate() {
            let mut rest = *origin..origin + documents.text.len();
            while let Some(start) = self.find(rest.clone(), true) {
                rest.start = self.find(start..rest.end, false).unwrap_or(rest.end);
                let in_documents = documents.split(start - origin..rest.start - origin);
                in_documents.filter(|range| !range.is_empty()).try_for_each(|range| report(number, range))?;
            }
        }
        Ok(())
    }
}
