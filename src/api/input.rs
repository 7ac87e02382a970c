//! The kinds of text that can be sorted.

use crate::base::Error;
use crate::machine::view;
use crate::parts::Symbols;

/// A text to sort.
///
/// Slices, arrays and vectors of `u8`, `u16` and `u32` convert into one, as do strings, which are
/// sorted as their UTF-8 bytes. Symbols can have any value.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    pub(crate) kind: Kind<'a>,
    pub(crate) is_swapped: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind<'a> {
    Bytes(&'a [u8]),
    Strings(&'a [u8]),
    U16(&'a [u16]),
    U32(&'a [u32]),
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
            None | Some(0) => Ok(Self::of(Kind::Strings(bytes))),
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
        Self { is_swapped: !self.is_swapped, ..self }
    }

    fn of(kind: Kind<'a>) -> Self {
        Self { kind, is_swapped: false }
    }

    pub(super) fn symbols(self) -> Symbols<'a> {
        let (bytes, shift) = match self.kind {
            Kind::Bytes(bytes) | Kind::Strings(bytes) => (bytes, 0),
            Kind::U16(symbols) => (view(symbols), 1),
            Kind::U32(symbols) => (view(symbols), 2),
        };
        let is_little_endian = (1u16.to_le() == 1) != self.is_swapped;
        let flip = if is_little_endian { (1 << shift) - 1 } else { 0 };
        Symbols { bytes, shift, flip, separated: matches!(self.kind, Kind::Strings(_)) }
    }

    pub(crate) fn len(self) -> usize {
        match self.kind {
            Kind::Bytes(bytes) | Kind::Strings(bytes) => bytes.len(),
            Kind::U16(symbols) => symbols.len(),
            Kind::U32(symbols) => symbols.len(),
        }
    }

    pub(super) fn without_first(self) -> Self {
        let kind = match self.kind {
            Kind::Bytes(bytes) => Kind::Bytes(&bytes[1..]),
            Kind::Strings(bytes) => Kind::Strings(&bytes[1..]),
            Kind::U16(symbols) => Kind::U16(&symbols[1..]),
            Kind::U32(symbols) => Kind::U32(&symbols[1..]),
        };
        Self { kind, ..self }
    }
}

/// Evaluates `$body` with an [`Input`] as the [`Text`](crate::base::Text) of its kind.
macro_rules! with_text {
    ($input:expr, |$text:ident| $body:expr) => {{
        use $crate::api::input::Kind;
        match $input.kind {
            Kind::Bytes(bytes) => {
                let $text = $crate::base::Text::bytes(bytes);
                $body
            }
            Kind::Strings(bytes) => {
                let $text = $crate::base::Text::strings(bytes);
                $body
            }
            Kind::U16(symbols) => {
                let $text = $crate::base::Text::integers(symbols);
                $body
            }
            Kind::U32(symbols) => {
                let $text = $crate::base::Text::integers(symbols);
                $body
            }
        }
    }};
}
pub(super) use with_text;

macro_rules! input_from {
    ($($symbol:ty => $kind:ident),*) => {$(
        impl<'a> From<&'a [$symbol]> for Input<'a> {
            fn from(symbols: &'a [$symbol]) -> Self {
                Self::of(Kind::$kind(symbols))
            }
        }

        impl<'a, const N: usize> From<&'a [$symbol; N]> for Input<'a> {
            fn from(symbols: &'a [$symbol; N]) -> Self {
                Self::of(Kind::$kind(symbols))
            }
        }

        impl<'a> From<&'a Vec<$symbol>> for Input<'a> {
            fn from(symbols: &'a Vec<$symbol>) -> Self {
                Self::of(Kind::$kind(symbols))
            }
        }
    )*};
}
input_from!(u8 => Bytes, u16 => U16, u32 => U32);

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
