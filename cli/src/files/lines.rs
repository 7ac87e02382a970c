//! Files that people type, in the forms in which editors save them.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::failure::{Result, fail};

const MARK: &[u8] = "\u{feff}".as_bytes();

/// `bytes` without their byte-order mark, and as UTF-8 if that mark was UTF-16's.
pub fn decode<'a>(path: &Path, bytes: &'a [u8]) -> Result<Cow<'a, [u8]>> {
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) {
        return fail(path, "is in UTF-32; save it as UTF-8");
    }
    match Encoding::for_bom(bytes) {
        Some((encoding, skipped)) if encoding != UTF_8 => {
            match encoding.decode_without_bom_handling_and_without_replacement(&bytes[skipped..]) {
                Some(text) => Ok(text.into_owned().into_bytes().into()),
                None => fail(path, "starts with the byte-order mark of UTF-16, but is not UTF-16"),
            }
        }
        _ => Ok(without_mark(bytes).into()),
    }
}

/// [`decode`] for a stream. What is not UTF-16 after that mark becomes the replacement character.
pub fn decoding(source: impl Read) -> impl Read {
    DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(source)
}

/// Files that were joined have a mark at the start of a later line too.
pub fn without_mark(line: &[u8]) -> &[u8] {
    line.strip_prefix(MARK).unwrap_or(line)
}

/// The lines of `bytes`, which end in LF, CRLF or CR. The last need not end.
pub fn split(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        let len = bytes.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(bytes.len());
        let (line, rest) = (!bytes.is_empty()).then(|| bytes.split_at(len))?;
        // CRCRLF is what a second conversion to CRLF leaves.
        let ending = [&b"\r\r\n"[..], b"\r\n"].into_iter().find(|ending| rest.starts_with(ending));
        bytes = rest.get(ending.map_or(1, <[u8]>::len)..).unwrap_or_default();
        Some(without_mark(line))
    })
}

/// Whether `bytes` look like ASCII in UTF-16 with no byte-order mark: every second one is 0.
pub fn look_like_utf16(bytes: &[u8]) -> bool {
    let is_wide = |high: usize| bytes.as_chunks::<2>().0.iter().all(|unit| unit[high] == 0 && unit[1 - high] != 0);
    bytes.len() >= 4 && bytes.len().is_multiple_of(2) && (is_wide(0) || is_wide(1))
}
