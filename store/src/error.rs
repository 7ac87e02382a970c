//! Errors, each as one line that names a file and a cause.

use std::any::Any;
use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use crate::options::{Container, Symbols, format_size};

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
    /// An output exists, and is neither an earlier index of ours nor made from the same, unchanged input.
    Exists,
    /// An output is also this input.
    IsInput(PathBuf),
    /// The work cannot be done on this file.
    Unsupported(String),
    /// The budget must be at least this many bytes.
    BudgetTooSmall(usize),
    /// The text must be read as these symbols, for this reason.
    OtherSymbols(Symbols, &'static str),
    /// The bytes of a file are not the text that it holds.
    NotAText(Container),
    /// A file that must have lines is something else.
    NotLines(Container),
    /// A file is neither FASTA nor FASTQ, as this line shows.
    NotSequences(u64),
    /// A file was probably cut short, for this reason.
    Truncated(&'static str),
    /// No line of a file has text in the `field` that the `option` names.
    NoText {
        /// The field that was tried.
        field: String,
        /// The option that names it.
        option: &'static str,
    },
    /// Several records have this name.
    RepeatedName(String),
    /// This line of a list of patterns holds a 0 byte.
    ZeroInList(u64),
    /// The first of these options rules out the second.
    Contradiction(&'static str, &'static str),
    /// This option takes only this.
    OutOfRange(&'static str, &'static str),
    /// The first of these options means nothing without the second.
    Requires(&'static str, &'static str),
}

/// An option that a message points to, by the name of its field. Each way in spells it in its own manner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Setting {
    /// The option itself.
    Named(&'static str),
    /// The option, switched on.
    On(&'static str),
    /// The option with a value.
    Value(&'static str, String),
}

/// The outcome of a job.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The line for a user: the file, the cause, and the way out.
    pub fn message(&self, spell: fn(Setting) -> String) -> String {
        let named = |option| spell(Setting::Named(option));
        let on = |option| spell(Setting::On(option));
        let symbols = |symbols: Symbols| spell(Setting::Value("symbols", symbols.to_string()));
        let cause = match &self.cause {
            Cause::System(error) => error.to_string(),
            Cause::Library(error) => error.to_string(),
            Cause::Malformed(why) | Cause::Unsupported(why) => why.clone(),
            Cause::WrongArray(why) => {
                format!("{why}; build it anew, or pass the {} that it was built with", named("symbols"))
            }
            Cause::Changed => "changed while it was in use".to_owned(),
            Cause::Busy => "another run is writing this output".to_owned(),
            Cause::Exists => format!(
                "exists, and may be the only copy of what it holds; choose another name, or pass {} to replace it",
                on("force")
            ),
            Cause::IsInput(input) => format!("is also the input {}; choose another output", input.display()),
            Cause::BudgetTooSmall(least) => {
                format!("needs {} at least", spell(Setting::Value("memory", format_size(*least as u64))))
            }
            Cause::OtherSymbols(own, why) => format!("{why}; pass {}", symbols(*own)),
            Cause::NotAText(kind) => format!("is {kind}, or pass {} to take it as it is", symbols(Symbols::Bytes)),
            Cause::NotLines(kind) => format!("is {kind}"),
            Cause::NotSequences(line) => {
                format!(
                    "line {line}: neither FASTA nor FASTQ; {} takes any text, and {} JSON",
                    on("lines"),
                    on("jsonl")
                )
            }
            Cause::Truncated(why) => format!("{why}; fetch it again, or pass {} to go on", on("allow_truncated")),
            Cause::NoText { field, option } => {
                format!("has no text in the field {field:?}; name the right one with {}", named(option))
            }
            Cause::RepeatedName(name) => format!(
                "several records are named {name:?}, so their matches would look alike; rename them, or pass {}",
                on("allow_repeated_names")
            ),
            Cause::ZeroInList(line) => format!(
                "line {line} holds a 0 byte; if the file is UTF-16 or UTF-32, save it as UTF-8, or else pass {}",
                on("verbatim")
            ),
            Cause::Contradiction(given, other) => format!("with this {}, leave out {}", named(given), named(other)),
            Cause::OutOfRange(option, allowed) => format!("{} takes {allowed}", named(option)),
            Cause::Requires(given, other) => format!("{} needs {}", named(given), named(other)),
        };
        self.path.as_ref().map_or(cause.clone(), |path| describe(path, cause.trim_end()))
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message(|setting| match setting {
            Setting::Named(option) => format!("`{option}`"),
            Setting::On(option) => format!("`{option}: true`"),
            Setting::Value(option, value) => format!("`{option}: {value}`"),
        }))
    }
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self { path: None, cause }
    }
}

impl std::error::Error for Error {}

impl From<divsufsort::Error> for Error {
    fn from(error: divsufsort::Error) -> Self {
        Self { path: None, cause: Cause::Library(error) }
    }
}

pub(crate) fn describe(path: &Path, cause: impl Display) -> String {
    let name = if path == Path::new("-") { "standard stream".into() } else { path.to_string_lossy() };
    format!("{name}: {cause}").replace('\n', "\\n")
}

/// The error of the file `path`.
pub fn fail<T>(path: &Path, cause: Cause) -> Result<T> {
    Err(Error { path: Some(path.into()), cause })
}

/// [`fail`] with [`Cause::Malformed`].
pub fn malformed<T>(path: &Path, why: impl Display) -> Result<T> {
    fail(path, Cause::Malformed(why.to_string()))
}

/// [`fail`] with [`Cause::Unsupported`].
pub fn unsupported<T>(path: &Path, why: impl Display) -> Result<T> {
    fail(path, Cause::Unsupported(why.to_string()))
}

/// Turns other errors into those of this crate.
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
