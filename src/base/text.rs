//! The text under a sort, and the ways in which phases read it.

use std::hint::select_unpredictable;

use crate::machine::{Isa, Unsigned, bits_for, prefetch_span, view, zero_bytes};

#[derive(Clone, Copy)]
pub struct Text<'a, S> {
    pub symbols: &'a [S],
    /// Every symbol is below this.
    pub alphabet: usize,
    /// The bits of one symbol in a [`window`](Self::window).
    bits: u32,
    /// The whole symbols in a window.
    width: usize,
    /// Each 0 byte ends a string and is a symbol of its own, ordered by position.
    separated: bool,
}

impl<'a> Text<'a, u8> {
    pub fn bytes(symbols: &'a [u8]) -> Self {
        Self::new(symbols, 256)
    }

    /// A collection of strings that each end in a 0 byte.
    pub fn strings(symbols: &'a [u8]) -> Self {
        Self { separated: true, ..Self::bytes(symbols) }
    }
}

impl<'a, S: Unsigned> Text<'a, S> {
    pub const IS_BYTES: bool = S::BITS == 8;

    /// How many symbols a window tries to pack.
    const LANES: usize = if S::BITS <= 16 { 64 / S::BITS as usize } else { 3 };

    pub fn new(symbols: &'a [S], alphabet: usize) -> Self {
        let bits = bits_for(alphabet);
        let width = Self::LANES.min(64 / bits as usize);
        Self { symbols, alphabet, bits, width, separated: false }
    }

    /// Symbols of any value.
    pub fn integers(symbols: &'a [S]) -> Self {
        Self { bits: S::BITS, width: Self::LANES.min(64 / S::BITS as usize), ..Self::new(symbols, usize::MAX) }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    #[inline(always)]
    pub fn bits(&self) -> u32 {
        if Self::IS_BYTES { 8 } else { self.bits }
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        if Self::IS_BYTES { 8 } else { self.width }
    }

    #[inline(always)]
    pub fn is_separated(&self) -> bool {
        Self::IS_BYTES && self.separated
    }

    /// The same text as bytes, if it is made of them.
    pub fn as_bytes(&self) -> Option<Text<'a, u8>> {
        let separated = self.separated;
        Self::IS_BYTES.then(|| Text { separated, ..Text::bytes(view(self.symbols)) })
    }

    /// The `N` symbols from `start`, unless the text ends first. Their known number spares bounds checks.
    #[inline(always)]
    pub fn excerpt<const N: usize>(&self, start: usize) -> Option<Self> {
        Some(Self { symbols: self.symbols.get(start..)?.first_chunk::<N>()?, ..*self })
    }

    /// The symbol before `position` and the one at it, for one bounds check.
    #[inline(always)]
    pub fn pair_ending_at(&self, position: usize) -> Option<[S; 2]> {
        let pairs = self.len().saturating_sub(1);
        let i = position.wrapping_sub(1);
        let befores = &self.symbols[..pairs];
        let seconds = &self.symbols[self.len() - pairs..];
        befores.get(i).map(|&before| [before, seconds[i]])
    }

    /// At least [`width`](Self::width) symbols from `position`, the first in the top bits.
    ///
    /// Zeros follow the end of the text or of a string. That keeps the order of any two suffixes
    /// unless one is all zeros, which no B* suffix is.
    #[inline(always)]
    pub fn window(&self, position: usize) -> u64 {
        let Some(symbols) = self.symbols.get(position..position + Self::LANES) else {
            return self.window_at_end(position);
        };
        self.pack(symbols)
    }

    #[inline(always)]
    pub fn prefetch_window(&self, position: usize) {
        prefetch_span(self.symbols, position, Self::LANES);
    }

    #[cold]
    fn window_at_end(&self, position: usize) -> u64 {
        let rest = self.symbols.get(position..).unwrap_or_default();
        let mut padded = [S::default(); 8];
        padded[..rest.len()].copy_from_slice(rest);
        self.pack(&padded)
    }

    #[inline(always)]
    fn pack(&self, symbols: &[S]) -> u64 {
        if !Self::IS_BYTES {
            let prepend = |rest: u64, s: &S| rest >> self.bits | (s.get() as u64) << (64 - self.bits);
            return symbols[..Self::LANES].iter().rev().fold(0, prepend);
        }
        let mut bytes = u64::from_le_bytes(std::array::from_fn(|i| symbols[i].get() as u8));
        if self.separated {
            let zeros = zero_bytes(bytes);
            bytes &= zeros ^ zeros.wrapping_sub(1);
        }
        bytes.swap_bytes()
    }

    /// The length of the common prefix of the suffixes at `a` and `b`, up to `limit`.
    #[inline(always)]
    pub fn common_prefix(&self, isa: Isa, a: usize, b: usize, limit: usize) -> usize {
        let suffix = |start: usize| self.symbols.get(start..).unwrap_or_default();
        let (a, b) = (suffix(a), suffix(b));
        isa.common_prefix(&a[..a.len().min(limit)], b, self.is_separated())
    }

    /// Whether the suffix at `a` is smaller than that at `b`.
    pub fn is_less(&self, isa: Isa, a: usize, b: usize) -> bool {
        let shared = self.common_prefix(isa, a, b, usize::MAX);
        (self.symbols.get(a + shared), a) < (self.symbols.get(b + shared), b)
    }

    /// [`common_prefix`](Self::common_prefix) within `VECTORS` times 32 bytes, with no branch on the symbols.
    #[inline(always)]
    pub fn short_prefix<const VECTORS: usize>(&self, isa: Isa, a: usize, b: usize) -> usize {
        let head = |start: usize| view::<S, u8>(self.symbols.get(start..)?).as_chunks().0.first_chunk::<VECTORS>();
        let (Some(left), Some(right)) = (head(a), head(b)) else {
            return self.common_prefix(isa, a, b, 32 * VECTORS / size_of::<S>());
        };
        let mut matched = 0;
        for (i, (left, right)) in left.iter().zip(right).enumerate() {
            matched += select_unpredictable(matched == 32 * i, isa.mismatch(left, right, self.is_separated()), 0);
        }
        matched / size_of::<S>()
    }
}
