//! Searching a text and its array in any format, where they lie.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;

use divsufsort::Symbol;

use crate::arrays::encoding::Entry;
use crate::arrays::file::{ArrayFile, Trust};
use crate::budget;
use crate::collection::Packed;
use crate::error::{About, Result, malformed, reserve, unsupported};
use crate::options::{Limits, Symbols};
use crate::session::Session;
use crate::system::Access;
use crate::text::TextFile;

/// Up to this many patterns touch so few pages that reading ahead, or a batch, would only slow them.
const FEW: usize = 64;

/// Fails unless the file `array` holds the suffix array of the file `text`.
pub fn check(session: Session, text: &Path, symbols: Option<Symbols>, array: &Path, limits: &Limits) -> Result<()> {
    let folder = limits.scratch.clone().unwrap_or_else(std::env::temp_dir);
    let mut text = TextFile::open_or_spool(text, symbols, Some(budget::spool(limits, &folder)))?;
    let memory = budget::given(&text, limits)?;
    ArrayFile::open(session, array, &mut text, Trust::Never, memory, &folder).map(drop)
}

/// A text with its stored suffix array.
///
/// A pattern is bytes: for integer symbols, their little-endian bytes, as in the text. Its matches are a
/// range of the array, and [`position`](Self::position) says where each is in the text. In sequences that were
/// packed in upper case, a pattern is looked for in upper case too.
pub struct Index {
    text: TextFile,
    array: ArrayFile,
}

impl Index {
    /// Opens the `array` of `text`, in any format.
    pub fn open(session: Session, mut text: TextFile, array: impl AsRef<Path>, trust: Trust) -> Result<Self> {
        let array = ArrayFile::open(session, array.as_ref(), &mut text, trust, None, &std::env::temp_dir())?;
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
        let mut stored = reserve(patterns.len(), &self.array.path)?;
        for pattern in patterns {
            stored.push(self.as_stored(pattern.as_ref())?);
        }
        let patterns = &stored[..];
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
        self.expect_unchanged().and(outcome).map(|()| found)
    }

    /// How many symbols of `pattern` occur at most, and what [`find`](Self::find) gives for those.
    pub fn longest_match(&self, session: Session, pattern: &[u8]) -> Result<(usize, Range<usize>)> {
        session.poll()?;
        let outcome = self.longest_prefix(&self.as_stored(pattern)?);
        self.expect_unchanged().and(outcome)
    }

    /// `pattern` as it would stand in the text.
    fn as_stored<'p>(&self, pattern: &'p [u8]) -> Result<Cow<'p, [u8]>> {
        let TextFile { path, symbols, .. } = &self.text;
        if !pattern.len().is_multiple_of(symbols.size()) {
            return unsupported(
                path,
                format!("a pattern of {} bytes is no whole number of {symbols} symbols", pattern.len()),
            );
        }
        let has_lower_case = |bytes: &[u8]| bytes.iter().any(u8::is_ascii_lowercase);
        match self.text.packed() {
            Some(Packed::UpperCaseSequences) => Ok(pattern.to_ascii_uppercase().into()),
            Some(Packed::Unrecorded) if has_lower_case(pattern) && !has_lower_case(self.text.bytes()) => {
                let why = "has no lower case, and its table of names does not say whether packing changed that";
                malformed(path, format!("{why}; pack it again, or write the pattern in upper case"))
            }
            _ => Ok(pattern.into()),
        }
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
