//! The record that a file is an output of ours, and of which work.
//!
//! A mark has the size and the time of modification of its file. So it lapses once anyone else writes to that.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::note::Note;
use crate::system::Version;

const FORMAT: &str = "divsufsort-output-1";

/// How the name of a mark ends, where a file has no extended attributes.
pub const ENDING: &str = ".divsufsort-mark";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mark {
    /// What wrote the file and, if it holds data, from which input. Only the same work replaces it unasked.
    pub work: String,
    /// More about the file, such as the symbols that an array was built for.
    pub detail: String,
}

impl Mark {
    /// That of the file `path`, if it has one that holds. `job` is as for [`put`](Self::put).
    pub fn of(path: &Path, job: Option<&Path>) -> Option<Self> {
        let path = fs::canonicalize(path).ok().filter(|path| path.is_file())?;
        let line = current_line(&note(&path, job), &File::open(&path).ok()?)?;
        let (work, detail) = line.split_once('\t')?.1.split_once('\t')?;
        Some(Self { work: work.into(), detail: detail.into() })
    }

    /// Marks the complete `file`, which is about to become `path`. Without extended attributes the mark is a file
    /// of its own. That lies beside `path`, unless a `job` keeps it in its folder until it ends.
    pub fn put(&self, file: &File, path: &Path, job: Option<&Path>) -> io::Result<()> {
        if job.is_some() {
            note(path, None).remove_beside();
        }
        // A note that is a file of its own is not renamed with the output, so it must hold for the old one too.
        let note = note(path, job);
        let old = File::open(path).ok().and_then(|old| current_line(&note, &old)).unwrap_or_default();
        note.write(file, &format!("{}\t{}\t{}\n{old}", claim(file)?, self.work, self.detail))
    }
}

fn note(path: &Path, job: Option<&Path>) -> Note {
    let name = |of: &std::ffi::OsStr| PathBuf::from(format!(".{:016x}{ENDING}", xxh3_64(of.as_encoded_bytes())));
    let beside = match job {
        Some(folder) => folder.join(name(path.as_os_str())),
        None => path.with_file_name(name(path.file_name().unwrap_or_default())),
    };
    Note { attribute: "user.divsufsort.output", beside, first_word: FORMAT }
}

fn claim(file: &File) -> io::Result<String> {
    Version::of(file).map(|version| format!("{FORMAT} {} {}", version.len, version.modified))
}

/// The line of the `note` that is about `file` as it is now.
fn current_line(note: &Note, file: &File) -> Option<String> {
    let start = claim(file).ok()? + "\t";
    note.read(file)?.lines().find(|line| line.starts_with(&start)).map(str::to_owned)
}
