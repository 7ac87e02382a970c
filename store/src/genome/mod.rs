//! The indexes of aligners.

mod bwa;
mod reader;

pub use bwa::BwaIndex;
