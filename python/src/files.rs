//! Texts and arrays in files, by way of the tool. A build is given as the arguments of its `sa` command.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, FromArgMatches, ValueEnum};
use divsufsort_cli::args::{Build, Symbols};
use divsufsort_cli::commands::sa::{self, Shared};
use divsufsort_cli::index::Index;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::buffers::Array;
use crate::calls::{briefly, exception, watched};

#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| divsufsort_cli::main(arguments))
}

fn parse(arguments: Vec<OsString>) -> PyResult<Build> {
    let matches = Build::augment_args(clap::Command::new("sa").no_binary_name(true)).try_get_matches_from(arguments);
    matches.and_then(|matches| Build::from_arg_matches(&matches)).map_err(|error| {
        let message = error.to_string();
        let words = message.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ").split_whitespace();
        PyValueError::new_err(Vec::from_iter(words).join(" ").replace("--", ""))
    })
}

#[pyfunction]
pub fn build(py: Python, arguments: Vec<OsString>, threads: usize, report: Py<PyAny>) -> PyResult<()> {
    let build = parse(arguments)?;
    watched(py, threads, Some(&report), |session| sa::run(session, &build))
}

/// A sort in parts, as one process of a cluster sees it. `None` once it is closed.
#[pyclass(module = "divsufsort._native")]
pub struct Job(Option<Shared>);

impl Job {
    fn shared(&self) -> PyResult<&Shared> {
        self.0.as_ref().ok_or_else(|| PyValueError::new_err("the job is closed"))
    }
}

/// The job's identity and budget, and when its text was modified.
type Ticket = (u128, usize, Option<i128>);

#[pymethods]
impl Job {
    #[staticmethod]
    fn begin(py: Python, arguments: Vec<OsString>, report: Py<PyAny>) -> PyResult<Self> {
        let build = parse(arguments)?;
        watched(py, 1, Some(&report), |session| Shared::begin(session, build)).map(Some).map(Self)
    }

    #[staticmethod]
    fn join(py: Python, arguments: Vec<OsString>, ticket: Ticket) -> PyResult<Self> {
        let (build, (identity, memory, modified)) = (parse(arguments)?, ticket);
        watched(py, 1, None, |session| Shared::join(session, build, identity, memory, modified)).map(Some).map(Self)
    }

    fn ticket(&self) -> PyResult<Ticket> {
        self.shared().map(|shared| (shared.job.identity, shared.job.memory, shared.modified()))
    }

    fn memory_of_a_step(&self) -> PyResult<usize> {
        self.shared().map(Shared::memory_of_a_step)
    }

    fn has_plan(&self) -> PyResult<bool> {
        self.shared().map(|shared| shared.job.has_plan())
    }

    fn parts(&self) -> PyResult<usize> {
        self.shared()?.job.parts().map_err(exception)
    }

    fn parts_left(&self) -> PyResult<Vec<usize>> {
        self.shared()?.job.parts_left().map_err(exception)
    }

    fn make_plan(&self, py: Python, threads: usize) -> PyResult<()> {
        let Shared { job, text, .. } = self.shared()?;
        watched(py, threads, None, |session| job.make_plan(session, text))
    }

    fn run_part(&self, py: Python, part: usize, threads: usize) -> PyResult<()> {
        let Shared { job, text, .. } = self.shared()?;
        watched(py, threads, None, |session| job.run_part(session, text, part))
    }

    fn finish(&mut self, py: Python) -> PyResult<()> {
        let shared = self.0.take();
        watched(py, 1, None, |_| shared.map_or(Ok(()), Shared::finish))
    }

    /// Lets another run take charge. The files stay if that can continue from them.
    fn close(&mut self) {
        self.0.take().inspect(|shared| shared.job.give_up(&shared.text));
    }
}

#[pyclass(frozen, module = "divsufsort._native")]
pub struct StoredIndex(Index);

#[pymethods]
impl StoredIndex {
    #[new]
    fn new(py: Python, text: PathBuf, sa: PathBuf, symbols: &str, checks: bool) -> PyResult<Self> {
        let symbols = Symbols::from_str(symbols, false).map_err(PyValueError::new_err)?;
        watched(py, 0, None, |session| Index::open(session, &text, &sa, symbols, checks)).map(Self)
    }

    fn __len__(&self) -> usize {
        self.0.text.len()
    }

    fn find_all(&self, py: Python, patterns: Vec<Vec<u8>>) -> PyResult<Vec<(usize, usize)>> {
        let found = briefly(py, 1, |session| self.0.find_all(session, &patterns))?;
        Ok(found.into_iter().map(|range| (range.start, range.end)).collect())
    }

    fn longest_match(&self, py: Python, pattern: &[u8]) -> PyResult<(usize, usize)> {
        briefly(py, 1, |_| self.0.longest_match(pattern)).map(|(len, found)| (len, found.start))
    }

    fn read(&self, py: Python, start: usize, mut entries: Array<i64>) -> PyResult<()> {
        let entries = entries.items_mut();
        briefly(py, 1, |_| self.0.read(start, entries))
    }
}
