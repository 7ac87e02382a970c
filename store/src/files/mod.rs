//! The files that jobs read and write.

pub mod compression;
pub mod destination;
pub mod draft;
pub mod encoding;
pub mod json;
pub mod jsonl;
pub mod lines;
pub mod npy;
pub mod output;
pub mod recognise;
pub mod slips;
pub mod source;
pub mod stamp;
pub mod text;
