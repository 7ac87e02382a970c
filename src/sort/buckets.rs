//! Counting the buckets of a wide alphabet (paper, section 3.1). A bucket holds the suffixes that start with one symbol:
//! its A suffixes, then its B suffixes.

#![forbid(unsafe_code)]

use super::census::{Census, Part};
use crate::base::{Context, Text};
use crate::machine::{Cells, Unsigned, Word};

pub const WORDS_PER_SYMBOL: usize = 3;

/// The kinds of suffix that are counted apart: A suffixes that are no stars, B suffixes, and stars.
pub const PLAIN_A: usize = 0;
pub const B: usize = 1;
pub const STAR: usize = 2;

/// The words that the buckets of an alphabet take. Those of bytes live on the stack.
pub fn words_needed<S: Unsigned>(alphabet: usize) -> usize {
    if Text::<S>::IS_BYTES { 0 } else { WORDS_PER_SYMBOL * alphabet }
}

/// The buckets of a wide alphabet, by symbol.
pub struct Starts<'a, W> {
    /// Where its A suffixes start, and so the bucket.
    pub a: &'a mut [W],
    /// Where its B suffixes start.
    pub b: &'a mut [W],
    /// Where its stars start among the sorted stars.
    pub stars: &'a mut [W],
}

/// Counts into `tables`. Threads count into copies of them in `idle`, as many as fit there.
pub fn count<'a, S: Unsigned, W: Word>(
    context: &Context,
    text: Text<S>,
    census: &Census,
    tables: &'a mut [W],
    idle: &mut [W],
) -> Starts<'a, W> {
    let team = census.team;
    let words = words_needed::<S>(text.alphabet);
    let tables = &mut tables[..words];
    let copies = (team.size() - 1).min(idle.len() / words);
    let idle = &mut idle[..copies * words];
    context.team(words).fill(tables, W::default());
    context.team(idle.len()).fill(idle, W::default());
    let (first, others) = (Cells::new(tables), Cells::new(idle));
    team.for_each_by_worker(census.parts.iter(), |worker, part| {
        let copy = (worker % (copies + 1)).checked_sub(1);
        let counts = copy.map_or(first, |copy| others.slice(copy * words..(copy + 1) * words));
        // Each kind has a table of its own.
        let index = |symbol: usize, kind: usize| symbol + text.alphabet * kind;
        let fetch = |symbol, kind| counts.prefetch(index(symbol, kind));
        if copies + 1 == team.size() {
            for_each_suffix(context, text, part, fetch, |symbol, kind| {
                counts.set(index(symbol, kind), W::new(counts.get(index(symbol, kind)).get() + 1));
            });
        } else {
            for_each_suffix(context, text, part, fetch, |symbol, kind| counts.increment(index(symbol, kind)));
        }
    });
    for copy in (0..copies).step_by(8) {
        context.team(8 * words).for_pieces(tables, |start, sums| {
            for counts in idle[copy * words..].chunks(words).take(8) {
                sums.iter_mut().zip(&counts[start..]).for_each(|(sum, count)| *sum = W::new(sum.get() + count.get()));
            }
        });
    }
    let (a, rest) = tables.split_at_mut(text.alphabet);
    let (b, stars) = rest.split_at_mut(text.alphabet);
    let mut starts = Starts { a, b, stars };
    starts.accumulate(context);
    starts
}

/// Calls `add` with the first symbol and the kind of each suffix in `part`, and `fetch` with the same a block earlier.
#[inline(always)]
pub fn for_each_suffix<S: Unsigned>(
    context: &Context,
    text: Text<S>,
    part: &Part,
    fetch: impl Fn(usize, usize),
    mut add: impl FnMut(usize, usize),
) {
    let symbols = text.symbols;
    let mut waiting: &[S] = &[];
    let mut waiting_kinds = [0u8; 64];
    // The block that holds a B* suffix counts the star after it, and leaves its own first suffix to
    // the block before. Only the first suffix of the text has none.
    let mut next_is_b = part.next_is_b;
    for block in part.blocks(context.isa(), symbols) {
        let mut b = block.b << 1 | u64::from(next_is_b);
        let mut stars = block.b_star;
        next_is_b = block.b >> 63 != 0;
        let own = &symbols[block.start + 1..symbols.len().min(block.start + 65)];
        let mut kinds = [0u8; 64];
        for (symbol, kind) in own.iter().zip(&mut kinds) {
            *kind = (B as u64 * (b >> 63) + STAR as u64 * (stars >> 63)) as u8;
            fetch(symbol.get(), kind.get());
            (b, stars) = (b << 1, stars << 1);
        }
        for (symbol, kind) in waiting.iter().zip(waiting_kinds) {
            add(symbol.get(), kind.get());
        }
        (waiting, waiting_kinds) = (own, kinds);
    }
    for (symbol, kind) in waiting.iter().zip(waiting_kinds) {
        add(symbol.get(), kind.get());
    }
    if part.range.start == 0 {
        add(symbols[0].get(), if next_is_b { B } else { PLAIN_A });
    }
}

impl<W: Word> Starts<'_, W> {
    /// Turns the three counts of each symbol into its three starts.
    fn accumulate(&mut self, context: &Context) {
        let team = context.team(self.a.len());
        let share = team.share(self.a.len());
        let totals = team.turns((0, 0));
        let pieces = self.a.chunks_mut(share).zip(self.b.chunks_mut(share)).zip(self.stars.chunks_mut(share));
        team.for_each(pieces.enumerate(), |(job, ((a, b), stars))| {
            let sum = |counts: &[W]| if team.is_alone() { 0 } else { counts.iter().map(|count| count.get()).sum() };
            let own_stars = sum(stars);
            let others = sum(a) + sum(b);
            let add =
                |total: &mut (_, _)| std::mem::replace(total, (total.0 + others + own_stars, total.1 + own_stars));
            let (mut slot, mut star) = totals.take(job, add);
            for ((a, b), stars) in a.iter_mut().zip(b).zip(stars) {
                let own_stars = std::mem::replace(stars, W::new(star)).get();
                star += own_stars;
                slot += std::mem::replace(a, W::new(slot)).get() + own_stars;
                slot += std::mem::replace(b, W::new(slot)).get();
            }
        });
    }
}
