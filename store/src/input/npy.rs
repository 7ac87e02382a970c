//! The header of NumPy's `.npy` files.

use std::path::Path;

use crate::error::{Result, malformed};

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// No header is longer than this.
pub const MAX_HEADER: usize = 1 << 16;

/// A one-dimensional array of integers.
pub struct Integers {
    /// The bytes before the first.
    pub start: usize,
    pub len: u64,
    pub size: usize,
    pub is_big_endian: bool,
    pub is_signed: bool,
    /// The type, as NumPy writes it.
    pub name: String,
}

/// Reads the header from `bytes`, the first of the file `path`. They start with [`MAGIC`].
pub fn parse(path: &Path, bytes: &[u8]) -> Result<Integers> {
    let Some((start, kind, shape)) = fields(&bytes[..bytes.len().min(MAX_HEADER)]) else {
        return malformed(path, "not a NumPy array: its header is cut short or malformed");
    };
    let name = format!("'{}'", kind.escape_debug());
    let &[order @ (b'<' | b'>' | b'|' | b'='), sign @ (b'i' | b'u'), size @ (b'1' | b'2' | b'4' | b'8')] =
        kind.as_bytes()
    else {
        return malformed(path, format!("a NumPy array of type {name}, where plain integers are needed"));
    };
    let [len] = shape[..] else {
        let shape = Vec::from_iter(shape.iter().map(u64::to_string)).join(", ");
        return malformed(path, format!("a NumPy array of shape ({shape}), where one dimension is needed"));
    };
    let is_big_endian = order == b'>' || (order == b'=' && cfg!(target_endian = "big"));
    Ok(Integers { start, len, size: usize::from(size - b'0'), is_big_endian, is_signed: sign == b'i', name })
}

/// Where the elements start, their type, and the shape. A library for this would bring a parser of
/// Python with it, which takes a fifth of the whole build.
fn fields(bytes: &[u8]) -> Option<(usize, &str, Vec<u64>)> {
    let (dictionary, len) = match *bytes.get(MAGIC.len()..)? {
        [1, _, a, b, ..] => (10, usize::from(u16::from_le_bytes([a, b]))),
        [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => return None,
    };
    let header = bytes[dictionary..].get(..len)?.utf8_chunks().next()?.valid();
    let value = |key: &str| Some(header.rsplit_once(key)?.1.split_once(':')?.1.trim_start());
    // The type of a record is a list, and not a string.
    let kind =
        value("descr")?.strip_prefix(['\'', '"']).map_or(Some("record"), |kind| kind.split(['\'', '"']).next())?;
    let sizes = value("shape")?.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim);
    // Python 2 wrote an L after a long integer.
    let shape = sizes.filter(|size| !size.is_empty()).map(|size| size.trim_end_matches('L').parse().ok());
    Some((dictionary + len, kind, shape.collect::<Option<_>>()?))
}

/// The bytes of the header that [`header`] writes.
pub const HEADER_LEN: u64 = 128;

/// The header of `len` little-endian signed integers of `size` bytes.
pub fn header(size: usize, len: usize) -> Vec<u8> {
    let fields = format!("{{'descr': '<i{size}', 'fortran_order': False, 'shape': ({len},), }}");
    // Version 1.0, and 118 more bytes.
    [MAGIC, &[1, 0, 118, 0], format!("{fields:117}\n").as_bytes()].concat()
}
