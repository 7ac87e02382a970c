//! Writing an array of STAR's from its last entry to its first.
//!
//! Entries have any number of bits, and follow each other from the low bits of little-endian words up.

use std::io::{Seek, SeekFrom, Write};

use crate::error::Result;
use crate::output::file::Output;

/// The words that are written at a time.
const BUFFER: usize = 1 << 13;

/// The bytes that STAR gives to `len` entries of so many `bits`: a whole word from the last one's first byte on.
pub fn array_bytes(len: u64, bits: u32) -> u64 {
    (len - 1) * u64::from(bits) / 8 + 8
}

pub struct Backwards {
    bits: u32,
    /// Where the array starts in its file.
    origin: u64,
    /// The index of the lowest word that is written.
    written: u64,
    /// The words below that, the highest first.
    words: Vec<u64>,
    /// The entries that fill no word yet are the low `loose_bits` of this.
    loose: u128,
    loose_bits: u32,
    /// The first word that was filled. The bits above the last entry are 0 in it.
    top_word: Option<u64>,
}

impl Backwards {
    /// For the entries before the one with the index `end`.
    pub fn new(origin: u64, bits: u32, end: u64) -> Self {
        let end_bit = end * u64::from(bits);
        let written = end_bit.div_ceil(64);
        let loose_bits = (64 * written - end_bit) as u32;
        Self { bits, origin, written, words: Vec::new(), loose: 0, loose_bits, top_word: None }
    }

    #[inline]
    pub fn push(&mut self, output: &mut Output, entry: u64) -> Result<()> {
        self.loose = self.loose << self.bits | u128::from(entry);
        self.loose_bits += self.bits;
        if self.loose_bits >= 64 {
            self.loose_bits -= 64;
            self.words.push((self.loose >> self.loose_bits) as u64);
            if self.words.len() == BUFFER {
                return self.flush(output);
            }
        }
        Ok(())
    }

    pub fn flush(&mut self, output: &mut Output) -> Result<()> {
        self.top_word = self.top_word.or(self.words.first().copied());
        self.written -= self.words.len() as u64;
        self.words.reverse();
        for word in &mut self.words {
            *word = word.to_le();
        }
        self.write_at(output, self.written, bytemuck::cast_slice(&self.words))?;
        self.words.clear();
        Ok(())
    }

    /// Writes the word that the lowest entries share with the highest of the writer `below`. Both must be flushed.
    pub fn join(&self, output: &mut Output, below: &Self) -> Result<()> {
        if self.loose_bits == 0 {
            return Ok(());
        }
        let word = (self.loose << (64 - self.loose_bits)) as u64 | below.top_word.unwrap_or(0);
        self.write_at(output, self.written - 1, &word.to_le_bytes())
    }

    fn write_at(&self, output: &mut Output, word: u64, bytes: &[u8]) -> Result<()> {
        output.write(|out| out.seek(SeekFrom::Start(self.origin + 8 * word)).and_then(|_| out.write_all(bytes)))
    }
}
