//! Writing files.

pub mod destination;
pub mod draft;
pub mod file;
pub mod slips;
