//! Searching a text and its array in any format, where they lie.

use std::ops::Range;
use std::path::Path;

use divsufsort::Symbol;

use crate::arrays::encoding::Entry;
use crate::arrays::file::{ArrayFile, Trust};
use crate::budget;
use crate::error::{About, Result, reserve};
use crate::options::{Limits, Symbols};
use crate::session::Session;
use crate::system::Access;
use crate::text::TextFile;

/// Up to this many patterns touch so few pages that reading ahead, or a batch, would only slow them.
const FEW: usize = 64;

/// Fails unless the file `array` holds the suffix array of the file `text`.
pub fn check(session: Session, text: &Path, symbols: Option<Symbols>, array: &Path, limits: &Limits) -> Result<()> {
    let folder = limits.scratch.clone().unwrap_or_else(std::env::temp_dir);
    let text = TextFile::open_or_spool(text, symbols, Some(budget::spool(limits, &folder)))?;
    ArrayFile::open(session, array, &text, Trust::Never, budget::given(&text, limits)?, &folder).map(drop)
}

/// A text with its stored suffix array.
///
/// A pattern is bytes: for integer symbols, their little-endian bytes, as in the text. Its matches are a
/// range of the array, and [`position`](Self::position) says where each is in the text.
pub struct Index {
    text: TextFile,
    array: ArrayFile,
}

impl Index {
    /// Opens the `array` of `text`, in any format.
    pub fn open(session: Session, text: TextFile, array: impl AsRef<Path>, trust: Trust) -> Result<Self> {
        let array = ArrayFile::open(session, array.as_ref(), &text, trust, None, &std::env::temp_dir())?;
        Ok(Self { text, array })
    }

    /// The text.
    pub fn text(&self) -> &TextFile {
        &self.text
    }

    /// Tells the system that only so many `patterns` will be sought, in files that may not be in memory.
    pub fn expect_searches(&self, patterns: usize) {
        if patterns <= FEW {
            self.text.content.expect(Access::Scattered);
            self.array.expect(Access::Scattered);
        }
    }

    /// Fails if either file has been written to since it was opened. Every search ends with this.
    pub fn expect_unchanged(&self) -> Result<()> {
        self.text.watch.expect_unchanged()?;
        self.array.watch.expect_unchanged()
    }

    /// Fills `entries` from index `start` on. They may be out of range if the array was not checked.
    ///
    /// # Panics
    /// If they do not lie within the array.
    pub fn read(&self, start: usize, entries: &mut [i64]) -> Result<()> {
        self.array.read(start, entries)
    }

    /// The entry at `index`, which is a position in the text.
    pub fn position(&self, index: usize) -> Result<usize> {
        let entry = if index < self.text.len() { self.entry(index)? } else { -1 };
        let position = usize::try_from(entry).ok().filter(|&position| position < self.text.len());
        position.ok_or(divsufsort::Error::OutOfRange { index }).about(&self.array.path)
    }

    fn entry(&self, index: usize) -> Result<i64> {
        let mut entry = [0];
        self.read(index, &mut entry).map(|()| entry[0])
    }

    /// The entries whose suffixes start with `pattern`.
    pub fn find(&self, session: Session, pattern: &[u8]) -> Result<Range<usize>> {
        Ok(self.find_all(session, &[pattern])?.remove(0))
    }

    /// [`find`](Self::find) for each pattern.
    pub fn find_all(&self, session: Session, patterns: &[impl AsRef<[u8]> + Sync]) -> Result<Vec<Range<usize>>> {
        let mut found = reserve(patterns.len(), &self.array.path)?;
        let suits_a_batch = patterns.len() > FEW && (self.text.symbols.size() == 1 || cfg!(target_endian = "little"));
        let outcome = match (self.array.native::<i32>(), self.array.native::<i64>()) {
            (Some(sa), _) if suits_a_batch => self.find_as_batch(session, sa, patterns, &mut found),
            (_, Some(sa)) if suits_a_batch => self.find_as_batch(session, sa, patterns, &mut found),
            _ => patterns.iter().map(AsRef::as_ref).try_for_each(|pattern| {
                let (len, matches) = self.longest_prefix(pattern)?;
                found.push(if len * self.text.symbols.size() == pattern.len() { matches } else { 0..0 });
                Ok(())
            }),
        };
        self.expect_unchanged().and(outcome)?;
        let missed = patterns.iter().zip(&found).filter(|(_, matches)| matches.is_empty());
        self.warn_of_case(session, missed.map(|(pattern, _)| (pattern.as_ref(), pattern.as_ref().len())))?;
        Ok(found)
    }

    /// How many symbols of `pattern` occur at most, and what [`find`](Self::find) gives for those.
    pub fn longest_match(&self, session: Session, pattern: &[u8]) -> Result<(usize, Range<usize>)> {
        let outcome = self.longest_prefix(pattern);
        let (len, matches) = self.expect_unchanged().and(outcome)?;
        self.warn_of_case(session, [(pattern, len + 1)].into_iter())?;
        Ok((len, matches))
    }

    fn longest_prefix(&self, pattern: &[u8]) -> Result<(usize, Range<usize>)> {
        let text = self.text.input(self.array.layout.is_by_bytes())?;
        divsufsort::longest_match_stored(text, pattern, |index| self.entry(index)).about(&self.array.path)
    }

    fn find_as_batch<I: Entry>(
        &self,
        session: Session,
        sa: &[I],
        patterns: &[impl AsRef<[u8]> + Sync],
        found: &mut Vec<Range<usize>>,
    ) -> Result<()> {
        match self.text.symbols {
            Symbols::Bytes | Symbols::Strings => {
                found.resize(patterns.len(), 0..0);
                session.sorter.search_batch_into(self.text.bytes(), sa, patterns, found)
            }
            Symbols::U16 => integer_batch(self.text.integers::<u16>(), sa, patterns).map(|all| *found = all),
            Symbols::U32 => integer_batch(self.text.integers::<u32>(), sa, patterns).map(|all| *found = all),
        }
        .about(&self.array.path)
    }

    /// Sequences are packed in upper case. Each of `missed` is a pattern, and a length to which it was not found.
    fn warn_of_case<'a>(&self, session: Session, missed: impl Iterator<Item = (&'a [u8], usize)>) -> Result<()> {
        let has_lower_case = |bytes: &[u8]| bytes.iter().take(1 << 12).any(u8::is_ascii_lowercase);
        let mut suspects = missed.filter(|(pattern, _)| has_lower_case(pattern)).peekable();
        let is_packed = self.text.symbols.size() == 1 && self.text.bytes().last() == Some(&0);
        if suspects.peek().is_none() || !is_packed || has_lower_case(self.text.bytes()) {
            return Ok(());
        }
        for (pattern, len) in suspects {
            if self.longest_prefix(&pattern.to_ascii_uppercase())?.0 >= len {
                let why = "matches only in upper case, which is how `pack` writes bases unless told to keep their case";
                session.warn(&self.text.path, format!("\"{}\" {why}", pattern[..pattern.len().min(40)].escape_ascii()));
                break;
            }
        }
        Ok(())
    }
}

/// `bytes` as this machine reads them. They may lie at any address.
fn symbols<S: bytemuck::Pod>(bytes: &[u8]) -> Vec<S> {
    bytes.chunks_exact(size_of::<S>()).map(bytemuck::pod_read_unaligned).collect()
}

fn integer_batch<S: Symbol + bytemuck::Pod, I: Entry>(
    text: &[S],
    sa: &[I],
    patterns: &[impl AsRef<[u8]>],
) -> std::result::Result<Vec<Range<usize>>, divsufsort::Error> {
    let patterns = Vec::from_iter(patterns.iter().map(|pattern| symbols::<S>(pattern.as_ref())));
    divsufsort::search_symbols_batch(text, sa, &patterns)
}
