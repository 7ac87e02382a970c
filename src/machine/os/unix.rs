//! Linux, macOS and their relatives.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::ptr;

/// A running thread. It is started through pthreads because `std::thread` aborts when it cannot
/// allocate.
pub struct Thread(libc::pthread_t);

// SAFETY: a `pthread_t` is only a name, even where it is a pointer.
unsafe impl Send for Thread {}

impl Thread {
    /// Runs `routine(argument)` on a thread that takes none of the host's asynchronous signals, and
    /// has `stack_bytes` for its own use.
    ///
    /// # Safety
    /// `routine` must be sound with `argument` until the thread is joined.
    pub unsafe fn start(
        routine: extern "system" fn(*mut c_void) -> Exit,
        argument: *mut c_void,
        stack_bytes: usize,
    ) -> Option<Self> {
        let (mut attributes, mut thread) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        let (mut blocked, mut previous) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        let stack_bytes = (stack_bytes + thread_local_bytes()).next_multiple_of(1 << 16);
        // SAFETY: each structure is initialised by the first call that is given it. Here the
        // system's calling convention is C's.
        unsafe {
            if libc::pthread_attr_init(attributes.as_mut_ptr()) != 0 {
                return None;
            }
            libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), stack_bytes);
            libc::sigfillset(blocked.as_mut_ptr());
            // A host may map its text lazily, from a fault handler.
            libc::sigdelset(blocked.as_mut_ptr(), libc::SIGSEGV);
            libc::sigdelset(blocked.as_mut_ptr(), libc::SIGBUS);
            libc::pthread_sigmask(libc::SIG_BLOCK, blocked.as_ptr(), previous.as_mut_ptr());
            let routine: extern "C" fn(*mut c_void) -> Exit = std::mem::transmute(routine);
            let status = libc::pthread_create(thread.as_mut_ptr(), attributes.as_ptr(), routine, argument);
            libc::pthread_sigmask(libc::SIG_SETMASK, previous.as_ptr(), ptr::null_mut());
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
            (status == 0).then(|| Self(thread.assume_init()))
        }
    }

    pub fn join(self) {
        // SAFETY: the thread was started as joinable, and this consumes its only name.
        let status = without_cancellation(|| unsafe { libc::pthread_join(self.0, ptr::null_mut()) });
        debug_assert_eq!(status, 0);
    }
}

/// What a thread's routine returns. Nothing reads it.
pub type Exit = *mut c_void;

/// glibc takes the thread-local variables of the whole program out of each thread's stack.
#[cfg(target_os = "linux")]
fn thread_local_bytes() -> usize {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    unsafe extern "C" fn add(object: *mut libc::dl_phdr_info, _: usize, sum: *mut c_void) -> c_int {
        // SAFETY: the loader describes a loaded object, and `sum` is the integer below.
        let (headers, sum) = unsafe {
            (std::slice::from_raw_parts((*object).dlpi_phdr, (*object).dlpi_phnum.into()), &mut *sum.cast::<usize>())
        };
        for header in headers.iter().filter(|header| header.p_type == libc::PT_TLS) {
            *sum += (header.p_memsz + 2 * header.p_align) as usize;
        }
        0
    }

    // That space is fixed when the program starts. Asking once also keeps the loader's lock free
    // for a `fork` on another thread.
    static KNOWN: AtomicUsize = AtomicUsize::new(0);
    if KNOWN.load(Relaxed) == 0 {
        let mut sum = 1usize;
        // SAFETY: `add` is given the kind of pointer that it expects.
        unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut sum).cast()) };
        KNOWN.store(sum, Relaxed);
    }
    KNOWN.load(Relaxed)
}

#[cfg(not(target_os = "linux"))]
fn thread_local_bytes() -> usize {
    0
}

/// Runs `work`, which makes calls at which `pthread_cancel` could take effect. Cancellation would
/// unwind through our frames while other threads use them, so it waits for the host's next call.
pub fn without_cancellation<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(not(target_os = "android"))]
    {
        unsafe extern "C" {
            safe fn pthread_setcancelstate(state: c_int, previous: &mut c_int) -> c_int;
        }
        const DISABLE: c_int = if cfg!(target_vendor = "apple") { 0 } else { 1 };
        let mut previous = 0;
        pthread_setcancelstate(DISABLE, &mut previous);
        let result = work();
        pthread_setcancelstate(previous, &mut 0);
        result
    }
    #[cfg(target_os = "android")]
    work()
}

/// How many cores this thread may run on.
pub fn cores() -> usize {
    #[cfg(target_os = "linux")]
    // SAFETY: a zeroed `cpu_set_t` is valid, and the call is told its true size.
    unsafe {
        let mut cores: libc::cpu_set_t = std::mem::zeroed();
        if libc::sched_getaffinity(0, size_of_val(&cores), &mut cores) == 0 {
            return libc::CPU_COUNT(&cores).max(1) as usize;
        }
    }
    // SAFETY: `sysconf` has no preconditions. It may read files.
    without_cancellation(|| unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }).max(1) as usize
}

/// Asks for huge pages behind `memory`, on which random access is up to twice as fast.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn prefer_huge_pages(memory: *mut [u8]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let skipped = memory.cast::<u8>().align_offset(HUGE_PAGE);
        let len = memory.len().saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if len >= 4 * HUGE_PAGE {
            // SAFETY: this advice changes no contents, and a refusal does no harm.
            unsafe { libc::madvise(memory.cast::<u8>().wrapping_add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
        }
    }
}

/// Writes to C's `stderr`, which the host may have redirected.
#[cfg(feature = "capi")]
pub fn print_error(line: &std::ffi::CStr) {
    unsafe extern "C" {
        #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__stderrp")]
        static mut stderr: *mut libc::FILE;
    }
    // SAFETY: the line ends in a 0, and the stream is open unless the host closed it.
    without_cancellation(|| unsafe { libc::fputs(line.as_ptr(), stderr) });
}
