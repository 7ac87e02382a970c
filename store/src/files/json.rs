//! One line of JSON, as the places of its fields. So all that is not edited can be copied byte for byte.

use std::convert::Infallible;
use std::fmt;
use std::ops::Range;

use serde_core::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::lines::without_mark;

/// Where the values of `names` lie in `line`. Of two fields with one name the last counts, as it does in
/// Python and JavaScript. `None` if the line is blank, or JSON that is no object.
pub fn fields<const N: usize>(line: &[u8], names: [&str; N]) -> serde_json::Result<Option<[Option<Range<usize>>; N]>> {
    let json = without_mark(line);
    match json.trim_ascii_start().first() {
        None => return Ok(None),
        Some(b'{') => {}
        Some(_) => return serde_json::from_slice::<IgnoredAny>(json).map(|_| None),
    }
    let mut parser = serde_json::Deserializer::from_slice(json);
    let values = parser.deserialize_map(Finder(names))?;
    parser.end()?;
    let place = |value: &str| value.as_ptr().addr() - line.as_ptr().addr();
    Ok(Some(values.map(|value| value.map(|value| place(value)..place(value) + value.len()))))
}

struct Finder<'n, const N: usize>([&'n str; N]);

impl<'de, const N: usize> Visitor<'de> for Finder<'_, N> {
    type Value = [Option<&'de str>; N];

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut values = [None; N];
        while let Some((key, value)) = object.next_entry::<&RawValue, &RawValue>()? {
            for (found, name) in values.iter_mut().zip(self.0) {
                if Escaped::of(key.get().as_bytes()).is_some_and(|key| key.is(name)) {
                    *found = Some(value.get());
                }
            }
        }
        Ok(values)
    }
}

/// What stands between the quotes of a valid string.
///
/// Its text is UTF-8. A lone surrogate, which UTF-8 does not have, is the three bytes that its number would get.
#[derive(Clone, Copy)]
pub struct Escaped<'a>(pub &'a [u8]);

impl<'a> Escaped<'a> {
    /// `None` if the valid JSON `value` is no string.
    pub fn of(value: &'a [u8]) -> Option<Self> {
        value.strip_prefix(b"\"")?.strip_suffix(b"\"").map(Self)
    }

    fn is(self, name: &str) -> bool {
        if self.0.contains(&b'\\') { self.to_vec() == name.as_bytes() } else { self.0 == name.as_bytes() }
    }

    pub fn to_vec(self) -> Vec<u8> {
        let mut text = Vec::new();
        let Ok(()) = self.decode::<Infallible>(|piece| {
            text.extend_from_slice(piece);
            Ok(())
        });
        text
    }

    /// Hands the text to `write`, piece by piece.
    pub fn decode<E>(self, mut write: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let mut rest = self.0;
        while let Some(plain) = memchr::memchr(b'\\', rest) {
            write(&rest[..plain])?;
            let (escape, character, len) = unescape(&rest[plain..]);
            write(&character[..len])?;
            rest = &rest[plain + escape..];
        }
        write(rest)
    }

    /// Takes from the front what stands for `len` bytes of text, which end with a character.
    pub fn take(&mut self, mut len: usize) -> &'a [u8] {
        let mut taken = 0;
        while let Some(plain) = memchr::memchr(b'\\', &self.0[taken..self.0.len().min(taken + len)]) {
            let (escape, _, decoded) = unescape(&self.0[taken + plain..]);
            taken += plain + escape;
            len = len.saturating_sub(plain + decoded);
        }
        self.0.split_off(..self.0.len().min(taken + len)).unwrap_or_default()
    }
}

/// The length of the escape that starts `bytes`, and the bytes of its character with their number.
#[inline]
fn unescape(bytes: &[u8]) -> (usize, [u8; 4], usize) {
    let unit = |at: usize| match *bytes.get(at..at + 6)? {
        [b'\\', b'u', ref digits @ ..] => {
            digits.iter().try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)?))
        }
        _ => None,
    };
    let (escape, number) = match bytes[1] {
        b'n' => return (2, *b"\n...", 1),
        b't' => return (2, *b"\t...", 1),
        b'r' => return (2, *b"\r...", 1),
        b'b' => return (2, *b"\x08...", 1),
        b'f' => return (2, *b"\x0c...", 1),
        b'u' => match (unit(0).expect("the string is valid"), unit(6)) {
            (high @ 0xd800..0xdc00, Some(low @ 0xdc00..0xe000)) => {
                (12, 0x1_0000 + ((high & 0x3ff) << 10 | low & 0x3ff))
            }
            (alone, _) => (6, alone),
        },
        itself => return (2, [itself; 4], 1),
    };
    let mut character = [0xed, 0x80 | (number >> 6 & 0x3f) as u8, 0x80 | (number & 0x3f) as u8, 0];
    let len = char::from_u32(number).map_or(3, |scalar| scalar.encode_utf8(&mut character).len());
    (escape, character, len)
}

/// What stands in a collection for a NUL of JSON, which would end its string. UTF-8 never has this byte.
pub const ESCAPED_NUL: u8 = 0xff;
