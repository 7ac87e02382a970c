//! The options that all indexes have.

use std::path::PathBuf;

pub struct Request<'a> {
    pub inputs: &'a [PathBuf],
    pub memory: Option<usize>,
    pub force: bool,
    pub allow_truncated: bool,
    pub allow_repeated_names: bool,
}
