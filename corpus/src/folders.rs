//! The shards in a folder.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use divsufsort_store::Result;
use divsufsort_store::error::{About, unsupported};
use divsufsort_store::input::Compression;

const SHARD_ENDINGS: [&str; 4] = ["jsonl", "json", "ndjson", "parquet"];

/// The files that describe a data set, and that Hugging Face's loader passes over.
const HUGGING_FACE_FILES: [&str; 6] =
    ["README.md", "config.json", "dataset_info.json", "dataset_infos.json", "dataset_dict.json", "dummy_data.zip"];

/// The endings of documentation and of the scripts that load a data set. Any other file may hold data.
const NO_DATA_ENDINGS: [&str; 8] = ["md", "rst", "cff", "bib", "py", "pyc", "sh", "ipynb"];
const NO_DATA_NAMES: [&str; 8] =
    ["readme", "license", "licence", "copying", "notice", "citation", "changelog", "authors"];

#[derive(Default)]
pub struct Listing {
    /// From the folder, in the order of their bytes.
    pub shards: Vec<PathBuf>,
    /// What is left out, and might have been meant.
    pub others: Vec<PathBuf>,
}

/// Lists `folder` and those in it, but for `output_dir`, which is named without links. If it `has_items`, all its
/// data must be shards, since an item that was not examined would pass for clean.
pub fn list(folder: &Path, output_dir: &Path, has_items: bool) -> Result<Listing> {
    let mut listing = Listing::default();
    let mut waiting = vec![PathBuf::new()];
    while let Some(inner) = waiting.pop() {
        for entry in fs::read_dir(folder.join(&inner)).about(folder)? {
            let name = entry.about(folder)?.file_name();
            let (own, path) = (inner.join(&name), folder.join(&inner).join(&name));
            if name.as_encoded_bytes().starts_with(b".") || HUGGING_FACE_FILES.iter().any(|known| name == *known) {
                continue;
            }
            if is_sparks_own(&name) {
                if is_shard(&own) {
                    listing.others.push(own);
                }
            } else if fs::metadata(&path).about(&path)?.is_dir() {
                if fs::canonicalize(&path).about(&path)? != output_dir {
                    waiting.push(own);
                }
            } else if is_shard(&own) {
                listing.shards.push(own);
            } else {
                listing.others.push(own);
            }
        }
    }
    listing.shards.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    listing.others.sort();
    if has_items && let Some(unread) = listing.others.iter().find(|other| may_hold_data(other)) {
        let why =
            "may hold a test set, but is not taken for JSON lines or Parquet; convert it, or name the files to read";
        return unsupported(&folder.join(unread), why);
    }
    if listing.shards.is_empty() {
        let why = format!("holds no file that ends in .{}; name the shards themselves", SHARD_ENDINGS.join(", ."));
        return unsupported(folder, why);
    }
    Ok(listing)
}

/// Spark keeps its own files under names that start with an underscore. With an equals sign, such a name is that of
/// a partition. Hadoop gives a file the other ending while it is being copied.
fn is_sparks_own(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes();
    (name.starts_with(b"_") && !name.contains(&b'=')) || name.ends_with(b"._COPYING_")
}

fn is_among(part: Option<&OsStr>, known: &[&str]) -> bool {
    part.is_some_and(|part| known.iter().any(|known| part.eq_ignore_ascii_case(known)))
}

fn is_shard(path: &Path) -> bool {
    let plain = if Compression::is_named(path) { &path.with_extension("") } else { path };
    is_among(plain.extension(), &SHARD_ENDINGS)
}

fn may_hold_data(path: &Path) -> bool {
    !is_among(path.extension(), &NO_DATA_ENDINGS) && !is_among(path.file_stem(), &NO_DATA_NAMES)
}
