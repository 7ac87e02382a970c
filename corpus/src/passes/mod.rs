//! The repeats of a corpus that does not fit in memory. Every file is read and written in order.
//!
//! Equal windows are brought together in *buckets*. A bucket is a set of stretches of the corpus, in order, and so is
//! itself a small corpus for the search in memory. Whatever that marks is truly repeated, and it misses nothing since
//! each window is in the bucket of all its copies.
//!
//! | Module | Does |
//! |---|---|
//! | [`here`] | runs all steps in this process |
//! | [`steps`] | the three kinds of step, which share nothing but files |
//! | [`plan`] | says how many steps and buckets there are, and shares a step's memory out |
//! | [`solve`] | searches a bucket, and deals one that is too large into smaller ones |
//! | [`deal`] | deals the windows of documents into buckets |
//! | [`chunk`] | as many stretches as fit in memory |
//! | [`corpus`] | the documents in files, as *pieces* of bounded length |
//! | [`spills`] | a file with entries for many keys, which is read one key at a time |

pub mod chunk;
pub mod corpus;
pub mod deal;
pub mod here;
pub mod plan;
pub mod solve;
pub mod spills;
pub mod steps;
#[cfg(test)]
mod tests;
