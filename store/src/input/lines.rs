//! The lines of files that people type, compressed or not, in any form in which editors save them.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{About, Result, malformed};
use crate::input::compression;
use crate::input::source::{self, Watch};
use crate::session::Session;

/// A longer line comes in several pieces.
const MAX_PIECE: usize = 1 << 16;

/// `source` without its byte-order mark, and as UTF-8 if that mark was UTF-16's.
pub fn decoding(source: impl Read) -> impl Read {
    DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(source)
}

/// Files that were joined have a byte-order mark at the start of a later line too.
pub fn without_mark(line: &[u8]) -> &[u8] {
    line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line)
}

/// The lines of `bytes`, which end in LF, CRLF or CR. The last need not end.
pub fn split(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let len = memchr::memchr2(b'\r', b'\n', bytes).unwrap_or(bytes.len());
        let (line, rest) = (!bytes.is_empty()).then(|| bytes.split_at(len))?;
        // CRCRLF is what a second conversion to CRLF leaves.
        let ending = [&b"\r\r\n"[..], b"\r\n"].into_iter().find(|ending| rest.starts_with(ending));
        bytes = rest.get(ending.map_or(1, <[u8]>::len)..).unwrap_or_default();
        Some(without_mark(line))
    })
}

/// "FASTA" or "FASTQ", if `bytes` start with a header and bases of that format.
pub fn sequence_format(bytes: &[u8]) -> Option<&'static str> {
    let is_content = |line: &&[u8]| !matches!(line.trim_ascii(), [] | [b'#' | b';', ..]);
    let mut lines = split(&bytes[..bytes.len().min(MAX_PIECE)]).filter(is_content);
    let header = lines.next()?;
    let bases = lines.find(|line| line[0] != b'>')?.trim_ascii();
    match header[0] {
        _ if !bases.iter().all(|base| base.is_ascii_alphabetic() || b"*-".contains(base)) => None,
        b'>' => Some("FASTA"),
        b'@' if lines.any(|line| line[0] == b'+') => Some("FASTQ"),
        _ => None,
    }
}

/// Blames what a decompressor reports on the content of `path`, and any other error on the system.
pub fn read_error<T>(path: &Path, line: u64, error: io::Error) -> Result<T> {
    match error.raw_os_error() {
        Some(_) => Err(error).about(path),
        None => malformed(path, format!("truncated or damaged near line {line}: {error}")),
    }
}

/// Reads the lines that are not empty.
pub struct Lines<'a> {
    pub path: &'a Path,
    source: BufReader<Box<dyn Read + 'a>>,
    watch: Option<Watch>,
    piece: Vec<u8>,
    /// The number of the line that is read next.
    line: u64,
    /// Some of that line has been read.
    is_inside_line: bool,
}

/// A line, or a part of a long one. It is never empty, and holds no line end.
pub struct Piece<'a> {
    pub bytes: &'a [u8],
    pub line: u64,
    pub starts_line: bool,
}

impl<'a> Lines<'a> {
    pub fn open(session: Session<'a>, path: &'a Path) -> Result<Self> {
        let file = source::open(path)?;
        let watch = Some(Watch::new(path, &file)?);
        let (content, _) = compression::open(file, move |warning| session.warn(path, warning)).about(path)?;
        Ok(Self { watch, ..Self::of(path, decoding(content)) })
    }

    /// The lines of `content`, which is what `path` holds.
    pub fn of(path: &'a Path, content: impl Read + 'a) -> Self {
        let source = BufReader::with_capacity(MAX_PIECE, Box::new(content) as Box<dyn Read>);
        Self { path, source, watch: None, piece: Vec::new(), line: 1, is_inside_line: false }
    }

    pub fn next(&mut self) -> Result<Option<Piece<'_>>> {
        loop {
            let line = self.line;
            let starts_line = !self.is_inside_line;
            let has_more = self.read().or_else(|error| read_error(self.path, line, error))?;
            let skipped = if starts_line { self.piece.len() - without_mark(&self.piece).len() } else { 0 };
            if self.piece.len() > skipped {
                return Ok(Some(Piece { bytes: &self.piece[skipped..], line, starts_line }));
            }
            if !has_more {
                return self.watch.as_ref().map_or(Ok(()), Watch::expect_unchanged).map(|()| None);
            }
        }
    }

    /// Reads a piece, and the line end after it. Returns false at the end of the file.
    fn read(&mut self) -> io::Result<bool> {
        self.piece.clear();
        self.is_inside_line = true;
        while self.piece.len() < MAX_PIECE {
            let block @ [_, ..] = self.source.fill_buf()? else { return Ok(false) };
            let end = memchr::memchr2(b'\r', b'\n', block);
            let len = end.unwrap_or(block.len());
            self.piece.extend_from_slice(&block[..len]);
            self.source.consume(len);
            if end.is_some() {
                // Any CRs before an LF belong to it. Without one, each ends a line.
                let mut returns = 0;
                while self.skip(b'\r')? {
                    returns += 1;
                }
                self.line += if self.skip(b'\n')? { 1 } else { returns };
                self.is_inside_line = false;
                break;
            }
        }
        Ok(true)
    }

    fn skip(&mut self, byte: u8) -> io::Result<bool> {
        let is_next = self.source.fill_buf()?.first() == Some(&byte);
        self.source.consume(is_next.into());
        Ok(is_next)
    }
}
