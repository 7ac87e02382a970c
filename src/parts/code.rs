//! The first keys of a part, which the scan makes while the text is at hand.
//!
//! They are in an arithmetic code. Each pair of bytes has a share of the numbers that is as large as the pair is
//! frequent, and what follows the pair chooses a place within that share. So a smaller suffix never has a greater
//! number, and a key holds about twenty bases or ten letters, where it would hold five bytes.

use std::hint::select_unpredictable;

use super::stretches::Borders;
use crate::base::{Error, Input};
use crate::machine::{Unsigned, scattered, zeroed};
use crate::records::{Format, Record};

const PAIRS: usize = 1 << 16;

/// The shares of all pairs add up to less than this.
const WHOLE: usize = 1 << 16;

/// The pairs are counted in so many windows of eight bytes. One that is too rare to be seen gets no share, which only
/// ends its keys early.
const SAMPLED_WINDOWS: usize = 1 << 13;

/// About the bits of a key and those that all suffixes of a part have in common.
const WANTED_BITS: usize = 44;

/// Further windows would cost more than they spare, in text that needs them.
const MOST_WINDOWS: usize = 3;

pub struct Code {
    /// Where the share of each pair starts, and its size.
    shares: Vec<[u16; 2]>,
    /// How many windows of a suffix are coded.
    windows: usize,
}

/// The code, stretched over the suffixes between two borders.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    code: &'a Code,
    format: Format,
    least: u64,
    /// The top bits that are 0 in every number less the least.
    idle_bits: u32,
}

impl Code {
    pub fn of(text: Input) -> Result<Self, Error> {
        let mut shares = zeroed::<[u16; 2]>(PAIRS)?;
        let sampled = SAMPLED_WINDOWS.min(text.len());
        for i in 0..sampled {
            let window = text.window(text.offset(scattered(i, text.len())));
            for shift in [0, 16, 32, 48] {
                shares[(window >> shift) as u16 as usize][1] += 1;
            }
        }
        let scale = (WHOLE - 1) * 256 / (4 * sampled).max(1);
        let (mut start, mut bits) = (0, 0);
        for share in &mut shares {
            let size = share[1].get() * scale / 256;
            *share = [u16::new(start), u16::new(size)];
            start += size;
            bits += size * (WHOLE / size.max(1)).ilog2().get();
        }
        let bits_per_window = (4 * bits / WHOLE).max(1);
        Ok(Self { shares, windows: WANTED_BITS.div_ceil(bits_per_window).min(MOST_WINDOWS) })
    }

    pub fn between(&self, text: Input, (low, high): Borders, format: Format) -> Keys<'_> {
        let least = low.map_or(0, |low| self.numbers(text, [low])[0]);
        let greatest = high.map_or(u64::MAX, |high| self.numbers(text, [high])[0]);
        Keys { code: self, format, least, idle_bits: (greatest.wrapping_sub(least) | 1).leading_zeros() }
    }

    /// The numbers of several suffixes. Each is a long chain of products, so the chains take turns.
    #[inline(always)]
    fn numbers<const N: usize>(&self, text: Input, positions: [usize; N]) -> [u64; N] {
        let shares: &[[u16; 2]; PAIRS] = self.shares.first_chunk().expect("a share for each pair");
        let mut lines = [[0; 8 * MOST_WINDOWS]; N];
        for i in 0..N {
            lines[i] = *text.at(text.offset(positions[i]), &mut None);
        }
        let mut numbers = [0; N];
        // The loop has a constant bound so that the compiler can unroll it.
        for index in (0..MOST_WINDOWS).rev() {
            if index >= self.windows {
                continue;
            }
            let mut windows = [0; N];
            for i in 0..N {
                windows[i] = text.in_order(lines[i].as_chunks().0[index]);
                // What follows the end of a string does not count.
                numbers[i] = select_unpredictable(text.separated && windows[i] as u8 == 0, 0, numbers[i]);
            }
            for shift in [0, 16, 32, 48] {
                for i in 0..N {
                    let [start, size] = shares[(windows[i] >> shift) as u16 as usize];
                    numbers[i] = (u64::from(start) << 48) + (numbers[i] >> 16) * u64::from(size);
                }
            }
        }
        numbers
    }
}

impl Keys<'_> {
    /// Gives each of the bare `records` its key.
    #[inline(never)]
    pub fn assign(self, text: Input, records: &mut [Record]) {
        text.specialise(
            #[inline(always)]
            |text| {
                let (fours, rest) = records.as_chunks_mut::<4>();
                for four in fours {
                    self.assign_together(text, four);
                }
                for one in rest {
                    self.assign_together(text, std::array::from_mut(one));
                }
            },
        );
    }

    #[inline(always)]
    fn assign_together<const N: usize>(self, text: Input, records: &mut [Record; N]) {
        let dropped_bits = u64::BITS - self.format.key_bits::<u64>();
        let mut positions = [0; N];
        for i in 0..N {
            positions[i] = records[i].position();
        }
        let numbers = self.code.numbers(text, positions);
        for (record, number) in records.iter_mut().zip(numbers) {
            let key = number.wrapping_sub(self.least) << self.idle_bits >> dropped_bits;
            *record = self.format.record(key, record.position());
        }
    }
}
