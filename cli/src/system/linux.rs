//! Calls that only Linux has: for space on disk, early writing, and extended attributes.

use std::ffi::CStr;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;

const STAMP: &CStr = c"user.divsufsort.stamp";

/// Gives an empty file its length, and sets the space aside if the file system can.
pub fn reserve(file: &File, len: u64) -> io::Result<()> {
    // SAFETY: the descriptor is open.
    let is_refused = len.try_into().is_ok_and(|len| unsafe { libc::fallocate(file.as_raw_fd(), 0, 0, len) } != 0);
    match io::Error::last_os_error() {
        error if is_refused && matches!(error.raw_os_error(), Some(libc::ENOSPC | libc::EDQUOT)) => Err(error),
        _ => file.set_len(len),
    }
}

/// Has writes go straight to the disk, if the file system can. They must then be of whole, aligned pages.
pub fn bypass_cache(file: &File, bypass: bool) {
    // SAFETY: the descriptor is open.
    unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETFL, if bypass { libc::O_DIRECT } else { 0 }) };
}

pub fn set_stamp(file: &File, stamp: &[u8]) -> io::Result<()> {
    // SAFETY: the descriptor is open, the name ends in a 0, and the value has that length.
    match unsafe { libc::fsetxattr(file.as_raw_fd(), STAMP.as_ptr(), stamp.as_ptr().cast(), stamp.len(), 0) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

pub fn stamp(file: &File) -> Option<Vec<u8>> {
    let mut stamp = [0u8; 1024];
    // SAFETY: the descriptor is open, the name ends in a 0, and the buffer has that length.
    let len = unsafe { libc::fgetxattr(file.as_raw_fd(), STAMP.as_ptr(), stamp.as_mut_ptr().cast(), stamp.len()) };
    Some(stamp[..usize::try_from(len).ok()?].to_vec())
}
