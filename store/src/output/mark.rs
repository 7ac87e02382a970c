//! The record that a file is an output of ours, and of which work.
//!
//! A mark has the size and the time of modification of its file. So it lapses once anyone else writes to that.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use super::note::Note;
use crate::system::Version;

const FORMAT: &str = "divsufsort-output-1";

#[derive(Clone, Debug)]
pub struct Mark {
    /// What wrote the file. Only the same work replaces it unasked.
    pub work: String,
    /// More about the file, such as the symbols that an array was built for.
    pub detail: String,
}

impl Mark {
    /// That of the file `path`, if it has one that holds.
    pub fn of(path: &Path) -> Option<Self> {
        let path = fs::canonicalize(path).ok().filter(|path| path.is_file())?;
        let line = current_line(&path, &File::open(&path).ok()?)?;
        let (work, detail) = line.split_once('\t')?.1.split_once('\t')?;
        Some(Self { work: work.into(), detail: detail.into() })
    }

    /// Marks the complete `file`, which is about to become `path`.
    pub fn put(&self, file: &File, path: &Path) -> io::Result<()> {
        // A note that lies beside the file is not renamed with it, so it must hold for the old file too.
        let old = File::open(path).ok().and_then(|old| current_line(path, &old)).unwrap_or_default();
        note(path).write(file, &format!("{}\t{}\t{}\n{old}", claim(file)?, self.work, self.detail))
    }
}

fn note(path: &Path) -> Note {
    let name = xxh3_64(path.file_name().unwrap_or_default().as_encoded_bytes());
    let beside = path.with_file_name(format!(".{name:016x}.divsufsort-mark"));
    Note { attribute: "user.divsufsort.output", beside, first_word: FORMAT }
}

fn claim(file: &File) -> io::Result<String> {
    Version::of(file).map(|version| format!("{FORMAT} {} {}", version.len, version.modified))
}

/// The line of the note that is about `file` as it is now.
fn current_line(path: &Path, file: &File) -> Option<String> {
    let start = claim(file).ok()? + "\t";
    note(path).read(file)?.lines().find(|line| line.starts_with(&start)).map(str::to_owned)
}
