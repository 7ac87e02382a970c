//! Deciding what becomes of each document of a group of shards.

use std::ops::Range;
use std::path::Path;

use divsufsort_store::error::fail;
use divsufsort_store::{Cause, Result};

use crate::documents::Edit;
use crate::ranges::Union;
use crate::summary::Summary;
use crate::texts::Texts;

/// Goes through the documents in order. A copy goes through the same ones again.
#[derive(Clone)]
pub struct Editor<'a> {
    texts: &'a Texts,
    found: Union<'a>,
    only_annotates: bool,
    /// The lines and rows of the group that are done.
    done: usize,
    ranges: Vec<Range<usize>>,
    pub summary: Summary,
}

impl<'a> Editor<'a> {
    pub fn new(texts: &'a Texts, found: Union<'a>, only_annotates: bool) -> Self {
        Self { texts, found, only_annotates, done: 0, ranges: Vec::new(), summary: Summary::default() }
    }

    pub fn only_annotates(&self) -> bool {
        self.only_annotates
    }

    /// The edit of the next line or row of the file `path`.
    pub fn next(&mut self, path: &Path) -> Result<Edit<'_>> {
        let Some(document) = self.texts.range_of(self.done) else { return fail(path, Cause::Changed) };
        let entry = self.texts.entry(self.done);
        self.done += 1;
        let text = &self.texts.bytes()[document.clone()];
        self.ranges.clear();
        while let Some(range) = self.found.next_before(document.end) {
            let range = whole_characters(text, range.start - document.start..range.end - document.start);
            if !range.is_empty() {
                self.summary.bytes_removed += range.len() as u64;
                self.ranges.push(range);
            }
        }
        let edit = Edit { entry, text, ranges: &self.ranges, only_annotates: self.only_annotates };
        self.summary.bytes += text.len() as u64;
        self.summary.documents += u64::from(entry.is_document);
        self.summary.documents_without_text += u64::from(entry.is_document && text.is_empty());
        self.summary.documents_removed += u64::from(edit.covers_all());
        self.summary.documents_changed += u64::from(!edit.ranges.is_empty() && !edit.covers_all());
        Ok(edit)
    }
}

/// `range` without the characters of `text` that lie only partly in it.
fn whole_characters(text: &[u8], Range { mut start, mut end }: Range<usize>) -> Range<usize> {
    let is_inside_a_character = |at: usize| text.get(at).is_some_and(|byte| byte & 0xc0 == 0x80);
    while start < end && is_inside_a_character(start) {
        start += 1;
    }
    while start < end && is_inside_a_character(end) {
        end -= 1;
    }
    start..end
}
