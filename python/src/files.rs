//! Texts and arrays in files.

use std::ffi::OsString;
use std::path::PathBuf;

use divsufsort_store::{Index, TextFile, Trust};
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;

use crate::calls::{briefly, watched};
use crate::options::named;

/// The `divsufsort` command, which the package installs too.
#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| divsufsort_cli::main(arguments))
}

#[pyclass(frozen, module = "divsufsort._native")]
pub struct StoredIndex(Index);

#[pymethods]
impl StoredIndex {
    #[new]
    fn new(py: Python, text: PathBuf, sa: PathBuf, symbols: Option<&str>, checks: bool) -> PyResult<Self> {
        let symbols = named("symbols", symbols)?;
        let trust = if checks { Trust::Stamp } else { Trust::Always };
        watched(py, 0, None, |session| Index::open(session, TextFile::open(text, symbols)?, sa, trust)).map(Self)
    }

    fn __len__(&self) -> usize {
        self.0.text().len()
    }

    fn symbols(&self) -> String {
        self.0.text().symbols().to_string()
    }

    fn find_all(&self, py: Python, patterns: Vec<Vec<u8>>) -> PyResult<Vec<(usize, usize)>> {
        let found = briefly(py, 1, |session| self.0.find_all(session, &patterns))?;
        Ok(found.into_iter().map(|range| (range.start, range.end)).collect())
    }

    fn longest_match(&self, py: Python, pattern: &[u8]) -> PyResult<(usize, usize)> {
        briefly(py, 1, |session| self.0.longest_match(session, pattern)).map(|(len, found)| (len, found.start))
    }

    fn read(&self, py: Python, start: usize, mut entries: PyReadwriteArray1<i64>) -> PyResult<()> {
        let entries = entries.as_slice_mut()?;
        briefly(py, 1, |_| self.0.read(start, entries))
    }
}
