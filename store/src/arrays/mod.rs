//! Arrays in files. Each module imports only from those after it.
//!
//! | Module | Holds |
//! |---|---|
//! | [`build`], [`index`] | writing arrays, and searching them |
//! | [`parts`] | the sort in parts, as a job |
//! | [`mod@file`] | reading and checking a stored array |
//! | [`recognise`], [`encoding`] | its formats |
//! | [`stamp`] | the record that spares a check |

pub mod build;
pub mod encoding;
pub mod file;
pub mod index;
pub mod parts;
pub mod recognise;
pub mod stamp;
