//! A text of two bits a base, with A, C, G and T as 0 to 3 and the first base of a byte on top.
//!
//! A *word* is 32 bases, again with the first on top.

use divsufsort::Dna;

use super::driver::Job;
use crate::error::Result;

/// The low bit of each base in a word.
pub const LOW_BITS: u64 = u64::MAX / 3;

/// So many bytes follow the last base, so that a word can be read or written anywhere.
const SPARE: usize = 17;

/// For each byte its four bases.
const UNPACKED: [[u8; 4]; 256] = {
    let mut table = [[0; 4]; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = [(byte >> 6) as u8, (byte >> 4) as u8 % 4, (byte >> 2) as u8 % 4, byte as u8 % 4];
        byte += 1;
    }
    table
};

/// All bits after the last base are 0.
pub struct Bases {
    bytes: Vec<u8>,
    len: usize,
}

impl Bases {
    /// So many A's, which take no memory yet.
    pub fn zeroed(job: &Job, len: usize) -> Result<Self> {
        Ok(Self { bytes: job.zeroed(len / 4 + SPARE)?, len })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.div_ceil(4)]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[..self.len.div_ceil(4)]
    }

    /// The first `len` of them, for the sorter.
    pub fn dna(&self, len: usize) -> Dna<'_> {
        Dna::packed(&self.bytes, len).expect("there are so many bases")
    }

    /// The word from `position` on, which may be anywhere.
    #[inline]
    pub fn word(&self, position: usize) -> u64 {
        let bytes = self.bytes.get(position / 4..).and_then(<[u8]>::first_chunk);
        bytes.map_or(0, |&bytes| (u128::from_be_bytes(bytes) << (2 * (position % 4)) >> 64) as u64)
    }

    /// Puts the first `count` bases of `word` at `position`.
    #[inline]
    fn put(&mut self, position: usize, word: u64, count: usize) {
        let place = |word: u64| u128::from(word & first_bases(count)) << (64 - 2 * (position % 4));
        let bytes = self.bytes[position / 4..].first_chunk_mut().expect("there are spare bytes");
        *bytes = (u128::from_be_bytes(*bytes) & !place(u64::MAX) | place(word)).to_be_bytes();
    }

    /// Gives each byte of `out` a base, from `start` on.
    pub fn unpack(&self, start: usize, out: &mut [u8]) {
        let unpacked = |position| self.word(position).to_be_bytes().map(|byte| UNPACKED[usize::from(byte)]);
        let (words, rest) = out.as_chunks_mut::<32>();
        for (i, word) in words.iter_mut().enumerate() {
            word.copy_from_slice(unpacked(start + 32 * i).as_flattened());
        }
        rest.copy_from_slice(&unpacked(start + 32 * words.len()).as_flattened()[..rest.len()]);
    }

    /// Copies `len` bases to an earlier position.
    pub fn move_down(&mut self, from: usize, to: usize, len: usize) {
        if from > to {
            for done in (0..len).step_by(32) {
                self.put(to + done, self.word(from + done), (len - done).min(32));
            }
        }
    }

    /// Keeps the first `len`, and gives the memory of the others back.
    pub fn truncate(&mut self, len: usize) {
        self.put(len, 0, 4);
        self.bytes[len / 4 + 1..][..SPARE - 1].fill(0);
        self.bytes.truncate(len / 4 + SPARE);
        self.bytes.shrink_to_fit();
        self.len = len;
    }

    pub fn complement(&mut self) {
        for byte in self.bytes_mut() {
            *byte = !*byte;
        }
        self.put(self.len, 0, 4);
    }

    pub fn reverse(&mut self) {
        let (mut low, mut high) = (0, self.len);
        while let count @ 1.. = ((high - low) / 2).min(32) {
            high -= count;
            let (front, back) = (self.word(low), self.word(high));
            self.put(low, reversed(back) << (64 - 2 * count), count);
            self.put(high, reversed(front) << (64 - 2 * count), count);
            low += count;
        }
    }
}

/// The bits of the first `count` bases of a word, or of all if it has fewer.
#[inline]
pub fn first_bases(count: usize) -> u64 {
    if count >= 32 { u64::MAX } else { !(u64::MAX >> (2 * count)) }
}

/// The bases of `word`, with the last on top.
#[inline]
pub fn reversed(word: u64) -> u64 {
    let bits = word.reverse_bits();
    (bits >> 1 & LOW_BITS) | (bits & LOW_BITS) << 1
}
