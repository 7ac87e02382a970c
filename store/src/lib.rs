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
//! Other kinds of work are built on three small interfaces: [`input`] reads files, [`output`] writes them under the
//! one rule, and [`job`] runs steps that continue after an interruption. [`error`] has helpers for all three.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

pub mod any_path;
mod arrays;
pub mod blocks;
mod budget;
pub mod collection;
pub mod error;
mod genome;
pub mod input;
pub mod job;
mod options;
pub mod output;
mod session;
mod system;
mod text;
mod unmapped;

#[cfg(test)]
mod fuzz;

pub use arrays::build::Build;
pub use arrays::file::Trust;
pub use arrays::index::{Index, check};
pub use arrays::parts::Sort;
pub use error::{Cause, Error, Result, Setting};
pub use genome::{Bowtie2Index, BwaIndex, BwaMem2Index, StarIndex};
pub use options::{Container, Cut, Format, Keep, Limits, Repeated, Symbols, Width, parse_size};
pub use session::{Observer, Session};
pub use text::TextFile;
pub use unmapped::UnmappedText;

/// What a program needs if the work of this crate is all that it does.
pub mod process {
    pub use crate::error::explain_panic;
    pub use crate::system::{handle_signals, return_freed_memory, standard_output, without_signals};
}
