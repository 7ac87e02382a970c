//! The texts of all inputs, in scratch files. Every line and every row is a *document* here, though it may be empty.
//! An item has one for each of its strings. Positions and documents are counted through all inputs.

use std::ops::Range;

use crate::passes::corpus::{Ends, Text};
use divsufsort_store::Result;
use divsufsort_store::input::reader::{Opened, Reader};
use divsufsort_store::job::{Folder, Receipt, Scratch, Stage, Step};

use crate::documents::{Entry, Sink};

/// Its files have the texts, where each ends, the [`Entry`] of each, and the length and the bytes of each item's id.
/// Its receipt has a [`Scanned`] for each input.
pub const READ: Stage =
    Stage { name: "read", doing: "reading the shards", files: &["texts", "ends", "entries", "ids"], is_light: true };

/// What reading found in one file.
#[derive(Clone, Copy, Default)]
pub struct Scanned {
    pub entries: u64,
    pub bytes: u64,
    /// The rows and the lines that are not blank, those that have a string in a field, and those that have text there.
    pub documents: u64,
    pub strings: u64,
    pub texts: u64,
    /// A bit for each field in which an item had text.
    pub fields: u64,
    /// Of all that was read. It shows whether a second reading sees the same.
    pub hash: u64,
}

pub struct Writer<'a> {
    /// In the order of the stage's files.
    files: [Scratch<'a>; 4],
    /// Where the current document starts, and where it ends so far.
    document: Range<u64>,
    /// The current line has been counted as one with text.
    has_text: bool,
    current: Scanned,
    numbers: Vec<u64>,
}

impl<'a> Writer<'a> {
    pub fn create(folder: &'a Folder, step: Step) -> Result<Self> {
        let create = |number: usize| folder.create(step, READ.files[number]);
        let files = [create(0)?, create(1)?, create(2)?, create(3)?];
        Ok(Self { files, document: 0..0, has_text: false, current: Scanned::default(), numbers: Vec::new() })
    }

    pub fn end_file(&mut self, hash: u64) -> Scanned {
        let file = Scanned { hash, ..std::mem::take(&mut self.current) };
        self.numbers.extend([file.entries, file.bytes, file.documents, file.strings, file.texts, file.fields, hash]);
        file
    }

    pub fn finish(self) -> Result<Receipt> {
        let files = self.files.into_iter().map(Scratch::finish).collect::<Result<_>>()?;
        Ok(Receipt { files, numbers: self.numbers, bytes: Vec::new() })
    }
}

impl Sink for Writer<'_> {
    fn text(&mut self, piece: &[u8]) -> Result<()> {
        self.document.end += piece.len() as u64;
        self.files[0].write(piece)
    }

    fn end(&mut self, entry: Entry) -> Result<()> {
        let had_text = self.has_text && entry.continues;
        self.has_text = had_text || !self.document.is_empty();
        self.current.entries += 1;
        self.current.bytes += self.document.end - self.document.start;
        self.current.documents += u64::from(entry.is_document && !entry.continues);
        self.current.strings += u64::from(entry.has_string);
        self.current.texts += u64::from(self.has_text && !had_text);
        self.document.start = self.document.end;
        self.files[1].write(&self.document.end.to_le_bytes())?;
        self.files[2].write(&entry.to_bits().to_le_bytes())
    }

    fn item(&mut self, is_document: bool, id: &[u8], strings: &[(usize, Vec<u8>)]) -> Result<()> {
        self.files[3].write(&(id.len() as u64).to_le_bytes()).and_then(|()| self.files[3].write(id))?;
        self.end(Entry { is_document, ..Entry::default() })?;
        strings.iter().try_for_each(|(field, text)| {
            self.current.fields |= u64::from(!text.is_empty()) << field;
            self.text(text).and_then(|()| self.end(Entry { continues: true, ..Entry::default() }))
        })
    }
}

/// What was read of one input, and the position and the document that it starts at.
#[derive(Clone, Copy)]
pub struct Placed {
    pub scanned: Scanned,
    pub position: u64,
    pub document: u64,
}

pub struct Texts<'a> {
    folder: &'a Folder,
    groups: &'a [Range<usize>],
    pub inputs: Vec<Placed>,
}

impl<'a> Texts<'a> {
    /// The `groups` have all been read.
    pub fn open(folder: &'a Folder, groups: &'a [Range<usize>]) -> Result<Self> {
        let (mut inputs, mut position, mut document) = (Vec::new(), 0, 0);
        for group in 0..groups.len() {
            for &[entries, bytes, documents, strings, texts, fields, hash] in
                folder.receipt(READ.step(group, groups.len()))?.numbers.as_chunks().0
            {
                inputs.push(Placed {
                    scanned: Scanned { entries, bytes, documents, strings, texts, fields, hash },
                    position,
                    document,
                });
                (position, document) = (position + bytes, document + entries);
            }
        }
        Ok(Self { folder, groups, inputs })
    }

    pub fn step(&self, group: usize) -> Step {
        READ.step(group, self.groups.len())
    }

    pub fn of_group(&self, group: usize) -> &[Placed] {
        &self.inputs[self.groups[group].clone()]
    }

    /// Each group's, for a search in passes.
    pub fn in_files(&self) -> Vec<Text> {
        let text = |group: usize| {
            let (inputs, path) = (self.of_group(group), self.folder.file(self.step(group), "texts"));
            let ends = Ends::Listed(self.folder.file(self.step(group), "ends"), inputs[0].document);
            Text {
                open: Box::new(move || Opened::open(&path)),
                header: 0,
                len: inputs.iter().map(|input| input.scanned.bytes).sum(),
                ends,
            }
        };
        (0..self.groups.len()).map(text).collect()
    }

    pub fn reader(&self, group: usize, kind: &str) -> Result<Reader> {
        self.folder.open(self.step(group), kind).map(|file| file.reader(0..file.len))
    }

    pub fn documents(&self, group: usize) -> Result<Documents> {
        let origin = self.of_group(group)[0].position;
        Ok(Documents {
            ends: self.reader(group, "ends")?,
            entries: self.reader(group, "entries")?,
            origin,
            next: origin,
        })
    }

    /// The number of the input that has `document`, and its line there, from 1. It is no item.
    pub fn locate(&self, document: u64) -> (usize, u64) {
        let input = self.inputs.partition_point(|input| input.document <= document) - 1;
        (input, document - self.inputs[input].document + 1)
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
