//! Shards in Parquet, column by column. Values keep their physical types on the way, so no conversion can change them.
//!
//! | Module | Does |
//! |---|---|
//! | [`mod@write`] | writes a shard's row groups without the rows that are dropped |
//! | [`items`] | reads the strings and the ids of a file to compare against |
//! | [`annotation`] | the column of ranges |
//! | [`mod@table`] | opens a file, and reads a column row by row |
//! | [`columns`], [`pandas`] | read the schema, and the index that pandas keeps in the footer |

mod annotation;
mod columns;
mod items;
mod pandas;
mod table;
mod write;

use std::fs::File;
use std::io::Read;

use divsufsort_store::Result;
use divsufsort_store::error::{About, malformed};
use parquet::data_type::ByteArrayType;
pub use write::write;
use xxhash_rust::xxh3::Xxh3;

use crate::documents::{Entry, Sink, Source};
use table::{Table, contained};

pub fn is_parquet(source: Source) -> Result<bool> {
    let mut start = Vec::new();
    File::open(source.path).and_then(|file| file.take(4).read_to_end(&mut start)).about(source.path)?;
    match &start[..] {
        [] if source.path.extension().is_some_and(|extension| extension == "parquet") => {
            malformed(source.path, "has no bytes, as no Parquet file does; fetch it again")
        }
        b"PARE" => malformed(source.path, "is encrypted Parquet; decrypt it first"),
        start => Ok(start == b"PAR1"),
    }
}

/// Returns the hash of the texts.
pub fn read(source: Source, sink: &mut impl Sink) -> Result<u64> {
    contained(source, || {
        let table = Table::open(source)?;
        let mut hasher = Xxh3::new();
        for group in 0..table.metadata().num_row_groups() {
            if source.has_items {
                items::read(&table, group, sink)?;
                continue;
            }
            table.for_each_row::<ByteArrayType>(group, table.text, |row| {
                let text = row.values.first().map(|text| text.data());
                hash_text(&mut hasher, text);
                sink.text(text.unwrap_or_default())?;
                sink.end(Entry { is_document: true, has_string: text.is_some(), ..Entry::default() })
            })?;
            table.report_read(group);
        }
        table.watch.expect_unchanged().map(|()| hasher.digest())
    })
}

fn hash_text(hasher: &mut Xxh3, text: Option<&[u8]>) {
    hasher.update(&text.map_or(u64::MAX, |text| text.len() as u64).to_le_bytes());
    hasher.update(text.unwrap_or_default());
}
