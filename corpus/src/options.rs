//! The options of a deduplication.

use std::path::PathBuf;

use divsufsort_store::{Cause, Limits, Repeated, Result};

/// Removing repeated text from shards of JSON lines or Parquet.
#[derive(Clone, Debug)]
pub struct Dedup {
    /// The shards, in the order that says which copy is the first.
    pub inputs: Vec<PathBuf>,
    /// Each output gets the name, the format and the compression of its input. If two inputs have one name, all keep
    /// their paths from the deepest folder that holds them all.
    pub output_dir: PathBuf,
    /// What is removed. Its length counts the UTF-8 bytes of a text.
    pub repeated: Repeated,
    /// The field or the column that holds the text.
    pub field: String,
    /// The same in the files to compare against, if it is another.
    pub against_field: Option<String>,
    /// Remove nothing, and add the ranges to the field `sa_remove_ranges`.
    pub annotate: bool,
    /// Where to say, for each document of the files to compare against, what of it occurs in the shards.
    pub report: Option<PathBuf>,
    /// The most documents that the report lists for one item, if not 100.
    pub report_limit: Option<usize>,
    /// Replace files that are no earlier outputs from the same inputs.
    pub force: bool,
    /// Take a compressed file that lacks its end marker, or has no bytes.
    pub allow_truncated: bool,
    /// The budget, and the folder for the texts.
    pub limits: Limits,
    /// The folder that relative paths start from, if not the current one. A report names its files as they are given.
    pub base: Option<PathBuf>,
}

impl Dedup {
    /// With the default for every option.
    pub fn new(inputs: Vec<PathBuf>, output_dir: impl Into<PathBuf>, repeated: Repeated) -> Self {
        Self {
            inputs,
            output_dir: output_dir.into(),
            repeated,
            field: "text".into(),
            against_field: None,
            annotate: false,
            report: None,
            report_limit: None,
            force: false,
            allow_truncated: false,
            limits: Limits::default(),
            base: None,
        }
    }

    pub(crate) fn expect_consistent(&self) -> Result<()> {
        let has_references = !self.repeated.against.is_empty();
        let faults = [
            (self.repeated.is_contradictory(), Cause::Contradiction("against", "keep")),
            (self.against_field.is_some() && !has_references, Cause::Requires("against_field", "against")),
            (self.report.is_some() && !has_references, Cause::Requires("report", "against")),
            (self.report_limit.is_some() && self.report.is_none(), Cause::Requires("report_limit", "report")),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(fault.1.into()))
    }
}
