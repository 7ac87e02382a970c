//! Arrays in files: raw, NumPy or text.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::args::{Format, Width};
use crate::failure::{Result, fail, reserve};
use crate::streams::{self, Output};

const NPY_MAGIC: &[u8] = b"\x93NUMPY";

pub trait Entry: divsufsort::Index + Display + PartialEq + Into<i64> + TryFrom<i64> {}

impl Entry for i32 {}
impl Entry for i64 {}

pub fn write<I: Entry>(output: &mut Output, format: Option<Format>, array: &[I]) -> Result<()> {
    let format = format.unwrap_or(match output.path.extension().and_then(|extension| extension.to_str()) {
        Some("npy") => Format::Npy,
        Some("txt") => Format::Text,
        _ => Format::Raw,
    });
    output.write(|out| match format {
        Format::Raw => write_raw(out, array),
        Format::Text => array.iter().try_for_each(|entry| writeln!(out, "{entry}")),
        Format::Npy => {
            let header =
                format!("{{'descr': '<i{}', 'fortran_order': False, 'shape': ({},), }}", size_of::<I>(), array.len());
            // Version 1.0, and a header of 118 bytes, so that the data starts at 128.
            out.write_all(&[NPY_MAGIC, &[1, 0, 118, 0]].concat())?;
            writeln!(out, "{header:117}")?;
            write_raw(out, array)
        }
    })?;
    output.flush()
}

fn write_raw<I: Entry>(out: &mut impl Write, array: &[I]) -> io::Result<()> {
    array.iter().try_for_each(|&entry| out.write_all(&entry.into().to_le_bytes()[..size_of::<I>()]))
}

/// A suffix array as it was read, with its format recognised.
pub struct Stored<'a> {
    pub path: &'a Path,
    bytes: Vec<u8>,
    len: usize,
    /// Where binary entries start, and their size; `None` for text.
    binary: Option<(usize, usize)>,
}

impl<'a> Stored<'a> {
    /// Reads the array of a text of `len` symbols.
    pub fn read(path: &'a Path, len: usize) -> Result<Self> {
        let bytes = streams::read(path)?;
        let raw_size = [4, 8].into_iter().find(|size| size * len == bytes.len());
        // As an entry the magic is above 2^30, and a raw array always holds a 0.
        let binary = if bytes.starts_with(NPY_MAGIC) && (len < 1 << 30 || raw_size.is_none()) {
            let Some((start, size)) = npy_layout(&bytes) else {
                return fail(path, "not a NumPy array of little-endian 32- or 64-bit integers");
            };
            Some((start, size))
        } else if !bytes.is_empty() && !bytes.contains(&0) {
            None
        } else {
            Some((0, raw_size.unwrap_or(if bytes.len() > 4 * len { 8 } else { 4 })))
        };
        if let Some((start, size)) = binary.filter(|(start, size)| start + size * len != bytes.len()) {
            let (found, expected) = (bytes.len(), start + size * len);
            return fail(path, format!("truncated, or for another text: {found} bytes where {expected} are expected"));
        }
        Ok(Self { path, bytes, len, binary })
    }

    pub fn width(&self) -> Option<Width> {
        self.binary.map(|(_, size)| if size == 4 { Width::Narrow } else { Width::Wide })
    }

    pub fn decode<I: Entry>(self) -> Result<Vec<I>> {
        let mut array = reserve(self.len, self.path)?;
        let mut push = |value: Option<i64>| match value.map(I::try_from) {
            _ if array.len() == self.len => {
                fail(self.path, format!("more than the {} entries that the text needs", self.len))
            }
            Some(Ok(entry)) => {
                array.push(entry);
                Ok(())
            }
            _ => fail(self.path, format!("entry {} is no position", array.len())),
        };
        match self.binary {
            Some((start, 4)) => self.bytes[start..]
                .as_chunks()
                .0
                .iter()
                .try_for_each(|&entry| push(Some(i32::from_le_bytes(entry).into()))),
            Some((start, _)) => {
                self.bytes[start..].as_chunks().0.iter().try_for_each(|&entry| push(Some(i64::from_le_bytes(entry))))
            }
            None => {
                let bytes = self.bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.bytes);
                let mut words = bytes.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
                words.try_for_each(|word| push(str::from_utf8(word).ok().and_then(|word| word.parse().ok())))
            }
        }?;
        if array.len() < self.len {
            return fail(
                self.path,
                format!("truncated, or for another text: {} entries where {} are expected", array.len(), self.len),
            );
        }
        Ok(array)
    }
}

fn npy_layout(bytes: &[u8]) -> Option<(usize, usize)> {
    let header = match bytes[NPY_MAGIC.len()..] {
        [1, _, a, b, ..] => 10..10 + usize::from(u16::from_le_bytes([a, b])),
        [2 | 3, _, a, b, c, d, ..] => 12..12 + u32::from_le_bytes([a, b, c, d]) as usize,
        _ => return None,
    };
    let fields = str::from_utf8(bytes.get(header.clone())?).ok()?;
    let has_size = |size: &usize| ['i', 'u'].iter().any(|kind| fields.contains(&format!("'<{kind}{size}'")));
    Some((header.end, [4, 8].into_iter().find(has_size)?))
}
