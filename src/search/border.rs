//! The state of a search for one end of the matches, and its probes. The array is not trusted.

use std::cmp::Ordering;

use super::suffixes::Suffixes;
use crate::base::Error;
use crate::machine::{Unsigned, Word, view};

/// An end of the matches, which lies in `low..=low + len`.
///
/// Both outcomes of a probe leave the same `len`, so later probes are a few additions away. For
/// that, the right half of an even stretch keeps the entry that was just probed.
#[derive(Clone, Copy, Default)]
pub struct Border {
    pub low: usize,
    pub len: usize,
    /// Symbols of the pattern that the nearest probes to the left and to the right matched.
    shared: [usize; 2],
}

impl Border {
    /// The stretch runs on past the array: the halves of a round length would all compete for a
    /// few cache sets.
    pub fn anywhere(entries: usize) -> Self {
        Self { len: entries + entries / 61, ..Self::default() }
    }

    #[inline(always)]
    pub fn is_found(self) -> bool {
        self.len == 0
    }

    /// Where the next probe is.
    #[inline(always)]
    pub fn middle(self) -> usize {
        self.low + self.len / 2
    }

    /// Symbols of the pattern that every suffix in the stretch starts with.
    #[inline(always)]
    pub fn known(self) -> usize {
        self.shared[0].min(self.shared[1])
    }

    /// The half before a probe that matched `shared` symbols.
    #[inline(always)]
    pub fn left(self, shared: usize) -> Self {
        Self { low: self.low, len: self.len / 2, shared: [self.shared[0], shared] }
    }

    /// The half after it.
    #[inline(always)]
    pub fn right(self, shared: usize) -> Self {
        Self { low: self.low + (self.len - self.len / 2), len: self.len / 2, shared: [shared, self.shared[1]] }
    }

    /// [`compare`] for the middle suffix. Whatever lies past the array is greater than any pattern.
    #[inline(always)]
    pub fn probe<S: Unsigned, W: Word>(
        self,
        suffixes: Suffixes<S, W>,
        pattern: &[S],
    ) -> Result<(Ordering, usize), Error> {
        let (Suffixes { text, sa, has_empty }, index) = (suffixes, self.middle());
        match sa.get(index).map(|entry| entry.get()) {
            Some(position) if position < text.len() => Ok(compare(&text[position..], pattern, self.known())),
            Some(_) if has_empty && !{ sa[index].0 }.is_marked() => Ok((Ordering::Less, 0)),
            Some(_) => Err(Error::OutOfRange { index }),
            None => Ok((Ordering::Greater, 0)),
        }
    }
}

/// How many symbols are compared at once.
pub const fn lanes<S>() -> usize {
    8 / size_of::<S>()
}

/// The [`lanes`] symbols from `at`, as an integer that sorts as they do.
#[inline(always)]
pub fn chunk<S: Unsigned>(symbols: &[S], at: usize) -> Option<u64> {
    let symbols = symbols.get(at..at.checked_add(lanes::<S>())?)?;
    Some(match S::BITS {
        8 => u64::from_be_bytes(*view::<S, u8>(symbols).first_chunk()?),
        bits => symbols.iter().fold(0, |chunk, symbol| chunk << bits | symbol.get() as u64),
    })
}

/// How the start of `suffix` compares with `pattern`, and how many symbols they share: at least
/// `known`. It counts whole chunks only, so that the next probe's address need not wait for the text.
#[inline(always)]
fn compare<S: Unsigned>(suffix: &[S], pattern: &[S], known: usize) -> (Ordering, usize) {
    let mut shared = known;
    while let (Some(a), Some(b)) = (chunk(suffix, shared), chunk(pattern, shared)) {
        if a != b {
            return (a.cmp(&b), shared);
        }
        shared += lanes::<S>();
    }
    let len = pattern.len().min(suffix.len());
    let order = match len.checked_sub(lanes::<S>()) {
        Some(last) => chunk(suffix, last).cmp(&chunk(pattern, last)),
        None => suffix[..len].iter().cmp(&pattern[..len]),
    };
    (order.then(len.cmp(&pattern.len())), shared)
}
