//! The shards in a folder.

use std::fs;
use std::path::{Path, PathBuf};

use divsufsort_store::Result;
use divsufsort_store::error::{About, unsupported};
use divsufsort_store::input::compression::Compression;

const EXTENSIONS: [&str; 4] = ["jsonl", "json", "ndjson", "parquet"];

#[derive(Default)]
pub struct Listing {
    /// From the folder, in the order of their bytes.
    pub shards: Vec<PathBuf>,
    /// The files that are neither hidden nor named as shards are.
    pub others: Vec<PathBuf>,
}

/// Lists `folder` and those in it, but for `output_dir`, which is named without links.
pub fn list(folder: &Path, output_dir: &Path) -> Result<Listing> {
    let (mut listing, mut waiting) = (Listing::default(), vec![PathBuf::new()]);
    while let Some(inner) = waiting.pop() {
        for entry in fs::read_dir(folder.join(&inner)).about(folder)? {
            let name = entry.about(folder)?.file_name();
            let (own, path) = (inner.join(&name), folder.join(&inner).join(&name));
            // Spark and Hadoop keep their own files under the second kind of name.
            if name.as_encoded_bytes().starts_with(b".")
                || (name.as_encoded_bytes().starts_with(b"_") && !is_shard(&own))
            {
                continue;
            }
            if !fs::metadata(&path).about(&path)?.is_dir() {
                if is_shard(&own) { &mut listing.shards } else { &mut listing.others }.push(own);
            } else if fs::canonicalize(&path).about(&path)? != output_dir {
                waiting.push(own);
            }
        }
    }
    if listing.shards.is_empty() {
        return unsupported(
            folder,
            format!("holds no file that ends in .{}; name the shards themselves", EXTENSIONS.join(", .")),
        );
    }
    listing.shards.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    Ok(listing)
}

fn is_shard(path: &Path) -> bool {
    let plain = if Compression::is_named(path) { &path.with_extension("") } else { path };
    EXTENSIONS.iter().any(|known| plain.extension().is_some_and(|own| own.eq_ignore_ascii_case(known)))
}
