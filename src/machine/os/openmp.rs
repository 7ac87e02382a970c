//! Asking the host's OpenMP runtime, if it has one, without depending on any.

use std::ffi::c_int;

type Query = unsafe extern "C" fn() -> c_int;

/// The runtime's `omp_get_max_threads` and `omp_get_num_threads`, as far as the program has them.
#[repr(C)]
#[derive(Clone, Copy)]
struct Runtime {
    max_threads: Option<Query>,
    num_threads: Option<Query>,
}

/// The threads that OpenMP would give a new parallel region, shared among those of the region that the caller is in.
pub fn threads_for_a_call() -> Option<usize> {
    let runtime = find();
    // SAFETY: the OpenMP specification gives both functions this type, and lets any thread call them at any time.
    let (most, callers) = unsafe { (runtime.max_threads?(), runtime.num_threads.map_or(1, |query| query())) };
    usize::try_from((most / callers.max(1)).max(1)).ok()
}

// A weak reference finds a runtime that is linked statically too. Stable Rust can spell one only in assembly.
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
std::arch::global_asm!(
    ".weak omp_get_max_threads",
    ".weak omp_get_num_threads",
    ".pushsection .data.rel.ro.divsufsort_openmp, \"aw\"",
    ".globl divsufsort_openmp",
    ".hidden divsufsort_openmp",
    ".balign 8",
    "divsufsort_openmp: .quad omp_get_max_threads, omp_get_num_threads",
    ".popsection",
);

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
fn find() -> Runtime {
    unsafe extern "C" {
        static divsufsort_openmp: Runtime;
    }
    // SAFETY: the linker fills each of the two words with the address of that function, or else with 0.
    unsafe { divsufsort_openmp }
}

#[cfg(all(unix, not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))))]
fn find() -> Runtime {
    // SAFETY: each name ends in a 0, and gives NULL or a function of this type.
    let look_up = |name: &std::ffi::CStr| unsafe {
        std::mem::transmute::<*mut libc::c_void, Option<Query>>(libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()))
    };
    Runtime { max_threads: look_up(c"omp_get_max_threads"), num_threads: look_up(c"omp_get_num_threads") }
}

/// Windows has no search for a name through all the libraries of a program.
#[cfg(not(unix))]
fn find() -> Runtime {
    Runtime { max_threads: None, num_threads: None }
}
