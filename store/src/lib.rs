//! Suffix arrays in files. The `divsufsort` tool and the Python package are thin shells over this crate.
//!
//! This builds an index within a budget, opens it and queries it:
//!
//! ```
//! use divsufsort_store::{Build, Index, Limits, Session, TextFile, Trust};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (text, array) = (folder.path().join("corpus"), folder.path().join("corpus.sa"));
//! std::fs::write(&text, "to be or not to be")?;
//! let session = Session::new(0);
//! let limits = Limits { memory: Some(64 << 20), scratch: None };
//! Build { limits, ..Build::new(&text, &array) }.suffix_array(session)?;
//!
//! let index = Index::open(session, TextFile::open(&text, None)?, &array, Trust::Stamp)?;
//! let matches = index.find(session, b"to be")?;
//! assert_eq!((matches.len(), index.position(matches.start)?), (2, 13));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each module imports only from those after it.
//!
//! | Module | Holds |
//! |---|---|
//! | [`blocks`], `repeats`, `bwa` | transforming a file, finding its repeats, and writing bwa's index |
//! | `arrays` | writing, reading, checking and searching arrays |
//! | `budget` | whether work fits in memory |
//! | `passes` | the repeats of a corpus that does not |
//! | `job` | work that continues after an interruption: one trait, and one runner |
//! | `text` | a text in a file |
//! | [`collection`] | strings with names, from sequences or lines |
//! | `output` | the one rule for outputs, and drafts |
//! | `input` | mapped files, compression and lines |
//! | `session`, `error`, `options` | what every job is given, and how it fails |
//! | `system` | all that differs between operating systems |
//!
//! The modules that this reference hides serve the project's other crates, and have no stable interface.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

#[doc(hidden)]
pub mod arrays;
pub mod blocks;
#[doc(hidden)]
pub mod budget;
mod bwa;
pub mod collection;
#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod input;
#[doc(hidden)]
pub mod job;
mod options;
#[doc(hidden)]
pub mod output;
mod session;
#[doc(hidden)]
pub mod system;
mod text;

#[cfg(test)]
mod fuzz;

pub use arrays::build::Build;
pub use arrays::file::Trust;
pub use arrays::index::{Index, check};
pub use bwa::BwaIndex;
pub use error::{Cause, Error, Result, Setting};
pub use options::{Container, Cut, Format, Keep, Limits, Repeated, Symbols, Width, parse_size};
pub use session::{Observer, Session};
pub use text::TextFile;

/// What a program needs if the work of this crate is all that it does.
pub mod process {
    pub use crate::error::explain_panic;
    pub use crate::system::{handle_signals, return_freed_memory, standard_output, without_signals};
}
