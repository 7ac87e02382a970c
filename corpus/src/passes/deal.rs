//! Dealing windows into buckets. An entry of a bucket is a stretch: its position, its length in bytes, and those.

use std::ops::Range;

use divsufsort::Dealer;

use super::chunk::input;
use super::corpus::{Corpus, Piece, Visit, block};
use super::spills::{self, Files, Spills};
use divsufsort_store::error::Result;

pub const HEADER: usize = 12;

/// A shorter gram gives longer stretches, and so less to write. But it is also more often a frequent one.
pub fn usual_gram(window: usize) -> usize {
    (window / 4).max(window.div_ceil(2).min(12))
}

pub fn add_stretch(buckets: &mut Spills, bucket: usize, position: u64, bytes: &[u8]) -> Result<()> {
    let header = u128::from(position) | (bytes.len() as u128) << 64;
    buckets.add(bucket, [&header.to_le_bytes()[..HEADER], bytes])
}

pub fn for_each_stretch(files: Files, bucket: usize, visit: Visit) -> Result<()> {
    spills::for_each_spill(files, bucket, &mut |mut entries, _| {
        while !entries.is_empty() {
            let position = entries.number()?;
            let len = u32::from_le_bytes(*entries.take(4)?.first_chunk().expect("four bytes"));
            visit(Piece { position, document: 0, bytes: entries.take(len as usize)? })?;
        }
        Ok(())
    })
}

pub struct Deal<'a> {
    pub buckets: Spills<'a>,
    pub dealer: Dealer,
    size: usize,
    window: usize,
    /// Each level of buckets shares the hashes out in another way.
    salt: u64,
    /// The buckets and the windows of the stretches of one block.
    stretches: Vec<(usize, Range<usize>)>,
    /// For each bucket, which of those was its last, if it is still there.
    last: Vec<usize>,
    /// An aligned copy of a block.
    words: Vec<u32>,
}

impl<'a> Deal<'a> {
    pub fn new(corpus: &Corpus, gram: usize, level: u64, buckets: Spills<'a>) -> Result<Self> {
        let Corpus { size, window, .. } = *corpus;
        Ok(Self {
            dealer: Dealer::new(window, gram, block(window) + window)?,
            size,
            window,
            salt: (level + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15),
            stretches: Vec::new(),
            last: vec![0; buckets.keys()],
            words: Vec::new(),
            buckets,
        })
    }

    /// Deals the windows of `bytes`, which start at `position`.
    pub fn add(&mut self, position: u64, bytes: &[u8]) -> Result<()> {
        let (len, block) = (bytes.len() / self.size, block(self.window));
        (0..(len + 1).saturating_sub(self.window)).step_by(block).try_for_each(|start| {
            self.add_block(
                position + start as u64,
                &bytes[start * self.size..len.min(start + block + self.window - 1) * self.size],
            )
        })
    }

    fn add_block(&mut self, position: u64, bytes: &[u8]) -> Result<()> {
        let mut bytes = bytes;
        let Self { size, window, salt, stretches, last, .. } = self;
        if !bytes.as_ptr().addr().is_multiple_of(*size) {
            self.words.resize(bytes.len().div_ceil(4), 0);
            bytemuck::cast_slice_mut(&mut self.words)[..bytes.len()].copy_from_slice(bytes);
            bytes = &bytemuck::cast_slice(&self.words)[..bytes.len()];
        }
        stretches.clear();
        self.dealer.deal(input(bytes, *size), &mut |windows, hash| {
            let mixed = (u64::from(hash) ^ *salt).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let mixed = (mixed ^ mixed >> 32).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32;
            let bucket = ((mixed * last.len() as u64) >> 32) as usize;
            // Stretches of one bucket that overlap are written as one. That bounds what periodic text takes.
            match stretches.get_mut(last[bucket]) {
                Some((own, earlier)) if *own == bucket && windows.start < earlier.end + *window + HEADER => {
                    earlier.end = windows.end
                }
                _ => {
                    last[bucket] = stretches.len();
                    stretches.push((bucket, windows));
                }
            }
        });
        stretches.iter().try_for_each(|(bucket, windows)| {
            let own = &bytes[windows.start * *size..(windows.end - 1 + *window) * *size];
            add_stretch(&mut self.buckets, *bucket, position + windows.start as u64, own)
        })
    }
}
