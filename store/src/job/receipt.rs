//! Steps, and the proof that one is done.

use std::fmt::{self, Display};

use xxhash_rust::xxh3::xxh3_64;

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
    pub fn step(&'static self, number: usize, of: usize) -> Step {
        Step { stage: self, number, of }
    }
}

#[derive(Clone, Copy)]
pub struct Step {
    pub stage: &'static Stage,
    pub number: usize,
    /// The steps of the stage. A run that cuts it in another way takes none of this one's files.
    pub of: usize,
}

impl Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}-{}.{}", self.stage.name, self.of, self.number)
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct Receipt {
    /// The hash of each of the stage's files.
    pub files: Vec<u64>,
    /// What later steps need to know.
    pub numbers: Vec<u64>,
    pub bytes: Vec<u8>,
}

impl Receipt {
    /// They end in a checksum, so a receipt need not be flushed.
    pub fn to_bytes(&self) -> Vec<u8> {
        let numbers = [&[self.files.len() as u64, self.numbers.len() as u64], &self.files[..], &self.numbers].concat();
        let mut bytes =
            Vec::from_iter(numbers.into_iter().flat_map(u64::to_le_bytes).chain(self.bytes.iter().copied()));
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (mut rest, _) = bytes.split_last_chunk().filter(|&(rest, sum)| xxh3_64(rest).to_le_bytes() == *sum)?;
        let mut take = |count: u64| {
            let taken = rest.split_off(..usize::try_from(count).ok()?.checked_mul(8)?)?;
            Some(Vec::from_iter(taken.as_chunks().0.iter().copied().map(u64::from_le_bytes)))
        };
        let counts = take(2)?;
        Some(Self { files: take(counts[0])?, numbers: take(counts[1])?, bytes: rest.into() })
    }
}
