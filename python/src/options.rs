//! From the package's dataclasses to the store's options.

use std::path::PathBuf;
use std::str::FromStr;

use divsufsort_store::{Build, Limits, parse_size};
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
        })
    }
}
