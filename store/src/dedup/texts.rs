//! The texts of a group of shards, unescaped. Every line is a document here, though it may be empty.

use std::io::Write;
use std::ops::Range;

use divsufsort::Documents;
use xxhash_rust::xxh3::Xxh3;

use super::folder::{Folder, Numbers};
use super::shards::{Dedup, Group};
use crate::error::{About, Result, malformed};
use crate::files::jsonl::Reader;
use crate::session::Session;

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

/// Writes the texts of `group`, and where each ends. The receipt has the hashes of those two files, and then
/// the [`Scanned`] of each input.
pub fn read(session: Session, dedup: &Dedup, folder: &Folder, group: &Group, on_read: &dyn Fn(usize)) -> Result<()> {
    let scratch = &folder.folders.scratch;
    let mut receipt = vec![0; 2];
    let mut text_hash = 0;
    receipt[1] = folder.write(format!("{}.ends", group.start), |ends| {
        text_hash = folder.write(format!("{}.texts", group.start), |texts| {
            let mut len = 0;
            for (number, path) in dedup.inputs().enumerate().skip(group.start).take(group.len()) {
                let field =
                    dedup.against_field.as_ref().filter(|_| dedup.shard(number).is_none()).unwrap_or(&dedup.field);
                let mut hasher = Xxh3::new();
                let (mut lines, mut has_content, mut has_text) = (0, false, false);
                Reader::open(session, path, on_read)?.for_each(session, scratch, &mut |line| {
                    hasher.update(line.bytes);
                    lines = line.number;
                    has_content = has_content || !line.is_blank();
                    if let Some(text) = line.text(field)? {
                        has_text = true;
                        let write = |piece: &[u8]| {
                            len += piece.len() as u64;
                            texts.write_all(piece)
                        };
                        text.decode(write).about(scratch)?;
                    }
                    ends.write_all(&len.to_ne_bytes()).about(scratch)
                })?;
                if has_content && !has_text {
                    session.warn(path, format!("no line has a string in the field {field:?}"));
                }
                receipt.extend([lines, hasher.digest()]);
            }
            Ok(())
        })?;
        Ok(())
    })?;
    receipt[0] = text_hash;
    folder.write_receipt(receipt_name(group), &receipt)
}

/// Whether the files of `group` are still what was written.
pub fn are_sound(folder: &Folder, group: &Group) -> bool {
    let Some([texts, ends, ..]) =
        folder.receipt(receipt_name(group)).as_deref().and_then(<[u64]>::first_chunk::<2>).copied()
    else {
        return false;
    };
    folder.has(format!("{}.texts", group.start), texts) && folder.has(format!("{}.ends", group.start), ends)
}

pub struct Texts {
    pub group: Group,
    texts: Numbers,
    ends: Numbers,
    /// For each file of the group.
    pub files: Vec<Scanned>,
}

impl Texts {
    pub fn open(folder: &Folder, group: &Group) -> Result<Self> {
        let Some(receipt) = folder.receipt(receipt_name(group)) else {
            return malformed(&folder.path(receipt_name(group)), "is missing or damaged");
        };
        let files = receipt
            .as_chunks()
            .0
            .iter()
            .skip(1)
            .map(|&[lines, hash]| Scanned { lines: lines as usize, hash })
            .collect();
        let texts = folder.map(format!("{}.texts", group.start))?;
        let ends = folder.map(format!("{}.ends", group.start))?;
        Ok(Self { group: group.clone(), texts, ends, files })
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
