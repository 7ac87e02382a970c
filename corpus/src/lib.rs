//! Corpora: shards of JSON lines or Parquet, as documents in and ranges out.
//!
//! [`Dedup`] removes repeated text from them, or a test set. It is a job of these stages:
//!
//! | Stage | Module | A step |
//! |---|---|---|
//! | read | `texts` | copies the texts of a few shards into a scratch file |
//! | plan | `search` | decides whether the texts fit in memory |
//! | find | `search` | if so, finds the `ranges` that repeat in all those files |
//! | deal, solve, gather | `search` | if not, is one of the store's passes that find them |
//! | write | `edit` | reads a few shards again, and writes them without their ranges |
//! | report | `report` | says what of the other files occurs in the corpus |
//!
//! Only `jsonl` and `parquet` know what a shard looks like.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod budget;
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
mod ranges;
mod repeats;
mod report;
mod search;
mod shards;
mod summary;
mod texts;
mod work;

pub use collections::{pack_jsonl, read_patterns};
pub use options::Dedup;
pub use repeats::repeats;
pub use summary::Summary;
#[doc(hidden)]
pub use work::Deduplication;
