//! A text of any kind: bytes, which are read so that they compare as their symbols do.
//!
//! *Positions* count symbols, and *offsets* count bytes. Zeros follow the end of the text, so a suffix
//! may seem equal to a longer one, but never greater.

use super::error::Error;
use crate::machine::{IS_LITTLE_ENDIAN, Isa, Plain, view, zero_bytes};

/// The bytes that one vector compares.
pub const STRIDE: usize = 32;

/// A text to sort.
///
/// Slices, arrays and vectors of `u8`, `u16` and `u32` convert into one, as do strings, which are
/// sorted as their UTF-8 bytes. Symbols can have any value.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// Aligned for the symbols.
    pub(crate) bytes: &'a [u8],
    /// Log2 of the bytes in a symbol.
    pub(crate) shift: u32,
    /// The byte that counts `i`-th in a comparison lies at offset `i ^ flip`. It is 0 unless the
    /// symbols are little-endian.
    pub(crate) flip: usize,
    /// Each 0 byte ends a string and is a symbol of its own, ordered by position.
    pub(crate) separated: bool,
}

impl<'a> Input<'a> {
    /// A collection of strings that each end in a 0 byte, for a generalised suffix array.
    ///
    /// Every 0 is a distinct symbol, smaller than all other bytes, and an earlier one is smaller
    /// than a later one. So a common prefix never includes a 0. Strings may be empty.
    ///
    /// ```
    /// use divsufsort::{Input, suffix_array};
    ///
    /// assert_eq!(suffix_array::<i32>(Input::strings(b"ab\0b\0")?)?, [2, 4, 0, 1, 3]);
    /// # Ok::<(), divsufsort::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Unterminated`] if there is a last byte and it is not 0.
    pub fn strings(bytes: &'a [u8]) -> Result<Self, Error> {
        match bytes.last() {
            None | Some(0) => Ok(Self { separated: true, ..Self::of(bytes) }),
            Some(_) => Err(Error::Unterminated),
        }
    }

    /// The same text with the bytes of each symbol reversed, for integers that are stored in the
    /// other byte order. A sort in memory makes a copy of it, and a sort in parts does not.
    ///
    /// ```
    /// use divsufsort::{Input, suffix_array};
    ///
    /// assert_eq!(suffix_array::<i32>(Input::from(&[0x0001u16, 0x0100]).swap_bytes())?, [1, 0]);
    /// # Ok::<(), divsufsort::Error>(())
    /// ```
    #[must_use]
    pub fn swap_bytes(self) -> Self {
        Self { flip: self.flip ^ (self.symbol_size() - 1), ..self }
    }

    pub(crate) fn of<S: Plain>(symbols: &'a [S]) -> Self {
        let flip = if IS_LITTLE_ENDIAN { size_of::<S>() - 1 } else { 0 };
        Self { bytes: view(symbols), shift: size_of::<S>().ilog2(), flip, separated: false }
    }

    /// Whether the symbols are in the other byte order than this machine's.
    pub(crate) fn is_swapped(self) -> bool {
        self.shift > 0 && (self.flip > 0) != IS_LITTLE_ENDIAN
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.bytes.len() >> self.shift
    }

    #[inline(always)]
    pub(crate) fn symbol_size(self) -> usize {
        1 << self.shift
    }

    #[inline(always)]
    pub(crate) fn offset(self, position: usize) -> usize {
        position << self.shift
    }

    /// The text from `position` on.
    pub(crate) fn suffix(self, position: usize) -> Self {
        Self { bytes: &self.bytes[self.offset(position)..], ..self }
    }

    pub(crate) fn symbol(self, position: usize) -> u64 {
        self.window(self.offset(position)) >> (64 - (8 << self.shift))
    }

    /// The symbol at `position`, unless the text ends first.
    pub(crate) fn get(self, position: usize) -> Option<u64> {
        (position < self.len()).then(|| self.symbol(position))
    }

    /// At least five bytes from `offset`, the one that counts first in the top bits. Zeros follow
    /// the end of a string.
    #[inline(always)]
    pub(crate) fn window(self, offset: usize) -> u64 {
        let inside = offset & self.flip;
        self.in_order(*self.at(offset - inside, &mut None)) << (8 * inside)
    }

    /// The [`window`](Self::window) of `bytes`, which start a symbol.
    #[inline(always)]
    pub(crate) fn in_order(self, bytes: [u8; 8]) -> u64 {
        const EVEN: u64 = 0x00ff_00ff_00ff_00ff;
        let mut bytes = u64::from_le_bytes(bytes);
        if self.separated {
            let zeros = zero_bytes(bytes);
            bytes &= zeros ^ zeros.wrapping_sub(1);
        }
        match self.flip {
            0 => bytes.swap_bytes(),
            1 => ((bytes & EVEN) << 8 | bytes >> 8 & EVEN).swap_bytes(),
            _ => bytes.rotate_left(32),
        }
    }

    /// How many bytes from the offsets `a` and `b` are alike, up to `limit`. Both start a symbol,
    /// and only whole symbols count.
    #[inline(always)]
    pub(crate) fn shared(self, isa: Isa, a: usize, b: usize, limit: usize) -> usize {
        let mut shared = 0;
        loop {
            let more = isa.mismatch(self.at(a + shared, &mut None), self.at(b + shared, &mut None), self.separated);
            if (more < STRIDE) | (shared + STRIDE >= limit) {
                return (shared + more).min(limit) >> self.shift << self.shift;
            }
            // Adding `more` would make each load wait for the one before.
            shared += STRIDE;
        }
    }

    /// The bytes from `offset`. Near the end of the text they are put in `spare`, with their zeros.
    #[inline(always)]
    pub(crate) fn at<'b, const N: usize>(self, offset: usize, spare: &'b mut Option<[u8; N]>) -> &'b [u8; N]
    where
        'a: 'b,
    {
        #[cold]
        fn padded<'b, const N: usize>(bytes: &[u8], offset: usize, spare: &'b mut Option<[u8; N]>) -> &'b [u8; N] {
            spare.insert(std::array::from_fn(|i| bytes.get(offset + i).copied().unwrap_or(0)))
        }
        match self.bytes.get(offset..offset + N).and_then(<[u8]>::first_chunk) {
            Some(bytes) => bytes,
            None => padded(self.bytes, offset, spare),
        }
    }

    /// Compiles `work` once for each way of reading symbols, which spares its loops those choices.
    /// The closure must be `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn specialise<R>(self, work: impl FnOnce(Self) -> R) -> R {
        match (self.separated, self.shift, self.flip) {
            (false, 0, _) => work(Self { shift: 0, flip: 0, separated: false, ..self }),
            (false, 1, 1) => work(Self { shift: 1, flip: 1, separated: false, ..self }),
            (false, ..) => work(Self { separated: false, ..self }),
            (true, ..) => work(Self { shift: 0, flip: 0, separated: true, ..self }),
        }
    }
}

/// Evaluates `$body` with an [`Input`] as the [`Text`](super::Text) of its type of symbol. The text is
/// in this machine's byte order, which serves for all but telling which of two symbols is less.
macro_rules! with_text {
    ($input:expr, |$text:ident| $body:expr) => {{
        use $crate::{base::Text, machine::view};
        let $crate::base::Input { bytes, shift, separated, .. } = $input;
        match shift {
            0 => {
                let $text = if separated { Text::strings(bytes) } else { Text::bytes(bytes) };
                $body
            }
            1 => {
                let $text = Text::<u16>::integers(view(bytes));
                $body
            }
            _ => {
                let $text = Text::<u32>::integers(view(bytes));
                $body
            }
        }
    }};
}
pub(crate) use with_text;

macro_rules! input_from {
    ($($symbol:ty),*) => {$(
        impl<'a> From<&'a [$symbol]> for Input<'a> {
            fn from(symbols: &'a [$symbol]) -> Self {
                Self::of::<$symbol>(symbols)
            }
        }

        impl<'a, const N: usize> From<&'a [$symbol; N]> for Input<'a> {
            fn from(symbols: &'a [$symbol; N]) -> Self {
                Self::of::<$symbol>(symbols)
            }
        }

        impl<'a> From<&'a Vec<$symbol>> for Input<'a> {
            fn from(symbols: &'a Vec<$symbol>) -> Self {
                Self::of::<$symbol>(symbols)
            }
        }
    )*};
}
input_from!(u8, u16, u32);

impl<'a> From<&'a str> for Input<'a> {
    fn from(text: &'a str) -> Self {
        text.as_bytes().into()
    }
}

impl<'a> From<&'a String> for Input<'a> {
    fn from(text: &'a String) -> Self {
        text.as_bytes().into()
    }
}
