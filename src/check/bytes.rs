//! Checking the suffix array of bytes, in memory.
//!
//! A thread reads the text for a stretch of the array, reserves slots from the
//! 256 buckets in its turn, and then looks at those slots while the next thread takes its turn.

#![forbid(unsafe_code)]

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::base::counts::{byte_starts, histogram, reserve};
use crate::base::{Context, Error, in_range};
use crate::machine::{AHEAD, Packed, Unsigned, Word, prefetch, prefetch_near};

/// The most entries in a stretch. Their bytes wait on the stack.
const STRETCH: usize = 1 << 14;

/// `sa` has the length of `text`.
pub fn check<W: Word>(context: &Context, text: &[u8], sa: &[Packed<W>]) -> Result<(), Error> {
    let Some(index) = first_misplaced(context, text, sa) else { return Ok(()) };
    in_range(context, sa)?;
    match sa.windows(2).position(|pair| text[pair[0].get()] > text[pair[1].get()]) {
        Some(before) => Err(Error::Unsorted { index: before + 1 }),
        None => Err(Error::Misplaced { index }),
    }
}

fn first_misplaced<W: Word>(context: &Context, text: &[u8], sa: &[Packed<W>]) -> Option<usize> {
    let starts = byte_starts(context, text);
    let mut buckets = Buckets { sa, starts: &starts, cursors: starts };
    if !buckets.is_next(text.len().checked_sub(1)?, text[text.len() - 1]) {
        return Some(0);
    }
    let team = context.team(sa.len());
    if team.is_alone() {
        return buckets.first_misplaced(0..sa.len(), |i| byte_before(text, sa, i));
    }
    let len = team.share(sa.len()).min(STRETCH);
    let first = AtomicUsize::new(usize::MAX);
    let cursors = team.turns(buckets.cursors);
    team.for_each((0..sa.len()).step_by(len).enumerate(), |(job, start)| {
        let range = start..sa.len().min(start + len);
        let mut bytes = [0; STRETCH];
        range.clone().zip(&mut bytes).for_each(|(i, byte)| *byte = byte_before(text, sa, i));
        let mut counts = histogram(&bytes[..range.len()]);
        counts[0] -= sa[range.clone()].iter().filter(|entry| entry.get() == 0).count();
        let cursors = cursors.take(job, |cursors| reserve(cursors, counts));
        if let Some(index) = (Buckets { sa, starts: &starts, cursors }).first_misplaced(range, |i| bytes[i - start]) {
            first.fetch_min(index, Relaxed);
        }
    });
    Some(first.into_inner()).filter(|&index| index < sa.len())
}

/// The byte before the suffix `sa[i]`, or 0 if there is none. Calls for ascending `i` prefetch.
#[inline(always)]
fn byte_before<W: Word>(text: &[u8], sa: &[Packed<W>], i: usize) -> u8 {
    if let Some(later) = sa.get(i + 2 * AHEAD) {
        prefetch(text, later.get().wrapping_sub(1));
    }
    text.get(sa[i].get().wrapping_sub(1)).copied().unwrap_or(0)
}

struct Buckets<'a, W> {
    sa: &'a [Packed<W>],
    starts: &'a [usize; 257],
    /// For each byte, the slot that induction fills next.
    cursors: [usize; 257],
}

impl<W: Word> Buckets<'_, W> {
    #[inline(always)]
    fn is_next(&mut self, position: usize, byte: u8) -> bool {
        let byte = usize::from(byte);
        let slot = self.cursors[byte];
        self.cursors[byte] += 1;
        prefetch_near(self.sa, slot + AHEAD / 2);
        slot < self.starts[byte + 1] && self.sa[slot].get() == position
    }

    #[inline(always)]
    fn first_misplaced(&mut self, mut range: Range<usize>, byte_before: impl Fn(usize) -> u8) -> Option<usize> {
        range.find(|&i| {
            let position = self.sa[i].get();
            position >= self.sa.len() || (position > 0 && !self.is_next(position - 1, byte_before(i)))
        })
    }
}
