//! The keys of stars: as many symbols as a record has room for, from some depth on.

#![forbid(unsafe_code)]

use std::marker::PhantomData;

use super::code::Code;
use crate::base::Text;
use crate::machine::{AHEAD, Bits, Unsigned, prefetch_span};
use crate::records::{Format, Record};
use crate::sort::classify::star_offset;

#[derive(Clone, Copy)]
pub struct Keys<'a, S, B> {
    pub text: Text<'a, S>,
    pub format: Format,
    /// The whole symbols in a key.
    pub step: usize,
    /// The code of the first keys, and how many bits of it a bucket and a key hold together.
    pub first: Option<(&'a Code, u32)>,
    records: PhantomData<B>,
}

/// Stands for the depth of coded keys, which differs from key to key.
pub const CODED: usize = 0;

/// The symbols that a glance compares.
const GLANCE: usize = 4;

/// The members of a larger group seldom all go on alike.
const MAX_GLANCED: usize = 16;

impl<'a, S: Unsigned, B: Bits> Keys<'a, S, B> {
    pub fn new(text: Text<'a, S>) -> Self {
        let format = Format::for_positions_below(text.len());
        let step = text.width().min((format.key_bits::<B>() / text.bits()) as usize);
        Self { text, format, step, first: None, records: PhantomData }
    }

    /// How many symbols are shared by the stars whose keys, of this `depth`, equal that of `star`.
    #[inline(always)]
    pub fn reach(&self, star: usize, depth: usize) -> usize {
        match self.first {
            Some((code, bits)) if Text::<S>::IS_BYTES && depth == CODED => code.symbols_within(self.text, star, bits),
            _ => depth,
        }
    }

    /// How many symbols after `depth` all of a small `group` share, up to [`GLANCE`]. A key holds only one
    /// or two wide symbols, so in repetitive text most rounds would otherwise split nothing.
    #[inline(always)]
    pub fn glance(&self, group: &[Record<B>], depth: usize) -> usize {
        if Text::<S>::IS_BYTES || group.len() > MAX_GLANCED {
            return 0;
        }
        let next = |&member: &Record<B>| {
            self.text.symbols.get(self.format.position(member) + depth..)?.first_chunk::<GLANCE>()
        };
        let Some(first) = next(&group[0]) else { return 0 };
        let alike = |other: &[S; GLANCE]| (0..GLANCE).fold(0, |bits, i| bits | u32::from(first[i] == other[i]) << i);
        group[1..].iter().fold(u32::MAX, |bits, member| bits & next(member).map_or(0, alike)).trailing_ones() as usize
    }

    /// Fetches what a [`glance`](Self::glance) and the key after it read.
    #[inline(always)]
    pub fn prefetch(&self, member: Record<B>, depth: usize) {
        let len = if Text::<S>::IS_BYTES { 8 } else { GLANCE + 4 };
        prefetch_span(self.text.symbols, self.format.position(member) + depth, len);
    }

    /// Gives each of `records` the key that starts `depth` symbols after its position.
    #[inline(always)]
    pub fn fetch(&self, records: &mut [Record<B>], depth: usize) {
        let Self { text, format, .. } = *self;
        let shift = 64 - format.key_bits::<B>();
        for i in 0..records.len() {
            if let Some(&later) = records.get(i + AHEAD) {
                text.prefetch_window(format.position(later) + depth);
            }
            let star = format.position(records[i]);
            records[i] = format.record(text.window(star + depth) >> shift, star);
        }
    }

    /// Whether stars that share this many symbols are likely to share many more.
    #[inline(always)]
    pub fn is_deep(&self, depth: usize) -> bool {
        depth >= 8 * self.step
    }

    /// Whether the last key of `star`, which reached `depth`, held a string's terminator.
    #[inline(always)]
    pub fn ends_string(&self, star: usize, depth: usize) -> bool {
        let last_key = depth.min(8);
        self.text.is_separated() && self.text.window(star + depth - last_key) << (8 * (last_key - 1)) >> 56 == 0
    }

    /// Whether `depth` symbols from `star` show where the next star is: they rise and then fall.
    #[inline(always)]
    pub fn covers_substring(&self, star: usize, depth: usize) -> bool {
        let first_a = star + 1 - star_offset::<S>();
        let known = &self.text.symbols[first_a..self.text.len().min(star + depth)];
        let (mut has_risen, mut has_fallen) = (false, false);
        for pair in known.windows(2) {
            has_fallen |= has_risen & (pair[0] > pair[1]);
            has_risen |= pair[0] < pair[1];
        }
        has_fallen
    }
}
