//! Running work without the GIL, so that Ctrl-C ends it and every failure is an ordinary exception.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{mem, thread};

use divsufsort_store::{Cause, Error, Observer, Result, Session, Setting, process};
use pyo3::exceptions::{PyFileExistsError, PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// Work on fewer symbols than this ends before anyone could wish to interrupt it.
const BRIEF: usize = 1 << 20;

/// How often signals are looked for, and progress is reported.
const TICK: Duration = Duration::from_millis(50);

/// What the work has said, for the thread that may tell Python.
#[derive(Default)]
struct Mailbox(Mutex<News>);

#[derive(Default)]
struct News {
    doing: &'static str,
    share: Option<f64>,
    notes: Vec<String>,
}

impl Observer for Mailbox {
    fn step(&self, doing: &'static str, share: Option<f64>) {
        let mut news = self.news();
        news.doing = doing;
        news.share = share;
    }

    fn advance(&self, share: f64) {
        self.news().share = Some(share);
    }

    fn note(&self, message: String) {
        self.news().notes.push(message);
    }
}

impl Mailbox {
    fn news(&self) -> MutexGuard<'_, News> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Calls `report(doing, share, notes)`.
    fn deliver(&self, py: Python, report: Option<&Py<PyAny>>) -> PyResult<()> {
        let mut news = self.news();
        let progress = (news.doing, news.share, mem::take(&mut news.notes));
        drop(news);
        report.map(|report| report.call1(py, progress)).transpose().map(drop)
    }
}

/// Runs work that is too short to need watching.
pub fn briefly<T: Send>(py: Python, threads: usize, work: impl FnOnce(Session) -> Result<T> + Send) -> PyResult<T> {
    py.detach(|| contained(Session::new(threads), work))
}

/// Runs work on `len` symbols.
pub fn run<T: Send>(
    py: Python,
    threads: usize,
    len: usize,
    work: impl FnOnce(Session) -> Result<T> + Send,
) -> PyResult<T> {
    if len < BRIEF { briefly(py, threads, work) } else { watched(py, threads, None, work) }
}

/// Runs `work` on a thread of its own, since only the main thread may run Python's signal handlers.
/// This one waits, and delivers the news meanwhile and at the end.
pub fn watched<T: Send>(
    py: Python,
    threads: usize,
    report: Option<&Py<PyAny>>,
    work: impl FnOnce(Session) -> Result<T> + Send,
) -> PyResult<T> {
    let mailbox = Mailbox::default();
    let interrupt = AtomicBool::new(false);
    let session = Session::new(threads).observer(&mailbox).interrupt(&interrupt);
    let look = |py: Python| py.check_signals().and_then(|()| mailbox.deliver(py, report));
    let outcome = py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = channel::<()>();
            let worker = thread::Builder::new().spawn_scoped(scope, move || (contained(session, work), running).0)?;
            let mut raised = Ok(());
            while raised.is_ok() && ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                raised = Python::attach(look);
            }
            interrupt.store(true, Relaxed);
            let joined = worker.join().expect("panics are contained");
            raised.map(|()| joined)
        })
    })?;
    look(py).and(outcome)
}

fn contained<T>(session: Session, work: impl FnOnce(Session) -> Result<T>) -> PyResult<T> {
    match catch_unwind(AssertUnwindSafe(|| work(session))) {
        Ok(outcome) => outcome.map_err(exception),
        Err(panic) => Err(PyRuntimeError::new_err(process::explain_panic(&*panic))),
    }
}

pub fn exception(error: Error) -> PyErr {
    let message = error.message(|setting| match setting {
        Setting::Named(option) => option.into(),
        Setting::On(option) => format!("{option}=True"),
        Setting::Value(option, value) => format!("{option}={value:?}"),
    });
    match error.cause {
        // With a number, Python picks the subclass.
        Cause::System(error) => match error.raw_os_error().filter(|_| cfg!(unix)) {
            Some(number) => PyOSError::new_err((number, message)),
            None => std::io::Error::new(error.kind(), message).into(),
        },
        Cause::Exists => PyFileExistsError::new_err(message),
        Cause::Library(divsufsort::Error::OutOfMemory) => PyMemoryError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
