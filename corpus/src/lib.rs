//! Removing repeated text from shards of JSON lines.
//!
//! | Stage | Module | A step |
//! |---|---|---|
//! | read | [`texts`] | unescapes the texts of a few shards into a scratch file |
//! | find | [`ranges`] | finds one part of the repeats in all those files |
//! | report | [`report`] | says what of the other files occurs in the corpus |
//! | write | [`edit`] | reads a few shards again, and writes them without their ranges |
//!
//! The steps of a stage share nothing but files, and each leaves a receipt in the job's [`folder`]. So they can
//! run anywhere, in any order and more than once, and a killed run continues from the receipts.

mod edit;
mod folder;
mod job;
mod ranges;
mod report;
mod shards;
mod texts;

pub use edit::Summary;
pub use job::{DedupJob, Stage};
pub use shards::{Dedup, Shard};
