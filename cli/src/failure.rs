//! Failures, each as one line that names a file and a cause.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

pub struct Failure {
    /// `None` until [`About`] has blamed a file for what the library reported.
    pub path: Option<PathBuf>,
    pub cause: Cause,
}

pub enum Cause {
    System(io::Error),
    Library(divsufsort::Error),
    /// Something is wrong with an input or with the options.
    Input(String),
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause: &dyn Display = match &self.cause {
            Cause::System(error) => error,
            Cause::Library(error) => error,
            Cause::Input(message) => message,
        };
        match &self.path {
            Some(path) => out.write_str(&describe(path, cause)),
            None => cause.fmt(out),
        }
    }
}

impl From<divsufsort::Error> for Failure {
    fn from(error: divsufsort::Error) -> Self {
        Self { path: None, cause: Cause::Library(error) }
    }
}

pub fn describe(path: &Path, cause: impl Display) -> String {
    let name = if path == Path::new("-") { "standard stream".into() } else { path.to_string_lossy() };
    format!("{name}: {cause}").replace('\n', "\\n")
}

pub fn fail<T>(path: &Path, cause: impl Display) -> Result<T> {
    Err(Failure { path: Some(path.into()), cause: Cause::Input(cause.to_string()) })
}

pub trait About<T> {
    /// Blames an error on `path`, unless it names a file already.
    fn about(self, path: &Path) -> Result<T>;
}

impl<T> About<T> for Result<T> {
    fn about(self, path: &Path) -> Result<T> {
        self.map_err(|failure| Failure { path: failure.path.or(Some(path.into())), ..failure })
    }
}

impl<T> About<T> for io::Result<T> {
    fn about(self, path: &Path) -> Result<T> {
        self.map_err(|error| Failure { path: Some(path.into()), cause: Cause::System(error) })
    }
}

impl<T> About<T> for std::result::Result<T, divsufsort::Error> {
    fn about(self, path: &Path) -> Result<T> {
        self.map_err(Failure::from).about(path)
    }
}

/// An empty vector with room for `len` items, which `path` is the reason for.
pub fn reserve<T>(len: usize, path: &Path) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| divsufsort::Error::OutOfMemory).about(path)?;
    Ok(items)
}
