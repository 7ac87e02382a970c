//! One part's stretch of the draft.
//!
//! Two machines that write to one page of a shared file can undo each other's bytes. So a part writes
//! only the pages that are wholly its own. The *edges* before and after those go into its receipt,
//! and the last step writes them.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::system;

/// The largest page of any common system.
const PAGE: u64 = 1 << 16;

const BUFFER: usize = 1 << 20;

/// The proof that a part is on disk.
pub struct Receipt {
    pub bytes: Range<u64>,
    /// The first edge, and then the second.
    edges: Vec<u8>,
}

impl Receipt {
    pub fn to_bytes(&self) -> Vec<u8> {
        let content = [&self.bytes.start.to_le_bytes()[..], &self.bytes.end.to_le_bytes(), &self.edges].concat();
        [&content[..], &xxh3_64(&content).to_le_bytes()].concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (content, _) = bytes.split_last_chunk().filter(|(content, sum)| xxh3_64(content).to_le_bytes() == **sum)?;
        let ((start, rest), edges) = (content.split_first_chunk()?, content.get(16..)?.to_vec());
        Some(Self { bytes: u64::from_le_bytes(*start)..u64::from_le_bytes(*rest.first_chunk()?), edges })
    }

    /// The length of the first edge, as far as the stretch goes.
    fn first_edge(&self) -> usize {
        (self.bytes.start.next_multiple_of(PAGE).min(self.bytes.end) - self.bytes.start) as usize
    }

    /// Returns where the stretch ends.
    pub fn write_edges(&self, draft: &mut File) -> io::Result<u64> {
        let (first, second) = self.edges.split_at(self.first_edge());
        write_at(draft, self.bytes.start, first)?;
        write_at(draft, self.bytes.end - second.len() as u64, second).map(|()| self.bytes.end)
    }
}

pub struct Stretch {
    draft: File,
    /// Its second edge is all that has not been written yet.
    receipt: Receipt,
}

impl Stretch {
    pub fn new(draft: File, start: u64) -> Self {
        Self { draft, receipt: Receipt { bytes: start..start, edges: Vec::new() } }
    }

    /// Has no effect once there are bytes.
    pub fn start_at(&mut self, start: u64) {
        if self.receipt.bytes.is_empty() {
            self.receipt.bytes = start..start;
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        bytes.chunks(BUFFER / 8).try_for_each(|bytes| {
            self.receipt.edges.extend_from_slice(bytes);
            self.receipt.bytes.end += bytes.len() as u64;
            if self.receipt.edges.len() > BUFFER - BUFFER / 8 { self.write_pages() } else { Ok(()) }
        })
    }

    fn write_pages(&mut self) -> io::Result<()> {
        let (first, Receipt { bytes, edges }) = (self.receipt.first_edge(), &mut self.receipt);
        let (start, len) =
            (bytes.end - (edges.len() - first) as u64, (edges.len() - first) / PAGE as usize * PAGE as usize);
        write_at(&mut self.draft, start, &edges[first..first + len])?;
        // The disk works while the sort goes on, so that little is left to wait for at the end.
        system::start_writing(&self.draft, start, len);
        edges.drain(first..first + len);
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<Receipt> {
        self.write_pages().and_then(|()| self.draft.sync_data()).map(|()| self.receipt)
    }
}

fn write_at(file: &mut File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset)).and_then(|_| file.write_all(bytes))
}
