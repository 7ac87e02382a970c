//! Corpora: shards of JSON lines or Parquet, as documents in and ranges out.
//!
//! [`Dedup`] removes repeated text from them, or a test set. It is a job of these stages:
//!
//! | Stage | Module | A step |
//! |---|---|---|
//! | read | `texts` | copies the texts of a few shards into a scratch file |
//! | plan | `work` | decides how many parts the search has |
//! | find | `ranges` | finds one part of the repeats in all those files |
//! | write | `edit` | reads a few shards again, and writes them without their ranges |
//! | report | `report` | says what of the other files occurs in the corpus |
//!
//! Only `jsonl` and `parquet` know what a shard looks like.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod collections;
mod documents;
mod edit;
mod json;
mod jsonl;
mod options;
mod parquet;
mod ranges;
mod report;
mod shards;
mod summary;
mod texts;
mod work;

pub use collections::{pack_jsonl, read_patterns};
pub use options::Dedup;
pub use summary::Summary;
#[doc(hidden)]
pub use work::Deduplication;
