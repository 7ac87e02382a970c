//! Choosing anchors, by minimizers (Roberts and others, 2004; Schleimer and others, 2003).
//!
//! A *gram* is about half a window. The anchors of a window are where those of its grams start that have
//! the least hash. Neighbouring windows mostly agree on them, so anchors are few.
//!
//! In a periodic *run* the least gram has a copy in every period, and anchors would be many. So only the
//! first three copies and the last are kept:
//!
//! - A window that crosses an end of the run holds the copy at that end, as do all windows equal to it.
//! - The first two periods of windows inside the run each hold one of the first three copies.
//! - Every later window inside equals one of those, and [`runs`](super::runs) marks it accordingly.

use std::ops::Range;

use super::corpus::Corpus;
use crate::base::grams::{self, first_at_most, first_least};
use crate::base::{Context, Error, Input};
use crate::machine::{Isa, zeroed};

/// The sizes that follow from the length of a window, in symbols.
#[derive(Clone, Copy)]
pub struct Shape {
    pub window: usize,
    pub gram: usize,
    /// The grams in a window, and so the offsets that an anchor can have in it.
    pub offsets: usize,
    /// The windows that are hashed at a time.
    pub block: usize,
}

impl Shape {
    pub fn new(context: &Context, window: usize, shift: u32) -> Self {
        let gram = (window / 2).max(context.tuning.gram_from >> shift).clamp(1, window);
        let block = context.tuning.hashed_block.max(window.saturating_mul(4));
        Self { window, gram, offsets: window - gram + 1, block }
    }

    /// The most symbols that are hashed at a time, which also bounds the anchors among them.
    pub fn span(self) -> usize {
        self.block.saturating_add(self.window)
    }
}

/// Text with a short period, in which anchors were left out.
pub struct Run {
    /// The starts of the windows that lie wholly in it, as far as one block holds them.
    pub windows: Range<usize>,
    pub period: usize,
}

/// What a scan finds. Positions are those of the corpus.
pub enum Found<'a> {
    /// With the weak hash of its gram, and the gram.
    Anchor(usize, u32, &'a [u8]),
    Run(Run),
}

/// One thread's memory.
pub struct Scanner {
    shape: Shape,
    buffers: [Vec<u32>; 2],
}

impl Scanner {
    pub fn new(shape: Shape) -> Result<Self, Error> {
        Ok(Self { shape, buffers: [zeroed(shape.span())?, zeroed(shape.span())?] })
    }

    /// Finds the anchors of the `windows` that start in one block.
    #[inline(always)]
    pub fn scan(&mut self, isa: Isa, corpus: &Corpus, windows: Range<usize>, mut found: impl FnMut(Found)) {
        let Shape { window, gram, .. } = self.shape;
        for (origin, documents) in corpus.texts_from(windows.start).iter().take_while(|text| text.0 < windows.end) {
            let text = documents.text;
            let symbols = windows.start.saturating_sub(*origin)..text.len().min(windows.end - origin + window - 1);
            for document in documents.split(symbols).filter(|document| document.len() >= window) {
                let own = Input { bytes: &text.bytes[text.offset(document.start)..text.offset(document.end)], ..text };
                let [hashes, _] = grams::hash(own, gram, self.buffers.each_mut().map(|buffer| &mut buffer[..]));
                choose(isa, self.shape, own, origin + document.start, hashes, &mut found);
            }
        }
    }
}

/// Finds the anchors of all windows of `text`, which starts at `origin` and has these `hashes`.
#[inline(always)]
fn choose(isa: Isa, shape: Shape, text: Input, origin: usize, hashes: &[u32], found: &mut impl FnMut(Found)) {
    let Shape { window, gram, offsets, .. } = shape;
    let mut anchor = first_least(&hashes[..offsets]);
    // The distances to the last anchor and from the one before that, where their hashes were equal.
    let mut gaps = [0; 2];
    loop {
        found(Found::Anchor(
            origin + anchor,
            hashes[anchor],
            &text.bytes[text.offset(anchor)..text.offset(anchor + gram)],
        ));

        let [period, gap_before] = gaps;
        if period == gap_before && (1..=gram / 2).contains(&period) {
            let first = anchor - 2 * period;
            let repeated = isa.common_prefix(text.suffix(first).bytes, text.suffix(first + period).bytes, false);
            let end = first + period + (repeated >> text.shift);
            if end >= anchor + period + gram {
                // The run starts less than a period before its first copy that is an anchor, or else the
                // windows that start earlier hold a lesser gram and so leave the run.
                let windows = origin + first.saturating_sub(period)..origin + (end + 1).saturating_sub(window);
                found(Found::Run(Run { windows, period }));
                anchor += (end - gram - anchor) / period * period;
                gaps = [0; 2];
                continue;
            }
        }

        // The next anchor is a gram that is no greater and shares a window with this one. If there is
        // none, it is the least in the first window that starts after this one.
        let ahead = &hashes[anchor + 1..hashes.len().min(anchor + 1 + offsets)];
        let step = match first_at_most(ahead, hashes[anchor]) {
            Some(skipped) => 1 + skipped,
            None if ahead.len() == offsets => 1 + first_least(ahead),
            None => return,
        };
        gaps = [if hashes[anchor + step] == hashes[anchor] { step } else { 0 }, period];
        anchor += step;
    }
}
