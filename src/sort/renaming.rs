//! Replacing each symbol by its rank among the values that occur, which keeps the order of the suffixes.

#![forbid(unsafe_code)]

use std::sync::atomic::Ordering::Relaxed;

use crate::base::{Context, Error};
use crate::machine::{AHEAD, Unsigned, prefetch, shared_bytes, shrink, view_mut, zeroed};

/// Values that lie so thinly are sorted, since a bit for each would take more room than the text.
const MOST_VALUES_PER_SYMBOL: usize = 16;

/// A set of this many values is small beside any call.
const ALWAYS_IN_BITS: usize = 1 << 16;

/// The values that occur in a text.
pub enum Values {
    /// Each word has a bit for each of 32 values, and above those the number of values that occur before them. So
    /// one read gives a rank.
    Bits(Vec<u64>),
    /// The values ascend. `directory` says where those with the same top bits start, which shortens each search.
    Sorted { values: Vec<u32>, directory: Vec<u32>, shift: u32 },
}

impl Values {
    /// Those of `symbols`, which are all below `span` and below 2^32.
    pub fn of<S: Unsigned>(context: &Context, symbols: &[S], span: usize) -> Result<Self, Error> {
        if span <= symbols.len().saturating_mul(MOST_VALUES_PER_SYMBOL).max(ALWAYS_IN_BITS) {
            Self::in_bits(context, symbols, span)
        } else {
            Self::sorted(context, symbols, span)
        }
    }

    fn in_bits<S: Unsigned>(context: &Context, symbols: &[S], span: usize) -> Result<Self, Error> {
        let mut words = zeroed::<u64>(span.div_ceil(32))?;
        let bytes = shared_bytes(view_mut(&mut words));
        let team = context.team(symbols.len());
        team.for_ranges(symbols.len(), |range| {
            for symbol in &symbols[range] {
                // Of each word's eight bytes, the first four take the bits.
                let (byte, bit) = (&bytes[symbol.get() / 32 * 8 + symbol.get() / 8 % 4], 1 << (symbol.get() % 8));
                let known = byte.load(Relaxed);
                if team.is_alone() {
                    byte.store(known | bit, Relaxed);
                } else if known & bit == 0 {
                    byte.fetch_or(bit, Relaxed);
                }
            }
        });
        let mut before = 0;
        for word in &mut words {
            let bits = u64::from_le(*word);
            *word = before << 32 | bits;
            before += u64::from(bits.count_ones());
        }
        Ok(Self::Bits(words))
    }

    fn sorted<S: Unsigned>(context: &Context, symbols: &[S], span: usize) -> Result<Self, Error> {
        let team = context.team(symbols.len());
        let mut values = zeroed::<u32>(symbols.len())?;
        copy_as(context, symbols, &mut values, |symbol| symbol);
        team.sort(&mut values, u32::cmp, <[u32]>::sort_unstable);
        values.dedup();
        let len = values.len();
        let values = shrink(values, len)?;
        // About four values share an entry of the directory.
        let shift = (span / len.div_ceil(4)).ilog2();
        let mut directory = zeroed::<u32>(((span - 1) >> shift) + 2)?;
        for value in &values {
            directory[(value.get() >> shift) + 1] += 1;
        }
        for i in 1..directory.len() {
            directory[i] += directory[i - 1];
        }
        Ok(Self::Sorted { values, directory, shift })
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        match self {
            Self::Bits(words) => words.last().map_or(0, |&last| (last >> 32).get() + (last as u32).count_ones().get()),
            Self::Sorted { values, .. } => values.len(),
        }
    }

    /// Fills `names` with the rank of each of `symbols`.
    pub fn rename<S: Unsigned, N: Unsigned>(&self, context: &Context, symbols: &[S], names: &mut [N]) {
        match self {
            Self::Bits(words) => copy_as(
                context,
                symbols,
                names,
                #[inline(always)]
                |symbol| {
                    let word = words[symbol / 32];
                    (word >> 32).get() + (word & ((1 << (symbol % 32)) - 1)).count_ones().get()
                },
            ),
            Self::Sorted { values, directory, shift } => context.team(names.len()).for_pieces(names, |start, names| {
                let own = &symbols[start..][..names.len()];
                for (i, name) in names.iter_mut().enumerate() {
                    if let Some(later) = own.get(i + AHEAD) {
                        prefetch(directory, later.get() >> shift);
                        prefetch(values, directory[own[i + AHEAD / 2].get() >> shift].get());
                    }
                    let symbol = own[i].get();
                    let (first, end) = (directory[symbol >> shift].get(), directory[(symbol >> shift) + 1].get());
                    *name = N::new(first + values[first..end].partition_point(|value| value.get() < symbol));
                }
            }),
        }
    }
}

/// Fills `names` with what `name_of` makes of each of `symbols`.
pub fn copy_as<S: Unsigned, N: Unsigned>(
    context: &Context,
    symbols: &[S],
    names: &mut [N],
    name_of: impl Fn(usize) -> usize + Sync,
) {
    context.team(names.len()).for_pieces(names, |start, names| {
        context.isa().specialise(
            #[inline(always)]
            |_| {
                for (name, symbol) in names.iter_mut().zip(&symbols[start..]) {
                    *name = N::new(name_of(symbol.get()));
                }
            },
        );
    });
}
