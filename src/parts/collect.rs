//! Finding the suffixes of a part: those from one *border* suffix up to the next.
//!
//! Every part scans the whole text, so the scan must cost a fraction of a nanosecond a byte. It
//! compares 64 suffixes at once with a border's first byte, then with its second, until none is
//! still equal. The few that match the border's whole head are compared one by one. They are many
//! where that head repeats a short period, and then two answer for all that lie between them.

use std::ops::Range;
use std::sync::Mutex;

use super::code::{self, Code};
use super::digest;
use super::keys::Order;
use super::stretches::{BATCH, Borders, Gathered};
use crate::base::{Context, Error, Input};
use crate::machine::{Isa, Unsigned, lock, prefetch, zeroed};
use crate::records::Record;

/// Few suffixes share this many bytes with a border, unless they share many more.
const HEAD: usize = 16;

/// The text that is needed to compare 64 suffixes with a head.
type Block = [u8; 64 + HEAD];

#[derive(Clone, Copy, Default)]
pub struct Found {
    /// The suffixes before the part.
    pub smaller: usize,
    /// The [`digest`] of the text.
    pub digest: u64,
}

/// Adds the suffixes from `low` up to `high` to `found`, with their keys in the `code`. `None` is no limit.
pub fn between(
    context: &Context,
    order: Order<Input>,
    code: &Code,
    (low, high): Borders,
    found: &Gathered,
) -> Result<Found, Error> {
    let keys = code.between(order.text, (low, high), order.format());
    let border = |position: Option<usize>| position.map(|at| Border::new(context.isa(), order, at)).transpose();
    let borders = [border(low)?, border(high)?];
    let bytes = order.text.bytes.len();
    let all = Mutex::new(Found::default());
    context.team(bytes).for_ranges(bytes.div_ceil(64), |blocks| {
        let own = context.isa().specialise_wide(
            #[inline(always)]
            |isa| scan(isa, order, &borders, blocks, keys, found),
        );
        let mut all = lock(&all);
        *all = Found { smaller: all.smaller + own.smaller, digest: all.digest.wrapping_add(own.digest) };
    });
    Ok(*lock(&all))
}

#[inline(always)]
fn scan(
    isa: Isa,
    order: Order<Input>,
    [low, high]: &[Option<Border>; 2],
    blocks: Range<usize>,
    keys: code::Keys,
    found: &Gathered,
) -> Found {
    let text = order.text;
    // A bit for each byte that starts a symbol.
    let starts = u64::MAX / ((1 << (1 << text.shift)) - 1);
    let mut batch = [Record::default(); BATCH + 64];
    let mut len = 0;
    let mut smaller = 0;
    let mut sum = 0u64;
    let (mut low_match, mut high_match) = (0..0, 0..0);
    for offset in blocks.map(|block| 64 * block) {
        prefetch(text.bytes, offset + 2048);
        sum = sum.wrapping_add(digest::of_block(text, offset));
        let all = starts & u64::MAX >> (64 - (text.bytes.len() - offset).min(64));
        let below_low = if let Some(low) = low { low.smaller(isa, offset, all, &mut low_match) } else { 0 };
        let rest = all & !below_low;
        let inside = if let Some(high) = high { high.smaller(isa, offset, rest, &mut high_match) } else { rest };
        smaller += below_low.count_ones() as usize;
        len += list(isa, inside, &mut batch[len..], |bit| Record::bare((offset + bit) >> text.shift));
        if len >= BATCH {
            keys.assign(text, &mut batch[..len]);
            found.add(&batch[..std::mem::take(&mut len)]);
        }
    }
    keys.assign(text, &mut batch[..len]);
    found.add(&batch[..len]);
    Found { smaller, digest: sum }
}

/// Puts a `record` in `room` for each of the set `bits`, and returns their number. Writing several at a
/// time, needed or not, spares most branch misses.
#[inline(always)]
fn list(isa: Isa, mut bits: u64, room: &mut [Record], record: impl Fn(usize) -> Record) -> usize {
    let count = bits.count_ones() as usize;
    let mut len = 0;
    if isa.is_wide() {
        for eight in isa.set_bits(bits).as_chunks::<8>().0 {
            for i in 0..8 {
                room[len..len + 8][i] = record(eight[i].get());
            }
            len += 8;
            if len >= count {
                break;
            }
        }
    }
    while len < count {
        for own in &mut room[len..len + 4] {
            *own = record(bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
        }
        len += 4;
    }
    count
}

struct Border<'a> {
    order: Order<'a, Input<'a>>,
    position: usize,
    /// Its key in the sample.
    key: u128,
    /// The offsets and the values of its first bytes, in the order in which they count. The end of a
    /// string is repeated, since a comparison that is made again changes nothing.
    head: [(u8, u8); HEAD],
    /// For each of its first two reaches of positions, how many bytes from there match its start.
    overlaps: Vec<u32>,
    /// A bit for each multiple of its head's period, or only bit 0 if that has none.
    multiples: u64,
}

impl<'a> Border<'a> {
    fn new(isa: Isa, order: Order<'a, Input<'a>>, position: usize) -> Result<Self, Error> {
        let text = order.text;
        let start = order.text.offset(position);
        let byte = |i: usize| (text.window(start + i) >> 56) as u8;
        let last = (0..HEAD).find(|&i| text.separated && byte(i) == 0).unwrap_or(HEAD);
        let head = std::array::from_fn(|i| (u8::new(i.min(last) ^ text.flip), byte(i.min(last))));
        let mut overlaps = zeroed(2 * order.sample.reach)?;
        let limit = text.offset(overlaps.len());
        for (i, overlap) in overlaps.iter_mut().enumerate() {
            *overlap = u32::new(text.shared(isa, start, start + text.offset(i), limit - text.offset(i)));
        }
        let repeats = |&period: &usize| period + text.shared(isa, start, start + period, HEAD) >= HEAD;
        let period = (text.offset(1)..HEAD).step_by(text.offset(1)).find(repeats).unwrap_or(64);
        let multiples = (0..64).step_by(period).map(|bit| 1 << bit).sum();
        Ok(Self { order, position, key: order.sample.key(position), head, overlaps, multiples })
    }

    /// Which of the `open` suffixes, in the 64 bytes from `offset`, are smaller than the border.
    ///
    /// Each mask has a bit for each of the 64 offsets. A suffix is open until its side is known.
    #[inline(always)]
    fn smaller(&self, isa: Isa, offset: usize, open: u64, last_match: &mut Range<usize>) -> u64 {
        let block: Option<&Block> = self.order.text.bytes[offset..].first_chunk();
        // The last few bytes of the text are compared one by one.
        let (mut smaller, mut open) =
            if let Some(block) = block { self.compare_heads(isa, block, open) } else { (0, open) };
        let multiples = if block.is_some() { self.multiples } else { 1 };
        while open != 0 {
            let first = open.trailing_zeros() as usize;
            let is_smaller = self.is_smaller(isa, offset + first, last_match);

            // Heads that follow each other at their period lie in one repeat, where suffixes only ascend or
            // only descend. So if the last of them is on the side of the first, all between are too.
            let in_step = multiples << first;
            let gaps = in_step & !open;
            let mut alike = in_step & !gaps & gaps.wrapping_sub(1);
            while let last = alike.ilog2() as usize
                && last > first
                && self.is_smaller(isa, offset + last, &mut last_match.clone()) != is_smaller
            {
                // The border lies between them, so only the first half is tried again.
                alike &= (1 << (first + last).div_ceil(2)) - 1;
            }
            smaller |= alike * u64::from(is_smaller);
            open &= !alike;
        }
        smaller
    }

    /// Compares the `open` suffixes of `block` with the border's head, a byte of each at a time. Returns
    /// those that are smaller, and those that match all of it.
    #[inline(always)]
    fn compare_heads(&self, isa: Isa, block: &Block, mut open: u64) -> (u64, u64) {
        let mut smaller = 0;
        for four in self.head.as_chunks::<4>().0 {
            for &(at, byte) in four {
                let column = block[at.get() % HEAD..].first_chunk().expect("64 bytes");
                let (less, equal) = isa.compare_with(column, byte);
                smaller |= open & less;
                open &= equal;
            }
            if open == 0 {
                break;
            }
        }
        (smaller, open)
    }

    /// `last_match` is the latest text that matched the border's start. A suffix inside it starts as the
    /// border does at that distance, so no text is compared twice, however periodic. This is the Z algorithm.
    #[inline(always)]
    fn is_smaller(&self, isa: Isa, offset: usize, last_match: &mut Range<usize>) -> bool {
        let Order { text, sample, .. } = self.order;
        let start = text.offset(self.position);
        let reach = text.offset(sample.reach);
        let known = last_match.end.saturating_sub(offset);
        let overlap = self.overlaps.get((offset - last_match.start) >> text.shift);
        let mut shared = overlap.map_or(0, |overlap| overlap.get()).min(known);
        if shared == known && shared < reach {
            shared += text.shared(isa, offset + shared, start + shared, 2 * reach - shared);
            *last_match = offset..offset + shared;
        }
        if shared >= reach {
            return sample.key(offset >> text.shift) < self.key;
        }
        (text.window(offset + shared), offset) < (text.window(start + shared), start)
    }
}
