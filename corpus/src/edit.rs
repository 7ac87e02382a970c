//! Deciding what becomes of each document of a group of shards.

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use divsufsort_store::error::{About, fail};
use divsufsort_store::input::Content;
use divsufsort_store::input::Reader;
use divsufsort_store::{Cause, Cut, Result};

use crate::documents::Edit;
use crate::options::Dedup;
use crate::passes::ranges::Ranges;
use crate::summary::Summary;
use crate::texts::{Documents, Texts};

/// A longer text is mapped, so that it takes no memory of the budget.
const LONGEST_READ: u64 = 1 << 20;

/// Goes through the documents in order. A copy goes through the same ones again.
#[derive(Clone)]
pub struct Editor<'a> {
    options: &'a Dedup,
    documents: Documents,
    texts: Reader,
    long_text: Option<Rc<Content>>,
    found: Ranges,
    ranges: Vec<Range<usize>>,
    pub summary: Summary,
}

impl<'a> Editor<'a> {
    pub fn new(options: &'a Dedup, texts: &Texts, group: usize, found: Ranges) -> Result<Self> {
        let (documents, texts) = (texts.documents(group)?, texts.reader(group, "texts")?);
        Ok(Self { options, documents, texts, long_text: None, found, ranges: Vec::new(), summary: Summary::default() })
    }

    pub fn only_annotates(&self) -> bool {
        self.options.annotate
    }

    /// The edit of the next line or row of the file `path`.
    pub fn next(&mut self, path: &Path) -> Result<Edit<'_>> {
        if self.documents.is_empty() {
            return fail(path, Cause::Changed);
        }
        let (document, entry) = self.documents.take()?;
        let len = document.end - document.start;
        self.found.within(&document, &mut self.ranges)?;
        let text: &[u8] = if self.ranges.is_empty() {
            self.texts.skip(len);
            &[]
        } else if len <= LONGEST_READ {
            self.texts.take(len as usize)?
        } else {
            self.texts.skip(len);
            let (source, start) = (&self.texts.source, document.start - self.documents.origin);
            self.long_text.insert(Content::part_of(&source.file, start..start + len).about(&source.path)?.into())
        };
        decide(self.options, text, &mut self.ranges);

        let edit = Edit { entry, text, ranges: &self.ranges, only_annotates: self.options.annotate };
        self.summary.bytes += len;
        self.summary.bytes_removed += total(edit.ranges) as u64;
        self.summary.documents += u64::from(entry.is_document);
        self.summary.documents_without_text += u64::from(entry.is_document && len == 0);
        self.summary.documents_removed += u64::from(edit.covers_all());
        self.summary.documents_changed += u64::from(!edit.ranges.is_empty() && !edit.covers_all());
        Ok(edit)
    }
}

fn total(ranges: &[Range<usize>]) -> usize {
    ranges.iter().map(Range::len).sum()
}

/// Turns the `ranges` of `text` that are repeated into those that go.
fn decide(options: &Dedup, text: &[u8], ranges: &mut Vec<Range<usize>>) {
    let is_too_repeated = options.drop_above.is_some_and(|share| total(ranges) as f64 / text.len() as f64 > share);
    ranges.retain_mut(|range| {
        let mut borders = (range.start..=range.end).filter(|&at| is_border(options.cut, text, at));
        borders.next().zip(borders.next_back()).map(|(start, end)| *range = start..end).is_some()
    });
    if is_too_repeated || (!ranges.is_empty() && text.len() - total(ranges) < options.min_remainder) {
        ranges.clear();
        ranges.push(0..text.len());
    }
}

/// Whether a unit of `text` ends, or the first starts, at this offset.
fn is_border(cut: Cut, text: &[u8], at: usize) -> bool {
    let is_space = |byte: u8| matches!(byte, b' ' | b'\t'..=b'\r');
    match cut {
        Cut::Nothing => false,
        _ if at == 0 || at == text.len() => true,
        Cut::Characters => text[at] & 0xc0 != 0x80,
        Cut::Words => is_space(text[at - 1]) && !is_space(text[at]),
        Cut::Lines => text[at - 1] == b'\n',
    }
}
