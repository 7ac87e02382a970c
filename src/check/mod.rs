//! Checking a suffix array in linear time. It is right exactly if induction from it reproduces it.
//!
//! [`stored`] does that for any text and any array. [`bytes`] does it for bytes in memory, with no
//! allocation, because `sufcheck` has no code for "out of memory".

pub mod bytes;
pub mod stored;
