//! Reading the kernel's settings without allocating, as `File::open` may.

use std::ffi::CStr;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;

/// The file whose name is the concatenation of `pieces`.
pub fn open(pieces: &[&[u8]]) -> Option<File> {
    let mut path = [0; 1024];
    let mut room = &mut path[..];
    pieces.iter().try_for_each(|piece| room.write_all(piece)).ok()?;
    let path = CStr::from_bytes_until_nul(&path).ok()?;
    // SAFETY: the path ends in a 0, and a descriptor that `open` returns has no other owner.
    unsafe {
        let descriptor = libc::open(path.as_ptr(), libc::O_RDONLY | libc::O_CLOEXEC);
        (descriptor >= 0).then(|| File::from_raw_fd(descriptor))
    }
}

/// The start of that file.
pub fn read<'a>(pieces: &[&[u8]], buffer: &'a mut [u8]) -> Option<&'a str> {
    let len = open(pieces)?.read(buffer).ok()?;
    str::from_utf8(&buffer[..len]).ok()
}
