//! The only place that starts threads.
//!
//! Helpers start when a call first has work to share, and are joined before it returns. So `fork`
//! and `dlclose` find none. Between lists of jobs they spin for a moment, and then sleep.

use std::any::Any;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};
use std::sync::{Condvar, Mutex};

use super::jobs::{Work, lock};
use crate::machine::os::{Exit, Thread};

const MAX_THREADS: usize = 1024;

const STACK_BYTES: usize = 512 << 10;

/// A longer wait suggests that the awaited thread has lost its core, perhaps to this one.
const SPINS: usize = 200;

/// Helpers yield this often before they sleep, which outlasts most serial stretches.
const YIELDS: usize = 400;

/// Keeps a counter that threads write off the cache lines of those that they read.
#[derive(Default)]
#[repr(align(128))]
struct Counter(AtomicUsize);

#[derive(Default)]
pub struct Pool<'a> {
    size: usize,
    /// Jobs are counted through the whole call: `finished <= claimed <= posted`.
    posted: Counter,
    claimed: Counter,
    finished: Counter,
    /// The current [`Work`], and how many workers may share it. Both stand while a job is open.
    work: AtomicPtr<()>,
    workers: AtomicUsize,
    is_working: AtomicBool,
    is_closed: AtomicBool,
    has_panicked: AtomicBool,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
    helpers: Mutex<Option<Vec<Thread>>>,
    started: AtomicUsize,
    sleepers: AtomicUsize,
    idle: (Mutex<()>, Condvar),
    #[cfg(any(test, feature = "internals"))]
    pub(super) replay: Option<&'a super::replay::Replay>,
    lifetime: std::marker::PhantomData<&'a ()>,
}

impl<'a> Pool<'a> {
    /// Lends `call` a pool of up to `size` threads, the caller's included.
    pub fn during<R>(size: usize, call: impl FnOnce(&Pool) -> R) -> R {
        struct Closing<'a>(&'a Pool<'a>);

        impl Drop for Closing<'_> {
            fn drop(&mut self) {
                self.0.is_closed.store(true, SeqCst);
                self.0.wake();
                lock(&self.0.helpers).take().into_iter().flatten().for_each(Thread::join);
            }
        }

        let pool = Pool { size: size.clamp(1, MAX_THREADS), ..Pool::default() };
        let _closing = Closing(&pool);
        call(&pool)
    }

    /// Lends `call` a pool that starts no thread, and has `replay` act out its jobs.
    #[cfg(any(test, feature = "internals"))]
    pub fn replayed(size: usize, replay: &'a super::replay::Replay, call: impl FnOnce(&Pool)) {
        replay.start_helpers(size);
        call(&Self { size: size.clamp(1, MAX_THREADS), replay: Some(replay), ..Self::default() });
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Calls `work` once for each of `jobs`, on workers numbered below `workers`. No number is in
    /// two calls at once. A job that has jobs of its own does them itself.
    pub(super) fn run(&self, workers: usize, jobs: usize, work: Work) {
        if self.is_working.swap(true, Acquire) {
            return (0..jobs).for_each(|_| work(0));
        }
        #[cfg(any(test, feature = "internals"))]
        if let Some(replay) = self.replay {
            replay.run(workers, jobs, work);
            return self.is_working.store(false, Release);
        }
        self.work.store(ptr::from_ref(&work).cast_mut().cast(), Relaxed);
        self.workers.store(workers, Relaxed);
        let end = self.posted.0.fetch_add(jobs, SeqCst) + jobs;
        self.wake();
        lock(&self.helpers).get_or_insert_with(|| self.start_helpers());
        self.work_as(0);
        spin_until(usize::MAX, || self.finished.0.load(Acquire) == end);
        self.is_working.store(false, Release);
        if let Some(panic) = lock(&self.panic).take() {
            resume_unwind(panic);
        }
    }

    /// Waits, inside a job, for another job that has started.
    pub(super) fn wait_until(&self, mut is_ready: impl FnMut() -> bool) {
        spin_until(usize::MAX, || {
            if self.has_panicked.load(Relaxed) {
                resume_unwind(Box::new(()));
            }
            is_ready()
        });
    }

    /// Starts as many helpers as the system allows. The jobs get done by however many there are.
    fn start_helpers(&self) -> Vec<Thread> {
        extern "system" fn help(pool: *mut c_void) -> Exit {
            // SAFETY: `during` joins this thread before the pool moves or ends.
            unsafe { &*pool.cast::<Pool>() }.help();
            Exit::default()
        }

        let mut helpers = Vec::new();
        if helpers.try_reserve_exact(self.size - 1).is_ok() {
            // SAFETY: `help` is given a pool, which only `during` lends out with real threads.
            let start = |_| unsafe { Thread::start(help, ptr::from_ref(self).cast_mut().cast(), STACK_BYTES) };
            helpers.extend((1..self.size).filter_map(start));
        }
        helpers
    }

    fn help(&self) {
        let worker = 1 + self.started.fetch_add(1, Relaxed);
        while !self.is_closed.load(Relaxed) {
            let seen = self.posted.0.load(SeqCst);
            self.work_as(worker);
            let has_news = || self.posted.0.load(SeqCst) != seen || self.is_closed.load(SeqCst);
            if !spin_until(YIELDS, has_news) {
                self.sleepers.fetch_add(1, SeqCst);
                drop(self.idle.1.wait_while(lock(&self.idle.0), |()| !has_news()));
                self.sleepers.fetch_sub(1, SeqCst);
            }
        }
    }

    fn wake(&self) {
        if self.sleepers.load(SeqCst) > 0 {
            drop(lock(&self.idle.0));
            self.idle.1.notify_all();
        }
    }

    /// Does jobs until none is left to claim.
    fn work_as(&self, worker: usize) {
        let claim = |job| (job < self.posted.0.load(Acquire) && worker < self.workers.load(Relaxed)).then(|| job + 1);
        while self.claimed.0.fetch_update(SeqCst, SeqCst, claim).is_ok() {
            debug_assert!(self.is_working.load(Relaxed));
            // SAFETY: `run` stored this before it posted the job, and waits for the job to finish.
            let work = unsafe { *self.work.load(Relaxed).cast::<Work>() };
            if !self.has_panicked.load(Relaxed)
                && let Err(panic) = catch_unwind(AssertUnwindSafe(|| work(worker)))
            {
                lock(&self.panic).get_or_insert(panic);
                self.has_panicked.store(true, Relaxed);
            }
            self.finished.0.fetch_add(1, Release);
        }
    }
}

/// Returns false if `is_ready` still fails after yielding the core `yields` times.
fn spin_until(yields: usize, mut is_ready: impl FnMut() -> bool) -> bool {
    (0..SPINS.saturating_add(yields)).any(|round| {
        is_ready() || {
            if round < SPINS {
                std::hint::spin_loop()
            } else {
                std::thread::yield_now()
            }
            false
        }
    })
}
