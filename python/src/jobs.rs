//! Building an array and deduplicating: whole and here, or step by step for a cluster.

use divsufsort_corpus::{Deduplication, Summary};
use divsufsort_store::job::{self, Stage, Ticket, Work};
use divsufsort_store::{Result, Session, Sort};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::calls::{exception, watched};
use crate::options::{BuildOptions, DedupOptions};

#[pyfunction]
pub fn build(py: Python, options: BuildOptions, threads: usize, report: Py<PyAny>) -> PyResult<()> {
    let build = options.parse()?;
    watched(py, threads, Some(&report), |session| build.suffix_array(session))
}

/// Returns the numbers of the summary.
#[pyfunction]
pub fn dedup(py: Python, options: DedupOptions, threads: usize, report: Py<PyAny>) -> PyResult<Vec<u64>> {
    let dedup = options.parse()?;
    watched(py, threads, Some(&report), |session| dedup.run(session).map(numbers))
}

/// In the order of the package's `Summary`.
fn numbers(summary: Summary) -> Vec<u64> {
    vec![
        summary.documents,
        summary.documents_removed,
        summary.bytes,
        summary.bytes_removed,
        summary.documents_changed,
        summary.documents_without_text,
        summary.items_without_text,
        summary.items_too_short,
    ]
}

enum Kind {
    Sort(Box<job::Job<Sort>>),
    Dedup(Box<job::Job<Deduplication>>),
}

/// A job, as one process of a cluster sees it. `None` once it is closed. Stages go by their names.
#[pyclass(module = "divsufsort._native")]
pub struct Job(Option<Kind>);

fn open<W: Work>(session: Session, work: W, ticket: Option<Ticket>) -> Result<Box<job::Job<W>>> {
    match ticket {
        Some(ticket) => job::Job::join(session, work, &ticket),
        None => job::Job::begin(session, work),
    }
    .map(Box::new)
}

impl Job {
    fn open(py: Python, options: Bound<PyAny>, ticket: Option<Ticket>, report: Option<&Py<PyAny>>) -> PyResult<Self> {
        let threads = usize::from(ticket.is_some());
        let kind = if options.hasattr("inputs")? {
            let dedup = options.extract::<DedupOptions>()?.parse()?;
            watched(py, threads, report, |session| {
                let work = match &ticket {
                    Some(ticket) if !ticket.brief.is_empty() => Deduplication::briefed(dedup, &ticket.brief)?,
                    _ => Deduplication::new(dedup, true)?,
                };
                open(session, work, ticket).map(Kind::Dedup)
            })
        } else {
            let build = options.extract::<BuildOptions>()?.parse()?;
            watched(py, threads, report, |session| open(session, build.shared()?, ticket).map(Kind::Sort))
        };
        kind.map(Some).map(Self)
    }

    fn job(&self) -> PyResult<&job::Job<dyn Work>> {
        match &self.0 {
            Some(Kind::Sort(job)) => Ok(&**job),
            Some(Kind::Dedup(job)) => Ok(&**job),
            None => Err(PyValueError::new_err("the job is closed")),
        }
    }

    fn stage(&self, name: &str) -> PyResult<&'static Stage> {
        let found = self.job()?.work.stages().iter().find(|stage| stage.name == name);
        found.copied().ok_or_else(|| PyValueError::new_err("the job has no such stage"))
    }
}

#[pymethods]
impl Job {
    #[staticmethod]
    fn begin(py: Python, options: Bound<PyAny>, report: Py<PyAny>) -> PyResult<Self> {
        Self::open(py, options, None, Some(&report))
    }

    #[staticmethod]
    fn join(py: Python, options: Bound<PyAny>, identity: u128, brief: &[u8]) -> PyResult<Self> {
        Self::open(py, options, Some(Ticket { identity, brief: brief.into() }), None)
    }

    fn identity(&self) -> PyResult<u128> {
        Ok(self.job()?.ticket(None).identity)
    }

    /// What a worker needs to run one step, `of` so many, without examining all the inputs.
    fn brief(&self, stage: &str, number: usize, of: usize) -> PyResult<Vec<u8>> {
        Ok(self.job()?.ticket(Some(self.stage(stage)?.step(number, of))).brief)
    }

    /// Each with its name, what it does, and whether a step of it takes only one thread.
    fn stages(&self) -> PyResult<Vec<(&'static str, &'static str, bool)>> {
        Ok(self.job()?.work.stages().iter().map(|stage| (stage.name, stage.doing, stage.is_light)).collect())
    }

    /// How many steps a stage has, and the numbers of those that are left.
    fn steps(&self, stage: &str) -> PyResult<(usize, Vec<usize>)> {
        let (done, left) = self.job()?.steps(self.stage(stage)?).map_err(exception)?;
        Ok((done.len() + left.len(), left.iter().map(|step| step.number).collect()))
    }

    fn memory(&self, stage: &str) -> PyResult<usize> {
        let job = self.job()?;
        job.work.memory(&job.folder, self.stage(stage)?).map_err(exception)
    }

    fn run_step(&self, py: Python, stage: &str, number: usize, threads: usize, workers: usize) -> PyResult<()> {
        let (job, stage) = (self.job()?, self.stage(stage)?);
        watched(py, threads, None, |session| {
            job.run_step(session, stage.step(number, job.work.steps(&job.folder, stage)?), workers, &|_| {})
        })
    }

    /// Returns the numbers of the summary, if the job has one.
    fn finish(&mut self, py: Python) -> PyResult<Vec<u64>> {
        let outcome = watched(py, 0, None, |session| match &mut self.0 {
            Some(Kind::Sort(job)) => {
                job.finish(session).inspect_err(|error| job.give_up(Some(error))).map(|()| Vec::new())
            }
            Some(Kind::Dedup(job)) => job.work.finish(&job.folder).map(numbers),
            None => Ok(Vec::new()),
        });
        self.0 = None;
        outcome
    }

    /// Lets another run take charge. The files stay if that can continue from them.
    fn close(&mut self) {
        _ = self.job().inspect(|job| job.give_up(None));
        self.0 = None;
    }
}
