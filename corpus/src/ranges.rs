//! The repeated ranges. Each part of the search writes a file of triples: a group, a start and an end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::Write;
use std::ops::Range;

use divsufsort::{Documents, Repeats};

use super::folder::{Folder, Numbers};
use divsufsort_store::error::{About, Result};
use divsufsort_store::session::Session;

/// One of so many parts of the search.
#[derive(Clone, Copy)]
pub struct Part {
    pub number: usize,
    pub of: usize,
}

impl Part {
    pub fn receipt_name(self) -> String {
        format!("{}.{}.found", self.of, self.number)
    }

    /// How many parts there were in the run that left a file of this name, if it is a part's receipt.
    pub fn count_in(name: &str) -> Option<usize> {
        name.strip_suffix(".found")?.split_once('.')?.0.parse().ok()
    }

    fn file_name(self) -> String {
        format!("{}.{}.ranges", self.of, self.number)
    }

    pub fn find(self, session: Session, folder: &Folder, texts: &[Documents], options: Repeats) -> Result<()> {
        let hash = folder.write(self.file_name(), |out| {
            session.sorter.for_each_repeat(texts, options.part(self.number, self.of), |group, range| {
                let triple = [group, range.start, range.end].map(|number| (number as u64).to_ne_bytes());
                out.write_all(triple.as_flattened()).about(&folder.folders.scratch)
            })
        })?;
        folder.write_receipt(self.receipt_name(), &[hash])
    }

    pub fn is_sound(self, folder: &Folder) -> bool {
        folder
            .receipt(self.receipt_name())
            .is_some_and(|receipt| receipt.iter().all(|&hash| folder.has(self.file_name(), hash)))
    }

    pub fn open(self, folder: &Folder) -> Result<Numbers> {
        folder.map(self.file_name())
    }
}

/// The union of the ranges that all parts found in one group, from left to right.
pub struct Union<'a> {
    /// The start of each part's next range, and the number of that part.
    next: BinaryHeap<Reverse<(u64, usize)>>,
    parts: Vec<Rest<'a>>,
}

/// The triples that are left of one part.
type Rest<'a> = &'a [[u64; 3]];

impl<'a> Union<'a> {
    pub fn new(parts: &'a [Numbers], group: usize) -> Self {
        let own = |part: &'a Numbers| {
            let triples: Rest = part.all().as_chunks().0;
            let [start, end] =
                [group, group + 1].map(|group| triples.partition_point(|triple| triple[0] < group as u64));
            &triples[start..end]
        };
        let parts = Vec::from_iter(parts.iter().map(own).filter(|rest| !rest.is_empty()));
        Self { next: parts.iter().zip(0..).map(|(rest, part)| Reverse((rest[0][1], part))).collect(), parts }
    }

    /// The next range, if it starts before `limit`, which is the end of a document.
    pub fn next_before(&mut self, limit: usize) -> Option<Range<usize>> {
        let mut union = self.pop_before(limit)?;
        while let Some(touching) = self.pop_before(limit.min(union.end + 1)) {
            union.end = union.end.max(touching.end);
        }
        Some(union)
    }

    fn pop_before(&mut self, limit: usize) -> Option<Range<usize>> {
        let &Reverse((_, part)) = self.next.peek().filter(|first| first.0.0 < limit as u64)?;
        self.next.pop();
        let &[_, start, end] = self.parts[part].split_off_first()?;
        self.next.extend(self.parts[part].first().map(|triple| Reverse((triple[1], part))));
        Some(start as usize..end as usize)
    }
}
