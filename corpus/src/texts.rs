//! The texts of all inputs, in scratch files. Every line and every row is a *document* here, though it may be empty.
//! An item is an empty document, followed by one for each of its strings that is looked for. Positions and documents
//! are counted through all inputs.

use std::ops::Range;

use divsufsort_store::Result;
use divsufsort_store::input::Reader;
use divsufsort_store::job::{Folder, Receipt, Scratch, Stage, Step};
use serde::{Deserialize, Serialize};

use crate::documents::{Entry, Item, Sink};
use crate::passes::corpus::{Ends, Text};
use crate::passes::stretch::Stored;

/// Its note has a [`Scanned`] for each input.
pub const READ: Stage =
    Stage { name: "read", doing: "reading the shards", files: &["texts", "ends", "entries", "ids"], is_light: true };

/// What reading found in one file.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Scanned {
    /// The documents that were written for it, and their bytes.
    pub entries: u64,
    pub bytes: u64,
    /// The rows, and the lines that are not blank.
    pub documents: u64,
    /// Those that have a string in a field, though it may be empty.
    pub strings: u64,
    /// Those that have text there.
    pub texts: u64,
    /// The items that have text, but none that can be looked for.
    pub too_short: u64,
    /// A bit for each field in which an item had text.
    pub fields: u64,
    /// Of all that was read. It shows whether a second reading sees the same.
    pub hash: u64,
}

/// Writes the files of one step.
pub struct Writer<'a> {
    texts: Scratch<'a>,
    /// Where each document ends.
    ends: Scratch<'a>,
    /// The [`Entry`] of each document.
    entries: Scratch<'a>,
    /// The length and the bytes of each item's id.
    ids: Scratch<'a>,
    window: usize,
    /// Where the current document starts, and where it ends so far.
    document: Range<u64>,
    current: Scanned,
    finished: Vec<Scanned>,
}

impl<'a> Writer<'a> {
    pub fn create(folder: &'a Folder, step: Step, window: usize) -> Result<Self> {
        Ok(Self {
            texts: folder.create(step, "texts")?,
            ends: folder.create(step, "ends")?,
            entries: folder.create(step, "entries")?,
            ids: folder.create(step, "ids")?,
            window,
            document: 0..0,
            current: Scanned::default(),
            finished: Vec::new(),
        })
    }

    pub fn end_file(&mut self, hash: u64) -> Scanned {
        let file = Scanned { hash, ..std::mem::take(&mut self.current) };
        self.finished.push(file);
        file
    }

    pub fn finish(self) -> Result<Receipt> {
        let hashes = vec![self.texts.finish()?, self.ends.finish()?, self.entries.finish()?, self.ids.finish()?];
        Ok(Receipt::new(hashes, &self.finished))
    }

    fn write_entry(&mut self, entry: Entry) -> Result<()> {
        self.current.entries += 1;
        self.current.bytes += self.document.end - self.document.start;
        self.document.start = self.document.end;
        self.ends.write(&self.document.end.to_le_bytes())?;
        self.entries.write(&entry.to_bits().to_le_bytes())
    }
}

impl Sink for Writer<'_> {
    fn text(&mut self, piece: &[u8]) -> Result<()> {
        self.document.end += piece.len() as u64;
        self.texts.write(piece)
    }

    fn end(&mut self, entry: Entry) -> Result<()> {
        self.current.documents += u64::from(entry.is_document);
        self.current.strings += u64::from(entry.has_string);
        self.current.texts += u64::from(!self.document.is_empty());
        self.write_entry(entry)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        let mut has_text = false;
        for (field, strings) in item.fields.iter().enumerate() {
            if strings.iter().any(|string| !string.is_empty()) {
                self.current.fields |= 1 << field;
                has_text = true;
            }
        }
        let sought = item.sought(self.window);
        let is_too_short = has_text && sought.is_empty();
        self.current.documents += u64::from(item.is_document);
        self.current.texts += u64::from(has_text);
        self.current.too_short += u64::from(is_too_short);
        self.ids.write(&(item.id.len() as u64).to_le_bytes())?;
        self.ids.write(&item.id)?;
        self.write_entry(Entry { is_document: item.is_document, is_too_short, ..Entry::default() })?;
        for string in sought {
            self.text(string)?;
            self.write_entry(Entry { continues: true, ..Entry::default() })?;
        }
        Ok(())
    }
}

/// Where the texts of one group lie among all.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Extent {
    pub position: u64,
    pub len: u64,
    /// The number of its first document.
    pub document: u64,
}

/// What the finished stage has written.
pub struct Texts<'a> {
    folder: &'a Folder,
    pub groups: Vec<Extent>,
}

impl<'a> Texts<'a> {
    /// From the receipts of so many `groups`.
    pub fn add_up(folder: &'a Folder, groups: usize) -> Result<Self> {
        let mut extents = Vec::new();
        let (mut position, mut document) = (0, 0);
        for group in 0..groups {
            let files: Vec<Scanned> = folder.note(READ.step(group, groups))?;
            let len = files.iter().map(|file| file.bytes).sum();
            extents.push(Extent { position, len, document });
            position += len;
            document += files.iter().map(|file| file.entries).sum::<u64>();
        }
        Ok(Self { folder, groups: extents })
    }

    /// From `groups` that were [added up](Self::add_up) before.
    pub fn open(folder: &'a Folder, groups: Vec<Extent>) -> Self {
        Self { folder, groups }
    }

    pub fn step(&self, group: usize) -> Step {
        READ.step(group, self.groups.len())
    }

    /// What was found in each input of `group`.
    pub fn scanned(&self, group: usize) -> Result<Vec<Scanned>> {
        self.folder.note(self.step(group))
    }

    /// Each group's, for a search in passes.
    pub fn in_files(&self) -> Vec<Text> {
        let mut texts = Vec::new();
        for (group, extent) in self.groups.iter().enumerate() {
            texts.push(Text {
                file: Stored::Named(self.folder.file(self.step(group), "texts")),
                header: 0,
                len: extent.len,
                ends: Ends::Listed { file: self.folder.file(self.step(group), "ends"), first: extent.document },
            });
        }
        texts
    }

    pub fn reader(&self, group: usize, kind: &str) -> Result<Reader> {
        self.folder.open(self.step(group), kind).map(|file| file.reader(0..file.len))
    }

    pub fn documents(&self, group: usize) -> Result<Documents> {
        let origin = self.groups[group].position;
        Ok(Documents {
            ends: self.reader(group, "ends")?,
            entries: self.reader(group, "entries")?,
            origin,
            next: origin,
        })
    }
}

/// The documents of a group, in order.
#[derive(Clone)]
pub struct Documents {
    ends: Reader,
    entries: Reader,
    /// The position of the group, and that of the next document.
    pub origin: u64,
    next: u64,
}

impl Documents {
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn take(&mut self) -> Result<(Range<u64>, Entry)> {
        let end = self.origin + self.ends.number()?;
        Ok((std::mem::replace(&mut self.next, end)..end, Entry::from_bits(self.entries.number()?)))
    }
}
