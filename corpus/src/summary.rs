//! What a deduplication has done.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

/// What a deduplication read and removed. If it only annotates, this is what it would have removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The rows, and the lines that are not blank.
    pub documents: u64,
    /// Those that have no text in the field, and so were not examined.
    pub documents_without_text: u64,
    /// Those that lost some of their text, but not all.
    pub documents_changed: u64,
    /// Those of which nothing was left.
    pub documents_removed: u64,
    /// The UTF-8 bytes of all texts.
    pub bytes: u64,
    /// Those that were removed.
    pub bytes_removed: u64,
    /// The items of the files to compare against that have no text in any of their fields.
    pub items_without_text: u64,
    /// The items whose text is too short to be looked for.
    pub items_too_short: u64,
}

impl Summary {
    /// Adds the counts of a `shard`.
    pub(crate) fn add(&mut self, shard: &Self) {
        self.documents += shard.documents;
        self.documents_without_text += shard.documents_without_text;
        self.documents_changed += shard.documents_changed;
        self.documents_removed += shard.documents_removed;
        self.bytes += shard.bytes;
        self.bytes_removed += shard.bytes_removed;
    }
}

pub struct OfShard<'a> {
    pub name: &'a str,
    pub summary: Summary,
}

/// Writes one object, with the `total` and a list of the `shards`.
pub fn write_json(total: Summary, shards: &[OfShard], out: &mut impl Write) -> io::Result<()> {
    #[derive(Serialize)]
    struct Shard<'a> {
        file: &'a str,
        documents: u64,
        documents_without_text: u64,
        documents_changed: u64,
        documents_removed: u64,
        bytes: u64,
        bytes_removed: u64,
    }
    #[derive(Serialize)]
    struct All<'a> {
        #[serde(flatten)]
        total: Summary,
        shards: Vec<Shard<'a>>,
    }
    let shards = shards.iter().map(|OfShard { name, summary }| Shard {
        file: name,
        documents: summary.documents,
        documents_without_text: summary.documents_without_text,
        documents_changed: summary.documents_changed,
        documents_removed: summary.documents_removed,
        bytes: summary.bytes,
        bytes_removed: summary.bytes_removed,
    });
    serde_json::to_writer(&mut *out, &All { total, shards: shards.collect() })?;
    writeln!(out)
}
