//! Running work without the GIL, so that Ctrl-C ends it and every failure is an ordinary exception.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use divsufsort::Error;
use divsufsort_cli::Session;
use divsufsort_cli::failure::{Cause, Failure, Result};
use divsufsort_cli::progress::Status;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// Work on fewer symbols than this ends before anyone could wish to interrupt it.
const BRIEF: usize = 1 << 20;

/// How often signals are looked for, and progress is reported.
const TICK: Duration = Duration::from_millis(50);

/// Runs work that is too short to need watching.
pub fn briefly<T: Send>(py: Python, threads: usize, work: impl FnOnce(Session) -> Result<T> + Send) -> PyResult<T> {
    py.detach(|| contained(threads, &Status::default(), work))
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
/// This one waits, and calls `report(doing, share, messages)` meanwhile and at the end.
pub fn watched<T: Send>(
    py: Python,
    threads: usize,
    report: Option<&Py<PyAny>>,
    work: impl FnOnce(Session) -> Result<T> + Send,
) -> PyResult<T> {
    let status = &Status::watched();
    let look = |py: Python| {
        py.check_signals()?;
        let news = {
            let mut state = status.state();
            (state.doing, state.share, state.take_messages())
        };
        report.map(|report| report.call1(py, news)).transpose().map(drop)
    };
    let outcome = py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = channel::<()>();
            let worker =
                thread::Builder::new().spawn_scoped(scope, move || (contained(threads, status, work), running).0)?;
            let mut raised = Ok(());
            while raised.is_ok() && ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                raised = Python::attach(look);
            }
            status.interrupt.iter().for_each(|flag| flag.store(true, Relaxed));
            let joined = worker.join().expect("panics are contained");
            raised.map(|()| joined)
        })
    })?;
    look(py).and(outcome)
}

fn contained<T>(threads: usize, status: &Status, work: impl FnOnce(Session) -> Result<T>) -> PyResult<T> {
    match catch_unwind(AssertUnwindSafe(|| Session::during(threads, status, work))) {
        Ok(outcome) => outcome.map_err(exception),
        Err(panic) => {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            let message = message.unwrap_or("no message");
            Err(PyRuntimeError::new_err(format!(
                "an input changed during the call, or divsufsort has a bug: {message}"
            )))
        }
    }
}

pub fn exception(failure: Failure) -> PyErr {
    let message = failure.to_string();
    match failure.cause {
        // With a number, Python picks the subclass.
        Cause::System(error) => match error.raw_os_error().filter(|_| cfg!(unix)) {
            Some(number) => PyOSError::new_err((number, message)),
            None => std::io::Error::new(error.kind(), message).into(),
        },
        Cause::Library(Error::OutOfMemory) => PyMemoryError::new_err(message),
        Cause::Library(_) | Cause::Input(_) => PyValueError::new_err(message),
    }
}
