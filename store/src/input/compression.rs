//! Compressed files.
//!
//! Each format is one library's. The crates that choose among them are not used, since they take any text
//! that starts with `BZ` for bzip2, end at the first stream of an xz file, or refuse files of a few bytes.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;

/// The formats that are read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Compression {
    /// gzip, with BGZF and RAZF.
    Gzip,
    /// bzip2.
    Bzip2,
    /// xz.
    Xz,
    /// Zstandard.
    Zstd,
}

impl Compression {
    /// That of a file which starts with these bytes.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            // A block follows the level, or else the end of the stream does.
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, b'r', b'E', b'8', ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            // pzstd starts with a skippable frame.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    /// Whether the name of a file says that it is compressed.
    pub fn is_named(path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        ["gz", "bgz", "bz2", "xz", "zst", "zstd"].iter().any(|known| extension.eq_ignore_ascii_case(known))
    }
}

/// The error of a BGZF file that lacks its end marker.
#[derive(Debug)]
pub struct Unfinished;

impl std::fmt::Display for Unfinished {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("no end marker")
    }
}

impl std::error::Error for Unfinished {}

type Rejoined<R> = io::Chain<Cursor<Vec<u8>>, R>;

/// Up to `len` first bytes of `source`, and all of it.
pub fn peek<R: Read>(mut source: R, len: usize) -> io::Result<(Vec<u8>, Rejoined<R>)> {
    let mut start = Vec::new();
    source.by_ref().take(len as u64).read_to_end(&mut start)?;
    Ok((start.clone(), Cursor::new(start).chain(source)))
}

/// The content of `file`, which has this `compression`.
pub fn open(
    file: impl Read + Send + 'static,
    compression: Option<Compression>,
    allow_truncated: bool,
) -> io::Result<Box<dyn Read + Send>> {
    let whole = BufReader::with_capacity(1 << 16, file);
    let content: Box<dyn Read + Send> = match compression {
        None => Box::new(whole),
        Some(Compression::Gzip) => {
            Box::new(Members { current: Some(GzDecoder::new(whole)), has_data: false, allow_truncated })
        }
        Some(Compression::Bzip2) => Box::new(bzip2::bufread::MultiBzDecoder::new(whole)),
        Some(Compression::Xz) => Box::new(lzma_rust2::XzReader::new(whole, true)),
        Some(Compression::Zstd) => {
            let mut decoder = zstd::Decoder::with_buffer(whole)?;
            // Corpora are often written with `--long=31`.
            decoder.window_log_max(if usize::BITS == 64 { 31 } else { 30 })?;
            Box::new(decoder)
        }
    };
    Ok(content)
}

/// The members of a gzip file, one after the other. Zeros may follow each, as they do on tapes.
struct Members<R> {
    current: Option<GzDecoder<R>>,
    /// Whether the current member has given any bytes.
    has_data: bool,
    allow_truncated: bool,
}

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.current.as_mut().filter(|_| !buffer.is_empty()) {
            if let len @ 1.. = member.read(buffer)? {
                self.has_data = true;
                return Ok(len);
            }
            let extra = member.header().and_then(|header| header.extra()).unwrap_or_default();
            let (is_bgzf, is_razf) = (extra.starts_with(b"BC"), extra.starts_with(b"RAZF"));
            let mut rest = self.current.take().expect("a member has just ended").into_inner();
            if is_razf {
                skip_razf_index(&mut rest)?;
            }
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            if !rest.fill_buf()?.is_empty() {
                self.current = Some(GzDecoder::new(rest));
                self.has_data = false;
            } else if is_bgzf && self.has_data && !self.allow_truncated {
                return Err(io::Error::other(Unfinished));
            }
        }
        Ok(0)
    }
}

/// RAZF is a member and then an index: the number of its blocks, 8 bytes for each 2^17 of those or part of that, 4 for
/// each block, and two lengths. The member has its own checksum, so nothing is lost if the index is cut short.
fn skip_razf_index(file: &mut impl Read) -> io::Result<()> {
    let mut count = Vec::new();
    file.take(4).read_to_end(&mut count)?;
    let blocks = u64::from(count.try_into().map_or(0, u32::from_be_bytes));
    io::copy(&mut file.take(8 * ((blocks >> 17) + 1) + 4 * blocks + 16), &mut io::sink()).map(drop)
}
