//! The repeated ranges. Each part of the search writes a file of triples: a group, a start and an end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use divsufsort::{Documents, Repeats};
use divsufsort_store::Result;
use divsufsort_store::input::source::Content;
use divsufsort_store::job::{Receipt, Stage, Task};

use crate::texts::numbers;

pub const FIND: Stage = Stage { name: "find", doing: "finding repeats", files: &["ranges"], is_light: false };

pub fn find(
    Task { session, folder, step, advance, .. }: Task,
    texts: &[Documents],
    options: Repeats,
) -> Result<Receipt> {
    let mut file = folder.create(step, "ranges")?;
    session.sorter().for_each_repeat(texts, options.part(step.number, step.of), |group, range| {
        file.write([group, range.start, range.end].map(|number| (number as u64).to_ne_bytes()).as_flattened())
    })?;
    advance(1.0);
    Ok(Receipt { files: vec![file.finish()?], ..Receipt::default() })
}

/// The union of the ranges that all parts found in one group, from left to right.
#[derive(Clone)]
pub struct Union<'a> {
    /// The start of each part's next range, and the number of that part.
    next: BinaryHeap<Reverse<(u64, usize)>>,
    parts: Vec<Rest<'a>>,
}

/// The triples that are left of one part.
type Rest<'a> = &'a [[u64; 3]];

impl<'a> Union<'a> {
    pub fn new(parts: &'a [Content], group: usize) -> Self {
        let own = |part: &'a Content| {
            let triples: Rest = numbers(part).as_chunks().0;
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
