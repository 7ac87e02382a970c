//! A bit for each position, which says whether the window that starts there is marked.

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

    /// Reports the union of the marked windows. Ranges are merged where they touch, within a document.
    pub fn report(
        &self,
        corpus: &Corpus,
        report: &mut dyn FnMut(usize, Range<usize>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for (number, (origin, documents)) in corpus.searched().iter().enumerate() {
            let text_end = origin + documents.text.len();
            let mut next = self.find(*origin..text_end, true);
            while let Some(start) = next {
                let mut end;
                let mut marked = start;
                loop {
                    let unmarked = self.find(marked..text_end, false).unwrap_or(text_end);
                    end = unmarked - 1 + corpus.window;
                    next = self.find(unmarked..text_end, true);
                    match next {
                        Some(window) if window <= end => marked = window,
                        _ => break,
                    }
                }
                let in_documents = documents.split(start - origin..end - origin);
                in_documents.filter(|range| !range.is_empty()).try_for_each(|range| report(number, range))?;
            }
        }
        Ok(())
    }
}
