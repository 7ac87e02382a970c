//! Repeated text in corpora of any size.
//!
//! [`repeats()`] lists the repeats of one text. [`Dedup`] removes repeated text, or a test set, from shards of JSON
//! lines or Parquet. It is a job of these stages:
//!
//! | Stage | Module | A step |
//! |---|---|---|
//! | read | `sources`, `texts` | copies the texts of a few shards into a scratch file |
//! | survey | `search` | decides whether the texts fit in memory |
//! | find | `search` | if so, finds the ranges that repeat in all those files |
//! | plan, deal, solve, gather | `passes` | if not, does its part of finding them |
//! | write | `write`, `edit` | reads a few shards again, and writes them without their ranges |
//!
//! The `report` and the `summary` are written at its end. Only `jsonl` and `parquet` know what a shard looks like.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod collections;
mod compressor;
mod documents;
mod edit;
mod folders;
mod json;
mod jsonl;
mod options;
mod parquet;
mod passes;
mod repeats;
mod report;
mod search;
mod shards;
mod sources;
mod summary;
mod texts;
mod work;
mod write;

pub use collections::{pack_jsonl, read_patterns};
pub use options::Dedup;
pub use repeats::repeats;
pub use summary::Summary;
pub use work::Deduplication;
