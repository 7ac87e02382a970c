//! The texts of a group of files, in scratch files. Every line and every row is a document here, though it may be empty.

use std::ops::Range;

use divsufsort::Documents;
use divsufsort_store::Result;
use divsufsort_store::input::source::Content;
use divsufsort_store::job::{Folder, Receipt, Scratch, Stage, Step};

use crate::documents::{Entry, Sink};

/// Its files have the texts, where each ends, and the [`Entry`] of each. Its receipt has a [`Scanned`] for each input.
pub const READ: Stage =
    Stage { name: "read", doing: "reading the shards", files: &["texts", "ends", "entries"], is_light: true };

/// What reading found in one file.
#[derive(Clone, Copy, Default)]
pub struct Scanned {
    /// Or rows.
    pub lines: u64,
    pub documents: u64,
    /// The documents that have a string in the field, and those whose string is not empty.
    pub strings: u64,
    pub texts: u64,
    /// Of all that was read. It shows whether a second reading sees the same.
    pub hash: u64,
}

pub struct Writer<'a> {
    texts: Scratch<'a>,
    ends: Scratch<'a>,
    entries: Scratch<'a>,
    /// Where the current document starts, and where it ends so far.
    document: Range<u64>,
    current: Scanned,
    numbers: Vec<u64>,
}

impl<'a> Writer<'a> {
    pub fn create(folder: &'a Folder, step: Step) -> Result<Self> {
        let (texts, ends, entries) =
            (folder.create(step, "texts")?, folder.create(step, "ends")?, folder.create(step, "entries")?);
        Ok(Self { texts, ends, entries, document: 0..0, current: Scanned::default(), numbers: Vec::new() })
    }

    pub fn end_file(&mut self, hash: u64) -> Scanned {
        let file = Scanned { hash, ..std::mem::take(&mut self.current) };
        self.numbers.extend([file.lines, file.documents, file.strings, file.texts, hash]);
        file
    }

    pub fn finish(self) -> Result<Receipt> {
        let files = vec![self.texts.finish()?, self.ends.finish()?, self.entries.finish()?];
        Ok(Receipt { files, numbers: self.numbers, bytes: Vec::new() })
    }
}

impl Sink for Writer<'_> {
    fn text(&mut self, piece: &[u8]) -> Result<()> {
        self.document.end += piece.len() as u64;
        self.texts.write(piece)
    }

    fn end(&mut self, entry: Entry) -> Result<()> {
        self.current.lines += 1;
        self.current.documents += u64::from(entry.is_document);
        self.current.strings += u64::from(entry.has_string);
        self.current.texts += u64::from(!self.document.is_empty());
        self.document.start = self.document.end;
        self.ends.write(&self.document.end.to_ne_bytes())?;
        self.entries.write(&entry.to_bits().to_ne_bytes())
    }
}

/// A scratch file as numbers in this machine's order.
pub fn numbers(file: &Content) -> &[u64] {
    bytemuck::try_cast_slice(file).unwrap_or_default()
}

pub struct Texts {
    /// The number of the group's first input.
    first_input: usize,
    texts: Content,
    ends: Content,
    entries: Content,
    pub files: Vec<Scanned>,
}

impl Texts {
    pub fn open(folder: &Folder, step: Step, first_input: usize) -> Result<Self> {
        let scanned =
            |&[lines, documents, strings, texts, hash]: &[u64; 5]| Scanned { lines, documents, strings, texts, hash };
        let files = folder.receipt(step)?.numbers.as_chunks().0.iter().map(scanned).collect();
        let (texts, ends, entries) =
            (folder.map(step, "texts")?, folder.map(step, "ends")?, folder.map(step, "entries")?);
        Ok(Self { first_input, texts, ends, entries, files })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.texts
    }

    pub fn documents(&self) -> Result<Documents<'_>> {
        Ok(Documents::new(self.bytes(), numbers(&self.ends))?)
    }

    /// Where the text of a line lies. Lines are counted from 0 through the whole group.
    pub fn range_of(&self, line: usize) -> Option<Range<usize>> {
        let ends = numbers(&self.ends);
        let end = *ends.get(line)? as usize;
        Some(line.checked_sub(1).map_or(0, |before| ends[before] as usize)..end)
    }

    pub fn entry(&self, line: usize) -> Entry {
        Entry::from_bits(numbers(&self.entries)[line])
    }

    /// The line whose text holds `position`.
    pub fn line_at(&self, position: usize) -> usize {
        numbers(&self.ends).partition_point(|&end| end <= position as u64)
    }

    /// The number of the input that has `line`, and the line's number there, from 1.
    pub fn locate(&self, mut line: usize) -> (usize, usize) {
        let mut input = self.first_input;
        for file in &self.files {
            let Some(later) = line.checked_sub(file.lines as usize) else { break };
            line = later;
            input += 1;
        }
        (input, line + 1)
    }
}
