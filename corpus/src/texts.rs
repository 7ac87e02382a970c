//! The texts of a group of shards, unescaped. Every line is a document here, though it may be empty.

use std::io::Write;
use std::ops::Range;

use divsufsort::Documents;
use xxhash_rust::xxh3::Xxh3;

use super::folder::{Folder, Numbers};
use super::shards::{Dedup, Group};
use divsufsort_store::error::{About, Result, malformed};
use divsufsort_store::input::jsonl::Reader;
use divsufsort_store::session::Session;

/// What reading found in one file.
#[derive(Clone, Copy)]
pub struct Scanned {
    pub lines: usize,
    /// Of all its lines.
    pub hash: u64,
}

pub fn receipt_name(group: &Group) -> String {
    format!("{}.read", group.start)
}

/// The files of a group: its texts, where each ends, and where each starts in its line.
const FILES: [&str; 3] = ["texts", "ends", "places"];

fn file_names(group: &Group) -> [String; 3] {
    FILES.map(|kind| format!("{}.{kind}", group.start))
}

/// Writes the [`FILES`] of `group`. The receipt has their hashes, and then the [`Scanned`] of each input.
pub fn read(session: Session, dedup: &Dedup, folder: &Folder, group: &Group, on_read: &dyn Fn(usize)) -> Result<()> {
    let mut scanned = Vec::new();
    let hashes = folder.write_each(file_names(group), |[texts, ends, places]| {
        let scratch = &folder.folders.scratch;
        let mut len = 0;
        for (number, path) in dedup.inputs().enumerate().skip(group.start).take(group.len()) {
            let field = dedup.against_field.as_ref().filter(|_| dedup.shard(number).is_none()).unwrap_or(&dedup.field);
            let mut hasher = Xxh3::new();
            let mut lines = 0;
            let mut has_content = false;
            let mut has_text = false;
            Reader::open(session, path, on_read)?.for_each(session, scratch, &mut |line| {
                hasher.update(line.bytes);
                lines = line.number;
                has_content = has_content || !line.is_blank();
                let mut place = 0;
                if let Some(text) = line.text(field)? {
                    has_text = true;
                    place = (text.0.as_ptr().addr() - line.bytes.as_ptr().addr()) as u64;
                    let write = |piece: &mut [u8]| {
                        len += piece.len() as u64;
                        texts.write_all(piece)
                    };
                    text.decode(write).about(scratch)?;
                }
                places.write_all(&place.to_ne_bytes()).about(scratch)?;
                ends.write_all(&len.to_ne_bytes()).about(scratch)
            })?;
            if has_content && !has_text {
                session.warn(path, format!("no line has a string in the field {field:?}"));
            }
            scanned.extend([lines, hasher.digest()]);
        }
        Ok(())
    })?;
    folder.write_receipt(receipt_name(group), &[&hashes[..], &scanned].concat())
}

/// Whether the files of `group` are still what was written.
pub fn are_sound(folder: &Folder, group: &Group) -> bool {
    let hashes = folder.receipt(receipt_name(group)).unwrap_or_default();
    hashes.len() > FILES.len() && file_names(group).iter().zip(hashes).all(|(name, hash)| folder.has(name, hash))
}

pub struct Texts {
    pub group: Group,
    texts: Numbers,
    ends: Numbers,
    places: Numbers,
    /// For each file of the group.
    pub files: Vec<Scanned>,
}

impl Texts {
    pub fn open(folder: &Folder, group: &Group) -> Result<Self> {
        let Some(receipt) = folder.receipt(receipt_name(group)) else {
            return malformed(&folder.path(receipt_name(group)), "is missing or damaged");
        };
        let scanned = receipt.get(FILES.len()..).unwrap_or_default().as_chunks().0;
        let files = scanned.iter().map(|&[lines, hash]| Scanned { lines: lines as usize, hash }).collect();
        let [texts, ends, places] = file_names(group).map(|name| folder.map(name));
        Ok(Self { group: group.clone(), texts: texts?, ends: ends?, places: places?, files })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.texts.0
    }

    pub fn documents(&self) -> Result<Documents<'_>> {
        Ok(Documents::new(self.bytes(), self.ends.all())?)
    }

    /// Where the text of a line lies. Lines are counted from 0 through the whole group.
    pub fn range_of(&self, line: usize) -> Option<Range<usize>> {
        let ends = self.ends.all();
        let end = *ends.get(line)? as usize;
        Some(line.checked_sub(1).map_or(0, |before| ends[before] as usize)..end)
    }

    /// Where in its line the escaped text of a line starts, if it has one.
    pub fn place_of(&self, line: usize) -> usize {
        self.places.all().get(line).map_or(0, |&place| place as usize)
    }

    /// The number of the input whose text holds `position`, and that of the line there, from 1.
    pub fn locate(&self, position: usize) -> (usize, usize) {
        let mut line = self.ends.all().partition_point(|&end| end <= position as u64);
        let mut input = self.group.start;
        for file in &self.files {
            let Some(later) = line.checked_sub(file.lines) else { break };
            line = later;
            input += 1;
        }
        (input, line + 1)
    }
}
