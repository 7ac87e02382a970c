//! Searching a text and its array in any format, where they lie.
//!
//! A pattern is bytes: for integer symbols, their little-endian bytes, as in the text.

use std::cmp::Ordering;
use std::ops::Range;
use std::path::Path;

use divsufsort::{Error, Symbol};

use crate::Session;
use crate::args::Symbols;
use crate::failure::{About, Result, reserve};
use crate::files::encoding::Entry;
use crate::files::stored::Stored;
use crate::files::text::Text;
use crate::system::Access;

/// Up to this many patterns touch so few pages that reading ahead would only slow them.
const FEW: usize = 64;

pub struct Index {
    pub text: Text,
    array: Stored,
}

impl Index {
    /// If `checks`, fails unless the array belongs to the text. That takes a pass over both, unless this
    /// tool built the array and neither has changed since.
    pub fn open(session: Session, text: &Path, array: &Path, symbols: Symbols, checks: bool) -> Result<Self> {
        let text = Text::open(text, symbols, None)?;
        let array = Stored::open(array, &text, false, &std::env::temp_dir())?;
        if checks && !array.is_vouched_for {
            array.check(session, &text, None)?;
        }
        Ok(Self { text, array })
    }

    /// Call this before a search for so many `patterns` in files that may not be in memory.
    pub fn expect_searches(&self, patterns: usize) {
        if patterns <= FEW {
            self.text.content.expect(Access::Scattered);
            self.array.expect(Access::Scattered);
        }
    }

    /// Fills `entries` from index `start` on. They may be out of range if the array was not checked.
    pub fn read(&self, start: usize, entries: &mut [i64]) -> Result<()> {
        self.array.read(start, entries)
    }

    /// The entry at `index`, which must be a position in the text.
    pub fn position(&self, index: usize) -> Result<usize> {
        let mut entry = [0];
        self.read(index, &mut entry)?;
        let position = usize::try_from(entry[0]).ok().filter(|&position| position < self.text.len());
        position.ok_or(Error::OutOfRange { index }).about(&self.array.path)
    }

    /// How the start of a suffix compares with `pattern`, and how many symbols they share.
    fn compare(&self, index: usize, pattern: &[u8]) -> Result<(Ordering, usize)> {
        let size = self.text.symbols.size();
        let suffix = &self.text.bytes()[self.position(index)? * size..];
        let shared = suffix.iter().zip(pattern).take_while(|(a, b)| a == b).count() / size;
        let order = match (suffix.chunks(size).nth(shared), pattern.chunks(size).nth(shared)) {
            (_, None) => Ordering::Equal,
            (None, _) => Ordering::Less,
            (Some(own), Some(sought)) if self.array.layout.is_by_bytes() => own.cmp(sought),
            (Some(own), Some(sought)) => own.iter().rev().cmp(sought.iter().rev()),
        };
        Ok((order, shared))
    }

    /// The first index from `low` on whose suffix does not come `before` the pattern.
    fn bisect(&self, mut low: usize, pattern: &[u8], before: fn(Ordering) -> bool) -> Result<usize> {
        let mut high = self.text.len();
        while low < high {
            let middle = low.midpoint(high);
            if before(self.compare(middle, pattern)?.0) { low = middle + 1 } else { high = middle }
        }
        Ok(low)
    }

    /// The indices of the suffixes that start with `pattern`.
    pub fn find(&self, pattern: &[u8]) -> Result<Range<usize>> {
        let start = self.bisect(0, pattern, Ordering::is_lt)?;
        Ok(start..self.bisect(start, pattern, Ordering::is_le)?)
    }

    /// How many symbols of `pattern` occur at most, and what [`find`](Self::find) gives for those.
    pub fn longest_match(&self, pattern: &[u8]) -> Result<(usize, Range<usize>)> {
        let place = self.bisect(0, pattern, Ordering::is_lt)?;
        let mut neighbours = place.saturating_sub(1)..self.text.len().min(place + 1);
        let len =
            neighbours.try_fold(0, |len, index| self.compare(index, pattern).map(|(_, shared)| shared.max(len)))?;
        Ok((len, self.find(&pattern[..len * self.text.symbols.size()])?))
    }

    /// [`find`](Self::find) for each pattern. The library does it faster, if it can read the array.
    pub fn find_all(&self, session: Session, patterns: &[impl AsRef<[u8]> + Sync]) -> Result<Vec<Range<usize>>> {
        let is_worthwhile = patterns.len() > FEW && (self.text.symbols.size() == 1 || cfg!(target_endian = "little"));
        let mut found = reserve(patterns.len(), &self.array.path)?;
        match (self.array.native::<i32>(), self.array.native::<i64>()) {
            (Some(sa), _) if is_worthwhile => self.find_natively(session, sa, patterns, found),
            (_, Some(sa)) if is_worthwhile => self.find_natively(session, sa, patterns, found),
            _ => patterns
                .iter()
                .try_for_each(|pattern| self.find(pattern.as_ref()).map(|range| found.push(range)))
                .map(|()| found),
        }
    }

    fn find_natively<I: Entry>(
        &self,
        session: Session,
        sa: &[I],
        patterns: &[impl AsRef<[u8]> + Sync],
        mut found: Vec<Range<usize>>,
    ) -> Result<Vec<Range<usize>>> {
        fn integers<S: Symbol + bytemuck::Pod, I: Entry>(
            text: &[S],
            sa: &[I],
            patterns: &[impl AsRef<[u8]>],
        ) -> std::result::Result<Vec<Range<usize>>, Error> {
            let symbols = |pattern: &[u8]| pattern.chunks(size_of::<S>()).map(bytemuck::pod_read_unaligned).collect();
            let patterns: Vec<Vec<S>> = patterns.iter().map(|pattern| symbols(pattern.as_ref())).collect();
            divsufsort::search_symbols_batch(text, sa, &patterns)
        }
        match self.text.symbols {
            Symbols::Bytes | Symbols::Strings => {
                found.resize(patterns.len(), 0..0);
                session.sorter.search_batch_into(self.text.bytes(), sa, patterns, &mut found).map(|()| found)
            }
            Symbols::U16 => integers(self.text.integers::<u16>(), sa, patterns),
            Symbols::U32 => integers(self.text.integers::<u32>(), sa, patterns),
        }
        .about(&self.array.path)
    }
}
