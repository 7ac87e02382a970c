//! Failures, each as one line that names a file and a cause.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

pub enum Failure {
    Message(String),
    /// Whoever read the output has stopped, which needs no comment.
    ClosedPipe,
}

pub type Result<T> = std::result::Result<T, Failure>;

fn describe(path: &Path, cause: impl Display) -> String {
    let name = if path == Path::new("-") { "standard stream".into() } else { path.to_string_lossy() };
    format!("{name}: {cause}").replace('\n', "\\n")
}

pub fn fail<T>(path: &Path, cause: impl Display) -> Result<T> {
    Err(Failure::Message(describe(path, cause)))
}

pub fn warn(path: &Path, cause: impl Display) {
    let _ = writeln!(io::stderr(), "divsufsort: warning: {}", describe(path, cause));
}

pub trait About<T> {
    /// Blames an error on `path`.
    fn about(self, path: &Path) -> Result<T>;
}

impl<T> About<T> for io::Result<T> {
    fn about(self, path: &Path) -> Result<T> {
        self.or_else(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Err(Failure::ClosedPipe),
            _ => fail(path, error),
        })
    }
}

impl<T> About<T> for std::result::Result<T, divsufsort::Error> {
    fn about(self, path: &Path) -> Result<T> {
        self.or_else(|error| fail(path, error))
    }
}

/// An empty vector with room for `len` items, which `path` is the reason for.
pub fn reserve<T>(len: usize, path: &Path) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).or_else(|_| fail(path, divsufsort::Error::OutOfMemory))?;
    Ok(items)
}
