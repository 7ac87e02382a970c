//! Sharing windows out so that equal ones meet, for a corpus that is searched one share at a time.
//!
//! A window goes by the least hash among its grams, so neighbours mostly go together, as one stretch of text.
//! Counters of k-mers deal them in the same way.

use std::ops::Range;

use crate::base::grams::{self, first_at_most, first_least};
use crate::base::{Error, Input};
use crate::machine::{Isa, Unsigned, zeroed};

/// Log2 of the counters that tell frequent grams from others.
const COUNTER_BITS: u32 = 18;
const FREQUENT: u8 = 4;

/// Gives each window a hash that only its symbols decide.
pub struct Dealer {
    window: usize,
    gram: usize,
    buffers: [Vec<u32>; 2],
    /// Empty until a text has been [shown](Self::avoid).
    counts: Vec<u8>,
}

impl Dealer {
    /// The most symbols that should be [shown](Self::avoid), so that few grams seem frequent by chance.
    pub const SHOWN: usize = 1 << (COUNTER_BITS - 2);

    /// For texts of up to `len` symbols. A gram is no longer than a window.
    pub fn new(window: usize, gram: usize, len: usize) -> Result<Self, Error> {
        Ok(Self { window, gram, buffers: [zeroed(len)?, zeroed(len)?], counts: Vec::new() })
    }

    /// Has a window go by a gram that is frequent in the texts shown here only if it has no other. That
    /// parts the windows of one phrase in many surroundings.
    pub fn avoid(&mut self, text: Input) -> Result<(), Error> {
        if self.counts.is_empty() {
            self.counts = zeroed(1 << COUNTER_BITS)?;
        }
        for hash in hashes(text, self.gram, &mut self.buffers) {
            let count = &mut self.counts[counter(*hash)];
            *count = count.saturating_add(1);
        }
        Ok(())
    }

    /// Calls `found` for each run of windows of `text` that go by one hash, in order, and with that hash.
    pub fn deal(&mut self, text: Input, found: &mut dyn FnMut(Range<usize>, u32)) {
        let offsets = self.window - self.gram + 1;
        Isa::detect().specialise(
            #[inline(always)]
            |_| {
                let hashes = hashes(text, self.gram, &mut self.buffers);
                if !self.counts.is_empty() {
                    hashes
                        .iter_mut()
                        .for_each(|hash| *hash = *hash >> 1 | u32::from(self.counts[counter(*hash)] >= FREQUENT) << 31);
                }
                if hashes.len() >= offsets {
                    by_least(hashes, offsets, found);
                }
            },
        );
    }
}

#[inline(always)]
fn counter(hash: u32) -> usize {
    hash.get() % (1 << COUNTER_BITS)
}

#[inline(always)]
fn hashes<'a>(text: Input, gram: usize, buffers: &'a mut [Vec<u32>; 2]) -> &'a mut [u32] {
    if text.len() < gram {
        return &mut [];
    }
    let [hashes, _] = grams::hash(text, gram, buffers.each_mut().map(|buffer| &mut buffer[..]));
    hashes
}

#[inline(always)]
fn by_least(hashes: &[u32], offsets: usize, found: &mut dyn FnMut(Range<usize>, u32)) {
    let (mut start, mut least) = (0, first_least(&hashes[..offsets]));
    loop {
        let hash = hashes[least];
        let (end, next) = match first_at_most(&hashes[least + 1..hashes.len().min(least + offsets)], hash) {
            Some(skipped) if hashes[least + 1 + skipped] == hash => (start, least + 1 + skipped),
            Some(skipped) => (least + 2 + skipped - offsets, least + 1 + skipped),
            None if least + offsets < hashes.len() => {
                (least + 1, least + 1 + first_least(&hashes[least + 1..][..offsets]))
            }
            None => return found(start..hashes.len() + 1 - offsets, hash),
        };
        if start < end {
            found(start..end, hash);
        }
        (start, least) = (end, next);
    }
}
