//! The repeats of a corpus that does not fit in memory. Every file is read and written in order.
//!
//! Equal windows are brought together in *buckets*. A bucket is a set of stretches of the corpus, in order, and so is
//! itself a small corpus for the search in memory. Whatever that marks is truly repeated, and it misses nothing since
//! each window is in the bucket of all its copies.
//!
//! The passes are four stages of a job. Start reading at [`steps`].
//!
//! | Module | Holds |
//! |---|---|
//! | [`steps`] | the stages, and what a step of each does |
//! | [`budget`] | how much memory a search gets, and whether it needs passes at all |
//! | [`held`] | comparing the corpus with references that a step holds in memory |
//! | [`solve`] | searching a bucket, and dealing one that is too large into smaller ones |
//! | [`marks`], [`ranges`] | the repeated positions: first in any order, and then as sorted ranges |
//! | [`layout`], [`room`] | how many steps and buckets there are, and how a step spends its memory |
//! | [`buckets`] | writing windows to buckets, and reading a bucket |
//! | [`spills`] | a file with entries for many keys, which is read one key at a time |
//! | [`chunk`] | as many stretches as fit in memory |
//! | [`corpus`], [`stretch`] | the documents in files, read as *stretches* of bounded length |

pub mod buckets;
pub mod budget;
pub mod chunk;
pub mod corpus;
pub mod held;
pub mod layout;
pub mod marks;
pub mod ranges;
pub mod room;
pub mod solve;
pub mod spills;
pub mod steps;
pub mod stretch;
#[cfg(test)]
mod tests;
