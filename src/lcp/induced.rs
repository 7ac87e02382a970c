//! Inducing LCP values along with the suffixes (paper, sections 4.2 and 4.3).
//!
//! Two suffixes induced one after the other into a bucket share its symbol, and then as much as
//! their sources do: the minimum of the LCP values between those sources.

use std::ops::Range;

use super::minima::Minima;
use super::sparse_phi;
use crate::base::{Context, Phase, Text};
use crate::machine::{Isa, Word, prefetch, prefetch_near};
use crate::sort::bstar;
use crate::sort::census::Census;
use crate::sort::induce::{self, A_PASS, B_PASS, Output, Pass};

/// Leaves the suffix array at the start of `room`, and fills `lcp`.
pub fn sort<W: Word>(context: &Context, text: Text<u8>, room: &mut [W], lcp: &mut [W]) {
    let census = bstar::sort(context, text, room, bstar::Seeds::Bare);
    context.enter(Phase::Lcp);
    sparse_phi::compute(context, text, &room[..census.stars], lcp);
    induce_all(context, text, &census, &mut room[..text.len()], lcp);
}

#[inline(never)]
fn induce_all<W: Word>(context: &Context, text: Text<u8>, census: &Census, sa: &mut [W], lcp: &mut [W]) {
    let mut output = Values { isa: context.isa(), text, lcp, minima: Minima::new(), unread: 0..0 };
    induce::from_byte_stars(context, text, census, sa, &mut output);
}

/// A scan reads, for each slot, the value between it and the slot scanned before: `lcp[slot]` in
/// the A scan, and `lcp[slot + 1]` in the B scan. That value is written when the slot is filled.
struct Values<'a, W> {
    isa: Isa,
    text: Text<'a, u8>,
    lcp: &'a mut [W],
    minima: Minima<W>,
    /// The slots under the scan whose values are not yet in `minima`.
    unread: Range<usize>,
}

impl<W: Word> Values<'_, W> {
    #[inline(never)]
    fn read_more<const PASS: Pass>(&mut self) {
        let Self { isa, lcp, minima, unread, .. } = self;
        isa.specialise(
            #[inline(always)]
            |_| {
                if PASS == A_PASS {
                    let fill = |values: &mut [W]| values.copy_from_slice(&lcp[unread.start..][..values.len()]);
                    unread.start += minima.append(unread.len(), fill);
                } else if unread.end == lcp.len() {
                    unread.end -= minima.append(1, |values| values[0] = W::default());
                } else {
                    unread.end -= minima.append(unread.len(), |values| {
                        values.iter_mut().zip(lcp[..=unread.end].iter().rev()).for_each(|(to, from)| *to = *from);
                    });
                }
            },
        );
    }
}

impl<W: Word> Output<W> for Values<'_, W> {
    const FOLLOWS_STEPS: bool = true;

    #[inline(always)]
    fn scanning<const PASS: Pass>(&mut self, slots: Range<usize>) {
        while !self.unread.is_empty() {
            self.read_more::<PASS>();
        }
        self.unread = slots;
    }

    #[inline(always)]
    fn induced<const PASS: Pass>(&mut self, source: usize, symbol: usize, target: usize) {
        while if PASS == A_PASS { self.unread.start <= source } else { source < self.unread.end } {
            self.read_more::<PASS>();
        }
        let later = if PASS == A_PASS { self.unread.start - 1 - source } else { source - self.unread.end };
        let value = self.minima.take(symbol, later);
        if let Some(slot) = self.lcp.get_mut(target + usize::from(PASS == B_PASS)) {
            *slot = value;
        }
        let ahead = |slot: usize, by: usize| if PASS == A_PASS { slot + by } else { slot.wrapping_sub(by) };
        prefetch_near(self.lcp, ahead(target, 32));
        prefetch(self.lcp, ahead(source, 1024));
    }

    /// The first star's value is not its own, and the slot before may hold one that is in use.
    fn moved(&mut self, from: Range<usize>, to: usize) {
        if !from.is_empty() {
            self.lcp.copy_within(from.start + 1..from.end, to + 1);
            if let Some(after) = self.lcp.get_mut(to + from.len()) {
                *after = W::default();
            }
        }
    }

    /// The special cases of section 4.3. The two suffixes differ in type by the end of a run, and
    /// each run borders at most twice, so comparing them is linear in all.
    fn joined(&mut self, sa: &[W], slot: usize) {
        let shared =
            |before: usize| self.text.common_prefix(self.isa, sa[before].value(), sa[slot].value(), usize::MAX);
        self.lcp[slot] = W::new(slot.checked_sub(1).map_or(0, shared));
    }

    fn interrupted(&mut self, symbol: usize) {
        self.minima.set_ceiling(symbol, W::new(1));
    }

    fn turned(&mut self, slot: usize) {
        (self.minima, self.unread) = (Minima::new(), 0..0);
        self.lcp[slot] = W::default();
    }
}
