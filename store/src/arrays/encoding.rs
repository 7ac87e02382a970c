//! How the entries of an array lie in a file, and writing them.

use std::io::Write;
use std::path::Path;

use crate::error::{Cause, Result, fail, unsupported};
use crate::input::npy;
use crate::options::{Format, Symbols, Width};
use crate::output::file::Output;
use crate::text::TextFile;

pub trait Entry: divsufsort::Index + bytemuck::Pod + Into<i64> + TryFrom<i64> {}

impl Entry for i32 {}
impl Entry for i64 {}

/// How binary entries are stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    /// The bytes before the first.
    pub start: u64,
    pub size: usize,
    pub is_big_endian: bool,
    pub is_signed: bool,
    /// What a position is multiplied by. It is more than 1 in infini-gram's table of tokens, which
    /// also sorts them by their bytes.
    pub scale: usize,
}

impl Layout {
    pub fn raw(size: usize) -> Self {
        Self { start: 0, size, is_big_endian: false, is_signed: true, scale: 1 }
    }

    /// The fewest bytes that hold any position of `text`, times `scale`.
    pub fn packed(text: &TextFile, scale: usize) -> Self {
        let largest = (text.len() * scale).max(2) - 1;
        Self { is_signed: false, scale, ..Self::raw(largest.ilog2() as usize / 8 + 1) }
    }

    pub fn is_by_bytes(self) -> bool {
        self.scale > 1
    }

    pub fn offset(self, index: usize) -> u64 {
        self.start + index as u64 * self.size as u64
    }

    /// An offset that falls inside a symbol gives -1.
    #[inline]
    pub fn value(self, entry: &[u8]) -> i64 {
        let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        let value = if self.is_big_endian { entry.iter().fold(0, append) } else { entry.iter().rev().fold(0, append) };
        let unused = if self.is_signed { 64 - 8 * self.size } else { 0 };
        let value = ((value << unused) as i64) >> unused;
        if value & (self.scale as i64 - 1) == 0 { value >> self.scale.ilog2() } else { -1 }
    }
}

/// How an array is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoding {
    pub format: Format,
    /// Text has the layout that it would have as `raw`.
    pub layout: Layout,
    pub len: usize,
}

impl Encoding {
    /// Without a `format`, the name of the output suggests one.
    pub fn choose(text: &TextFile, format: Option<Format>, width: Option<Width>, output: &Path) -> Result<Self> {
        let format = format.unwrap_or(match output.extension().and_then(|extension| extension.to_str()) {
            Some("npy") => Format::Npy,
            Some("txt") => Format::Text,
            _ => Format::Raw,
        });
        let raw = Layout::raw(text.width(width)?.size());
        let layout = match format {
            Format::Raw | Format::Text => raw,
            Format::Npy => Layout { start: npy::HEADER_LEN, ..raw },
            _ if width.is_some() => return fail(output, Cause::Contradiction("format", "width")),
            Format::InfiniGram if text.symbols == Symbols::Strings => {
                return unsupported(output, "infini-gram has no collections of strings; use bytes, u16 or u32");
            }
            Format::Packed => Layout::packed(text, 1),
            Format::InfiniGram => Layout::packed(text, text.symbols.size()),
        };
        Ok(Self { format, layout, len: text.len() })
    }

    /// The smallest that holds a suffix array of `text`.
    pub fn packed(text: &TextFile) -> Self {
        Self { format: Format::Packed, layout: Layout::packed(text, 1), len: text.len() }
    }

    pub fn is_binary(self) -> bool {
        self.format != Format::Text
    }

    /// The size of a suffix array's file.
    pub fn file_len(self) -> u64 {
        if self.is_binary() {
            return self.layout.offset(self.len);
        }
        // Each entry has a digit and a line end, and one more digit for each power of ten that it reaches.
        2 * self.len as u64 + (1..19).map(|power| (self.len as u64).saturating_sub(10u64.pow(power))).sum::<u64>()
    }

    pub fn header(self) -> Vec<u8> {
        if self.format == Format::Npy { npy::header(self.layout.size, self.len) } else { Vec::new() }
    }

    /// Hands `entries` to `write` as bytes, a cache's worth at a time.
    pub fn encode<I: Entry, E>(
        self,
        entries: &[I],
        mut write: impl FnMut(&[u8]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let Layout { size, scale, .. } = self.layout;
        if self.is_binary() && (size, scale) == (size_of::<I>(), 1) && cfg!(target_endian = "little") {
            return write(bytemuck::cast_slice(entries));
        }
        let mut bytes = Vec::new();
        entries.chunks(1 << 13).try_for_each(|entries| {
            match (self.is_binary(), size, scale) {
                (true, 4, 1) => {
                    bytes.resize(4 * entries.len(), 0);
                    let slots = bytes.as_chunks_mut().0.iter_mut();
                    slots.zip(entries).for_each(|(slot, &entry)| *slot = (entry.into() as u32).to_le_bytes());
                }
                (true, ..) => {
                    // Each entry is written as eight bytes, of which the next overwrites those too many.
                    bytes.resize(entries.len() * size + 8, 0);
                    for (i, &entry) in entries.iter().enumerate() {
                        bytes[i * size..][..8].copy_from_slice(&(entry.into() * scale as i64).to_le_bytes());
                    }
                    bytes.truncate(entries.len() * size);
                }
                (false, ..) => {
                    bytes.clear();
                    entries.iter().for_each(|&entry| _ = writeln!(bytes, "{}", entry.into()));
                }
            }
            write(&bytes)
        })
    }

    /// Writes entries from index `start` on, which follow those that `output` has.
    pub fn write<I: Entry>(self, output: &mut Output, start: usize, entries: &[I]) -> Result<()> {
        output.write(|out| {
            out.write_all(&if start == 0 { self.header() } else { Vec::new() })?;
            self.encode(entries, |bytes| out.write_all(bytes))
        })
    }
}
