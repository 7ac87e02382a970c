//! What the library asks of the operating system. Nothing here allocates.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(windows), path = "unix.rs")]
mod native;
#[cfg(feature = "sais")]
pub mod openmp;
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

#[cfg(target_os = "linux")]
mod huge_pages;
#[cfg(any(target_os = "linux", target_os = "android"))]
mod small_files;

/// What a call does with a caller's buffer.
#[derive(Clone, Copy, PartialEq)]
pub enum Buffer {
    Input,
    /// Every byte is about to be written.
    Output,
    /// The same, but it gains less than a copy would cost. So only what is untouched goes to huge pages.
    ShortOutput,
}

/// Moves a caller's `bytes` to huge pages, where the host can notice nothing but the speed. Returns whether it is
/// worth trying with other bytes.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn use_huge_pages(bytes: &[u8], buffer: Buffer) -> bool {
    #[cfg(target_os = "linux")]
    return without_cancellation(|| {
        huge_pages::collapse(bytes.as_ptr().addr()..bytes.as_ptr_range().end.addr(), buffer)
    })
    .is_some();
    #[cfg(not(target_os = "linux"))]
    false
}
