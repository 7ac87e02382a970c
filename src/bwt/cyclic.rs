//! The cyclic transform of bzip2: the last bytes of the sorted rotations.
//!
//! All rotations of a text have the same transform, so take the least. It is some copies of a *root*
//! that is smaller than all its own suffixes, and such a root's rotations are in the order of its
//! suffixes. So the cyclic transform is the plain one of the root, whose primary index is 1, with each
//! byte repeated once for each copy.

#![forbid(unsafe_code)]

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::transfer::Transfer;
use crate::base::{Context, Error, Text};
use crate::machine::Isa;

/// Ranking the text among its rotations may compare this many bytes for each of them. That costs a
/// twentieth of the sort.
const BUDGET: usize = 16;

/// Returns the first row that equals the text. `plain` transforms a root in place. If it is given a
/// position, it returns the rank of that suffix.
pub fn transform(
    context: &Context,
    bytes: Transfer,
    plain: impl FnOnce(&mut [u8], Option<usize>) -> Result<usize, Error>,
) -> Result<usize, Error> {
    if bytes.output.is_empty() {
        return Ok(0);
    }
    let ((start, period), Transfer { input, output }) = (least_rotation(context.isa(), bytes.input()), bytes);
    let root = &mut output[..period];
    let own = (period - start) % period;
    match input {
        Some(text) => {
            root[..period - start].copy_from_slice(&text[start..period]);
            root[period - start..].copy_from_slice(&text[..start]);
        }
        None => root.rotate_left(start),
    }
    let rank = match count_smaller(context, Text::bytes(root), own) {
        Some(rank) => plain(root, None).map(|_| rank)?,
        None => plain(root, Some(own))?,
    };
    repeat_each(output, period);
    Ok(rank * (output.len() / period))
}

/// `plain` inverts the transform of a root, and returns the position of the suffix of a given rank.
pub fn invert(
    mut bytes: Transfer,
    row: usize,
    plain: impl FnOnce(Transfer, usize) -> Result<usize, Error>,
) -> Result<(), Error> {
    let len = bytes.output.len();
    if row >= len {
        return if row == 0 { Ok(()) } else { Err(Error::NotABwt) };
    }
    // The lengths of the runs in a root's transform have no common divisor.
    let mut copies = 0;
    for run in bytes.input().chunk_by(u8::eq) {
        copies = greatest_common_divisor(copies, run.len());
        if copies == 1 {
            break;
        }
    }
    let period = len / copies;
    if copies > 1 {
        (0..period).for_each(|i| bytes.output[i] = bytes.input()[i * copies]);
        bytes.input = None;
    }
    let Transfer { input, output } = bytes;
    let start = plain(Transfer { input, output: &mut output[..period] }, row / copies);
    let start = start.inspect_err(|_| repeat_each(output, period))?;
    output[..period].rotate_left(start);
    (period..len).step_by(period).for_each(|copy| output.copy_within(..period, copy));
    Ok(())
}

/// Where the first of the least rotations starts, and the distance to the next.
///
/// If two rotations part after k bytes, the greater one and the k that follow it are each greater
/// than some other, and so are out.
fn least_rotation(isa: Isa, bytes: &[u8]) -> (usize, usize) {
    let len = bytes.len();
    let mut best = 0;
    let mut next = 1;
    let head = |start: usize| bytes.get(start..)?.first_chunk().copied().map(u64::from_be_bytes);
    loop {
        if let Some(least) = head(best) {
            while head(next).is_some_and(|head| head > least) {
                next += 1;
            }
        }
        if next >= len {
            return (best, len);
        }
        let rest = |start: usize| &bytes[if start < len { start } else { start - len }..];
        let mut shared = 0;
        while let more @ 1.. = isa.common_prefix(rest(best + shared), rest(next + shared), false) {
            shared += more;
            if shared >= len {
                return (best, next - best);
            }
        }
        if rest(best + shared)[0] < rest(next + shared)[0] {
            next += shared + 1;
        } else {
            best = next.max(best + shared + 1);
            next = best + 1;
        }
    }
}

/// The rank of the suffix at `own`. `None` if the text is too repetitive to find it by comparing.
fn count_smaller(context: &Context, text: Text<u8>, own: usize) -> Option<usize> {
    let isa = context.isa();
    let budget = text.len().saturating_mul(BUDGET);
    let head = text.window(own).to_be_bytes();
    let (smaller, spent) = (AtomicUsize::new(0), AtomicUsize::new(0));
    context.team(text.len()).for_ranges(text.len().div_ceil(64), |blocks| {
        let compare = |a: usize, b: usize| {
            let shared = text.common_prefix(isa, a, b, usize::MAX);
            (shared <= BUDGET || spent.fetch_add(shared, Relaxed) <= budget).then_some(shared)
        };
        // In a run or a period, matches overlap at equal steps. As far as the last one reached, the
        // next is as long as `own` matches itself a step further on.
        let mut count = 0;
        let mut last_match = 0..0;
        let mut step = 0;
        let mut overlap = 0;
        for start in blocks.map(|block| 64 * block) {
            let (less, mut open) = compare_heads(isa, &text.symbols[start..], head);
            count += less.count_ones() as usize;
            while open != 0 {
                let other = start + open.trailing_zeros() as usize;
                if other < last_match.end && step != other - last_match.start {
                    step = other - last_match.start;
                    let Some(shared) = compare(own, own + step) else { return };
                    overlap = shared;
                }
                let known = overlap.min(last_match.end.saturating_sub(other));
                let Some(shared) = compare(other + known, own + known).map(|more| known + more) else { return };
                count += usize::from(text.symbols.get(other + shared) < text.symbols.get(own + shared));
                (last_match, open) = (other..other + shared, open & (open - 1));
            }
        }
        smaller.fetch_add(count, Relaxed);
    });
    (spent.into_inner() <= budget).then(|| smaller.into_inner())
}

/// Which of the first 64 suffixes of `bytes` start below `head`, and which must be compared further.
fn compare_heads(isa: Isa, bytes: &[u8], head: [u8; 8]) -> (u64, u64) {
    let Some(block) = bytes.first_chunk::<{ 64 + 8 }>() else {
        return (0, u64::MAX >> 64usize.saturating_sub(bytes.len()));
    };
    isa.specialise(
        #[inline(always)]
        |isa| {
            let mut smaller = 0;
            let mut open = u64::MAX;
            for (i, byte) in head.into_iter().enumerate() {
                let column = block[i..].first_chunk().expect("64 bytes");
                let (less, equal) = isa.compare_with(column, byte);
                (smaller, open) = (smaller | open & less, open & equal);
            }
            (smaller, open)
        },
    )
}

/// Spreads the first `period` bytes over all, as runs of equal length.
fn repeat_each(bytes: &mut [u8], period: usize) {
    let copies = bytes.len() / period;
    for i in (0..period).rev().take_while(|_| copies > 1) {
        let byte = bytes[i];
        bytes[i * copies..][..copies].fill(byte);
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
