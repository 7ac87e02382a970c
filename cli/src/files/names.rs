//! The table of names beside a collection: a line for each string, with its name, its position in the
//! text and its length, between tabs. Positions ascend, so a name is found by bisection.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::lines::without_mark;
use super::source::Content;
use super::text::Text;
use crate::failure::{Result, fail};

pub fn path_for(text: &Path) -> PathBuf {
    text.with_added_extension("names")
}

pub fn write(out: &mut impl Write, name: &[u8], start: u64, len: u64) -> io::Result<()> {
    out.write_all(name).and_then(|()| writeln!(out, "\t{start}\t{len}"))
}

pub struct Names<'a> {
    path: PathBuf,
    table: Content,
    text: &'a Text,
}

impl<'a> Names<'a> {
    pub fn open(text: &'a Text) -> Result<Self> {
        let path = path_for(&text.path);
        if !path.exists() {
            return fail(&path, "is missing; `divsufsort pack` writes it beside the text");
        }
        let names = Self { table: Content::of(&path)?, path, text };
        text.len().checked_sub(1).map(|last| names.locate(last)).transpose()?;
        Ok(names)
    }

    /// The name of the string that holds `position`, and the offset within it.
    pub fn locate(&self, position: usize) -> Result<(&[u8], usize)> {
        match self.find(position) {
            Some(found) => Ok(found),
            None => fail(&self.path, format!("damaged, or not the names of {}", self.text.path.display())),
        }
    }

    fn find(&self, position: usize) -> Option<(&[u8], usize)> {
        let (mut rest, text) = (without_mark(&self.table).trim_ascii_end(), self.text.bytes());
        loop {
            let from = memchr::memrchr(b'\n', &rest[..rest.len() / 2]).map_or(0, |before| before + 1);
            let to = memchr::memchr(b'\n', &rest[from..]).map_or(rest.len(), |len| from + len);
            let mut fields = rest[from..to].trim_ascii_end().rsplitn(3, |&byte| byte == b'\t');
            let mut number = || str::from_utf8(fields.next()?).ok()?.parse::<usize>().ok();
            let (len, start) = (number()?, number()?);
            rest = match position.checked_sub(start) {
                None => &rest[..from.checked_sub(1)?],
                Some(offset) if offset > len => rest.get(to + 1..)?,
                Some(offset) => {
                    let is_a_string =
                        (start == 0 || text[start - 1] == 0) && text.get(start.checked_add(len)?) == Some(&0);
                    return is_a_string.then_some((fields.next()?, offset));
                }
            };
        }
    }
}
