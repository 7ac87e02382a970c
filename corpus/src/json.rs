//! One line of JSON, as the places of its fields. So all that is not edited can be copied byte for byte.

use std::convert::Infallible;
use std::fmt;
use std::ops::Range;

use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use divsufsort_store::input::without_mark;

/// Where the values of `names` lie in `line`. Of two fields with one name the last counts, as it does in
/// Python and JavaScript. `None` if the line is blank, or JSON that is no object.
pub fn fields<const N: usize>(line: &[u8], names: [&str; N]) -> serde_json::Result<Option<[Option<Range<usize>>; N]>> {
    strict_fields(line, names).or_else(|error| match without_non_numbers(line) {
        Some(strict) => strict_fields(&strict, names),
        None => Err(error),
    })
}

/// Where the value at a dotted `path` lies in the valid `json`, for a path that is no key there. The keys on the
/// way may have dots of their own.
pub fn nested(json: &[u8], path: &str) -> Option<Range<usize>> {
    path.match_indices('.').find_map(|(dot, _)| {
        let (rest, [outer]) = (&path[dot + 1..], fields(json, [&path[..dot]]).ok()??);
        let (start, object) = outer.map(|outer| (outer.start, &json[outer]))?;
        let [inner] = fields(object, [rest]).ok()??;
        inner.or_else(|| nested(object, rest)).map(|inner| start + inner.start..start + inner.end)
    })
}

/// Whether the value at a dotted `path` in the valid `json`, or one on the way there, is a list that is not empty.
pub fn leads_into_list(json: &[u8], path: &str) -> bool {
    let mut ends = path.match_indices('.').map(|(dot, _)| dot).chain([path.len()]);
    ends.any(|end| {
        let plain = fields(json, [&path[..end]]).ok().flatten().and_then(|[value]| value);
        let value = plain.or_else(|| nested(json, &path[..end])).map_or(&[][..], |value| &json[value]);
        value.strip_prefix(b"[").is_some_and(|rest| rest.trim_ascii() != b"]")
    })
}

/// The lists of a value are nested deeper than this, as those of no test set are.
pub struct TooDeep;

/// Adds to `found` all strings under the dotted `path` in the valid JSON `value`. The path leads through lists.
pub fn strings_under(value: &[u8], path: &str, depth: usize, found: &mut Vec<Vec<u8>>) -> Result<(), TooDeep> {
    const DEEPEST: usize = 64;
    if depth > DEEPEST {
        return Err(TooDeep);
    }
    if value.starts_with(b"[") {
        let strict = without_non_numbers(value);
        let list: Vec<&RawValue> = serde_json::from_slice(strict.as_deref().unwrap_or(value)).unwrap_or_default();
        for element in list {
            strings_under(element.get().as_bytes(), path, depth + 1, found)?;
        }
        return Ok(());
    }
    let value_of = |key: &str| fields(value, [key]).ok().flatten().and_then(|[place]| place).map(|place| &value[place]);
    if let Some(whole) = value_of(path) {
        all_strings(whole, found);
        return Ok(());
    }
    for (dot, _) in path.match_indices('.') {
        if let Some(outer) = value_of(&path[..dot]) {
            strings_under(outer, &path[dot + 1..], depth + 1, found)?;
        }
    }
    Ok(())
}

/// Adds to `found` every string in the valid JSON `value` that is no key.
fn all_strings(mut value: &[u8], found: &mut Vec<Vec<u8>>) {
    while let Some(quote) = memchr::memchr(b'"', value) {
        let inside = &value[quote + 1..];
        let mut len = 0;
        while let Some(&byte) = inside.get(len).filter(|&&byte| byte != b'"') {
            len += if byte == b'\\' { 2 } else { 1 };
        }
        let Some(rest) = inside.get(len + 1..) else { return };
        if !rest.trim_ascii_start().starts_with(b":") {
            found.push(Escaped(&inside[..len]).to_vec());
        }
        value = rest;
    }
}

/// Python writes `NaN` and `Infinity`, which JSON does not have. This is `line` with an empty list of the same length
/// in the place of each, unless it has none.
fn without_non_numbers(line: &[u8]) -> Option<Vec<u8>> {
    let mut copy = None;
    let mut is_in_string = false;
    let mut at = 0;
    while let Some(&byte) = line.get(at) {
        let word = ["NaN", "Infinity", "-Infinity"].into_iter().find(|word| line[at..].starts_with(word.as_bytes()));
        if let Some(word) = word.filter(|_| !is_in_string) {
            let list = format!("[{:1$}]", "", word.len() - 2);
            copy.get_or_insert_with(|| line.to_vec())[at..][..word.len()].copy_from_slice(list.as_bytes());
            at += word.len() - 1;
        }
        is_in_string ^= byte == b'"';
        at += if byte == b'\\' { 2 } else { 1 };
    }
    copy
}

fn strict_fields<const N: usize>(
    line: &[u8],
    names: [&str; N],
) -> serde_json::Result<Option<[Option<Range<usize>>; N]>> {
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
    pub fn decode<E>(mut self, mut write: impl FnMut(&mut [u8]) -> Result<(), E>) -> Result<(), E> {
        let mut piece = [0; PIECE + CHUNK];
        while !self.0.is_empty() {
            let len = self.take_piece(PIECE, &mut piece);
            write(&mut piece[..len])?;
        }
        Ok(())
    }

    /// Takes from the front what stands for `len` bytes of text, which end with a character.
    pub fn take(&mut self, mut len: usize) -> &'a [u8] {
        let whole = self.0;
        let mut piece = [0; PIECE + CHUNK];
        while len > 0 && !self.0.is_empty() {
            len = len.saturating_sub(self.take_piece(len.min(PIECE), &mut piece));
        }
        &whole[..whole.len() - self.0.len()]
    }

    /// Moves `wanted` bytes of text to `piece`, or all that are left, and returns their number. An escaped
    /// character is not cut, so that can be up to three more.
    fn take_piece(&mut self, wanted: usize, piece: &mut [u8; PIECE + CHUNK]) -> usize {
        let mut rest = self.0;
        let mut len = 0;
        let mut last = [b'\\'; CHUNK];
        while len < wanted && !rest.is_empty() {
            // Source code has an escape every dozen bytes. A whole chunk is copied faster than so few.
            let chunk = rest.first_chunk().unwrap_or_else(|| {
                last[..rest.len()].copy_from_slice(rest);
                last[rest.len()] = b'\\';
                &last
            });
            piece[len..len + CHUNK].copy_from_slice(chunk);
            let plain = before_backslash(*chunk).min(wanted - len);
            rest = &rest[plain..];
            len += plain;
            if len < wanted && rest.first() == Some(&b'\\') {
                let (escape, character, size) = unescape(rest);
                piece[len..len + 4].copy_from_slice(&character);
                rest = &rest[escape..];
                len += size;
            }
        }
        self.0 = rest;
        len
    }
}

/// The bytes that are searched for an escape at once, and those that are unescaped for one write.
const CHUNK: usize = 16;
const PIECE: usize = 1024;

/// How many bytes of `chunk` come before its first backslash, if any.
#[inline(always)]
fn before_backslash(chunk: [u8; CHUNK]) -> usize {
    let each = |byte: u8| u128::from_le_bytes([byte; CHUNK]);
    // A backslash becomes 0, and subtracting 1 borrows first at the first 0.
    let bytes = u128::from_le_bytes(chunk) ^ each(b'\\');
    (bytes.wrapping_sub(each(1)) & !bytes & each(0x80)).trailing_zeros() as usize / 8
}

/// What each byte but `u` means after a backslash.
const ESCAPES: [u8; 256] = {
    let mut meanings = [0; 256];
    let mut byte = 0;
    while byte < meanings.len() {
        meanings[byte] = match byte as u8 {
            b'b' => 0x08,
            b'f' => 0x0c,
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            itself => itself,
        };
        byte += 1;
    }
    meanings
};

/// The length of the escape that starts `bytes`, and the bytes of its character with their number. An invalid one,
/// which only a file that has changed can have, gives some byte.
#[inline(always)]
fn unescape(bytes: &[u8]) -> (usize, [u8; 4], usize) {
    let unit = |at: usize| match *bytes.get(at..at + 6)? {
        [b'\\', b'u', ref digits @ ..] => {
            digits.iter().try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)?))
        }
        _ => None,
    };
    let Some(first) = unit(0) else {
        let letter = bytes.get(1).copied().unwrap_or_default();
        return (bytes.len().min(2), [ESCAPES[usize::from(letter)], 0, 0, 0], 1);
    };
    let (escape, number) = match (first, (0xd800..0xdc00).contains(&first).then(|| unit(6))) {
        (high, Some(Some(low @ 0xdc00..0xe000))) => (12, 0x1_0000 + ((high & 0x3ff) << 10 | low & 0x3ff)),
        (alone, _) => (6, alone),
    };
    let mut character = [0xed, 0x80 | (number >> 6 & 0x3f) as u8, 0x80 | (number & 0x3f) as u8, 0];
    let len = char::from_u32(number).map_or(3, |scalar| scalar.encode_utf8(&mut character).len());
    (escape, character, len)
}

/// Escapes fall on every place in a chunk, and on either side of the end of a piece.
#[test]
fn long_strings_of_json() {
    for padding in (0..40).chain(1000..1040) {
        let json = format!(r#""{}\\\ud83d\ude00\n\\u0041é{}\u0000\"""#, "a".repeat(padding), "b".repeat(padding % 37));
        let text: String = serde_json::from_str(&json).unwrap();
        let escaped = Escaped::of(json.as_bytes()).unwrap();
        assert_eq!(escaped.to_vec(), text.as_bytes());
        for (border, _) in text.char_indices().skip(padding.saturating_sub(20)) {
            let mut rest = escaped;
            assert_eq!(Escaped(rest.take(border)).to_vec(), text.as_bytes()[..border]);
            assert_eq!(rest.to_vec(), text.as_bytes()[border..]);
        }
    }
}

#[test]
fn lines_of_json() {
    let mut strings = 0;
    divsufsort::testing::damage(r#"{"a":[1,{}],"text":"x\n\u00e9é\ud83d\ude00\ud83d\\\"y"} "#.as_bytes(), |line| {
        // A line that changed between two readings is taken apart unchecked.
        assert!(line.starts_with(Escaped(line).take(line.len())));
        let Ok(Some([Some(value)])) = fields(line, ["text"]) else { return };
        let Some(mut escaped) = Escaped::of(&line[value.clone()]) else { return };
        let text = escaped.to_vec();
        if let Ok(expected) = serde_json::from_slice::<String>(&line[value]) {
            assert_eq!(text, expected.as_bytes());
        }
        assert_eq!(Escaped(escaped.take(text.len())).to_vec(), text);
        strings += 1;
    });
    assert!(strings > 20);
}

#[test]
fn what_python_writes_for_no_number_is_a_value() {
    let line = br#"{"NaN":NaN,"a\"":[-Infinity,Infinity],"text":"NaN \\"}"#;
    let [text, key] = fields(line, ["text", "NaN"]).unwrap().unwrap().map(|place| &line[place.unwrap()]);
    assert_eq!((text, key), (&br#""NaN \\""#[..], &b"NaN"[..]));
    assert!([&br#"{"a":1NaN}"#[..], br#"{"a":nan}"#, br#"{NaN:1}"#].into_iter().all(|line| fields(line, []).is_err()));
}
