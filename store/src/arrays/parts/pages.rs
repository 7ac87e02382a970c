//! One part's range of the draft, and the receipt that proves it written.
//!
//! Two machines that write to one page of a shared file can undo each other's bytes. So a part writes
//! only the pages that are wholly its own. The *edges* before and after those go into its receipt,
//! and the last step writes them.

use std::fs::File;
use std::io;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::disk::{Disk, write_at};
use crate::error::Result;
use crate::system;

/// The largest page of any common system.
const PAGE: u64 = 1 << 16;

/// What a part's receipt says.
#[derive(Serialize, Deserialize)]
pub struct Part {
    pub bytes: Range<u64>,
    /// Of all those bytes, the edges included.
    hash: u64,
    /// The first edge, and then the second.
    edges: Vec<u8>,
}

impl Part {
    /// Whether `draft` still holds the pages that the part wrote.
    pub fn is_in(&self, draft: &File) -> io::Result<bool> {
        let (first, second) = self.edges.split_at(first_edge(&self.bytes));
        let pages = self.bytes.start + first.len() as u64..self.bytes.end - second.len() as u64;
        let mut buffer = vec![0; 16 * PAGE as usize];
        let mut hasher = Xxh3::new();
        hasher.update(first);
        for offset in pages.clone().step_by(buffer.len()) {
            buffer.truncate((pages.end - offset).min(16 * PAGE) as usize);
            system::read_at(draft, offset, &mut buffer)?;
            hasher.update(&buffer);
        }
        hasher.update(second);
        Ok(hasher.digest() == self.hash)
    }

    /// Returns where the part ends.
    pub fn write_edges(&self, draft: &File) -> io::Result<u64> {
        let (first, second) = self.edges.split_at(first_edge(&self.bytes));
        write_at(draft, self.bytes.start, first)?;
        write_at(draft, self.bytes.end - second.len() as u64, second).map(|()| self.bytes.end)
    }
}

/// The length of the first edge of a part, as far as that goes.
fn first_edge(bytes: &Range<u64>) -> usize {
    (bytes.start.next_multiple_of(PAGE).min(bytes.end) - bytes.start) as usize
}

pub struct PartWriter<'a> {
    disk: Disk<'a>,
    bytes: Range<u64>,
    first_edge: Vec<u8>,
    /// The bytes in the disk's buffer.
    held: usize,
    hasher: Xxh3,
}

impl<'a> PartWriter<'a> {
    pub fn new(disk: Disk<'a>, start: u64) -> Self {
        Self { disk, bytes: start..start, first_edge: Vec::new(), held: 0, hasher: Xxh3::new() }
    }

    /// Has no effect once there are bytes.
    pub fn start_at(&mut self, start: u64) {
        if self.bytes.is_empty() {
            self.bytes = start..start;
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
        self.bytes.end += bytes.len() as u64;
        let (edge, mut rest) = bytes.split_at(first_edge(&self.bytes) - self.first_edge.len());
        self.first_edge.extend_from_slice(edge);
        while !rest.is_empty() {
            let taken = rest.split_off(..rest.len().min(self.disk.buffer.len() - self.held)).unwrap_or_default();
            self.disk.buffer[self.held..][..taken.len()].copy_from_slice(taken);
            self.held += taken.len();
            if self.held == self.disk.buffer.len() {
                let end = self.bytes.end - rest.len() as u64;
                self.disk.write(end - std::mem::take(&mut self.held) as u64..end)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Part> {
        let start = self.bytes.end - self.held as u64;
        let whole = self.held - self.held % PAGE as usize;
        let edges = [&self.first_edge, &self.disk.buffer[whole..self.held]].concat();
        self.disk.write(start..start + whole as u64)?;
        self.disk.finish()?;
        Ok(Part { bytes: self.bytes, hash: self.hasher.digest(), edges })
    }
}
