//! The table of names beside a collection: a line for each string, with its name, its position in the
//! text and its length, between tabs. Positions ascend, so a name is found by bisection.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Result, malformed};
use crate::input::lines::without_mark;
use crate::input::source::Content;
use crate::text::TextFile;

pub fn path_for(text: &Path) -> PathBuf {
    text.with_added_extension("names")
}

/// A tab or a line end in `name` would end its field, and so becomes a space.
pub fn write(out: &mut impl Write, name: &[u8], start: u64, len: u64) -> io::Result<()> {
    let name = Vec::from_iter(name.iter().map(|&byte| if b"\t\n\r".contains(&byte) { b' ' } else { byte }));
    out.write_all(&name).and_then(|()| writeln!(out, "\t{start}\t{len}"))
}

/// The name, the position and the length in a line of the table.
fn row(line: &[u8]) -> Option<(&[u8], usize, usize)> {
    let mut fields = line.trim_ascii_end().rsplitn(3, |&byte| byte == b'\t');
    let mut number = || str::from_utf8(fields.next()?).ok()?.parse().ok();
    let len = number()?;
    let start = number()?;
    Some((fields.next()?, start, len))
}

pub fn starts_with_a_row(table: &[u8]) -> bool {
    table.split(|&byte| byte == b'\n').next().and_then(row).is_some()
}

/// The names of the strings of a collection.
pub struct Names<'a> {
    path: PathBuf,
    table: Content,
    text: &'a TextFile,
}

impl<'a> Names<'a> {
    /// Opens the table that stands beside `text`.
    pub fn open(text: &'a TextFile) -> Result<Self> {
        let path = path_for(&text.path);
        if !path.exists() {
            return malformed(&path, "is missing; `divsufsort pack` writes it beside the text");
        }
        let names = Self { table: Content::of(&path)?, path, text };
        text.len().checked_sub(1).map(|last| names.locate(last)).transpose()?;
        Ok(names)
    }

    /// The name of the string that holds `position`, and the offset within it.
    pub fn locate(&self, position: usize) -> Result<(&[u8], usize)> {
        match self.find(position) {
            Some(found) => Ok(found),
            None => malformed(&self.path, format!("damaged, or not the names of {}", self.text.path.display())),
        }
    }

    fn find(&self, position: usize) -> Option<(&[u8], usize)> {
        let mut rest = without_mark(&self.table).trim_ascii_end();
        let text = self.text.bytes();
        loop {
            let from = memchr::memrchr(b'\n', &rest[..rest.len() / 2]).map_or(0, |before| before + 1);
            let to = memchr::memchr(b'\n', &rest[from..]).map_or(rest.len(), |len| from + len);
            let (name, start, len) = row(&rest[from..to])?;
            rest = match position.checked_sub(start) {
                None => &rest[..from.checked_sub(1)?],
                Some(offset) if offset > len => rest.get(to + 1..)?,
                Some(offset) => {
                    let is_a_string =
                        text.get(start.checked_add(len)?) == Some(&0) && (start == 0 || text[start - 1] == 0);
                    return is_a_string.then_some((name, offset));
                }
            };
        }
    }
}
