//! Dealing the stars and strays of a part, which is a range of k-mers, into their buckets.
//!
//! Every part scans the whole text. So vectors first mark the suffixes that are sorted at all, and whose first
//! four bases are in range. A record takes the bases after its k-mer as its key, while they are at hand. Where
//! there is room, it also carries those before it, which spares their one random read.

use std::ops::Range;

use super::bases::{Bases, LOW_BITS, shifted};
use super::kmers::{BLOCK, Block, Kmers, Role, WORDS, stars};
use crate::base::Context;
use crate::machine::{Cells, Unsigned, view, view_mut};
use crate::parts::keys::{Order, Round};

/// Fills `records` with the buckets of `part`, and `borders` with where each starts and the last ends. Returns the
/// round whose keys they hold.
pub fn deal(
    context: &Context,
    order: Order<Bases>,
    kmers: &mut Kmers,
    part: Range<usize>,
    records: &mut [u64],
    borders: &mut [u32],
) -> Round {
    // Each count serves one part only, and becomes the place of its stripe's next record.
    let (kinds, len) = (kmers.kinds(), kmers.len);
    for (i, kmer) in part.clone().enumerate() {
        let mut next = borders[i];
        if kmers.role(kmer) != Role::Induced {
            for count in kmers.counts[kmer..].iter_mut().step_by(kinds) {
                let own = *count;
                *count = next;
                next += own;
            }
        }
        borders[i + 1] = next;
    }
    let round = Round::plain(len);
    let (text, format, records) = (order.text, order.format(), Cells::new(records));
    let key_bits = order.keys(round, format).bits;
    let first_four = |kmer: usize, filling: u64| (((kmer as u64) << (64 - 2 * len) | filling >> (2 * len)) >> 56) as u8;
    let fours = [first_four(part.start, 0), first_four(part.end - 1, u64::MAX)];
    context.all_threads.for_each(kmers.stripes(text), |(stripe, places)| {
        let places = &mut places[part.clone()];
        let mut with_earlier = [0; 1 + WORDS + 2];
        let mut offsets = [0; BLOCK + 4];
        let mut dealt = [(0, 0); BLOCK];
        context.isa().specialise(
            #[inline(always)]
            |_| {
                for start in stripe.clone().step_by(BLOCK) {
                    context.poll();
                    let [earlier, words @ ..] = &mut with_earlier;
                    *earlier = text.before(start, len - 1);
                    text.read(start, words);
                    let count = list(&candidates(words, len, fours), &mut offsets);
                    let mut found = 0;
                    for offset in offsets[..count].iter().map(|offset| offset.get() % BLOCK) {
                        let word_at = |offset: usize| {
                            shifted(with_earlier[offset / 32], with_earlier[offset / 32 + 1], offset % 32)
                        };
                        let bases = word_at(32 + offset);
                        let bucket = ((bases >> (64 - 2 * len)) as usize).wrapping_sub(part.start);
                        if let Some(place) = places.get_mut(bucket).filter(|_| start + offset < stripe.end) {
                            let key = bases << (2 * len) >> (64 - key_bits);
                            let member = text.member(start + offset, word_at(32 + offset - (len - 1)));
                            records.prefetch(place.get());
                            dealt[found] = (*place, format.record::<u64>(key, member).bits());
                            *place += 1;
                            found += 1;
                        }
                    }
                    // Stores that miss the cache hardly overlap, so they wait for their prefetches.
                    for &(place, record) in &dealt[..found] {
                        records.set(place.get(), record);
                    }
                }
            },
        );
    });
    round
}

/// The low bit of each base that starts a star or a stray, and whose four bases are from `low` to `high`.
#[inline(always)]
fn candidates(words: &Block, kmer_len: usize, [low, high]: [u8; 2]) -> [u64; WORDS] {
    let mut own = [0; WORDS + 2];
    for i in 0..=WORDS {
        own[i] = stars(words[i], words[i + 1]);
    }
    // `near` marks the bases from which a star starts within the next `covered`, which doubles until it is a k-mer.
    let (mut near, mut covered) = (own, 1);
    while covered < kmer_len - 1 {
        let distance = covered.min(kmer_len - 1 - covered);
        for i in 0..=WORDS {
            near[i] |= shifted(near[i], near[i + 1], distance);
        }
        covered += distance;
    }
    // Four bases are a byte, so four shifts of the block show them all.
    let (mut in_range, mut fours) = ([0u64; WORDS], [0; WORDS]);
    for skipped in 0..4 {
        for i in 0..WORDS {
            fours[i] = shifted(words[i], words[i + 1], skipped);
        }
        for (bits, four) in view_mut::<u64, u8>(&mut in_range).iter_mut().zip(view::<u64, u8>(&fours)) {
            *bits |= if four.wrapping_sub(low) <= high - low { 0x40 >> (2 * skipped) } else { 0 };
        }
    }
    for i in 0..WORDS {
        in_range[i] &= (own[i] | !near[i]) & LOW_BITS;
    }
    in_range
}

/// Lists the offsets of the marked bases, in no order. Writing four at a time, needed or not, spares most branch misses.
#[inline(always)]
fn list(marks: &[u64; WORDS], offsets: &mut [u16; BLOCK + 4]) -> usize {
    let mut len = 0;
    for (pair, &[first, second]) in marks.as_chunks().0.iter().enumerate() {
        // Marks are low bits, so those of two words interleave.
        let mut bits = first | second << 1;
        let end = len + bits.count_ones() as usize;
        loop {
            for offset in &mut offsets[len..len + 4] {
                *offset = (64 * pair) as u16 + bits.trailing_zeros() as u16;
                bits &= bits.wrapping_sub(1);
            }
            len += 4;
            if len >= end {
                break;
            }
        }
        len = end;
    }
    // So far an entry is the number of a bit. Within its pair of words, an odd bit belongs to the second word, and the
    // first base of a word has its top bits.
    for entry in &mut offsets[..len] {
        let (pair_start, bit) = (*entry & !63, *entry % 64);
        *entry = pair_start + 32 * (bit % 2) + (31 - bit / 2);
    }
    len
}
