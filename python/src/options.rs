//! From the package's dataclasses to the store's options.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use divsufsort_corpus::Dedup;
use divsufsort_store::{Build, Cut, Keep, Limits, Repeated, parse_size};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The value of the option `name`, if one was given.
pub fn parse<T>(name: &str, value: Option<&str>, parse: fn(&str) -> Result<T, String>) -> PyResult<Option<T>> {
    value.map(parse).transpose().map_err(|why| PyValueError::new_err(format!("{name}: {why}")))
}

pub fn named<T: FromStr<Err = String>>(name: &str, value: Option<&str>) -> PyResult<Option<T>> {
    parse(name, value, T::from_str)
}

#[derive(FromPyObject)]
pub struct LimitOptions {
    memory: Option<String>,
    scratch: Option<PathBuf>,
}

impl LimitOptions {
    pub fn parse(self) -> PyResult<Limits> {
        Ok(Limits { memory: parse("memory", self.memory.as_deref(), parse_size)?, scratch: self.scratch })
    }
}

#[derive(FromPyObject)]
pub struct BuildOptions {
    text: PathBuf,
    output: PathBuf,
    symbols: Option<String>,
    format: Option<String>,
    width: Option<String>,
    force: bool,
    limits: LimitOptions,
}

impl BuildOptions {
    pub fn parse(self) -> PyResult<Build> {
        Ok(Build {
            text: self.text,
            output: self.output,
            symbols: named("symbols", self.symbols.as_deref())?,
            format: named("format", self.format.as_deref())?,
            width: named("width", self.width.as_deref())?,
            limits: self.limits.parse()?,
            force: self.force,
        })
    }
}

#[derive(FromPyObject)]
pub struct DedupOptions {
    base: PathBuf,
    inputs: Vec<PathBuf>,
    output_dir: PathBuf,
    min_length: NonZeroUsize,
    keep: String,
    against: Vec<PathBuf>,
    field: String,
    against_field: Vec<String>,
    after: Vec<PathBuf>,
    cut: String,
    drop_above: Option<f64>,
    min_remainder: usize,
    dry_run: bool,
    summary: Option<PathBuf>,
    annotate: bool,
    report: Option<PathBuf>,
    report_limit: Option<usize>,
    force: bool,
    allow_truncated: bool,
    limits: LimitOptions,
}

impl DedupOptions {
    pub fn parse(self) -> PyResult<Dedup> {
        let keep = named("keep", Some(&self.keep))?.unwrap_or(Keep::First);
        Ok(Dedup {
            base: Some(self.base),
            inputs: self.inputs,
            output_dir: self.output_dir,
            repeated: Repeated { min_length: self.min_length, keep, against: self.against },
            field: self.field,
            against_field: self.against_field,
            after: self.after,
            cut: named("cut", Some(&self.cut))?.unwrap_or(Cut::Characters),
            drop_above: self.drop_above,
            min_remainder: self.min_remainder,
            dry_run: self.dry_run,
            summary: self.summary,
            annotate: self.annotate,
            report: self.report,
            report_limit: self.report_limit,
            force: self.force,
            allow_truncated: self.allow_truncated,
            limits: self.limits.parse()?,
        })
    }
}
