//! Building an array and deduplicating: whole and here, or step by step for a cluster.

use divsufsort_corpus::Deduplication;
use divsufsort_store::arrays::parts::Sort;
use divsufsort_store::job::{self, Stage, Ticket, Work};
use divsufsort_store::{Result, Session};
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
    watched(py, threads, Some(&report), |session| Ok(dedup.run(session)?.to_numbers().into()))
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
        Some(ticket) => job::Job::join(session, work, ticket),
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
                open(session, Deduplication::new(dedup, true)?, ticket).map(Kind::Dedup)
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
    fn join(py: Python, options: Bound<PyAny>, ticket: (u128, Option<i128>)) -> PyResult<Self> {
        Self::open(py, options, Some(Ticket { identity: ticket.0, modified: ticket.1 }), None)
    }

    fn ticket(&self) -> PyResult<(u128, Option<i128>)> {
        let Ticket { identity, modified } = self.job()?.ticket();
        Ok((identity, modified))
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
        let numbers = watched(py, 0, None, |session| match &mut self.0 {
            Some(Kind::Sort(job)) => {
                job.finish(session).inspect_err(|error| job.give_up(Some(error))).map(|()| Vec::new())
            }
            Some(Kind::Dedup(job)) => Ok(job.work.finish(&job.folder)?.to_numbers().into()),
            None => Ok(Vec::new()),
        });
        self.0 = None;
        numbers
    }

    /// Lets another run take charge. The files stay if that can continue from them.
    fn close(&mut self) {
        _ = self.job().inspect(|job| job.give_up(None));
        self.0 = None;
    }
}
