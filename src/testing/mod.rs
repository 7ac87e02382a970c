//! What tests, fuzz targets and benchmarks share. Not part of the public interface.

#![forbid(unsafe_code)]

pub mod claims;
mod damage;
#[cfg(test)]
mod dna;
pub mod families;
pub mod genome;
#[cfg(test)]
mod in_parts;
#[cfg(test)]
mod properties;
mod random;
#[cfg(test)]
mod repeats;

pub use crate::base::Tuning;
pub use crate::machine::Replay;

pub use damage::damage;
pub use random::Random;
