//! Scanning the part of a bucket that fills while it is scanned.
//!
//! A suffix inside a run of one byte induces into its own bucket. So the bucket is scanned in
//! waves, each holding what the one before induced, for as long as the longest run lasts.

use std::ops::Range;

use super::scan::{Scan, nth};
use super::step::Step;
use super::{A_PASS, Output, Pass, induces};
use crate::context::Context;
use crate::word::{Unsigned, Word};

/// How far back a run is checked at a time: a cache line's worth.
const RUN: usize = 64;

impl<W: Word, O: Output<W>> Scan<'_, u8, W, O> {
    /// Scans the bucket of `symbol` from `scanned` until it catches up with the bucket's cursor,
    /// and returns where that is.
    #[inline(always)]
    pub fn drain<const PASS: Pass>(&mut self, context: &Context, symbol: usize, mut scanned: usize) -> usize {
        loop {
            let cursor = self.cursors[symbol].get();
            let slots = if PASS == A_PASS { scanned..cursor } else { cursor..scanned };
            if slots.is_empty() {
                return scanned;
            }
            if slots.clone().all(|slot| self.is_deep_in_run::<PASS>(slot, symbol)) {
                scanned = self.follow_runs::<PASS>(symbol, slots);
            } else {
                self.run::<PASS>(context, slots);
                scanned = cursor;
            }
        }
    }

    #[inline(always)]
    fn is_deep_in_run<const PASS: Pass>(&self, slot: usize, symbol: usize) -> bool {
        let entry = self.sa.get(slot);
        induces::<PASS, W>(entry) && self.text.symbols[..entry.value()].last_chunk() == Some(&[symbol as u8; RUN])
    }

    /// Deep in a run each entry induces itself less one, which takes no read of the text. Scans
    /// `slots` and their descendants as far as that is known to hold, and returns where it stopped.
    #[inline(never)]
    fn follow_runs<const PASS: Pass>(&mut self, symbol: usize, mut slots: Range<usize>) -> usize {
        let (mut writer, count) = (self.split().0, slots.len());
        for _ in 1..RUN {
            writer.output.scanning::<PASS>(slots.clone());
            for slot in (0..count).map(|i| nth::<PASS>(&slots, i)) {
                let source = writer.sa.get(slot);
                let entry = W::new(source.get() - 1);
                let step = Step { slot: W::new(slot), source, symbol: u32::new(symbol), entry };
                writer.place::<PASS>(step, if PASS == A_PASS { slot + count } else { slot - count });
            }
            slots = if PASS == A_PASS { slots.end..slots.end + count } else { slots.start - count..slots.start };
        }
        let (scanned, cursor) = if PASS == A_PASS { (slots.start, slots.end) } else { (slots.end, slots.start) };
        self.cursors[symbol] = W::new(cursor);
        scanned
    }
}
