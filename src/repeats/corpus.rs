//! Several texts of documents, as one range of positions.

use std::ops::Range;

use crate::base::{Error, Input, push};
use crate::machine::{Isa, prefetch};

/// A text, cut into documents.
///
/// Any [`Input`] converts into one. It is then a single document, unless it is a collection of
/// [strings](Input::strings), each of which is a document without its 0 byte.
#[derive(Clone, Copy, Debug)]
pub struct Documents<'a> {
    pub(crate) text: Input<'a>,
    /// Empty if the text is one document, or a collection.
    ends: &'a [u64],
}

impl<'a> Documents<'a> {
    /// Documents that follow each other in `text` with nothing between them, and end at `ends`.
    ///
    /// # Errors
    /// [`Error::BadArgument`] if `ends` descend, or the last is not the length of the text.
    pub fn new(text: impl Into<Input<'a>>, ends: &'a [u64]) -> Result<Self, Error> {
        let text = Input { separated: false, ..text.into() };
        if !ends.is_sorted() || ends.last().copied().unwrap_or(0) != text.len() as u64 {
            return Err(Error::BadArgument("the ends of documents must ascend to the length of the text"));
        }
        Ok(Self { text, ends })
    }

    /// The part of `within` that lies in the document at `position`. It is empty at the 0 of a string.
    #[inline(always)]
    pub(super) fn clip(&self, position: usize, within: Range<usize>) -> Range<usize> {
        if self.text.separated {
            let after = &self.text.bytes[position..within.end];
            let before = self.text.bytes[within.start..position].iter().rev().take_while(|&&byte| byte != 0);
            return position - before.count()..position + Isa::detect().common_prefix(after, after, true);
        }
        let document = self.ends.partition_point(|&end| end <= position as u64);
        let start = document.checked_sub(1).map_or(0, |before| self.ends[before] as usize);
        let end = self.ends.get(document).map_or(within.end, |&end| end as usize);
        start.max(within.start)..end.min(within.end)
    }

    /// The parts of `range` that lie in one document each.
    pub(super) fn split(&self, mut range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let document = (!range.is_empty()).then(|| self.clip(range.start, range.clone()))?;
            range.start = document.end + usize::from(self.text.separated);
            Some(document)
        })
    }
}

impl<'a, T: Into<Input<'a>>> From<T> for Documents<'a> {
    fn from(text: T) -> Self {
        Self { text: text.into(), ends: &[] }
    }
}

/// The references, and then the texts that are searched for them, or for their own repeats.
pub struct Corpus<'a> {
    /// Each with the position at which it starts.
    texts: Vec<(usize, Documents<'a>)>,
    len: usize,
    /// How many of the texts are references, and where the others start.
    pub references: usize,
    pub border: usize,
    /// L, in symbols.
    pub window: usize,
    /// Log2 of the bytes in a symbol.
    pub shift: u32,
}

/// The bytes on either side of a position, as far as its document and a window reach.
#[derive(Clone, Copy, PartialEq)]
pub struct Surroundings<'a> {
    pub before: &'a [u8],
    pub after: &'a [u8],
}

impl<'a> Corpus<'a> {
    pub fn new(references: &[Documents<'a>], searched: &[Documents<'a>], window: usize) -> Result<Self, Error> {
        /// A record needs some bits for its key.
        const LIMIT: u64 = 1 << 44;
        if window == 0 {
            return Err(Error::BadArgument("the least length of a repeat must be 1 or more"));
        }
        let kind = |documents: &Documents| (documents.text.shift, documents.text.flip);
        let first = references.iter().chain(searched).map(kind).next().unwrap_or_default();
        let mut texts = Vec::new();
        let mut len = 0usize;
        for documents in references.iter().chain(searched) {
            if kind(documents) != first {
                return Err(Error::BadArgument("all texts must have the same type of symbol"));
            }
            push(&mut texts, (len, *documents))?;
            len = len.saturating_add(documents.text.len());
        }
        let limit = usize::try_from(LIMIT).unwrap_or(isize::MAX as usize);
        if len > limit {
            return Err(Error::TooLong { len, limit });
        }
        let border = texts.get(references.len()).map_or(len, |text| text.0);
        Ok(Self { texts, len, references: references.len(), border, window, shift: first.0 })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether any window fits in a text.
    pub fn has_windows(&self) -> bool {
        self.texts.iter().any(|(_, documents)| documents.text.len() >= self.window)
    }

    /// The number of the text that holds `position`.
    #[inline(always)]
    fn text_at(&self, position: usize) -> usize {
        self.texts.partition_point(|&(start, _)| start <= position) - 1
    }

    /// The number of the text that holds `position`, and the position there.
    pub fn locate(&self, position: usize) -> (usize, usize) {
        let number = self.text_at(position);
        (number, position - self.texts[number].0)
    }

    /// The texts from the one that holds `position` on, each with the position at which it starts.
    pub fn texts_from(&self, position: usize) -> &[(usize, Documents<'a>)] {
        &self.texts[self.text_at(position)..]
    }

    /// The texts that are no references.
    pub fn searched(&self) -> &[(usize, Documents<'a>)] {
        &self.texts[self.references..]
    }

    /// The parts of `range` that lie in one document each, with their positions.
    pub fn documents(&self, range: Range<usize>) -> impl Iterator<Item = (usize, Input<'a>)> {
        let texts = if range.is_empty() { &[] } else { self.texts_from(range.start) };
        texts.iter().take_while(move |text| text.0 < range.end).flat_map(move |(origin, documents)| {
            let text = documents.text;
            let own = range.start.saturating_sub(*origin)..text.len().min(range.end - origin);
            documents.split(own).map(move |part| {
                (
                    origin + part.start,
                    Input { bytes: &text.bytes[text.offset(part.start)..text.offset(part.end)], ..text },
                )
            })
        })
    }

    /// Where the document at `position` ends.
    pub fn document_end(&self, position: usize) -> usize {
        let (start, documents) = &self.texts[self.text_at(position)];
        start + documents.clip(position - start, position - start..documents.text.len()).end
    }

    /// Up to `before` symbols before `position`, and `after` from there on.
    #[inline(always)]
    pub fn around(&self, position: usize, before: usize, after: usize) -> Surroundings<'a> {
        let (start, documents) = &self.texts[self.text_at(position)];
        let text = documents.text;
        let position = position - start;
        let reach = documents.clip(position, position.saturating_sub(before)..text.len().min(position + after));
        let bytes = &text.bytes[text.offset(reach.start)..text.offset(reach.end)];
        let (before, after) = bytes.split_at(text.offset(position - reach.start));
        Surroundings { before, after }
    }

    /// Fetches the nearest cache lines on either side of `position`.
    #[inline(always)]
    pub fn prefetch(&self, position: usize) {
        let (start, Documents { text, .. }) = &self.texts[self.text_at(position)];
        let offset = text.offset(position - start);
        [offset.wrapping_sub(48), offset, offset + 64].into_iter().for_each(|near| prefetch(text.bytes, near));
    }
}

/// How many bytes at the ends of `a` and `b` are equal.
#[inline(always)]
pub fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let mut shared = 0;
    for (a, b) in a.as_rchunks().1.iter().rev().zip(b.as_rchunks().1.iter().rev()) {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if difference != 0 {
            return shared + difference.leading_zeros() as usize / 8;
        }
        shared += 8;
    }
    let rest = a[..a.len() - shared].iter().rev().zip(b[..b.len() - shared].iter().rev());
    shared + rest.take_while(|(a, b)| a == b).count()
}
