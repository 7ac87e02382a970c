//! Telling the format of a suffix array from its size and its content.

use std::path::Path;

use npyz::{DType, Endianness, NpyHeader, TypeChar};

use super::encoding::{Layout, NPY_MAGIC};
use super::text::Text;
use crate::failure::{Result, fail};

/// Fills a buffer from an offset in the file.
pub type ReadAt<'a> = &'a dyn Fn(u64, &mut [u8]) -> Result<()>;

/// The layout of `path`, which has `size` bytes and is for `text`. `None` is the text format.
pub fn layout(path: &Path, size: u64, read: ReadAt, text: &Text) -> Result<Option<Layout>> {
    let head = |len: u64| {
        let mut head = vec![0; size.min(len) as usize];
        read(0, &mut head).map(|()| head)
    };
    let (len, start) = (text.len(), head(4096)?);
    let [narrow, wide] = [4, 8].map(Layout::raw);
    let [packed, offsets] = [1, text.symbols.size()].map(|scale| Layout::packed(text, scale));
    let fits = |layout: &Layout| layout.offset(len) == size;
    let positions = [Layout { is_signed: i32::try_from(len).is_ok(), ..narrow }, wide, packed].into_iter().find(fits);
    let headerless = match positions {
        Some(_) if fits(&offsets) && offsets.is_by_bytes() && holds_offsets(offsets, len, read)? => Some(offsets),
        _ => positions.or(Some(offsets).filter(fits)),
    };
    let layout = match start.starts_with(NPY_MAGIC).then(|| npy_layout(path, &head(2 << 20)?, len)) {
        // In a long text, the magic can be an entry or two.
        Some(npy) if npy.is_ok() || headerless.is_none() || len < 1 << 22 => npy?,
        // Packed entries can look like text for a page, but as text an array is always longer.
        _ if is_text(&start) && (start.len() as u64 == size || !(fits(&packed) || fits(&offsets))) => return Ok(None),
        _ => headerless.unwrap_or(if size > narrow.offset(len) { wide } else { narrow }),
    };
    match layout.offset(len) {
        expected if expected == size => Ok(Some(layout)),
        expected => fail(path, format!("truncated, or for another text: {size} bytes where {expected} are expected")),
    }
}

/// Tells byte offsets from positions of the same size. Half of the offsets are too large for a
/// position, and half of the positions fall inside a symbol, so a few scattered entries decide.
fn holds_offsets(offsets: Layout, len: usize, read: ReadAt) -> Result<bool> {
    /// A prime, so that its multiples reach every entry of a short array.
    const STRIDE: u64 = 2_654_435_761;
    let entry = &mut [0; 8][..offsets.size];
    for step in 0..len.min(1000) as u64 {
        read(offsets.offset((step * STRIDE % len as u64) as usize), entry)?;
        match offsets.value(entry) {
            -1 => return Ok(false),
            position if position as u64 * offsets.scale as u64 >= len as u64 => return Ok(true),
            _ => {}
        }
    }
    Ok(false)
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
            start: (bytes.len() - rest.len()) as u64,
            size: integer.size_field() as usize,
            is_big_endian: integer.endianness() == Endianness::Big,
            is_signed: integer.type_char() == TypeChar::Int,
            scale: 1,
        }),
        [found] => fail(path, format!("for another text: a NumPy array of shape ({found},), where ({len},) is needed")),
        ref shape => {
            let shape = shape.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
            fail(path, format!("a NumPy array of shape ({shape}), where ({len},) is needed"))
        }
    }
}
