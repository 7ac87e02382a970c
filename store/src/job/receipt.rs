//! Steps, and the proof that one is done.

use std::fmt::{self, Display};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

/// Steps of one kind. All of them end before the next stage begins.
#[derive(Debug, PartialEq, Eq)]
pub struct Stage {
    /// One word, for the names of files and for schedulers.
    pub name: &'static str,
    /// What it does, for a user.
    pub doing: &'static str,
    /// The scratch files that each step writes.
    pub files: &'static [&'static str],
    /// A step takes one thread, so several run side by side. Any other step takes all threads.
    pub is_light: bool,
}

impl Stage {
    /// The step with this `number`, `of` so many.
    pub fn step(&'static self, number: usize, of: usize) -> Step {
        Step { stage: self, number, of }
    }
}

/// One step of a stage.
#[derive(Clone, Copy)]
pub struct Step {
    /// Its stage.
    pub stage: &'static Stage,
    /// It counts from 0.
    pub number: usize,
    /// The steps of the stage. A run that cuts it in another way takes none of this one's files.
    pub of: usize,
}

impl Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}-{}.{}", self.stage.name, self.of, self.number)
    }
}

/// The proof that a step is done, with a note of what later steps need to know.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Receipt {
    /// The hash of each of the stage's files.
    pub(super) files: Vec<u64>,
    /// It is JSON.
    note: String,
}

impl Receipt {
    /// For a step that wrote files with these `hashes`, in the order of [`Stage::files`].
    pub fn new(hashes: Vec<u64>, note: &impl Serialize) -> Self {
        Self { files: hashes, note: serde_json::to_string(note).expect("a note is plain data") }
    }

    /// The note, unless it has another type.
    pub fn note<T: DeserializeOwned>(&self) -> Option<T> {
        serde_json::from_str(&self.note).ok()
    }

    /// They end in a checksum, so a receipt need not be flushed.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = serde_json::to_vec(self).expect("a receipt is plain data");
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (json, checksum) = bytes.split_last_chunk()?;
        if xxh3_64(json).to_le_bytes() == *checksum { serde_json::from_slice(json).ok() } else { None }
    }
}
