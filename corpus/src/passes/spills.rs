//! A file with entries for many keys. They gather in memory, and are *spilled* key by key whenever that is full.
//!
//! ```text
//! | for each key: where its entries start, where they end, and where the next spill is | entries | next spill
//! ```

use divsufsort_store::error::Result;
use divsufsort_store::input::reader::{Opened, Reader};

/// Keys share their memory in pages of this size, however unevenly they fill.
const PAGE: usize = 2048;
const ROW: u64 = 24;

pub type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Opens each of some files in turn, and lends it to a visitor.
pub type Files<'a> = &'a (dyn Fn(&mut dyn FnMut(&Opened) -> Result<()>) -> Result<()> + Sync);

pub struct Spills<'a> {
    out: Sink<'a>,
    pages: Vec<Vec<Vec<u8>>>,
    free: Vec<Vec<u8>>,
    /// How many more pages the memory has room for.
    unmade: usize,
    written: u64,
}

impl<'a> Spills<'a> {
    pub fn new(out: Sink<'a>, keys: usize, memory: usize) -> Self {
        Self { out, pages: vec![Vec::new(); keys], free: Vec::new(), unmade: memory / (PAGE + 64), written: 0 }
    }

    pub fn keys(&self) -> usize {
        self.pages.len()
    }

    /// Adds an entry, which is these `parts` in a row.
    pub fn add(&mut self, key: usize, parts: [&[u8]; 2]) -> Result<()> {
        if self.free.len() + self.unmade <= (parts[0].len() + parts[1].len()) / PAGE {
            self.spill()?;
        }
        let pages = &mut self.pages[key];
        for mut part in parts {
            while !part.is_empty() {
                match pages.last_mut().filter(|page| page.len() < PAGE) {
                    Some(page) => {
                        page.extend_from_slice(part.split_off(..part.len().min(PAGE - page.len())).unwrap_or_default())
                    }
                    None => pages.push(self.free.pop().unwrap_or_else(|| {
                        self.unmade = self.unmade.saturating_sub(1);
                        Vec::with_capacity(PAGE)
                    })),
                }
            }
        }
        Ok(())
    }

    pub fn add_pair(&mut self, key: usize, [first, second]: [u64; 2]) -> Result<()> {
        self.add(key, [&first.to_le_bytes(), &second.to_le_bytes()])
    }

    /// Writes all that has gathered. It is the last thing to call.
    pub fn spill(&mut self) -> Result<()> {
        let len = |pages: &Vec<Vec<u8>>| pages.iter().map(|page| page.len() as u64).sum::<u64>();
        let mut start = self.written + ROW * self.pages.len() as u64;
        self.written = start + self.pages.iter().map(len).sum::<u64>();
        for pages in &self.pages {
            let end = start + len(pages);
            (self.out)([std::mem::replace(&mut start, end), end, self.written].map(u64::to_le_bytes).as_flattened())?;
        }
        for mut page in self.pages.iter_mut().flat_map(std::mem::take) {
            (self.out)(&page)?;
            page.clear();
            self.free.push(page);
        }
        Ok(())
    }
}

/// Lends `visit` a reader of the entries that `key` has in each spill of the `files`, in order.
pub fn for_each_spill(files: Files, key: usize, visit: &mut dyn FnMut(Reader, u64) -> Result<()>) -> Result<()> {
    files(&mut |file| {
        let mut spill = 0;
        while spill < file.len {
            let [start, end, next] = file.numbers_at(spill + ROW * key as u64)?;
            visit(file.reader(start..end), end.saturating_sub(start))?;
            spill = next.max(spill + ROW);
        }
        Ok(())
    })
}

pub fn for_each_pair(files: Files, key: usize, visit: &mut dyn FnMut([u64; 2]) -> Result<()>) -> Result<()> {
    for_each_spill(files, key, &mut |mut entries, _| {
        while !entries.is_empty() {
            visit([entries.number()?, entries.number()?])?;
        }
        Ok(())
    })
}
