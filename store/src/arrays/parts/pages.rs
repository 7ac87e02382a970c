//! One part's range of the draft, and the receipt that proves it written.
//!
//! Two machines that write to one page of a shared file can undo each other's bytes. So a part writes
//! only the pages that are wholly its own. The *edges* before and after those go into its receipt,
//! and the last step writes them.

use std::fs::File;
use std::io;
use std::ops::Range;

use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use super::disk::{Disk, write_at};
use crate::error::Result;
use crate::system;

/// The largest page of any common system.
const PAGE: u64 = 1 << 16;

/// The seed of a receipt's own checksum. Those of release 0.1 had none, and no hash of their part. So
/// they fail here, and their parts are sorted again.
const VERSION: u64 = 2;

/// The proof that a part is on disk.
pub struct Receipt {
    pub bytes: Range<u64>,
    /// Of all those bytes, the edges included.
    hash: u64,
    /// The first edge, and then the second.
    edges: Vec<u8>,
}

impl Receipt {
    pub fn to_bytes(&self) -> Vec<u8> {
        let fields = [self.bytes.start, self.bytes.end, self.hash].map(u64::to_le_bytes);
        seal([fields.as_flattened(), &self.edges].concat())
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (content, _) = bytes.split_last_chunk::<8>().filter(|(content, _)| seal(content.to_vec()) == bytes)?;
        let (fields, edges) = content.split_first_chunk::<24>()?;
        let [start, end, hash] = std::array::from_fn(|i| u64::from_le_bytes(fields.as_chunks().0[i]));
        let is_in_order = end.checked_sub(start)? >= edges.len() as u64 && end <= i64::MAX as u64;
        let receipt = Self { bytes: start..end, hash, edges: edges.to_vec() };
        (is_in_order && receipt.first_edge() <= edges.len()).then_some(receipt)
    }

    /// Whether `draft` still holds the pages that the part wrote.
    pub fn matches(&self, draft: &File) -> io::Result<bool> {
        let (first, second) = self.edges.split_at(self.first_edge());
        let pages = self.bytes.start + first.len() as u64..self.bytes.end - second.len() as u64;
        if pages.end > draft.metadata()?.len() {
            return Ok(false);
        }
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

    /// The length of the first edge, as far as the part goes.
    fn first_edge(&self) -> usize {
        (self.bytes.start.next_multiple_of(PAGE).min(self.bytes.end) - self.bytes.start) as usize
    }

    /// Returns where the part ends.
    pub fn write_edges(&self, draft: &File) -> io::Result<u64> {
        let (first, second) = self.edges.split_at(self.first_edge());
        write_at(draft, self.bytes.start, first)?;
        write_at(draft, self.bytes.end - second.len() as u64, second).map(|()| self.bytes.end)
    }
}

/// `content` with its checksum.
pub fn seal(mut content: Vec<u8>) -> Vec<u8> {
    content.extend(xxh3_64_with_seed(&content, VERSION).to_le_bytes());
    content
}

pub struct PartWriter<'s, 'a> {
    disk: &'s mut Disk<'a>,
    /// It has only the first edge until the end.
    receipt: Receipt,
    /// The bytes in the disk's buffer.
    held: usize,
    hasher: Xxh3,
}

impl<'s, 'a> PartWriter<'s, 'a> {
    pub fn new(disk: &'s mut Disk<'a>, start: u64) -> Self {
        Self {
            disk,
            receipt: Receipt { bytes: start..start, hash: 0, edges: Vec::new() },
            held: 0,
            hasher: Xxh3::new(),
        }
    }

    /// Has no effect once there are bytes.
    pub fn start_at(&mut self, start: u64) {
        if self.receipt.bytes.is_empty() {
            self.receipt.bytes = start..start;
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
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
        let start = self.receipt.bytes.end - self.held as u64;
        let whole = self.held - self.held % PAGE as usize;
        self.receipt.hash = self.hasher.digest();
        self.receipt.edges.extend_from_slice(&self.disk.buffer[whole..self.held]);
        self.disk.write(start..start + whole as u64).map(|()| self.receipt)
    }
}
