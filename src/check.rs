//! Checking a suffix array in linear time.

#![forbid(unsafe_code)]

use crate::Error;
use crate::arch::{AHEAD, prefetch};
use crate::context::Context;
use crate::sort::buckets::byte_starts;
use crate::word::Word;

/// Fails unless every entry is below the length of `sa`.
pub fn check_range<W: Word>(sa: &[W]) -> Result<(), Error> {
    let len = W::new(sa.len());
    // A loop without an early exit is vectorised.
    if sa.iter().fold(false, |any, &entry| any | (entry >= len)) {
        let index = sa.iter().take_while(|&&entry| entry < len).count();
        return Err(Error::OutOfRange { index });
    }
    Ok(())
}

/// `sa` has the length of `text`. It is right exactly if induction from it reproduces it.
pub fn check<W: Word>(context: &Context, text: &[u8], sa: &[W]) -> Result<(), Error> {
    let Some(index) = first_misplaced(context, text, sa) else { return Ok(()) };
    check_range(sa)?;
    match sa.windows(2).position(|pair| text[pair[0].get()] > text[pair[1].get()]) {
        Some(before) => Err(Error::Unsorted { index: before + 1 }),
        None => Err(Error::Misplaced { index }),
    }
}

fn first_misplaced<W: Word>(context: &Context, text: &[u8], sa: &[W]) -> Option<usize> {
    let starts = byte_starts(context, text);
    let mut cursors = starts;
    let mut is_next_in_bucket = |position: usize| {
        let byte = usize::from(text[position]);
        let slot = cursors[byte];
        cursors[byte] += 1;
        prefetch(sa, slot + AHEAD);
        slot < starts[byte + 1] && sa[slot].get() == position
    };
    if !is_next_in_bucket(text.len().checked_sub(1)?) {
        return Some(0);
    }
    (0..sa.len()).find(|&i| {
        if let Some(later) = sa.get(i + 2 * AHEAD) {
            prefetch(text, later.get().wrapping_sub(1));
        }
        let position = sa[i].get();
        position >= text.len() || (position > 0 && !is_next_in_bucket(position - 1))
    })
}
