//! Induction over an alphabet that is nearly as large as the text, or larger.
//!
//! [`wide`](super::wide) keeps three words for each symbol, and goes through the array bucket by bucket. Here most
//! buckets have one slot or none. So there is one word for each symbol, and the layout of the buckets is kept in bits,
//! from which the slots are filled without a branch.

use super::pass::{A_PASS, B_PASS};
use super::scan::placeholder;
use super::wide::{induce_a, scan};
use crate::base::{Context, Error, Phase, Text, push};
use crate::machine::{Cells, Unsigned, Word, zeroed};
use crate::sort::buckets::{self, B, PLAIN_A, STAR};
use crate::sort::census::Census;

/// What the counts of all symbols say about the slots.
struct Layout {
    /// A bit for each slot that a star starts in, and for each that a B suffix ends up in.
    stars: Vec<u64>,
    b_suffixes: Vec<u64>,
    /// For each symbol, the bit at its number plus the start of its bucket. So the starts take two bits or so each.
    starts: Vec<u64>,
}

/// Completes `sa`, which starts with the sorted stars. `table` has a word for each symbol of the alphabet.
#[inline(never)]
pub fn with_one_table<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    sa: &mut [W],
    table: &mut [W],
) -> Result<(), Error> {
    context.enter(Phase::Classify);
    let overflows = count(context, text, census, table)?;
    let layout = Layout::new(text.len(), table, &overflows)?;

    context.enter(Phase::InduceB);
    layout.set_out_stars(census.stars, sa);
    scan::<B_PASS, S, W>(context, text, sa, table);

    context.enter(Phase::InduceA);
    context.team(sa.len()).for_each(sa.chunks_mut(1 << 16).zip(layout.b_suffixes.chunks(1 << 10)), |(slots, bits)| {
        for (slots, &is_b) in slots.chunks_mut(64).zip(bits) {
            for (bit, slot) in slots.iter_mut().enumerate() {
                *slot = if is_b >> bit & 1 == 1 { *slot } else { placeholder::<A_PASS, W>() };
            }
        }
    });
    layout.restore_starts(table);
    induce_a(context, text, sa, table);
    Ok(())
}

/// The bits of one count. A word holds a count for each of the three kinds of suffix.
fn count_bits<W: Word>() -> u32 {
    W::BITS.min(usize::BITS) / 3
}

/// A count that was full, and began again at 0.
#[derive(Clone, Copy)]
struct Overflow {
    symbol: usize,
    kind: usize,
}

/// Counts the suffixes of each symbol into its word of `table`. Returns the overflows in the order of their symbols.
fn count<S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    table: &mut [W],
) -> Result<Vec<Overflow>, Error> {
    context.team(table.len()).fill(table, W::default());
    let full = (1 << count_bits::<W>()) - 1;
    let mut overflows = Vec::new();
    let mut outcome = Ok(());
    let table = Cells::new(table);
    for part in census.parts.iter() {
        context.poll();
        buckets::for_each_suffix(
            context,
            text,
            part,
            |symbol, _| table.prefetch(symbol),
            #[inline(always)]
            |symbol, kind| {
                let shift = kind as u32 * count_bits::<W>();
                let counts = table.get(symbol).get();
                if counts >> shift & full == full {
                    outcome = outcome.and(push(&mut overflows, Overflow { symbol, kind }));
                    table.set(symbol, W::new(counts - (full << shift)));
                } else {
                    table.set(symbol, W::new(counts + (1 << shift)));
                }
            },
        );
    }
    overflows.sort_unstable_by_key(|overflow| overflow.symbol);
    outcome.map(|()| overflows)
}

impl Layout {
    /// Turns the counts in `table` into the ends of the buckets.
    fn new<W: Word>(len: usize, table: &mut [W], mut overflows: &[Overflow]) -> Result<Self, Error> {
        let mut stars = zeroed(len / 64 + 1)?;
        let mut b_suffixes = zeroed(len / 64 + 1)?;
        let mut starts = zeroed((len + table.len()) / 64 + 1)?;
        let flip = |bits: &mut [u64], index: usize| bits[index / 64] ^= 1 << (index % 64);
        let bits = count_bits::<W>();
        let mut start = 0;
        for (symbol, word) in table.iter_mut().enumerate() {
            let mut counts = [0, 1, 2].map(|kind| word.get() >> (kind * bits) & ((1 << bits) - 1));
            while let [first, rest @ ..] = overflows
                && first.symbol == symbol
            {
                counts[first.kind] += 1 << bits;
                overflows = rest;
            }
            let stars_end = start + counts[STAR];
            let b_start = stars_end + counts[PLAIN_A];
            let end = b_start + counts[B];
            // A range of slots is first marked by flipping the bits at its two ends.
            flip(&mut stars, start);
            flip(&mut stars, stars_end);
            flip(&mut b_suffixes, b_start);
            flip(&mut b_suffixes, end);
            flip(&mut starts, start + symbol);
            *word = W::new(end);
            start = end;
        }
        fill_between_flips(&mut stars);
        fill_between_flips(&mut b_suffixes);
        Ok(Self { stars, b_suffixes, starts })
    }

    /// Each bucket becomes: `| stars | zeros, which induce nothing | placeholders for B suffixes |`. Stars only move
    /// to the right, so the slots are filled from there.
    fn set_out_stars<W: Word>(&self, mut stars: usize, sa: &mut [W]) {
        for word in (0..sa.len().div_ceil(64)).rev() {
            let is_b = self.b_suffixes[word];
            let mut slots: [W; 64] =
                std::array::from_fn(|bit| if is_b >> bit & 1 == 1 { placeholder::<B_PASS, W>() } else { W::default() });
            let mut left = self.stars[word];
            stars -= left.count_ones().get();
            for &star in &sa[stars..][..left.count_ones().get()] {
                slots[left.trailing_zeros().get() % 64] = star;
                left &= left - 1;
            }
            let own = &mut sa[64 * word..];
            let len = own.len().min(64);
            own[..len].copy_from_slice(&slots[..len]);
        }
    }

    fn restore_starts<W: Word>(&self, table: &mut [W]) {
        let mut symbol = 0;
        for (word, &bits) in self.starts.iter().enumerate() {
            let mut left = bits;
            while left != 0 {
                table[symbol] = W::new(64 * word + left.trailing_zeros().get() - symbol);
                symbol += 1;
                left &= left - 1;
            }
        }
    }
}

/// Sets each bit to whether an odd number of the bits up to it were set.
fn fill_between_flips(words: &mut [u64]) {
    let mut is_inside = false;
    for word in words {
        let mut bits = *word ^ u64::from(is_inside);
        for distance in [1, 2, 4, 8, 16, 32] {
            bits ^= bits << distance;
        }
        *word = bits;
        is_inside = bits >> 63 == 1;
    }
}
