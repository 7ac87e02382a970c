//! Arrays that are handed over a block at a time, for both widths.
//!
//! # Safety
//! Every function here passes on the promises of [`buffers`](super::buffers). The caller vouches for its
//! functions, which are only ever called on its own thread.

use std::ffi::c_void;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use super::buffers::{bytes, symbols, with_symbols};
use super::codes::{CIndex, Failure, Result};
use crate::machine::{Plain, Unsigned};
use crate::{Error, Input, Sorter};

/// Entries are converted this many at a time, on the stack.
const BLOCK: usize = 4096;

/// The caller's function, with its context.
type Write<I> = (Option<unsafe extern "C" fn(*mut c_void, *const I, I) -> i32>, *mut c_void);

type Read<I> = Option<unsafe extern "C" fn(*mut c_void, I, *mut I, I) -> i32>;

pub fn least_memory(bytes: u64) -> u64 {
    crate::parts::budget::least_memory(bytes.get()) as u64
}

fn go_on(status: i32) -> std::result::Result<(), Error> {
    if status == 0 { Ok(()) } else { Err(Error::Interrupted) }
}

unsafe fn writer<I: CIndex>(
    (write, context): Write<I>,
) -> Result<impl FnMut(usize, &[i64]) -> std::result::Result<(), Error> + Send> {
    let write = write.ok_or(Failure::BadArgument)?;
    let context = AtomicPtr::new(context);
    let mut buffer = [I::from(0); BLOCK];
    Ok(move |_, entries: &[i64]| {
        entries.chunks(BLOCK).try_for_each(|block| {
            buffer.iter_mut().zip(block).for_each(|(slot, &entry)| *slot = I::from_len(entry as usize));
            // SAFETY: the buffer holds that many entries.
            go_on(unsafe { write(context.load(Relaxed), buffer.as_ptr(), I::from_len(block.len())) })
        })
    })
}

unsafe fn sort_input<I: CIndex>(sorter: Sorter, text: Input, memory: u64, write: Write<I>) -> Result<()> {
    // SAFETY: the promise is passed on.
    let write = unsafe { writer(write) }?;
    Ok(sorter.sort_in_parts(text, memory.get(), write)?)
}

pub unsafe fn sort<S: Plain, I: CIndex>(
    sorter: Sorter,
    text: *const S,
    n: I,
    memory: u64,
    write: Write<I>,
) -> Result<()>
where
    for<'a> &'a [S]: Into<Input<'a>>,
{
    // SAFETY: the promise is passed on.
    unsafe { sort_input(sorter, symbols(text, n, &mut Vec::new())?.into(), memory, write) }
}

pub unsafe fn sort_strings<I: CIndex>(
    sorter: Sorter,
    text: *const u8,
    n: I,
    memory: u64,
    write: Write<I>,
) -> Result<()> {
    // SAFETY: the promise is passed on.
    unsafe { sort_input(sorter, Input::strings(bytes(text, n)?)?, memory, write) }
}

pub unsafe fn lcp<I: CIndex>(
    sorter: Sorter,
    text: (*const c_void, I, i32),
    memory: u64,
    read: Read<I>,
    write: Write<I>,
) -> Result<()> {
    let read = read.ok_or(Failure::BadArgument)?;
    let context = AtomicPtr::new(write.1);
    let read = |start: usize, entries: &mut [i64]| {
        let mut buffer = [I::from(0); BLOCK];
        (start..).step_by(BLOCK).zip(entries.chunks_mut(BLOCK)).try_for_each(|(start, block)| {
            // SAFETY: the buffer has room for that many entries.
            go_on(unsafe {
                read(context.load(Relaxed), I::from_len(start), buffer.as_mut_ptr(), I::from_len(block.len()))
            })?;
            block.iter_mut().zip(&buffer).for_each(|(entry, &given)| *entry = given.into());
            Ok(())
        })
    };
    // SAFETY: the promise is passed on.
    unsafe {
        let write = writer(write)?;
        with_symbols(text, |text| Ok(sorter.lcp_of_stored(text, memory.get(), read, write)?))
    }
}
