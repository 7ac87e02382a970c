//! What every format of shard takes and gives: documents in, and ranges out.

use std::ops::Range;
use std::path::Path;

use divsufsort_store::error::fail;
use divsufsort_store::job::Task;
use divsufsort_store::{Cause, Result};

/// The field in which bsade lists the ranges.
pub const ANNOTATION: &str = "sa_remove_ranges";

/// The field that names an item in the report.
pub const ID: &str = "id";

/// A shorter string is no sign of a leak, since it occurs by chance.
const SHORTEST_SOUGHT: usize = 20;

/// A file that is being read.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub task: Task<'a>,
    pub path: &'a Path,
    /// A shard has one.
    pub fields: &'a [String],
    /// It is a file to compare against. A field may then hold many strings, and a line may have an id.
    pub has_items: bool,
    /// It will be written again, and so must be refused now if that would lose anything.
    pub is_rewritten: bool,
    /// No document will be dropped from it.
    pub only_annotates: bool,
    /// For decompressing and compressing.
    pub threads: usize,
    pub allow_truncated: bool,
    /// The size of all files that this step reads.
    pub bytes_of_step: u64,
}

impl Source<'_> {
    /// Reports that so many more `bytes` of the file have been read.
    pub fn report_read(self, bytes: usize) {
        (self.task.advance)(bytes as f64 / self.bytes_of_step.max(1) as f64);
    }

    /// The error for a file that has no text in its `field`.
    pub fn lacks<T>(self, field: &str) -> Result<T> {
        fail(
            self.path,
            Cause::NoText { field: field.into(), option: if self.has_items { "against_field" } else { "field" } },
        )
    }
}

/// What is kept of a line or a row beside its text, so that it need not be parsed twice.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// A blank line is no document.
    pub is_document: bool,
    /// The field has a string, though that may be empty.
    pub has_string: bool,
    pub has_annotation: bool,
    /// It is one more string of the item before it.
    pub continues: bool,
    /// It is an item that has text, but none that can be looked for.
    pub is_too_short: bool,
    /// Where in its line the escaped text starts.
    pub place: usize,
}

impl Entry {
    pub fn to_bits(self) -> u64 {
        (self.place as u64) << 5
            | u64::from(self.is_too_short) << 4
            | u64::from(self.continues) << 3
            | u64::from(self.has_annotation) << 2
            | u64::from(self.has_string) << 1
            | u64::from(self.is_document)
    }

    pub fn from_bits(bits: u64) -> Self {
        Self {
            is_document: bits & 1 != 0,
            has_string: bits & 2 != 0,
            has_annotation: bits & 4 != 0,
            continues: bits & 8 != 0,
            is_too_short: bits & 16 != 0,
            place: (bits >> 5) as usize,
        }
    }
}

/// Takes the documents of a file, in order.
pub trait Sink {
    /// More text of the current document.
    fn text(&mut self, piece: &[u8]) -> Result<()>;
    fn end(&mut self, entry: Entry) -> Result<()>;
    fn item(&mut self, item: &Item) -> Result<()>;
}

/// A line or a row of a file to compare against.
#[derive(Clone, Default)]
pub struct Item {
    /// A blank line is none.
    pub is_document: bool,
    /// It is JSON, or empty if there is none.
    pub id: Vec<u8>,
    /// The strings under each of the named fields.
    pub fields: Vec<Vec<Vec<u8>>>,
}

impl Item {
    /// The strings that are looked for. Those are all that fill a `window`. If none does, the item is known by the
    /// first field that it has, provided that this is one string and not too short. The choices of a question, such
    /// as "None of the above", say nothing about where the question has gone.
    pub fn sought(&self, window: usize) -> Vec<&[u8]> {
        let long = Vec::from_iter(self.fields.iter().flatten().map(Vec::as_slice).filter(|text| text.len() >= window));
        match self.fields.iter().find(|strings| !strings.is_empty()).map(Vec::as_slice) {
            Some([only]) if long.is_empty() && only.len() >= SHORTEST_SOUGHT => vec![only],
            _ => long,
        }
    }
}

/// What becomes of one document.
pub struct Edit<'a> {
    pub entry: Entry,
    /// It is read only if there are ranges.
    pub text: &'a [u8],
    /// They ascend, and hold whole characters.
    pub ranges: &'a [Range<usize>],
    /// The ranges are listed, and not removed.
    pub only_annotates: bool,
}

impl Edit<'_> {
    pub fn covers_all(&self) -> bool {
        matches!(self.ranges, [only] if only.len() == self.text.len())
    }

    pub fn is_dropped(&self) -> bool {
        !self.only_annotates && self.covers_all()
    }

    /// The stretches of the text that stay.
    pub fn kept(&self) -> impl Iterator<Item = Range<usize>> {
        let removed = if self.only_annotates { &[] } else { self.ranges };
        let starts = [0].into_iter().chain(removed.iter().map(|range| range.end));
        starts.zip(removed.iter().map(|range| range.start).chain([self.text.len()])).map(|(start, end)| start..end)
    }

    /// The annotation of the result, for a document that had the `earlier` one.
    pub fn annotation(&self, earlier: Vec<[usize; 2]>) -> Vec<[usize; 2]> {
        if self.only_annotates { self.joined_with(earlier) } else { self.moved(earlier) }
    }

    fn joined_with(&self, mut all: Vec<[usize; 2]>) -> Vec<[usize; 2]> {
        all.extend(self.ranges.iter().map(|range| [range.start, range.end]));
        all.sort_unstable();
        all.dedup_by(|next, last| {
            let touches = next[0] <= last[1];
            if touches {
                last[1] = last[1].max(next[1]);
            }
            touches
        });
        all
    }

    /// Each range as it lies in the text that is left. One of which nothing is left goes.
    fn moved(&self, earlier: Vec<[usize; 2]>) -> Vec<[usize; 2]> {
        let mut removed_before = vec![0];
        for range in self.ranges {
            removed_before.push(removed_before[removed_before.len() - 1] + range.len());
        }
        let moved = |position: usize| {
            let passed = self.ranges.partition_point(|range| range.end <= position);
            self.ranges.get(passed).map_or(position, |range| position.min(range.start)) - removed_before[passed]
        };
        earlier.into_iter().map(|range| range.map(moved)).filter(|[start, end]| start < end).collect()
    }
}
