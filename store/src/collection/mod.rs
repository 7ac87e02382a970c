//! Collections: strings that each end in a 0 byte, with a table of their names beside them.

pub(crate) mod distinct;
pub(crate) mod names;
mod pack;
mod patterns;
pub(crate) mod sequences;

pub use names::Packed;
pub use pack::{Pack, Writer};
pub use patterns::read_patterns;
