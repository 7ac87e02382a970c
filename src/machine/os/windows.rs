//! Windows.

use std::ffi::c_void;
use std::ptr;

type Handle = *mut c_void;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn CreateThread(
        security: *const c_void,
        stack_bytes: usize,
        routine: extern "system" fn(*mut c_void) -> Exit,
        argument: *mut c_void,
        flags: u32,
        id: *mut u32,
    ) -> Handle;
    fn WaitForSingleObject(object: Handle, milliseconds: u32) -> u32;
    fn CloseHandle(object: Handle) -> i32;
    safe fn GetCurrentProcess() -> Handle;
    fn GetProcessAffinityMask(process: Handle, own: &mut usize, system: &mut usize) -> i32;
    safe fn GetActiveProcessorCount(group: u16) -> u32;
}

const STACK_SIZE_IS_A_RESERVATION: u32 = 0x1_0000;
const ALL_PROCESSOR_GROUPS: u16 = 0xffff;
const INFINITE: u32 = u32::MAX;

/// A running thread. It is started natively because `std::thread` aborts when it cannot allocate.
pub struct Thread(Handle);

// SAFETY: a handle is valid on every thread of the process.
unsafe impl Send for Thread {}

/// What a thread's routine returns. Nothing reads it.
pub type Exit = u32;

impl Thread {
    /// Runs `routine(argument)` on a thread that has `stack_bytes` for its own use.
    ///
    /// # Safety
    /// `routine` must be sound with `argument` until the thread is joined.
    pub unsafe fn start(
        routine: extern "system" fn(*mut c_void) -> Exit,
        argument: *mut c_void,
        stack_bytes: usize,
    ) -> Option<Self> {
        // SAFETY: both null pointers are allowed, and the rest is promised.
        let thread = unsafe {
            CreateThread(ptr::null(), stack_bytes, routine, argument, STACK_SIZE_IS_A_RESERVATION, ptr::null_mut())
        };
        (!thread.is_null()).then_some(Self(thread))
    }

    pub fn join(self) {
        // SAFETY: the handle is open, and this consumes it.
        let (waited, closed) = unsafe { (WaitForSingleObject(self.0, INFINITE), CloseHandle(self.0)) };
        debug_assert!(waited == 0 && closed != 0);
    }
}

/// How many cores this process may run on.
pub fn cores() -> usize {
    let (mut own, mut system) = (0, 0);
    // SAFETY: the handle of the current process is always valid.
    let is_known = unsafe { GetProcessAffinityMask(GetCurrentProcess(), &mut own, &mut system) } != 0;
    // The masks cover one group of at most 64, so they count only where they restrict the process.
    let cores =
        if is_known && own != system { own.count_ones() } else { GetActiveProcessorCount(ALL_PROCESSOR_GROUPS) };
    cores.max(1) as usize
}

/// Large pages need a privilege that programs seldom have.
pub fn prefer_huge_pages(_: *mut [u8]) {}

/// Writes to C's `stderr`, which the host may have redirected.
#[cfg(feature = "capi")]
pub fn print_error(line: &std::ffi::CStr) {
    unsafe extern "C" {
        safe fn __acrt_iob_func(descriptor: u32) -> *mut libc::FILE;
    }
    // SAFETY: the line ends in a 0, and the stream is open unless the host closed it.
    unsafe { libc::fputs(line.as_ptr(), __acrt_iob_func(2)) };
}
