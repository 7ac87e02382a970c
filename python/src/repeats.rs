//! Finding repeats in memory, and removing them from files.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use divsufsort::{Documents, Input, Repeats};
use divsufsort_corpus::{Dedup, DedupJob, Shard, Stage, Summary};
use divsufsort_store::{Keep, Repeated, parse_size};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::Text;
use crate::calls::{exception, run, watched};
use crate::options::{LimitOptions, named, parse};

/// A text, and where its documents end.
type Collection<'py> = (Text<'py>, PyReadonlyArray1<'py, u64>);

fn documents<'a>((text, ends): &'a Collection) -> PyResult<Documents<'a>> {
    let text: Input = text.input()?;
    Documents::new(text, ends.as_slice()?).map_err(|error| exception(error.into()))
}

/// The starts and the ends of the ranges, in turn.
#[pyfunction]
pub fn repeats<'py>(
    py: Python<'py>,
    collection: Collection,
    against: Option<Collection>,
    min_length: usize,
    keep: &str,
    memory: Option<&str>,
    threads: usize,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let against = against.as_ref().map(documents).transpose()?;
    let mut options = Repeats::new(min_length);
    if named("keep", Some(keep))? == Some(Keep::None) {
        options = options.keep(divsufsort::Keep::None);
    }
    if against.is_some() {
        options = options.against(against.as_slice());
    }
    if let Some(memory) = parse("memory", memory, parse_size)? {
        options = options.memory(memory);
    }
    let text = documents(&collection)?;
    let len = collection.1.as_slice()?.last().map_or(0, |&end| end as usize);
    let len = if against.is_some() { usize::MAX } else { len };
    let ranges = run(py, threads, len, |session| Ok(session.sorter().repeats(text, options)?))?;
    Ok(PyArray1::from_iter(py, ranges.into_iter().flat_map(|range| [range.start as i64, range.end as i64])))
}

/// The output of each of `inputs`.
#[pyfunction]
pub fn outputs_in(inputs: Vec<PathBuf>, folder: PathBuf, others: Vec<PathBuf>) -> PyResult<Vec<PathBuf>> {
    let shards = Shard::in_folder(&inputs, &folder, &others).map_err(exception)?;
    Ok(shards.into_iter().map(|shard| shard.output).collect())
}

#[derive(FromPyObject)]
pub struct DedupOptions {
    /// Each with its name, its input and its output.
    shards: Vec<(String, PathBuf, PathBuf)>,
    folder: PathBuf,
    min_length: NonZeroUsize,
    keep: String,
    /// Each with its name.
    against: Vec<(String, PathBuf)>,
    field: String,
    against_field: Option<String>,
    annotate: bool,
    report: Option<PathBuf>,
    limits: LimitOptions,
}

impl DedupOptions {
    fn parse(self) -> PyResult<Dedup> {
        let (against_names, against) = self.against.into_iter().unzip();
        let keep = named("keep", Some(&self.keep))?.unwrap_or(Keep::First);
        Ok(Dedup {
            shards: self.shards.into_iter().map(|(name, input, output)| Shard { name, input, output }).collect(),
            folder: self.folder,
            repeated: Repeated { min_length: self.min_length, keep, against },
            field: self.field,
            against_field: self.against_field,
            annotate: self.annotate,
            report: self.report,
            against_names,
            limits: self.limits.parse()?,
        })
    }
}

type Counts = (u64, u64, u64, u64);

fn counts(summary: Summary) -> Counts {
    (summary.documents, summary.documents_removed, summary.bytes, summary.bytes_removed)
}

#[pyfunction]
pub fn dedup(py: Python, options: DedupOptions, threads: usize, report: Py<PyAny>) -> PyResult<Counts> {
    let dedup = options.parse()?;
    watched(py, threads, Some(&report), |session| dedup.run(session)).map(counts)
}

/// A deduplication, as one process of a cluster sees it. `None` once it is closed. Stages go by their numbers.
#[pyclass(module = "divsufsort._native")]
pub struct SharedDedup(Option<DedupJob>);

fn closed() -> PyErr {
    PyValueError::new_err("the job is closed")
}

#[pymethods]
impl SharedDedup {
    /// What each stage does, for a user.
    #[staticmethod]
    fn stages() -> [&'static str; 4] {
        Stage::ALL.map(|stage| stage.1)
    }

    #[staticmethod]
    fn begin(py: Python, options: DedupOptions, report: Py<PyAny>) -> PyResult<Self> {
        let dedup = options.parse()?;
        watched(py, 0, Some(&report), |session| DedupJob::begin(session, dedup)).map(Some).map(Self)
    }

    #[staticmethod]
    fn join(options: DedupOptions, ticket: (u128, usize)) -> PyResult<Self> {
        DedupJob::join(options.parse()?, ticket).map(Some).map(Self).map_err(exception)
    }

    fn ticket(&self) -> PyResult<(u128, usize)> {
        Ok(self.0.as_ref().ok_or_else(closed)?.ticket())
    }

    fn plan(&mut self, parts: usize) -> PyResult<usize> {
        self.0.as_mut().ok_or_else(closed)?.plan(parts).map_err(exception)
    }

    fn steps(&self, stage: usize) -> PyResult<usize> {
        Ok(self.0.as_ref().ok_or_else(closed)?.steps(Stage::ALL[stage].0))
    }

    fn steps_left(&self, stage: usize) -> PyResult<Vec<usize>> {
        self.0.as_ref().ok_or_else(closed)?.steps_left(Stage::ALL[stage].0).map_err(exception)
    }

    fn run_step(&self, py: Python, stage: usize, step: usize, threads: usize) -> PyResult<()> {
        let job = self.0.as_ref().ok_or_else(closed)?;
        watched(py, threads, None, |session| job.run_step(session, Stage::ALL[stage].0, step))
    }

    fn finish(&mut self) -> PyResult<Counts> {
        self.0.take().ok_or_else(closed)?.finish().map(counts).map_err(exception)
    }

    /// Lets another run take charge. The files stay if that can continue from them.
    fn close(&mut self) {
        self.0.take().into_iter().for_each(|job| job.give_up(None));
    }
}
