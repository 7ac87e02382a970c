//! The only place that starts threads.
//!
//! There is no pool: threads are joined before [`Team::run`] returns, so `fork` and `dlclose` find
//! none. They are started through pthreads because `std::thread` aborts when it cannot allocate.

use std::any::Any;
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Memory bandwidth runs out long before this, and per-thread tables can live on the stack.
pub const MAX_THREADS: usize = 64;

const STACK_BYTES: usize = 512 << 10;

/// A number of threads, the caller's included.
#[derive(Clone, Copy)]
pub struct Team(usize);

impl Team {
    pub fn new(threads: usize) -> Self {
        Self(threads.clamp(1, MAX_THREADS))
    }

    pub fn size(self) -> usize {
        self.0
    }

    /// The length of the pieces that give each thread an equal share of `items`; never 0.
    pub fn share(self, items: usize) -> usize {
        items.div_ceil(self.0).max(1)
    }

    /// Runs `worker` on the calling thread, and on as many others as can be started.
    pub fn run(self, worker: impl Fn() + Sync) {
        if self.0 == 1 { worker() } else { run_on(self.0, &worker) }
    }

    /// Hands each job to whichever thread is free.
    pub fn for_each<J>(self, jobs: impl Iterator<Item = J> + Send, work: impl Fn(J) + Sync) {
        let jobs = Queue::new(jobs);
        self.run(|| {
            while let Some(job) = jobs.take() {
                work(job);
            }
        });
    }

    /// Runs two jobs, side by side if there is a second thread.
    pub fn join(self, mut first: impl FnMut() + Send, mut second: impl FnMut() + Send) {
        let jobs: [&mut (dyn FnMut() + Send); 2] = [&mut first, &mut second];
        Self(self.0.min(2)).for_each(jobs.into_iter(), |job| job());
    }

    /// Gives each thread one stretch of `0..len`.
    pub fn for_ranges(self, len: usize, work: impl Fn(Range<usize>) + Sync) {
        let share = self.share(len);
        self.for_each((0..len).step_by(share), |start| work(start..len.min(start + share)));
    }

    /// Gives each thread one piece of `slice`, and the index at which that starts.
    pub fn for_pieces<T: Send>(self, slice: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
        let share = self.share(slice.len());
        self.for_each(slice.chunks_mut(share).enumerate(), |(i, piece)| work(i * share, piece));
    }
}

/// Jobs that threads take one at a time.
pub struct Queue<I>(Mutex<I>);

impl<I: Iterator> Queue<I> {
    pub fn new(jobs: I) -> Self {
        Self(Mutex::new(jobs))
    }

    pub fn take(&self) -> Option<I::Item> {
        lock(&self.0).next()
    }
}

/// A panic in one thread is raised again after the join, so the others may ignore poisoning.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets threads prepare numbered jobs side by side, and then use `T` in the order of the numbers.
pub struct Turns<T> {
    issued: AtomicUsize,
    served: AtomicUsize,
    abandoned: AtomicBool,
    state: Mutex<T>,
}

/// A place in the line of a [`Turns`].
pub struct Ticket<'a, T> {
    turns: &'a Turns<T>,
    pub number: usize,
}

impl<T> Turns<T> {
    pub fn new(state: T) -> Self {
        let zero = AtomicUsize::default;
        Self { issued: zero(), served: zero(), abandoned: false.into(), state: state.into() }
    }

    /// The next of `count` tickets.
    pub fn ticket(&self, count: usize) -> Option<Ticket<'_, T>> {
        let number = self.issued.fetch_add(1, Ordering::Relaxed);
        (number < count).then(|| Ticket { turns: self, number })
    }
}

impl<T> Ticket<'_, T> {
    /// Waits for all earlier tickets, then runs `work`.
    pub fn redeem(self, work: impl FnOnce(&mut T)) {
        /// A wait longer than this means that the thread ahead has lost its core, perhaps to us.
        const SPINS: usize = 2000;
        let mut spins = 0;
        while self.turns.served.load(Ordering::Acquire) != self.number {
            assert!(!self.turns.abandoned.load(Ordering::Relaxed), "another thread panicked");
            spins += 1;
            if spins < SPINS { std::hint::spin_loop() } else { std::thread::yield_now() }
        }
        work(&mut lock(&self.turns.state));
        self.turns.served.store(self.number + 1, Ordering::Release);
        std::mem::forget(self);
    }
}

impl<T> Drop for Ticket<'_, T> {
    fn drop(&mut self) {
        self.turns.abandoned.store(true, Ordering::Relaxed);
    }
}

/// How many cores this thread may run on.
pub fn available_cores() -> usize {
    #[cfg(target_os = "linux")]
    // SAFETY: a zeroed `cpu_set_t` is valid, and the call is told its true size.
    unsafe {
        let mut cores: libc::cpu_set_t = std::mem::zeroed();
        if libc::sched_getaffinity(0, size_of_val(&cores), &mut cores) == 0 {
            return libc::CPU_COUNT(&cores).max(1) as usize;
        }
    }
    // SAFETY: `sysconf` has no preconditions.
    unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }.max(1) as usize
}

struct Task<'a> {
    worker: &'a (dyn Fn() + Sync),
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Task<'_> {
    fn run(&self) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(self.worker)) {
            lock(&self.panic).get_or_insert(panic);
        }
    }
}

fn run_on(threads: usize, worker: &(dyn Fn() + Sync)) {
    let task = Task { worker, panic: Mutex::new(None) };
    let mut helpers = [None; MAX_THREADS];
    for helper in &mut helpers[1..threads] {
        // SAFETY: nothing between here and the joins unwinds, so `task` outlives the thread.
        *helper = unsafe { spawn(&task) };
    }
    task.run();
    for helper in helpers.into_iter().flatten() {
        // SAFETY: the thread was started above and is joined once.
        let status = unsafe { libc::pthread_join(helper, ptr::null_mut()) };
        debug_assert_eq!(status, 0);
    }
    if let Some(panic) = lock(&task.panic).take() {
        resume_unwind(panic);
    }
}

/// Starts a thread that takes none of the host's asynchronous signals.
///
/// # Safety
/// The thread must be joined before `task` is dropped.
unsafe fn spawn(task: &Task<'_>) -> Option<libc::pthread_t> {
    extern "C" fn start(task: *mut c_void) -> *mut c_void {
        // SAFETY: `spawn` passes a task that outlives this thread.
        unsafe { &*task.cast::<Task<'_>>() }.run();
        ptr::null_mut()
    }

    let mut attributes = MaybeUninit::uninit();
    let mut thread = MaybeUninit::uninit();
    let (mut blocked, mut previous) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each structure is initialised by the first call that is given it.
    unsafe {
        if libc::pthread_attr_init(attributes.as_mut_ptr()) != 0 {
            return None;
        }
        libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), STACK_BYTES);
        libc::sigfillset(blocked.as_mut_ptr());
        // A host may map its text lazily, from a fault handler.
        libc::sigdelset(blocked.as_mut_ptr(), libc::SIGSEGV);
        libc::sigdelset(blocked.as_mut_ptr(), libc::SIGBUS);
        libc::pthread_sigmask(libc::SIG_BLOCK, blocked.as_ptr(), previous.as_mut_ptr());
        let task = ptr::from_ref(task).cast_mut().cast();
        let status = libc::pthread_create(thread.as_mut_ptr(), attributes.as_ptr(), start, task);
        libc::pthread_sigmask(libc::SIG_SETMASK, previous.as_ptr(), ptr::null_mut());
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        (status == 0).then(|| thread.assume_init())
    }
}
