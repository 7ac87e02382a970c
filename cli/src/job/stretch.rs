//! One part's stretch of the draft.
//!
//! Two machines that write to one page of a shared file can undo each other's bytes. So a part writes
//! only the pages that are wholly its own. The *edges* before and after those go into its receipt,
//! and the last step writes them.

use std::fs::File;
use std::io;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::disk::{Disk, write_at};
use crate::failure::Result;

/// The largest page of any common system.
const PAGE: u64 = 1 << 16;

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
    pub fn write_edges(&self, draft: &File) -> io::Result<u64> {
        let (first, second) = self.edges.split_at(self.first_edge());
        write_at(draft, self.bytes.start, first)?;
        write_at(draft, self.bytes.end - second.len() as u64, second).map(|()| self.bytes.end)
    }
}

pub struct Stretch<'s, 'a> {
    disk: &'s mut Disk<'a>,
    /// It has only the first edge until the end.
    receipt: Receipt,
    /// The bytes in the disk's buffer.
    held: usize,
}

impl<'s, 'a> Stretch<'s, 'a> {
    pub fn new(disk: &'s mut Disk<'a>, start: u64) -> Self {
        Self { disk, receipt: Receipt { bytes: start..start, edges: Vec::new() }, held: 0 }
    }

    /// Has no effect once there are bytes.
    pub fn start_at(&mut self, start: u64) {
        if self.receipt.bytes.is_empty() {
            self.receipt.bytes = start..start;
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.receipt.bytes.end += bytes.len() as u64;
        let (edge, mut rest) = bytes.split_at(self.receipt.first_edge() - self.receipt.edges.len());
        self.receipt.edges.extend_from_slice(edge);
        while !rest.is_empty() {
            let taken = rest.split_off(..rest.len().min(self.disk.buffer.len() - self.held)).unwrap_or_default();
            self.disk.buffer[self.held..][..taken.len()].copy_from_slice(taken);
            self.held += taken.len();
            if self.held == self.disk.buffer.len() {
                let end = self.receipt.bytes.end - rest.len() as u64;
                self.disk.write(end - std::mem::take(&mut self.held) as u64..end)?;
            }
        }
        Ok(())
    }

    /// The receipt holds once the disk has done its writes.
    pub fn finish(mut self) -> Result<Receipt> {
        let (start, whole) = (self.receipt.bytes.end - self.held as u64, self.held - self.held % PAGE as usize);
        self.receipt.edges.extend_from_slice(&self.disk.buffer[whole..self.held]);
        self.disk.write(start..start + whole as u64).map(|()| self.receipt)
    }
}
