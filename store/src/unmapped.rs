//! A text that is read in order, since it may not fit in memory.

use std::path::Path;

use crate::error::{About, Result};
use crate::input::reader::Opened;
use crate::input::source::{self, Content, Watch};
use crate::options::Symbols;
use crate::system;
use crate::text::TextFile;

/// So many bytes of a file show what it is.
const START: u64 = 1 << 20;

/// A text as [`TextFile::open`] would take it, which has not been mapped.
pub struct UnmappedText {
    file: Opened,
    /// It holds only the file's header.
    start: TextFile,
}

impl UnmappedText {
    /// Opens a text of `symbols`. A stream is copied to the folder `scratch`.
    pub fn open(path: &Path, symbols: Option<Symbols>, scratch: &Path) -> Result<Self> {
        let mut file = source::open(path)?;
        let watch = Watch::new(path, &file)?;
        match watch.version() {
            Some(version) => version.wait_for_next_tick(),
            None => file = source::spool(file, path, scratch)?,
        }
        let file = Opened::new(file, path)?;
        let mut first_bytes = vec![0; file.len.min(START) as usize];
        file.read_at(0, &mut first_bytes)?;
        let mut start = TextFile::of(path, symbols, watch, Content::Read(first_bytes), Some(&file))?;
        start.expect_meant()?;
        start.content = Content::Read(vec![0; start.header]);
        let text = Self { file, start };
        if text.symbols() == Symbols::Strings && !text.is_empty() && !text.file.is_zero_at(text.file.len - 1) {
            return Err(divsufsort::Error::Unterminated).about(path);
        }
        Ok(text)
    }

    /// The file, or the copy of the stream.
    pub fn file(&self) -> &Opened {
        &self.file
    }

    /// The bytes of the file before its symbols.
    pub fn header(&self) -> u64 {
        self.start.header as u64
    }

    /// What it is made of.
    pub fn symbols(&self) -> Symbols {
        self.start.symbols
    }

    /// How many symbols it has.
    pub fn len(&self) -> u64 {
        (self.file.len - self.header()) / self.symbols().size() as u64
    }

    /// Whether it has no symbols.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// What notices a change to the file.
    pub fn watch(&self) -> &Watch {
        &self.start.watch
    }

    /// The name of the string that holds `position`, and the offset within it. `None` if it has no table of names.
    pub fn locate(&self, position: usize) -> Result<Option<(&[u8], usize)>> {
        let Ok(names) = self.start.expect_names() else { return Ok(None) };
        // The table is taken on trust, since looking at the text for each name would read it out of order.
        names.locate((self.len() as usize, &|_| true), position).map(Some)
    }

    /// Maps all of it.
    pub fn map(&self) -> Result<TextFile> {
        let path = &self.start.path;
        let content = system::rewound(&self.file.file).and_then(Content::of_file).about(path)?;
        let symbols = Some(self.symbols()).filter(|_| self.start.are_symbols_given);
        TextFile::of(path, symbols, Watch::default(), content, None)
    }
}
