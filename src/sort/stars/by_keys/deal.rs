//! The first round of sorting by keys.
//!
//! In text order, each star is dealt into a bucket by its first bits, together with the symbols
//! after them, which are in a [`Code`] where that pays. So this round needs no random read.

use std::ops::Range;

use super::code::{self, Code};
use super::keys::{CODED, Keys};
use super::openings::Openings;
use crate::base::{Context, Text};
use crate::machine::{Bits, Cells, Disjoint, Unsigned, Word, bits_for, zeroed};
use crate::records::Record;
use crate::sort::census::{Census, Part};
use crate::sort::classify::{BATCH, Blocks};

/// The paper's two bytes, of whose values a text uses few. Wide symbols spread evenly, and only
/// so many places can be written to at once without missing the TLB.
const fn max_bucket_bits<S: Unsigned>() -> u32 {
    if Text::<S>::IS_BYTES { 16 } else { 11 }
}

/// Coded bytes spread more evenly than plain ones, and less so than wide symbols.
const MAX_CODED_BUCKET_BITS: u32 = 14;

/// Where the stars were dealt.
pub struct Buckets<W> {
    /// Empty if there was no memory for it. Then `two` serves.
    table: Vec<W>,
    two: [W; 2],
    count: usize,
    /// The whole symbols that a bucket and the keys in it cover, or [`CODED`].
    pub depth: usize,
    /// The bits that they cover.
    pub bits: u32,
}

impl<W: Word> Buckets<W> {
    /// The cursors of the last stretch of text finish at the ends of the buckets.
    fn ends(&self) -> &[W] {
        if self.table.is_empty() { &self.two } else { &self.table[self.table.len() - self.count..] }
    }

    pub fn start(&self, number: usize) -> usize {
        self.ends()[..number].last().map_or(0, |end| end.get())
    }

    /// How many buckets lie before record `index`.
    pub fn ending_by(&self, index: usize) -> usize {
        self.ends().partition_point(|end| end.get() <= index)
    }

    pub fn ranges(&self, numbers: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let mut start = self.start(numbers.start);
        self.ends()[numbers].iter().map(move |end| std::mem::replace(&mut start, end.get())..end.get())
    }
}

/// Fills `records` by a counting sort.
pub fn into_buckets<S: Unsigned, W: Word, B: Bits>(
    context: &Context,
    keys: Keys<S, B>,
    code: Option<&Code>,
    census: &Census,
    records: &mut [Record<B>],
) -> Buckets<W> {
    // Each stretch of text has cursors of its own. Two for each thread keep the threads level.
    let stretches = if census.team.is_alone() { 1 } else { census.parts.len().min(2 * census.team.size()) };
    // A bucket for about every 16 stars; or every 4, until there is one for each plain byte.
    let star_bits = bits_for(census.stars / stretches);
    let wanted_bits = match code {
        Some(_) => star_bits.saturating_sub(4).clamp(1, MAX_CODED_BUCKET_BITS),
        None => star_bits.saturating_sub(4).max(star_bits.saturating_sub(2).min(8)).clamp(1, max_bucket_bits::<S>()),
    };
    let mut table = zeroed(stretches << wanted_bits).unwrap_or_default();
    let mut two = [W::default(); 2];
    let (cursors, bucket_bits) = if table.is_empty() { (&mut two[..], 1) } else { (&mut table[..], wanted_bits) };
    let key_bits = keys.format.key_bits::<B>().min(if code.is_some() { code::WINDOW_BITS } else { 64 } - bucket_bits);
    let dealer = Dealer { context, keys, code, parts: &census.parts, bucket_bits, key_bits };
    dealer.count(cursors);
    dealer.deal(cursors, records);
    let depth = keys.text.width().min(((bucket_bits + key_bits) / keys.text.bits()) as usize);
    Buckets {
        table,
        two,
        count: 1 << bucket_bits,
        depth: if code.is_some() { CODED } else { depth },
        bits: bucket_bits + key_bits,
    }
}

#[derive(Clone, Copy)]
struct Dealer<'a, S, B> {
    context: &'a Context<'a>,
    keys: Keys<'a, S, B>,
    code: Option<&'a Code>,
    parts: &'a [Part],
    bucket_bits: u32,
    key_bits: u32,
}

impl<S: Unsigned, B: Bits> Dealer<'_, S, B> {
    #[inline(always)]
    fn bucket_and_key(&self, opening: u64) -> (usize, u64) {
        let key = opening << self.bucket_bits >> (64 - self.key_bits);
        ((opening >> (64 - self.bucket_bits)) as usize, key)
    }

    /// Calls `visit` for each part, with the cursors of its stretch. A stretch is as many parts as make
    /// an equal share of the stars.
    fn for_parts<W: Word>(self, cursors: &mut [W], visit: impl Fn(Self, &mut [W], Blocks<S>, Openings<S>) + Sync) {
        let stars = self.parts.last().map_or(0, |part| part.ordinals.end);
        let share = stars.div_ceil(cursors.len() >> self.bucket_bits);
        let border = |i: usize| self.parts.partition_point(|part| part.ordinals.start < i * share);
        let text = self.keys.text;
        let jobs = cursors.chunks_mut(1 << self.bucket_bits).enumerate();
        self.context.team(stars).for_each(jobs, |(i, cursors)| {
            for part in self.parts[border(i)..border(i + 1)].iter().rev() {
                let dealer = self;
                let cursors = &mut *cursors;
                let visit = &visit;
                self.context.isa().specialise(
                    #[inline(always)]
                    move |isa| {
                        let openings = Openings::new(text, dealer.code, part.range.end);
                        visit(dealer, cursors, part.blocks(isa, text.symbols), openings)
                    },
                );
            }
        });
    }

    /// Sets each cursor to where its stretch starts in its bucket.
    fn count<W: Word>(self, cursors: &mut [W]) {
        self.for_parts(
            cursors,
            #[inline(always)]
            |dealer, counts, blocks, mut openings| {
                for block in blocks {
                    openings.visit(block, |_, opening| {
                        let count = &mut counts[dealer.bucket_and_key(opening).0];
                        *count = W::new(count.get() + 1);
                    });
                }
            },
        );
        let buckets = 1 << self.bucket_bits;
        let cursors = Cells::new(cursors);
        let team = self.context.team(cursors.len());
        let starts = team.turns(0);
        team.for_each(team.ranges(buckets).enumerate(), |(job, own)| {
            let rows = (0..cursors.len()).step_by(buckets);
            let total: usize =
                rows.flat_map(|row| own.clone().map(move |bucket| cursors.get(row + bucket).get())).sum();
            let mut start = starts.take(job, |start| std::mem::replace(start, *start + total));
            for bucket in own {
                for i in (bucket..cursors.len()).step_by(buckets) {
                    let count = cursors.get(i).get();
                    cursors.set(i, W::new(start));
                    start += count;
                }
            }
        });
    }

    fn deal<W: Word>(self, cursors: &mut [W], records: &mut [Record<B>]) {
        let records = Disjoint::new(records);
        self.for_parts(
            cursors,
            #[inline(always)]
            |dealer, cursors, mut blocks, mut openings| {
                // The records of a batch wait until their places have been fetched.
                let mut dealt = [(W::default(), Record::default()); BATCH];
                loop {
                    let mut len = 0;
                    for block in blocks.by_ref() {
                        openings.visit(block, |star, opening| {
                            let (bucket, key) = dealer.bucket_and_key(opening);
                            let slot = cursors[bucket];
                            cursors[bucket] = W::new(slot.get() + 1);
                            records.prefetch(slot.get());
                            dealt[len % BATCH] = (slot, dealer.keys.format.record(key, star));
                            len += 1;
                        });
                        if len > BATCH - 32 {
                            break;
                        }
                    }
                    if len == 0 {
                        return;
                    }
                    for &(slot, record) in &dealt[..len] {
                        // SAFETY: the stretch counted these very stars, so its cursors stay inside the
                        // places that the prefix sum gave to it alone.
                        unsafe { records.write(slot.get(), record) };
                    }
                }
            },
        );
    }
}
