//! The repeated ranges, as files of starts and ends. They ascend through the files, and may cross the ends of documents.

use std::ops::Range;
use std::path::PathBuf;

use divsufsort_store::Result;
use divsufsort_store::input::{Opened, Reader};
use divsufsort_store::job::Scratch;

/// It stands for the end of the last file.
const AFTER_ALL: Range<u64> = u64::MAX..u64::MAX;

pub fn write(file: &mut Scratch, range: Range<u64>) -> Result<()> {
    file.write([range.start, range.end].map(u64::to_le_bytes).as_flattened())
}

/// Goes through the ranges from some position on.
#[derive(Clone)]
pub struct Ranges {
    /// They are in reverse order, so the next one is popped.
    later_files: Vec<PathBuf>,
    reader: Reader,
    current: Range<u64>,
}

impl Ranges {
    /// The first of the `files` is the one that `position` falls to.
    pub fn from(position: u64, mut files: Vec<PathBuf>) -> Result<Self> {
        files.reverse();
        let file = Opened::open(&files.pop().expect("a search has a step"))?;
        let passed = file.partition_point(|[_, end]| end <= position)?;
        let mut ranges = Self { later_files: files, reader: file.reader(16 * passed..file.len), current: 0..0 };
        ranges.advance()?;
        Ok(ranges)
    }

    /// The next range, merged with those that touch it.
    pub fn next(&mut self) -> Result<Option<Range<u64>>> {
        let mut merged = self.current.clone();
        if merged == AFTER_ALL {
            return Ok(None);
        }
        self.advance()?;
        while self.current.start == merged.end {
            merged.end = self.current.end;
            self.advance()?;
        }
        Ok(Some(merged))
    }

    fn advance(&mut self) -> Result<()> {
        while self.reader.is_empty() {
            let Some(path) = self.later_files.pop() else {
                self.current = AFTER_ALL;
                return Ok(());
            };
            self.reader = Opened::open(&path).map(|file| file.reader(0..file.len))?;
        }
        self.current = self.reader.number()?..self.reader.number()?;
        Ok(())
    }

    /// Lists those within the next `document`, from its start, and merged where they touch.
    pub fn within(&mut self, document: &Range<u64>, found: &mut Vec<Range<usize>>) -> Result<()> {
        found.clear();
        while self.current.start < document.end {
            let [start, end] = [self.current.start, self.current.end]
                .map(|at| (at.clamp(document.start, document.end) - document.start) as usize);
            match found.last_mut() {
                Some(last) if last.end == start => last.end = end,
                _ if start < end => found.push(start..end),
                _ => {}
            }
            if self.current.end > document.end {
                break;
            }
            self.advance()?;
        }
        Ok(())
    }
}
