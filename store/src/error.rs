//! Errors, each as one line that names a file and a cause.

use std::any::Any;
use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use crate::options::{Symbols, format_size};

/// Why a job failed.
#[derive(Debug)]
pub struct Error {
    /// The file that is at fault, if one is.
    pub path: Option<PathBuf>,
    /// What is wrong with it.
    pub cause: Cause,
}

/// What went wrong.
#[derive(Debug)]
#[non_exhaustive]
pub enum Cause {
    /// The operating system refused.
    System(io::Error),
    /// The sorter refused, ran out of memory, or was interrupted.
    Library(divsufsort::Error),
    /// The content of a file is not what it must be.
    Malformed(String),
    /// An array is whole, but does not belong to the text.
    WrongArray(String),
    /// An input was written to while it was in use.
    Changed,
    /// Another run is writing the same output.
    Busy,
    /// Writing the output could destroy an input.
    WouldReplace(String),
    /// The options cannot be carried out together, or on this file.
    Unsupported(String),
    /// The budget must be at least this many bytes.
    BudgetTooSmall(usize),
    /// The text must be read as these symbols, for this reason.
    OtherSymbols(Symbols, &'static str),
    /// A width was chosen for a format that has its own.
    FixedWidth,
}

/// The outcome of a job.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The line for a user. `spell` writes the name of an option and its value as that user would.
    pub fn message(&self, spell: fn(&str, &str) -> String) -> String {
        let cause = match &self.cause {
            Cause::System(error) => error.to_string(),
            Cause::Library(error) => error.to_string(),
            Cause::Malformed(why) | Cause::WrongArray(why) | Cause::WouldReplace(why) | Cause::Unsupported(why) => {
                why.clone()
            }
            Cause::Changed => "changed while it was in use".to_owned(),
            Cause::Busy => "another run is writing this output".to_owned(),
            Cause::BudgetTooSmall(least) => format!("needs {} at least", spell("memory", &format_size(*least as u64))),
            Cause::OtherSymbols(symbols, why) => format!("{why}; pass {}", spell("symbols", &symbols.to_string())),
            Cause::FixedWidth => format!("this format has a width of its own, so leave out {}", spell("width", "")),
        };
        self.path.as_ref().map_or(cause.clone(), |path| describe(path, cause.trim_end()))
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message(|option, value| format!("{option} {value}")))
    }
}

impl std::error::Error for Error {}

impl From<divsufsort::Error> for Error {
    fn from(error: divsufsort::Error) -> Self {
        Self { path: None, cause: Cause::Library(error) }
    }
}

pub fn describe(path: &Path, cause: impl Display) -> String {
    let name = if path == Path::new("-") { "standard stream".into() } else { path.to_string_lossy() };
    format!("{name}: {cause}").replace('\n', "\\n")
}

pub fn fail<T>(path: &Path, cause: Cause) -> Result<T> {
    Err(Error { path: Some(path.into()), cause })
}

pub fn malformed<T>(path: &Path, why: impl Display) -> Result<T> {
    fail(path, Cause::Malformed(why.to_string()))
}

pub fn unsupported<T>(path: &Path, why: impl Display) -> Result<T> {
    fail(path, Cause::Unsupported(why.to_string()))
}

pub trait About<T> {
    /// Blames an error on `path`, unless it names a file already.
    fn about(self, path: &Path) -> Result<T>;
}

impl<T> About<T> for Result<T> {
    fn about(self, path: &Path) -> Result<T> {
        self.map_err(|error| Error { path: error.path.or(Some(path.into())), ..error })
    }
}

impl<T> About<T> for io::Result<T> {
    fn about(self, path: &Path) -> Result<T> {
        self.or_else(|error| fail(path, Cause::System(error)))
    }
}

impl<T> About<T> for std::result::Result<T, divsufsort::Error> {
    fn about(self, path: &Path) -> Result<T> {
        self.map_err(Error::from).about(path)
    }
}

/// An empty vector with room for `len` items, which `path` is the reason for.
pub fn reserve<T>(len: usize, path: &Path) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| divsufsort::Error::OutOfMemory).about(path)?;
    Ok(items)
}

/// The line for a user about a panic with this payload.
pub fn explain_panic(panic: &(dyn Any + Send)) -> String {
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
    format!("an input changed while it was in use, or divsufsort has a bug: {}", message.unwrap_or("no message"))
}
