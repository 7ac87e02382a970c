//! Induction over a short text of many different bytes.
//!
//! Its buckets are so small that starting and ending a loop for each would cost more than the steps.
//! So each scan is one loop over all slots. The stars are not moved into place either: the A suffix
//! after each is set out at the start of its bucket, and induces the star.

use super::pass::position;
use super::pass::{A_PASS, B_PASS, Output, Pass};
use super::scan::nth;
use super::step::{Writer, advance, suffix_at};
use crate::base::{Context, Phase, Text};
use crate::machine::{Cells, Unsigned, Word};

/// The longest text. Its stars are copied to the stack.
const MAX_LEN: usize = 1 << 13;

/// `starts` are those of the buckets.
pub fn suits<W: Word, O: Output<W>>(context: &Context, text: Text<u8>, starts: &[usize; 257]) -> bool {
    let buckets = || (0..256).filter(|&c| starts[c] < starts[c + 1]).count();
    !O::FOLLOWS_STEPS
        && !text.is_separated()
        && text.len() <= MAX_LEN
        && text.len() <= context.tuning.short_bucket * buckets()
}

/// Completes `sa`, which starts with `stars` sorted stars.
#[inline(never)]
pub fn induce<W: Word, O: Output<W>>(
    context: &Context,
    text: Text<u8>,
    sa: &mut [W],
    stars: usize,
    starts: &[usize; 257],
    output: &mut O,
) {
    let from = |first: usize| -> [W; 256] { std::array::from_fn(|c| W::new(starts[first + c])) };
    let mut successors = [0u16; MAX_LEN / 2];
    let mut cursors = from(0);
    successors.iter_mut().zip(&sa[..stars]).for_each(|(next, &star)| *next = u16::new(position::<W, O>(star) + 1));
    sa.fill(W::default());
    for next in successors[..stars].iter().map(|next| next.get()) {
        sa[advance::<A_PASS, W>(&mut cursors[text.symbols[next].get()], 1)] = W::new(next);
    }
    scan::<B_PASS, W, O>(Writer { text, sa: Cells::new(sa), cursors: &mut from(1), output });

    context.enter(Phase::InduceA);
    let ((last, entry), mut cursors) = (suffix_at::<A_PASS, u8, W, O>(text, text.len() - 1), from(0));
    sa[advance::<A_PASS, W>(&mut cursors[last.get()], 1)] = entry;
    scan::<A_PASS, W, O>(Writer { text, sa: Cells::new(sa), cursors: &mut cursors, output });
}

#[inline(always)]
fn scan<const PASS: Pass, W: Word, O: Output<W>>(mut writer: Writer<u8, W, O>) {
    let slots = 0..writer.sa.len();
    for step in slots.clone() {
        writer.visit::<PASS>(nth::<PASS>(&slots, step));
    }
}
