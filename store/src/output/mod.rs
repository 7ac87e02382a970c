//! Writing files. Each module imports only from those after it.
//!
//! | Module | Holds |
//! |---|---|
//! | [`rule`] | the one rule that says which files may be written, and who may read them |
//! | [`mod@file`] | an output while it is being written |
//! | [`destination`] | what the name of an output stands for, and putting a draft in its place |
//! | [`mark`], [`note`] | the record that a file is our output, and where such records are kept |
//! | [`draft`] | files that are removed unless they are completed |

pub mod destination;
pub mod draft;
pub mod file;
pub mod mark;
pub mod note;
pub mod rule;
