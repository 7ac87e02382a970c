//! A file with entries for many keys. They gather in memory, and are *spilled* key by key whenever that is full.
//!
//! ```text
//! | for each key: where its entries start, where they end, and where the next spill is | entries | next spill
//! ```

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use divsufsort_store::Result;
use divsufsort_store::error::About;
use divsufsort_store::input::{Opened, Reader};

use super::stretch::Stored;

/// Keys share their memory in pages of this size, however unevenly they fill.
const PAGE: usize = 2048;

/// What the allocator and the lists take for each page.
const PAGE_OVERHEAD: usize = 64;

/// The bytes of a key's three numbers.
const ROW: u64 = 24;

type Page = Vec<u8>;

pub struct SpillWriter<'a> {
    out: &'a mut dyn Write,
    /// It is blamed if a write fails.
    folder: &'a Path,
    /// Those of each key.
    pages: Vec<Vec<Page>>,
    free: Vec<Page>,
    /// How many more pages the memory has room for.
    unmade: usize,
    written: u64,
}

impl<'a> SpillWriter<'a> {
    pub fn new(out: &'a mut dyn Write, folder: &'a Path, keys: usize, memory: usize) -> Self {
        let unmade = memory / (PAGE + PAGE_OVERHEAD);
        Self { out, folder, pages: vec![Vec::new(); keys], free: Vec::new(), unmade, written: 0 }
    }

    pub fn keys(&self) -> usize {
        self.pages.len()
    }

    /// Adds an entry, which is `head` and then `body`.
    pub fn add(&mut self, key: usize, head: &[u8], body: &[u8]) -> Result<()> {
        if self.free.len() + self.unmade <= (head.len() + body.len()) / PAGE {
            self.spill()?;
        }
        self.append(key, head);
        self.append(key, body);
        Ok(())
    }

    #[inline]
    fn append(&mut self, key: usize, mut bytes: &[u8]) {
        let pages = &mut self.pages[key];
        while !bytes.is_empty() {
            if let Some(page) = pages.last_mut()
                && page.len() < PAGE
            {
                let (fitting, rest) = bytes.split_at(bytes.len().min(PAGE - page.len()));
                page.extend_from_slice(fitting);
                bytes = rest;
            } else if let Some(page) = self.free.pop() {
                pages.push(page);
            } else {
                self.unmade = self.unmade.saturating_sub(1);
                pages.push(Vec::with_capacity(PAGE));
            }
        }
    }

    fn spill(&mut self) -> Result<()> {
        let bytes_in = |pages: &Vec<Page>| pages.iter().map(|page| page.len() as u64).sum::<u64>();
        let mut start = self.written + ROW * self.pages.len() as u64;
        let next_spill = start + self.pages.iter().map(bytes_in).sum::<u64>();
        for pages in &self.pages {
            let end = start + bytes_in(pages);
            self.out.write_all([start, end, next_spill].map(u64::to_le_bytes).as_flattened()).about(self.folder)?;
            start = end;
        }
        for pages in &mut self.pages {
            for mut page in std::mem::take(pages) {
                self.out.write_all(&page).about(self.folder)?;
                page.clear();
                self.free.push(page);
            }
        }
        self.written = next_spill;
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.spill()?;
        self.out.flush().about(self.folder)
    }
}

/// Reads the entries that one key has in some files, in the order in which they were added.
#[derive(Clone)]
pub struct SpillReader<'a> {
    key: usize,
    later_files: &'a [Stored],
    file: Option<Opened>,
    /// Where in that file the next spill starts.
    next_spill: u64,
    entries: Option<Reader>,
}

impl<'a> SpillReader<'a> {
    pub fn new(files: &'a [Stored], key: usize) -> Self {
        Self { key, later_files: files, file: None, next_spill: 0, entries: None }
    }

    /// A reader that stands at the next entry, all of which the caller must take.
    pub fn next_entry(&mut self) -> Result<Option<&mut Reader>> {
        while self.entries.as_ref().is_none_or(Reader::is_empty) {
            let Some(bytes) = self.next_spill()? else { return Ok(None) };
            self.entries = self.file.as_ref().map(|file| file.reader(bytes));
        }
        Ok(self.entries.as_mut())
    }

    /// The bytes of all entries. Only the rows are read for this.
    pub fn count_bytes(mut self) -> Result<u64> {
        let mut total = 0;
        while let Some(bytes) = self.next_spill()? {
            total += bytes.end.saturating_sub(bytes.start);
        }
        Ok(total)
    }

    /// Moves to the next spill, and returns where the key's entries lie in its file.
    fn next_spill(&mut self) -> Result<Option<Range<u64>>> {
        loop {
            if let Some(file) = &self.file
                && self.next_spill < file.len
            {
                let [start, end, next] = file.numbers_at(self.next_spill + ROW * self.key as u64)?;
                // Even a damaged file comes to an end.
                self.next_spill = next.max(self.next_spill + ROW);
                return Ok(Some(start..end));
            }
            let Some(next) = self.later_files.split_off_first() else { return Ok(None) };
            self.file = Some(next.open()?);
            self.next_spill = 0;
        }
    }
}
