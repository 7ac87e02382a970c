//! Reading arrays, in whichever format they were stored.

use std::borrow::Cow;
use std::path::Path;

use npyz::{DType, Endianness, NpyHeader, TypeChar};

use crate::args::Width;
use crate::arrays::{Entry, NPY_MAGIC};
use crate::failure::{Result, fail, reserve};
use crate::lines;
use crate::source::Content;

/// A suffix array as it was read, with its format recognised.
pub struct Stored<'a> {
    pub path: &'a Path,
    content: Content,
    len: usize,
    /// `None` for text.
    binary: Option<Layout>,
}

/// How binary entries are stored.
#[derive(Clone, Copy)]
struct Layout {
    start: usize,
    size: usize,
    is_big_endian: bool,
    is_signed: bool,
}

impl Layout {
    fn raw(size: usize) -> Self {
        Self { start: 0, size, is_big_endian: false, is_signed: true }
    }

    fn value(self, entry: &[u8]) -> i64 {
        let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        let value = if self.is_big_endian { entry.iter().fold(0, append) } else { entry.iter().rev().fold(0, append) };
        let unused = if self.is_signed { 64 - 8 * self.size } else { 0 };
        ((value << unused) as i64) >> unused
    }
}

impl<'a> Stored<'a> {
    /// Opens the array of a text of `len` symbols.
    pub fn open(path: &'a Path, len: usize) -> Result<Self> {
        let content = Content::of(path)?;
        let bytes_for = |size: usize| len as u64 * size as u64;
        let raw_size = [4, 8].into_iter().find(|&size| bytes_for(size) == content.len() as u64);
        // As an entry the magic is above 2^30.
        let binary = if content.starts_with(NPY_MAGIC) && (len < 1 << 30 || raw_size.is_none()) {
            Some(npy_layout(path, &content, len)?)
        } else if is_text(&content) {
            None
        } else {
            Some(Layout::raw(raw_size.unwrap_or(if content.len() as u64 > bytes_for(4) { 8 } else { 4 })))
        };
        let (found, expected) =
            (content.len() as u64, binary.map(|layout| layout.start as u64 + bytes_for(layout.size)));
        if let Some(expected) = expected.filter(|&expected| expected != found) {
            return fail(path, format!("truncated, or for another text: {found} bytes where {expected} are expected"));
        }
        Ok(Self { path, content, len, binary })
    }

    pub fn width(&self) -> Option<Width> {
        let is_narrow = |layout: Layout| layout.size <= 4 && i32::try_from(self.len).is_ok();
        self.binary.map(|layout| if is_narrow(layout) { Width::Narrow } else { Width::Wide })
    }

    /// The entries: the file itself if they are stored as this machine holds them, or else a copy.
    pub fn entries<I: Entry>(&self) -> Result<Cow<'_, [I]>> {
        let Some(layout) = self.binary else {
            let text = lines::decode(self.path, &self.content)?;
            let words = text.split(u8::is_ascii_whitespace).map(lines::without_mark).filter(|word| !word.is_empty());
            return self.collect(words.map(|word| str::from_utf8(word).ok()?.parse().ok()));
        };
        let bytes = &self.content[layout.start..];
        let is_native = layout.size == size_of::<I>() && layout.is_big_endian == cfg!(target_endian = "big");
        match bytemuck::try_cast_slice(bytes) {
            Ok(entries) if is_native => Ok(entries.into()),
            _ => self.collect(bytes.chunks(layout.size).map(|entry| Some(layout.value(entry)))),
        }
    }

    fn collect<I: Entry>(&self, values: impl Iterator<Item = Option<i64>>) -> Result<Cow<'_, [I]>> {
        let (path, len, mut array) = (self.path, self.len, reserve(self.len, self.path)?);
        for value in values {
            match value.map(I::try_from) {
                Some(Ok(_)) if array.len() == len => {
                    return fail(path, format!("more than the {len} entries that the text needs"));
                }
                Some(Ok(entry)) => array.push(entry),
                _ => return fail(path, format!("entry {} is no position", array.len())),
            }
        }
        if array.len() < len {
            return fail(
                path,
                format!("truncated, or for another text: {} entries where {len} are expected", array.len()),
            );
        }
        Ok(array.into())
    }
}

/// A binary array holds the entry 0, which is no character in UTF-8 or in UTF-16. And the top byte
/// of most entries is a control character, so a large array is recognised from its first page.
fn is_text(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(4096)];
    let is_control = |unit: u16| unit < 0x20 && !(unit as u8).is_ascii_whitespace();
    let mut units = start.as_chunks().0.iter().skip(1);
    let is_plain = |unit: u16| (unit < 0x7f || unit == 0xfeff) && !is_control(unit);
    match start {
        [] => false,
        [0xff, 0xfe, ..] => units.all(|&unit| is_plain(u16::from_le_bytes(unit))),
        [0xfe, 0xff, ..] => units.all(|&unit| is_plain(u16::from_be_bytes(unit))),
        _ => !start.iter().any(|&byte| is_control(byte.into())),
    }
}

fn npy_layout(path: &Path, bytes: &[u8], len: usize) -> Result<Layout> {
    let mut rest = bytes;
    // The parser allocates what the header claims for its own length.
    let is_whole =
        !matches!(bytes[NPY_MAGIC.len()..], [2 | 3, _, a, b, c, d, ..] if u32::from_le_bytes([a, b, c, d]) > 1 << 20);
    let Some(header) = is_whole.then(|| NpyHeader::from_reader(&mut rest).ok()).flatten() else {
        return fail(path, "not a NumPy array: its header is cut short or malformed");
    };
    let integer = match header.dtype() {
        DType::Plain(kind) if matches!(kind.type_char(), TypeChar::Int | TypeChar::Uint) => kind,
        other => {
            return fail(path, format!("a NumPy array of type {}, where plain integers are needed", other.descr()));
        }
    };
    match *header.shape() {
        [found] if found == len as u64 => Ok(Layout {
            start: bytes.len() - rest.len(),
            size: integer.size_field() as usize,
            is_big_endian: integer.endianness() == Endianness::Big,
            is_signed: integer.type_char() == TypeChar::Int,
        }),
        [found] => fail(path, format!("for another text: a NumPy array of shape ({found},), where ({len},) is needed")),
        ref shape => {
            let shape = shape.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
            fail(path, format!("a NumPy array of shape ({shape}), where ({len},) is needed"))
        }
    }
}
