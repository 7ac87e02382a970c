//! A code in which the first key of a star holds more bytes.
//!
//! Frequent bytes get short words. No word is a prefix of another, and words are in the order of their
//! bytes, so coded suffixes compare as the suffixes do. A key then reaches about 28 bases of DNA or 12
//! letters, where it would reach 7 bytes, and its first bits spread the stars evenly over buckets.

#![forbid(unsafe_code)]

use std::ops::Range;

use crate::base::{Text, Tuning};
use crate::machine::Unsigned;

/// The bits of a coded window that are valid.
pub const WINDOW_BITS: u32 = 64 - 6;

/// Every byte that occurs counts for at least this share of the text, as a power of one half. So no
/// word is longer than the shortest key.
const RAREST: u32 = 12;

/// Longer words, on average, gain less than coding costs.
const MAX_MEAN_LEN: u64 = 7;

pub struct Code {
    /// Each byte's word in the top bits. The low six say how far it pushes the rest of a window on:
    /// by its length, or out of the window if it ends a string.
    words: [u64; 256],
    lens: [u8; 256],
}

impl Code {
    /// `starts` are those of the buckets. `None` if the text is too short, or too varied, to gain by it.
    pub fn fitting(tuning: &Tuning, text: Text<u8>, starts: &[usize; 257]) -> Option<Self> {
        let count = |byte: usize| (starts[byte + 1] - starts[byte]) as u64;
        if text.len() / (0..256).filter(|&byte| count(byte) > 0).count() < tuning.coded_from {
            return None;
        }
        let mut bytes = [0; 256];
        let mut below = [0; 257];
        let mut distinct = 0;
        for byte in 0..256 {
            bytes[distinct] = byte as u8;
            below[distinct + 1] = below[distinct] + count(byte) + (text.len() >> RAREST) as u64;
            distinct += usize::from(count(byte) > 0);
        }
        let mut code = Self { words: [0; 256], lens: [0; 256] };
        code.assign(&bytes, &below, 0..distinct, 0, 0);
        if text.is_separated() {
            code.words[0] = 63;
        }
        let bits: u64 = (0..256).map(|byte| count(byte) * u64::from(code.lens[byte])).sum();
        (bits <= MAX_MEAN_LEN * text.len() as u64).then_some(code)
    }

    /// Gives `bytes[range]` the words that start with the `len` top bits of `prefix`, by halving their
    /// weight. `below` has the weight before each.
    fn assign(&mut self, bytes: &[u8; 256], below: &[u64; 257], mut range: Range<usize>, mut prefix: u64, mut len: u8) {
        while range.len() > 1 {
            let ends = below[range.start] + below[range.end];
            let lower = (range.start + 1..range.end - 1).filter(|&i| below[i] + below[i + 1] < ends).count();
            let cut = range.start + 1 + lower;
            len += 1;
            self.assign(bytes, below, range.start..cut, prefix, len);
            (range.start, prefix) = (cut, prefix | 1 << (64 - len));
        }
        let byte = bytes[range.start].get();
        (self.words[byte], self.lens[byte]) = (prefix | u64::from(len), len);
    }

    /// The window at `byte`, given the window after it. The end of the text has the window 0.
    #[inline(always)]
    pub fn prepend(&self, byte: usize, window: u64) -> u64 {
        let word = self.words[byte];
        word | window >> (word % 64)
    }

    /// How many whole symbols are in the first `bits` bits of the window at `position`.
    #[inline(always)]
    pub fn symbols_within<S: Unsigned>(&self, text: Text<S>, position: usize, bits: u32) -> usize {
        let (mut used, mut count) = (0, 0);
        for symbol in &text.symbols[position..] {
            let byte = symbol.get() % 256;
            if used + u32::from(self.lens[byte]) > bits {
                break;
            }
            (used, count) = (used + (self.words[byte] % 64) as u32, count + 1);
        }
        count
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::counts::{histogram, starts_of};
    use crate::testing::Random;

    #[test]
    fn coded_windows_are_in_the_order_of_their_suffixes() {
        let tuning = Tuning { coded_from: 0, ..Tuning::DEFAULT };
        let mut random = Random::new(1);
        // Each byte is half as frequent as the one before, which makes the longest words.
        let steep = Vec::from_iter((1..1u32 << 17).map(|i| 255 - 3 * i.trailing_zeros() as u8));
        for bytes in [random.bytes(999, 2), random.bytes(999, 5), random.bytes(9999, 100), steep] {
            let text = Text::bytes(&bytes);
            let code = Code::fitting(&tuning, text, &starts_of(histogram(&bytes))).unwrap();
            let head = |at: usize| &bytes[at..][..code.symbols_within(text, at, 17)];
            let key = |at: usize| bytes[at..][..64].iter().rfold(0, |rest, byte| code.prepend(byte.get(), rest)) >> 47;
            assert!(code.lens.iter().all(|&len| len < 17));
            for _ in 0..20_000 {
                let [a, b] = [(); 2].map(|()| random.below(bytes.len() - 64));
                assert!(key(a) >= key(b) || bytes[a..] < bytes[b..]);
                assert!(key(a) != key(b) || head(a) == head(b));
            }
        }
    }

    #[test]
    fn four_bases_take_two_bits_and_noise_has_no_code() {
        let fitting = |bytes: &[u8]| Code::fitting(&Tuning::DEFAULT, Text::bytes(bytes), &starts_of(histogram(bytes)));
        let code = fitting(&b"ACGT".repeat(999)).unwrap();
        assert_eq!(b"ACGT".map(|base| code.words[base.get()]), [0, 1, 2, 3].map(|word| word << 62 | 2));
        assert!(fitting(&Random::new(1).bytes(1 << 17, 256)).is_none());
    }
}
