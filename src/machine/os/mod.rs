//! What the library asks of the operating system. Nothing here allocates.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(windows), path = "unix.rs")]
mod native;
#[cfg(any(target_os = "linux", target_os = "android"))]
mod quota;

pub use native::*;

/// How many cores this process can keep busy: those it may run on, or fewer under a CPU quota.
pub fn available_cores() -> usize {
    #[cfg(any(target_os = "linux", target_os = "android"))]
    if let Some(quota) = without_cancellation(|| quota::cores(b"/proc/self/cgroup", b"/sys/fs/cgroup")) {
        return quota.min(cores());
    }
    cores()
}
