//! Telling the format of a suffix array from its size and its content.

use std::path::Path;

use crate::arrays::encoding::Layout;
use crate::error::{Cause, Result, fail};
use crate::input::lines::{Form, Lines};
use crate::input::npy;
use crate::text::TextFile;

/// Fills a buffer from an offset in the file.
pub type ReadAt<'a> = &'a dyn Fn(u64, &mut [u8]) -> Result<()>;

/// Enough of a file to tell digits from binary entries.
const PAGE: usize = 4096;

/// From this length on, the six bytes of NumPy's magic can be the first entries of an array with no header.
const MAGIC_IS_AN_ENTRY_FROM: usize = 1 << 22;

/// The layout of `path`, which has `size` bytes and is for `text`. `None` is the text format.
///
/// A layout that is returned accounts for exactly `size` bytes, so every entry can be read. Nothing is
/// known yet of the values. The formats are tried in this order: NumPy's by its magic, the text format by
/// its characters, and those with no header by their size.
pub fn layout(path: &Path, size: u64, read: ReadAt, text: &TextFile) -> Result<Option<Layout>> {
    let mut start = vec![0; size.min(npy::MAX_HEADER as u64) as usize];
    read(0, &mut start)?;
    let headerless = headerless(size, read, text)?;

    if start.starts_with(npy::MAGIC) {
        let with_header = npy_layout(path, &start, text.len());
        let magic_may_be_data = headerless.is_some() && text.len() >= MAGIC_IS_AN_ENTRY_FROM;
        if with_header.is_ok() || !magic_may_be_data {
            return expect_size(path, size, with_header?, text.len());
        }
    }

    // Packed entries can pass for characters throughout a page, but the same array as text is always longer.
    let is_packed = headerless.is_some_and(|layout| layout.size == Layout::packed(text, layout.scale).size);
    if is_text(path, &start) && (size <= PAGE as u64 || !is_packed) {
        return Ok(None);
    }

    // If no size fits, the message is about the raw array that comes nearest.
    let is_too_long_for_narrow = size > Layout::raw(4).offset(text.len());
    let nearest = Layout::raw(if is_too_long_for_narrow { 8 } else { 4 });
    expect_size(path, size, headerless.unwrap_or(nearest), text.len())
}

fn expect_size(path: &Path, size: u64, layout: Layout, len: usize) -> Result<Option<Layout>> {
    let expected = layout.offset(len);
    if size == expected {
        return Ok(Some(layout));
    }
    fail(path, Cause::WrongArray(format!("truncated, or for another text: {size} bytes where {expected} are expected")))
}

/// The layout with no header that has exactly `size` bytes, if there is one.
fn headerless(size: u64, read: ReadAt, text: &TextFile) -> Result<Option<Layout>> {
    let fits = |layout: &Layout| layout.offset(text.len()) == size;
    let narrow = Layout { is_signed: i32::try_from(text.len()).is_ok(), ..Layout::raw(4) };
    let positions = [narrow, Layout::raw(8), Layout::packed(text, 1)].into_iter().find(fits);
    let offsets = Some(Layout::packed(text, text.symbols.size())).filter(|layout| fits(layout) && layout.is_by_bytes());
    match (positions, offsets) {
        (Some(_), Some(offsets)) if holds_offsets(offsets, text.len(), read)? => Ok(Some(offsets)),
        _ => Ok(positions.or(offsets)),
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
fn is_text(path: &Path, bytes: &[u8]) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let read = || {
        let mut lines = Lines::of(path, &bytes[..bytes.len().min(PAGE)], Form::Typed)?;
        while let Some(line) = lines.next_piece()? {
            // The page may end inside a byte-order mark.
            if !line.bytes.iter().all(is_plain) && !"\u{feff}".as_bytes().starts_with(line.bytes) {
                return Ok(false);
            }
        }
        Result::Ok(!bytes.is_empty())
    };
    read().unwrap_or(false)
}

fn npy_layout(path: &Path, start: &[u8], len: usize) -> Result<Layout> {
    let npy::Integers { start, len: found, size, is_big_endian, is_signed, .. } = npy::parse(path, start)?;
    if found != len as u64 {
        let why = format!("for another text: a NumPy array of shape ({found},), where ({len},) is needed");
        return fail(path, Cause::WrongArray(why));
    }
    Ok(Layout { start: start as u64, size, is_big_endian, is_signed, scale: 1 })
}
