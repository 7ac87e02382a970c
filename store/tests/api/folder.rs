//! A folder for the files of one test.

use std::fs;
use std::path::PathBuf;

use divsufsort_store::{Cause, Result, Session};

pub struct Folder(tempfile::TempDir);

/// More threads than most machines that run the tests have cores.
pub fn session() -> Session<'static> {
    Session::new(5)
}

#[track_caller]
pub fn cause<T>(outcome: Result<T>) -> Cause {
    outcome.err().expect("it must be refused").cause
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names = Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
        names.sort();
        names
    }
}
