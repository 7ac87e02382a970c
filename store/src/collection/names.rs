//! The table of names beside a collection: a line for each string, with its name, its position in the
//! text and its length, between tabs. Positions ascend, so a name is found by bisection.
//!
//! The last line says what the strings are, and how long the text is. Tables of the first version lack it.

use std::fs;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::error::{Result, malformed};
use crate::input::lines::without_mark;
use crate::input::source::{self, Content};

/// The first word of the last line.
const FORMAT: &str = "#divsufsort-collection-2";

/// What the strings of a collection are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packed {
    /// Sequences whose bases were changed to upper case.
    UpperCaseSequences,
    /// Sequences as they were.
    Sequences,
    /// Any other text.
    Documents,
    /// The table is of the first version, which does not say.
    Unrecorded,
}

const WORDS: [(Packed, &str); 3] = [
    (Packed::UpperCaseSequences, "upper-case-sequences"),
    (Packed::Sequences, "sequences"),
    (Packed::Documents, "documents"),
];

pub fn path_for(text: &Path) -> PathBuf {
    text.with_added_extension("names")
}

/// `name` holds no tab and no line end.
pub fn write_row(out: &mut impl Write, name: &[u8], start: u64, len: u64) -> io::Result<()> {
    out.write_all(name).and_then(|()| writeln!(out, "\t{start}\t{len}"))
}

pub fn last_line(packed: Packed, text_len: u64) -> String {
    WORDS.iter().find(|word| word.0 == packed).map_or(String::new(), |word| format!("{FORMAT} {} {text_len}\n", word.1))
}

/// The name, the position and the length in a line of the table.
fn row(line: &[u8]) -> Option<(&[u8], usize, usize)> {
    let mut fields = line.trim_ascii_end().rsplitn(3, |&byte| byte == b'\t');
    let mut number = || str::from_utf8(fields.next()?).ok()?.parse().ok();
    let len = number()?;
    let start = number()?;
    Some((fields.next()?, start, len))
}

/// The length of a collection's text, and whether a position in it holds a 0.
pub type Zeros<'a> = (usize, &'a dyn Fn(usize) -> bool);

/// The names of the strings of a collection.
pub struct Names {
    path: PathBuf,
    table: Content,
    rows: Range<usize>,
    pub packed: Packed,
}

impl Names {
    /// The table that stands beside the file `path`, or beside the one that it links to. It fails if that table is
    /// for another text than `text`. A file of that name which is no such table is passed over.
    pub fn beside(path: &Path, text: Zeros) -> Result<Option<Self>> {
        let mut places = [path.to_owned()].into_iter().chain(fs::canonicalize(path)).map(|path| path_for(&path));
        let Some(path) = places.find(|names| names.is_file() && !source::is_standard(path)) else { return Ok(None) };
        let table = Content::of(&path)?;
        let start = table.len() - without_mark(&table).len();
        let end = table.trim_ascii_end().len().max(start);
        let last = memchr::memrchr(b'\n', &table[..end]).map_or(start, |before| before + 1);
        let (rows, packed) = if table[last..].starts_with(FORMAT.as_bytes()) {
            let is_its_line =
                |packed: &Packed| last_line(*packed, text.0 as u64).trim_end().as_bytes() == &table[last..end];
            (start..last, WORDS.map(|word| word.0).into_iter().find(is_its_line))
        } else if text.0.checked_sub(1).is_some_and(text.1) && row(&table[last..end]).is_some() {
            (start..end, Some(Packed::Unrecorded))
        } else {
            return Ok(None);
        };
        let Some(packed) = packed else { return mismatch(&path) };
        let names = Self { path, table, rows, packed };
        text.0.checked_sub(1).map(|last| names.locate(text, last)).transpose()?;
        Ok(Some(names))
    }

    /// The name of the string that holds `position`, and the offset within it.
    pub fn locate(&self, text: Zeros, position: usize) -> Result<(&[u8], usize)> {
        self.find(text, position).map_or_else(|| mismatch(&self.path), Ok)
    }

    fn find(&self, text: Zeros, position: usize) -> Option<(&[u8], usize)> {
        let mut rest = self.table[self.rows.clone()].trim_ascii_end();
        loop {
            let from = memchr::memrchr(b'\n', &rest[..rest.len() / 2]).map_or(0, |before| before + 1);
            let to = memchr::memchr(b'\n', &rest[from..]).map_or(rest.len(), |len| from + len);
            let (name, start, len) = row(&rest[from..to])?;
            rest = match position.checked_sub(start) {
                None => &rest[..from.checked_sub(1)?],
                Some(offset) if offset > len => rest.get(to + 1..)?,
                Some(offset) => {
                    let is_a_string =
                        start.checked_add(len)? < text.0 && text.1(start + len) && (start == 0 || text.1(start - 1));
                    return is_a_string.then_some((name, offset));
                }
            };
        }
    }
}

fn mismatch<T>(path: &Path) -> Result<T> {
    malformed(path, "damaged, or not the names of the text beside it; pack that again, or remove this file")
}
