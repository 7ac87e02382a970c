//! The options of a deduplication.

use std::path::PathBuf;

use divsufsort::{Documents, Repeats};
use divsufsort_store::{Cause, Cut, Keep, Limits, Repeated, Result};

/// A word has a bit for each.
const MAX_FIELDS: usize = 64;

/// Removing repeated text from shards of JSON lines or Parquet.
#[derive(Clone, Debug)]
pub struct Dedup {
    /// The shards, in the order that says which copy is the first. A folder stands for the shards in it.
    pub inputs: Vec<PathBuf>,
    /// Shards that count as earlier ones, and are not written.
    pub after: Vec<PathBuf>,
    /// Each output gets the name, the format and the compression of its input. If two inputs have one name, all keep
    /// their paths from the deepest folder that holds them all.
    pub output_dir: PathBuf,
    /// What is removed. Its length counts the UTF-8 bytes of a text.
    pub repeated: Repeated,
    /// The field or the column that holds the text. `a.b` is the field `b` within `a`, unless one is named `a.b`.
    pub field: String,
    /// The same in the files to compare against, if they are others. All strings under each of them count.
    pub against_field: Vec<String>,
    /// The unit that is removed if all its bytes are repeated.
    pub cut: Cut,
    /// A document goes whole if more than this share of its bytes is repeated.
    pub drop_above: Option<f64>,
    /// A document that is changed goes if fewer bytes are left.
    pub min_remainder: usize,
    /// Write no shard.
    pub dry_run: bool,
    /// Where to write the summary as JSON, in all and for each shard.
    pub summary: Option<PathBuf>,
    /// Remove nothing, and add the ranges to the field `sa_remove_ranges`.
    pub annotate: bool,
    /// Where to say, for each document of the files to compare against, what of it occurs in the shards.
    pub report: Option<PathBuf>,
    /// The most documents that the report lists for one item, if not 100.
    pub report_limit: Option<usize>,
    /// Replace files that are no earlier outputs from the same, unchanged inputs.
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
            after: Vec::new(),
            against_field: Vec::new(),
            cut: Cut::Characters,
            drop_above: None,
            min_remainder: 0,
            dry_run: false,
            summary: None,
            annotate: false,
            report: None,
            report_limit: None,
            force: false,
            allow_truncated: false,
            limits: Limits::default(),
            base: None,
        }
    }

    /// The most documents that the report lists for one item.
    pub(crate) fn listed(&self) -> usize {
        self.report_limit.unwrap_or(100)
    }

    /// The fields that hold the texts of the shards or, if `of_items`, those of the files to compare against.
    pub(crate) fn fields(&self, of_items: bool) -> &[String] {
        if of_items && !self.against_field.is_empty() { &self.against_field } else { std::slice::from_ref(&self.field) }
    }

    pub(crate) fn expect_consistent(&self) -> Result<()> {
        let has_references = !self.repeated.against.is_empty();
        let faults = [
            (self.repeated.is_contradictory(), Cause::Contradiction("against", "keep")),
            (!self.against_field.is_empty() && !has_references, Cause::Requires("against_field", "against")),
            (self.report.is_some() && !has_references, Cause::Requires("report", "against")),
            (self.report_limit.is_some() && self.report.is_none(), Cause::Requires("report_limit", "report")),
            (self.against_field.len() > MAX_FIELDS, Cause::OutOfRange("against_field", "at most 64 fields")),
            (
                self.drop_above.is_some_and(|share| !(0.0..=1.0).contains(&share)),
                Cause::OutOfRange("drop_above", "a share from 0 to 1"),
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(fault.1.into()))
    }
}

pub(crate) fn library_keep(repeated: &Repeated) -> divsufsort::Keep {
    match repeated.keep {
        Keep::First => divsufsort::Keep::First,
        Keep::None => divsufsort::Keep::None,
    }
}

/// `references` are the documents of the files to compare against.
pub(crate) fn library_options<'a>(repeated: &Repeated, references: &'a [Documents<'a>]) -> Repeats<'a> {
    let options = Repeats::new(repeated.min_length.get());
    if repeated.against.is_empty() { options.keep(library_keep(repeated)) } else { options.against(references) }
}
