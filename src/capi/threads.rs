//! The thread count for C callers: from the environment, until the program sets one.

use std::ffi::CStr;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

const UNREAD: i32 = -1;

/// CMake's `USE_OPENMP` sets this variable for the build, and then all cores are the default.
const DEFAULT: i32 = option_env!("DIVSUFSORT_BUILD_ALL_CORES").is_none() as i32;

pub struct Setting(AtomicI32);

impl Setting {
    pub const fn new() -> Self {
        Self(AtomicI32::new(UNREAD))
    }

    pub fn get(&self) -> usize {
        if self.0.load(Relaxed) == UNREAD {
            // If another thread got there first, its value stands.
            let _ = self.0.compare_exchange(
                UNREAD,
                from_environment(c"DIVSUFSORT_THREADS").unwrap_or(DEFAULT),
                Relaxed,
                Relaxed,
            );
        }
        self.0.load(Relaxed) as usize
    }

    /// Returns the previous setting, or -1 and changes nothing if `threads` is negative.
    pub fn replace(&self, threads: i32) -> i32 {
        if threads < 0 {
            return -1;
        }
        self.get();
        self.0.swap(threads, Relaxed)
    }
}

/// The number in a variable. Of a list, as OpenMP has them, it is the first. `std::env` would allocate, and so could abort.
pub fn from_environment(name: &CStr) -> Option<i32> {
    // SAFETY: the name ends in a 0, and so does the value, if there is one.
    let digits = unsafe { CStr::from_ptr(NonNull::new(libc::getenv(name.as_ptr()))?.as_ptr()) };
    let digits = digits.to_bytes().split(|&byte| byte == b',').next()?.trim_ascii();
    let append = |number: i32, digit: &u8| number.saturating_mul(10).saturating_add((digit - b'0').into());
    (!digits.is_empty() && digits.iter().all(u8::is_ascii_digit)).then(|| digits.iter().fold(0, append))
}
