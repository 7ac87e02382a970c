//! A B* substring, in a form that is compared without reading the text.

use std::cmp::Ordering;

use crate::base::{Text, sort_by};
use crate::machine::{AHEAD, Plain, Unsigned, Word, prefetch};

/// A distinct substring. The default is a blank, which equals none and is smaller than all.
#[derive(Clone, Copy, Default)]
#[repr(C, packed)]
pub struct Entry<W> {
    /// Its first two windows, zero-padded. Most substrings are no longer than that.
    head: [u64; 2],
    start: W,
    len: W,
    /// The half of its hash that chooses its slot in the index. 0 if it takes none.
    pub home: u32,
    /// The other half. Before the entries are sorted, it is replaced by the entry's id.
    pub tag: u32,
}

// SAFETY: the fields are `Plain`, and packing leaves no padding.
unsafe impl<W: Word> Plain for Entry<W> {}

impl<W: Word> Entry<W> {
    /// A substring that ends a string of a collection equals no other, so it has no home.
    #[inline(always)]
    pub fn new<S: Unsigned>(text: Text<S>, start: usize, len: usize) -> Self {
        let terminated = if text.is_separated() { len_to_terminator(text, start, len) } else { None };
        let len = terminated.unwrap_or(len);
        let window = |skip: usize| {
            let kept = len.saturating_sub(skip).min(text.width()) * text.bits() as usize;
            text.window(start + skip) & TOP_BITS[kept]
        };
        let head = [window(0), window(text.width())];
        let entry = Self { head, start: W::new(start), len: W::new(len), ..Self::default() };
        let hash = entry.hash(text);
        Self { home: if terminated.is_some() { 0 } else { hash as u32 | 1 << 31 }, tag: (hash >> 32) as u32, ..entry }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len.get()
    }

    /// The symbols that `head` has no room for.
    #[inline(always)]
    fn tail<'t, S: Unsigned>(&self, text: Text<'t, S>) -> &'t [S] {
        let start = self.start.get();
        let len = self.len.get();
        &text.symbols[start + len.min(2 * text.width())..start + len]
    }

    #[inline(always)]
    fn is_long<S: Unsigned>(&self, text: Text<S>) -> bool {
        self.len.get() > 2 * text.width()
    }

    #[inline(always)]
    fn hash<S: Unsigned>(&self, text: Text<S>) -> u64 {
        let mix = |hash: u64, more: u64| {
            let product = u128::from(hash ^ more) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        };
        let mut hash = mix(mix(0, self.head[0]), self.head[1]);
        if self.is_long(text) {
            let start = self.start.get();
            let len = self.len.get();
            let last = len - text.width();
            for skip in (2 * text.width()..last).step_by(text.width()).chain([last]) {
                let whole_symbols = TOP_BITS[text.width() * text.bits() as usize];
                hash = mix(hash, text.window(start + skip) & whole_symbols);
            }
            hash = mix(hash, len as u64);
        }
        hash
    }

    #[inline(always)]
    pub fn equals<S: Unsigned>(&self, other: &Self, text: Text<S>) -> bool {
        let same_head = (self.head[0] == other.head[0]) & (self.head[1] == other.head[1]);
        (same_head & (self.len.get() == other.len.get()))
            && (!self.is_long(text) || self.tail(text) == other.tail(text))
    }

    /// A substring that is a prefix of another is smaller: it has an A position where the other
    /// has a B position. Only those that end a string can be alike, and they go by position.
    #[inline(always)]
    pub fn compare<S: Unsigned>(&self, other: &Self, text: Text<S>) -> Ordering {
        let head = |entry: &Self| u128::from(entry.head[0]) << 64 | u128::from(entry.head[1]);
        let place = |entry: &Self| (entry.len(), entry.start.get());
        head(self).cmp(&head(other)).then_with(|| (self.tail(text), place(self)).cmp(&(other.tail(text), place(other))))
    }
}

/// Sorts by [`Entry::compare`]. Integer keys sort without branches, and few entries need more than two.
pub fn sort<S: Unsigned, W: Word>(text: Text<S>, entries: &mut [Entry<W>]) {
    sort_by_head(entries, 0);
    for tied in entries.chunk_by_mut(|a, b| a.head[0] == b.head[0]).filter(|tied| tied.len() > 1) {
        sort_by_head(tied, 1);
        for tied in tied.chunk_by_mut(|a, b| a.head[1] == b.head[1]).filter(|tied| tied.len() > 1) {
            tied.iter().take(AHEAD).skip(1).for_each(|entry| prefetch(entry.tail(text), 0));
            sort_by(tied, &|a, b| a.compare(b, text));
        }
    }
}

#[inline(never)]
fn sort_by_head<W: Word>(entries: &mut [Entry<W>], word: usize) {
    entries.sort_unstable_by_key(|entry| entry.head[word % 2]);
}

/// `TOP_BITS[k]` has its top k bits set.
const TOP_BITS: [u64; 65] = {
    let mut masks = [u64::MAX; 65];
    let mut kept = 0;
    while kept < 64 {
        masks[kept] = !(u64::MAX >> kept);
        kept += 1;
    }
    masks
};

/// The length up to and including the first 0 among the `len` bytes from `start`, if there is one.
#[inline(always)]
fn len_to_terminator<S: Unsigned>(text: Text<S>, start: usize, len: usize) -> Option<usize> {
    let mut clear = 0;
    loop {
        let nonzero = 8 - text.window(start + clear).trailing_zeros() as usize / 8;
        clear += nonzero;
        if (nonzero < 8) | (clear >= len) {
            return (clear < len).then_some(clear + 1);
        }
    }
}
