//! Writing pages of the draft while the sort goes on.
//!
//! They bypass the page cache: the array would push the text out of it, and copying it there takes a
//! core longer than a good disk takes. Each write then waits for the disk, so a thread of its own does that.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Scope};

use memmap2::MmapMut;

use crate::system;

const BUFFER: usize = 1 << 20;

const STACK: usize = 128 << 10;

/// Bypassing the cache needs memory that is aligned to a page.
type Buffer = MmapMut;

pub struct Disk<'a> {
    pub buffer: Buffer,
    draft: &'a File,
    /// `None` if no thread could be started.
    full: Option<Sender<(Buffer, Range<u64>)>>,
    written: Receiver<io::Result<Buffer>>,
}

impl<'a> Disk<'a> {
    pub fn new<'scope>(scope: &'scope Scope<'scope, 'a>, draft: &'a File) -> io::Result<Self> {
        system::bypass_cache(draft, true);
        let ((full, to_write), (done, written)) = (channel(), channel());
        _ = done.send(Ok(Buffer::map_anon(BUFFER)?));
        let write = move |(buffer, bytes): (Buffer, _)| done.send(store(draft, &buffer, bytes).map(|()| buffer));
        let write_all = || to_write.into_iter().try_for_each(write);
        let writer =
            system::without_signals(|| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, write_all));
        Ok(Self { buffer: Buffer::map_anon(BUFFER)?, draft, full: writer.is_ok().then_some(full), written })
    }

    /// Starts to write the buffer to `bytes`, which are whole pages, and puts another in its place.
    /// An error may be that of the write before.
    pub fn write(&mut self, bytes: Range<u64>) -> io::Result<()> {
        let Some(full) = &self.full else { return store(self.draft, &self.buffer, bytes) };
        let free = self.written.recv().map_err(io::Error::other)??;
        full.send((std::mem::replace(&mut self.buffer, free), bytes)).map_err(io::Error::other)
    }

    /// Waits until all is on the disk.
    pub fn finish(self) -> io::Result<()> {
        drop(self.full);
        self.written.into_iter().try_for_each(|outcome| outcome.map(drop))?;
        self.draft.sync_data()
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
