//! Finding a name that occurs twice among more names than memory holds.
//!
//! Names are dealt to scratch files by their hashes, so equal ones meet in one file.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use crate::error::{About, Result, reserve};
use crate::input::source::{Content, nameless};

/// Well below the usual limits on open files.
const FILES: usize = 128;

pub struct Distinct<'a> {
    folder: &'a Path,
    files: [Option<BufWriter<File>>; FILES],
}

impl<'a> Distinct<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, files: [const { None }; FILES] }
    }

    /// `name` holds no line end.
    pub fn add(&mut self, name: &[u8]) -> Result<()> {
        let file = match &mut self.files[xxh3_64(name) as usize % FILES] {
            Some(file) => file,
            none => none.insert(BufWriter::new(nameless(self.folder)?)),
        };
        file.write_all(name).and_then(|()| file.write_all(b"\n")).about(self.folder)
    }

    pub fn find_repeated(self) -> Result<Option<String>> {
        for mut file in self.files.into_iter().flatten() {
            let content = file.rewind().and_then(|()| Content::of_file(file.get_ref())).about(self.folder)?;
            let mut names = reserve(memchr::memchr_iter(b'\n', &content).count(), self.folder)?;
            names.extend(content.split_inclusive(|&byte| byte == b'\n'));
            names.sort_unstable();
            if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
                return Ok(Some(String::from_utf8_lossy(pair[0].trim_ascii_end()).into()));
            }
        }
        Ok(None)
    }
}
