//! Texts and arrays in files.

use std::ffi::OsString;
use std::path::PathBuf;

use divsufsort_store::{Index, SharedBuild, TextFile, Ticket, Trust};
use numpy::PyReadwriteArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::calls::{briefly, exception, watched};
use crate::options::{BuildOptions, named};

/// The `divsufsort` command, which the package installs too.
#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| divsufsort_cli::main(arguments))
}

#[pyfunction]
pub fn build(py: Python, options: BuildOptions, threads: usize, report: Py<PyAny>) -> PyResult<()> {
    let build = options.parse()?;
    watched(py, threads, Some(&report), |session| build.suffix_array(session))
}

/// A sort in parts, as one process of a cluster sees it. `None` once it is closed.
#[pyclass(module = "divsufsort._native")]
pub struct Job(Option<SharedBuild>);

impl Job {
    fn shared(&self) -> PyResult<&SharedBuild> {
        self.0.as_ref().ok_or_else(|| PyValueError::new_err("the job is closed"))
    }
}

#[pymethods]
impl Job {
    #[staticmethod]
    fn begin(py: Python, options: BuildOptions, report: Py<PyAny>) -> PyResult<Self> {
        let build = options.parse()?;
        watched(py, 0, Some(&report), |session| SharedBuild::begin(session, build)).map(Some).map(Self)
    }

    #[staticmethod]
    fn join(py: Python, options: BuildOptions, ticket: (u128, usize, Option<i128>)) -> PyResult<Self> {
        let build = options.parse()?;
        let ticket = Ticket { identity: ticket.0, memory: ticket.1, modified: ticket.2 };
        watched(py, 1, None, |session| SharedBuild::join(session, build, ticket)).map(Some).map(Self)
    }

    fn ticket(&self) -> PyResult<(u128, usize, Option<i128>)> {
        let ticket = self.shared()?.ticket();
        Ok((ticket.identity, ticket.memory, ticket.modified))
    }

    fn memory_of_a_step(&self) -> PyResult<usize> {
        self.shared().map(SharedBuild::memory_of_a_step)
    }

    fn has_plan(&self) -> PyResult<bool> {
        self.shared()?.has_plan().map_err(exception)
    }

    fn parts(&self) -> PyResult<usize> {
        self.shared()?.parts().map_err(exception)
    }

    fn parts_left(&self) -> PyResult<Vec<usize>> {
        self.shared()?.parts_left().map_err(exception)
    }

    fn make_plan(&self, py: Python, threads: usize) -> PyResult<()> {
        let shared = self.shared()?;
        watched(py, threads, None, |session| shared.make_plan(session))
    }

    fn run_part(&self, py: Python, part: usize, threads: usize) -> PyResult<()> {
        let shared = self.shared()?;
        watched(py, threads, None, |session| shared.run_part(session, part))
    }

    fn finish(&mut self, py: Python) -> PyResult<()> {
        let shared = self.0.take();
        watched(py, 0, None, |session| shared.map_or(Ok(()), |shared| shared.finish(session)))
    }

    /// Lets another run take charge. The files stay if that can continue from them.
    fn close(&mut self) {
        self.0.take().into_iter().for_each(SharedBuild::give_up);
    }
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
