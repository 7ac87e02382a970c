//! Scanning the part of a bucket that fills while it is scanned.
//!
//! A suffix inside a run of one byte induces into its own bucket. So the bucket is scanned in
//! waves, each holding what the one before induced, for as long as the longest run lasts.
//! Once the waves hardly shrink, what is left in them is long runs. Those are measured, and then
//! followed without the text: deep in a run, each entry induces itself less one.

use std::ops::Range;

use super::pass::position;
use super::pass::{A_PASS, Output, Pass, induces};
use super::rounds::Buffers;
use super::scan::{Scan, nth};
use super::step::{Step, Writer, advance, retired};
use crate::base::Context;
use crate::machine::{Cells, Word, zeroed};

/// The most runs that are followed at once: 1 MiB of lengths at most.
const MAX_RUNS: usize = 1 << 17;

/// One thread follows runs about as fast as this many scan them with the text.
const THREADS_TO_BEAT: usize = 6;

impl<W: Word, O: Output<W>> Scan<'_, u8, W, O> {
    /// Scans the bucket of `symbol` from `scanned` until it catches up with the bucket's cursor,
    /// and returns where that is.
    #[inline(always)]
    pub fn drain<const PASS: Pass>(
        &mut self,
        context: &Context,
        symbol: usize,
        mut scanned: usize,
        buffers: &mut Buffers<W>,
    ) -> usize {
        let (mut waves, mut last_len) = (0, 0);
        loop {
            let cursor = self.cursors[symbol].get();
            let wave = if PASS == A_PASS { scanned..cursor } else { cursor..scanned };
            if wave.is_empty() {
                return scanned;
            }
            if waves >= context.tuning.runs_from
                && (last_len - last_len / 8..=MAX_RUNS).contains(&wave.len())
                && (O::FOLLOWS_STEPS || context.team(wave.len()).size() < THREADS_TO_BEAT)
                && let Ok(mut ends) = zeroed(wave.len())
            {
                self.follow_runs::<PASS>(context, symbol, wave, &mut ends);
                return self.cursors[symbol].get();
            }
            (waves, last_len, scanned) = (waves + 1, wave.len(), cursor);
            self.share::<PASS>(context, wave, buffers);
        }
    }

    /// Scans `wave` and all that follow it.
    ///
    /// Before: `wave` is the filled part of the bucket of `symbol` that has not been scanned. After: the
    /// scan has caught up with that bucket's cursor.
    ///
    /// Waves are numbered from 0. Each member of the current wave stands in one run of `symbol`, and
    /// `ends` has the number of the wave in which that run is used up. Until then the member induces itself
    /// less one into the next wave. Only then is the text read, and the member drops out.
    #[inline(never)]
    fn follow_runs<const PASS: Pass>(
        &mut self,
        context: &Context,
        symbol: usize,
        mut wave: Range<usize>,
        ends: &mut [W],
    ) {
        let mut writer = self.split().0;
        measure_runs::<PASS, W, O>(&writer, symbol, &wave, ends);
        let mut number = 0;
        let mut first_end = 0;
        while !wave.is_empty() {
            if first_end > number + 1 {
                writer.output.leaping::<PASS>(symbol, wave.clone(), first_end - number);
                wave = leap::<PASS, W, O>(context, writer.sa, symbol, wave, first_end - number);
                writer.cursors[symbol] = W::new(if PASS == A_PASS { wave.end } else { wave.start });
                number = first_end;
            }

            writer.output.scanning::<PASS>(wave.clone());
            // A copy of the bucket's cursor stays in a register.
            let mut cursor = writer.cursors[symbol];
            let mut kept = 0;
            first_end = usize::MAX;
            for i in 0..wave.len() {
                let slot = nth::<PASS>(&wave, i);
                let end = ends[i];
                if end.get() > number {
                    let source = writer.sa.get(slot);
                    let step = Step { slot, source, symbol, entry: W::new(source.get() - 1) };
                    writer.place::<PASS>(step, advance::<PASS, W>(&mut cursor, 1));
                } else {
                    writer.cursors[symbol] = cursor;
                    writer.visit::<PASS>(slot);
                    let has_left_the_bucket = writer.cursors[symbol] == cursor;
                    if has_left_the_bucket {
                        continue;
                    }
                    cursor = writer.cursors[symbol];
                }
                ends[kept] = end;
                kept += 1;
                first_end = first_end.min(end.get());
            }
            writer.output.scanned::<PASS>();
            writer.cursors[symbol] = cursor;

            number += 1;
            wave = if PASS == A_PASS { wave.end..wave.end + kept } else { wave.start - kept..wave.start };
        }
    }
}

/// Fills `ends` for [`Scan::follow_runs`], and leaves the entries of `wave` plain enough to count down.
#[inline(always)]
fn measure_runs<const PASS: Pass, W: Word, O: Output<W>>(
    writer: &Writer<u8, W, O>,
    symbol: usize,
    wave: &Range<usize>,
    ends: &mut [W],
) {
    for (i, end) in ends.iter_mut().enumerate() {
        let slot = nth::<PASS>(wave, i);
        let carrying = writer.sa.get(slot);
        let entry = W::new(position::<W, O>(carrying)).marked_if(carrying.is_marked());
        writer.sa.set(slot, entry);
        let before = &writer.text.symbols[..if induces::<PASS, W>(entry) { entry.value() } else { 0 }];
        *end = W::new(run_at_end(before, symbol as u8).saturating_sub(1));
    }
}

/// Scans so many `waves`, in which no run ends, by arithmetic alone. Returns the wave after them.
fn leap<const PASS: Pass, W: Word, O: Output<W>>(
    context: &Context,
    sa: Cells<W>,
    symbol: usize,
    Range { start, end }: Range<usize>,
    waves: usize,
) -> Range<usize> {
    let runs = end - start;
    let distance = waves * (end - start);
    let slot = move |offset: usize| nth::<PASS>(&(start..end), offset);
    let entry = |run: usize, wave: usize| W::new(sa.get(slot(run)).get() - wave);
    // A tile is filled run by run, and stays in the nearest cache meanwhile.
    let tile = (4096 / runs).max(8);
    context.team(distance).for_ranges(waves - 1, |own| {
        // Copies stay in registers.
        let (sa, slot, runs, symbol) = (sa, slot, runs, symbol);
        for (from, run) in
            (own.start + 1..=own.end).step_by(tile).flat_map(|from| (0..runs).map(move |run| (from, run)))
        {
            let source = entry(run, 0).get();
            for wave in from..(from + tile).min(own.end + 1) {
                sa.set(slot(wave * runs + run), retired::<W, O>(W::new(source - wave), symbol));
            }
        }
    });
    for run in 0..runs {
        sa.set(slot(distance + run), entry(run, waves));
        sa.set(slot(run), retired::<W, O>(entry(run, 0), symbol));
    }
    if PASS == A_PASS { start + distance..end + distance } else { start - distance..end - distance }
}

/// How many times `byte` repeats at the end of `bytes`.
fn run_at_end(bytes: &[u8], byte: u8) -> usize {
    let whole = 32 * bytes.as_rchunks::<32>().1.iter().rev().take_while(|&&chunk| chunk == [byte; 32]).count();
    whole + bytes[..bytes.len() - whole].iter().rev().take_while(|&&other| other == byte).count()
}
