//! Writing to the disk while the sort goes on.
//!
//! The pages of the draft bypass the page cache: the array would push the text out of it, and copying it
//! there takes a core longer than a good disk takes. Each write then waits for the disk, so a thread of
//! its own does that.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Scope};

use memmap2::MmapMut;

use crate::error::{About, Result};
use crate::system;

const BUFFER: usize = 1 << 20;

const STACK: usize = 128 << 10;

/// Bypassing the cache needs memory that is aligned to a page.
type Buffer = MmapMut;

/// Does its writes in order, and none after one that failed. A later call reports that failure.
pub struct Disk<'a> {
    pub buffer: Buffer,
    draft: &'a File,
    /// The draft's folder, which its errors name.
    home: &'a Path,
    /// `None` if no thread could be started.
    writes: Option<Sender<(Buffer, Range<u64>)>>,
    free: Receiver<Result<Buffer>>,
}

impl<'a> Disk<'a> {
    pub fn new<'scope>(scope: &'scope Scope<'scope, 'a>, draft: &'a File, home: &'a Path) -> Result<Self> {
        system::bypass_cache(draft, true);
        let (writes, to_do) = channel::<(Buffer, Range<u64>)>();
        let (done, free) = channel();
        _ = done.send(Ok(Buffer::map_anon(BUFFER).about(home)?));
        let work = move || {
            for (buffer, bytes) in to_do {
                if let Err(failure) = store(draft, &buffer, bytes).about(home) {
                    _ = done.send(Err(failure));
                    return;
                }
                _ = done.send(Ok(buffer));
            }
        };
        let thread = system::without_signals(|| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work));
        Ok(Self {
            buffer: Buffer::map_anon(BUFFER).about(home)?,
            draft,
            home,
            writes: thread.is_ok().then_some(writes),
            free,
        })
    }

    /// Starts to write the buffer to `bytes`, which are whole pages, and puts another in its place.
    pub fn write(&mut self, bytes: Range<u64>) -> Result<()> {
        let Self { draft, home, .. } = *self;
        let Some(writes) = &self.writes else { return store(draft, &self.buffer, bytes).about(home) };
        let free = self.free.recv().map_err(io::Error::other).about(home)??;
        let full = std::mem::replace(&mut self.buffer, free);
        _ = writes.send((full, bytes));
        Ok(())
    }

    /// Waits for all writes.
    pub fn finish(self) -> Result<()> {
        drop(self.writes);
        self.free.into_iter().try_for_each(|outcome| outcome.map(drop))
    }
}

fn store(draft: &File, buffer: &[u8], bytes: Range<u64>) -> io::Result<()> {
    let write = || write_at(draft, bytes.start, &buffer[..(bytes.end - bytes.start) as usize]);
    match write() {
        // Some file systems refuse only now to bypass the cache.
        Err(error) if error.kind() == io::ErrorKind::InvalidInput => {
            system::bypass_cache(draft, false);
            write()
        }
        outcome => outcome,
    }
}

pub fn write_at(mut file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset)).and_then(|_| file.write_all(bytes))
}
