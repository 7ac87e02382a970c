//! Reading files.

pub mod compression;
pub mod json;
pub mod jsonl;
pub mod lines;
pub mod npy;
pub mod source;
