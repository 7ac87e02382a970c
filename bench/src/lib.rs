//! What the benchmark cannot do in Python, as a C library. `calls.py` and `inputs.py` call it.

mod inputs;
mod loops;
mod oracle;
mod rivals;

use std::ops::{Deref, DerefMut};

/// One of the benchmark's buffers. Only `buffers.py` makes these.
#[repr(C)]
pub struct Buffer<T> {
    start: *mut T,
    bytes: usize,
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: it is a whole mapping, which is aligned, initialised, and outlives the call.
        unsafe { std::slice::from_raw_parts(self.start, self.bytes / size_of::<T>()) }
    }
}

impl<T> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as above, and no call is given a mapping twice.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.bytes / size_of::<T>()) }
    }
}
