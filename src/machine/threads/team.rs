//! Handing jobs to the threads of a pool.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::jobs::lock;
use super::pool::Pool;
use crate::machine::cells::Disjoint;
use crate::machine::memory::Plain;

/// Threads finish together if each takes several jobs, even where some run slower.
const JOBS_PER_THREAD: usize = 8;

/// The costliest items take about a second for this many.
const ITEMS_BETWEEN_POLLS: usize = 1 << 22;

/// As many threads of a pool as a phase can keep busy, the caller's included.
#[derive(Clone, Copy)]
pub struct Team<'a> {
    pool: Option<&'a Pool<'a>>,
    size: usize,
    /// The fewest items that are worth a job.
    grain: usize,
    /// Once this is set, the call unwinds with [`Interruption`].
    pub interrupt: Option<&'a AtomicBool>,
}

/// What an interrupted call unwinds with. Unlike a panic, it prints nothing.
pub struct Interruption;

impl<'a> Team<'a> {
    pub const ALONE: Self = Self { pool: None, size: 1, grain: 1, interrupt: None };

    pub fn new(pool: &'a Pool, grain: usize) -> Self {
        Self { pool: Some(pool), size: pool.size(), grain, interrupt: None }
    }

    /// Ends the call if it has been interrupted. Every job starts with this, and long loops repeat it.
    #[inline(always)]
    pub fn poll(self) {
        if self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            std::panic::resume_unwind(Box::new(Interruption));
        }
    }

    /// As many of these threads as `items` of work keep busy.
    #[inline]
    pub fn fitting(self, items: usize) -> Self {
        if self.size == 1 { self } else { self.at_most(items / self.grain) }
    }

    pub fn at_most(self, threads: usize) -> Self {
        Self { size: self.size.min(threads).max(1), ..self }
    }

    pub fn size(self) -> usize {
        self.size
    }

    pub fn is_alone(self) -> bool {
        self.size == 1
    }

    /// The length of the pieces that share `items` out evenly; never 0.
    pub fn share(self, items: usize) -> usize {
        let rounds = if self.is_alone() { 1 } else { (items / self.size / self.grain).clamp(1, JOBS_PER_THREAD) };
        items.div_ceil(self.size * rounds).max(1)
    }

    /// [`share`](Self::share), for work that even one thread can do in any number of jobs.
    pub(super) fn job_len(self, items: usize) -> usize {
        self.share(items).min(if self.interrupt.is_some() { ITEMS_BETWEEN_POLLS } else { usize::MAX })
    }

    /// Hands each job, in order, to whichever thread is free. `work` also gets that thread's
    /// number. `jobs` must know an upper bound on its length.
    pub fn for_each_by_worker<J>(self, jobs: impl Iterator<Item = J> + Send, work: impl Fn(usize, J) + Sync) {
        let count = jobs.size_hint().1.expect("a bounded list of jobs");
        let jobs = Mutex::new(jobs.fuse());
        let next = |worker| {
            let Some(job) = lock(&jobs).next() else { return };
            self.poll();
            work(worker, job);
        };
        match self.pool {
            Some(pool) if self.size > 1 && count > 1 => pool.run(self.size, count, &next),
            _ => (0..count).for_each(|_| std::hint::black_box::<&dyn Fn(usize)>(&next)(0)),
        }
    }

    pub fn for_each<J>(self, jobs: impl Iterator<Item = J> + Send, work: impl Fn(J) + Sync) {
        self.for_each_by_worker(jobs, |_, job| work(job));
    }

    /// [`for_each`](Self::for_each), lending each thread an equal share of `scratch`.
    pub fn for_each_with<T: Send, J>(
        self,
        scratch: &mut [T],
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(&mut [T], J) + Sync,
    ) {
        let share = scratch.len() / self.size;
        let scratch = Disjoint::new(scratch);
        self.for_each_by_worker(jobs, |worker, job| {
            debug_assert!(worker < self.size);
            // SAFETY: no two jobs run at once under the same number.
            work(unsafe { scratch.slice(worker * share..(worker + 1) * share) }, job);
        });
    }

    /// Stretches that share out `0..len`.
    pub fn ranges(self, len: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Send + use<> {
        let share = self.share(len);
        (0..len).step_by(share).map(move |start| start..len.min(start + share))
    }

    pub fn for_ranges(self, len: usize, work: impl Fn(Range<usize>) + Sync) {
        let share = self.job_len(len);
        self.for_each((0..len).step_by(share), |start| work(start..len.min(start + share)));
    }

    /// Calls `work` for each piece of `slice`, with the index at which that starts.
    pub fn for_pieces<T: Send>(self, slice: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
        let share = self.job_len(slice.len());
        self.for_each(slice.chunks_mut(share).enumerate(), |(i, piece)| work(i * share, piece));
    }

    pub fn fill<T: Plain>(self, slice: &mut [T], value: T) {
        self.for_pieces(slice, |_, piece| piece.fill(value));
    }

    pub fn copy<T: Plain>(self, from: &[T], to: &mut [T]) {
        self.for_pieces(to, |start, piece| piece.copy_from_slice(&from[start..][..piece.len()]));
    }

    /// Waits, inside a job, for something that another running job will do.
    #[cold]
    pub fn wait_until(self, is_ready: impl FnMut() -> bool) {
        self.pool.expect("only threads wait").wait_until(is_ready);
    }

    pub fn turns<T>(self, state: T) -> Turns<'a, T> {
        Turns { team: self, served: AtomicUsize::new(0), state: Mutex::new(state) }
    }
}

/// Lets the jobs of one list use `T` in the order of the list. Every job takes exactly one turn.
pub struct Turns<'a, T> {
    team: Team<'a>,
    served: AtomicUsize,
    state: Mutex<T>,
}

impl<T> Turns<'_, T> {
    /// Waits for all jobs before the one with this number, then runs `work`.
    pub fn take<R>(&self, job: usize, work: impl FnOnce(&mut T) -> R) -> R {
        let is_due = || self.served.load(Ordering::Acquire) == job;
        if !is_due() {
            self.team.wait_until(is_due);
        }
        #[cfg(any(test, feature = "internals"))]
        let _turn = self.team.pool.and_then(|pool| pool.replay).map(super::replay::Replay::turn);
        let result = work(&mut lock(&self.state));
        self.served.store(job + 1, Ordering::Release);
        result
    }

    pub fn into_state(self) -> T {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The pieces of `slice` at `ranges`, which ascend and do not overlap.
pub fn carve<T>(mut slice: &mut [T], ranges: impl Iterator<Item = Range<usize>>) -> impl Iterator<Item = &mut [T]> {
    let mut passed = 0;
    ranges.map(move |range| {
        let piece = slice.split_off_mut(..range.end - passed).expect("ranges inside the slice");
        &mut piece[range.start - std::mem::replace(&mut passed, range.end)..]
    })
}
