//! Writing a long table of equal blocks, each of which can be made on its own.

use std::io::{Seek, SeekFrom, Write};
use std::sync::Mutex;

use super::driver::Job;
use crate::error::{About, Result};
use crate::output::file::Output;

/// The bytes that a thread makes at a time.
const CHUNK: usize = 1 << 17;

/// Their chunks fit in the least budget of a sort, and more could only wait for the file.
const MOST_THREADS: usize = 16;

/// A table of `count` blocks with `size` bytes each.
pub struct Blocks {
    /// The step, for a user.
    pub doing: &'static str,
    pub count: usize,
    pub size: usize,
}

impl Blocks {
    /// Appends the table to `output`. `fill` is given the index of a block, and its bytes.
    pub fn write(self, job: &Job, output: &mut Output, fill: impl Fn(usize, &mut [u8]) + Sync) -> Result<()> {
        let Self { doing, count, size } = self;
        let path = &output.destination.path;
        let start = output.writer.stream_position().about(path)?;
        let offset = |block: usize| SeekFrom::Start(start + block as u64 * size as u64);
        let per_chunk = CHUNK / size;
        let file = Mutex::new(&mut output.writer);
        job.session.observer.step(doing, Some(0.0));
        job.session.for_each(count.div_ceil(per_chunk), MOST_THREADS, &|chunk| {
            let first = chunk * per_chunk;
            let mut bytes = job.zeroed(per_chunk.min(count - first) * size)?;
            for (i, block) in bytes.chunks_exact_mut(size).enumerate() {
                fill(first + i, block);
            }
            let mut file = file.lock().expect("writing does not panic");
            job.session.observer.advance(first as f64 / count as f64);
            file.seek(offset(first)).and_then(|_| file.write_all(&bytes)).about(path)
        })?;
        output.write(|out| out.seek(offset(count)).map(drop))
    }
}

/// Fills `bytes` with little-endian `numbers` that share it evenly, in four bytes each or in eight.
#[inline]
pub fn put_numbers<const N: usize>(bytes: &mut [u8], numbers: [u64; N]) {
    if bytes.len() == 4 * N {
        bytes.copy_from_slice(numbers.map(|number| (number as u32).to_le_bytes()).as_flattened());
    } else {
        bytes.copy_from_slice(numbers.map(u64::to_le_bytes).as_flattened());
    }
}
