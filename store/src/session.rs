//! What every job is given: threads, someone to tell of its progress, and a way to be interrupted.

use std::fmt::Display;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread;

use divsufsort::{Phase, Sorter};

use crate::error::{Result, describe};
use crate::system;

/// Hears what a job is doing. Any of the job's threads may call it.
#[allow(unused_variables)]
pub trait Observer: Sync {
    /// A step begins. If its progress can be told, `share` of it is done already.
    fn step(&self, doing: &'static str, share: Option<f64>) {}
    /// This share of the step is done.
    fn advance(&self, share: f64) {}
    /// News that asks for no action.
    fn note(&self, message: String) {}
    /// A fact that matters only in a log.
    fn detail(&self, message: String) {}
}

impl Observer for () {}

/// The threads and the observer of a job.
#[derive(Clone, Copy)]
pub struct Session<'a> {
    pub(crate) sorter: Sorter<'a>,
    pub(crate) observer: &'a dyn Observer,
    interrupt: Option<&'a AtomicBool>,
}

impl<'a> Session<'a> {
    /// Up to this many threads, and no reports. 0 means all cores.
    pub fn new(threads: usize) -> Self {
        Self { sorter: Sorter::new().threads(threads), observer: &(), interrupt: None }
    }

    /// Reports to `observer`.
    #[must_use]
    pub fn observer(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Has jobs end soon after `flag` is set, as [`Sorter::interrupt`] does.
    #[must_use]
    pub fn interrupt(self, flag: &'a AtomicBool) -> Self {
        Self { sorter: self.sorter.interrupt(flag), interrupt: Some(flag), ..self }
    }

    /// For each of so many jobs that run side by side.
    #[must_use]
    pub(crate) fn shared_by(self, jobs: usize) -> Self {
        Self { sorter: self.sorter.threads((self.sorter.most_threads() / jobs).max(1)), ..self }
    }

    /// A sorter with the same threads and the same flag, for work in memory.
    pub fn sorter(self) -> Sorter<'a> {
        self.sorter
    }

    /// Lends `work` a sorter whose phases are reported as steps.
    pub(crate) fn with_phases<R>(self, work: impl FnOnce(Sorter) -> R) -> R {
        let report = |phase| {
            let doing = match phase {
                Phase::Classify => "classifying suffixes",
                Phase::Name | Phase::Substrings => "sorting substrings",
                Phase::Ranks | Phase::Ties => "ranking suffixes",
                Phase::InduceB | Phase::InduceA => "inducing suffixes",
                Phase::Lcp => "comparing suffixes",
                _ => "inverting",
            };
            self.observer.step(doing, None);
        };
        work(self.sorter.progress(&report))
    }

    /// Fails if the job has been interrupted.
    pub fn poll(self) -> Result<()> {
        let is_interrupted = self.interrupt.is_some_and(|flag| flag.load(Relaxed));
        if is_interrupted { Err(divsufsort::Error::Interrupted.into()) } else { Ok(()) }
    }

    /// Tells the observer that a step begins whose progress cannot be told.
    pub fn begin_step(self, doing: &'static str) {
        self.observer.step(doing, None);
    }

    /// Tells the observer of `news` about a file.
    pub fn note(self, path: &Path, news: impl Display) {
        self.observer.note(describe(path, news));
    }

    /// Calls `work` for each number below `count`, on up to `threads` of the cores. After a failure no more
    /// calls start, and the failure with the least number is returned.
    pub(crate) fn for_each(
        self,
        count: usize,
        threads: usize,
        work: &(dyn Fn(usize) -> Result<()> + Sync),
    ) -> Result<()> {
        /// Stacks count against a limit on the size of the process.
        const STACK: usize = 512 << 10;
        let next = AtomicUsize::new(0);
        let failures = Mutex::new(Vec::new());
        let take_turns = || {
            while let number = next.fetch_add(1, Relaxed)
                && number < count
            {
                if let Err(error) = self.poll().and_then(|()| work(number)) {
                    next.store(count, Relaxed);
                    failures.lock().expect("pushing does not panic").push((number, error));
                }
            }
        };
        thread::scope(|scope| {
            for _ in 1..self.sorter.most_threads().min(threads).min(count) {
                // The threads that do start do all the work.
                _ = system::without_signals(|| {
                    thread::Builder::new().stack_size(STACK).spawn_scoped(scope, take_turns)
                });
            }
            take_turns();
        });
        let failures = failures.into_inner().expect("pushing does not panic");
        failures.into_iter().min_by_key(|failure| failure.0).map_or(Ok(()), |failure| Err(failure.1))
    }
}
