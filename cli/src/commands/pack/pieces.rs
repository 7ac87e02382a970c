//! The lines of a file, gzipped or not, in any form in which editors save them. Long lines come in pieces.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::read::MultiGzDecoder;

use crate::files::lines;

const MAX_PIECE: usize = 1 << 16;

pub struct Pieces {
    source: BufReader<Box<dyn Read + Send>>,
    piece: Vec<u8>,
    /// The number of the line that is read next, and whether some of it has been.
    line: u64,
    is_inside_line: bool,
}

/// It is never empty, and holds no line end.
pub struct Piece<'a> {
    pub bytes: &'a [u8],
    pub line: u64,
    pub starts_line: bool,
}

impl Pieces {
    pub fn new(file: File) -> io::Result<Self> {
        let mut magic = Vec::new();
        (&file).take(2).read_to_end(&mut magic)?;
        let (is_gzip, whole) = (magic == [0x1f, 0x8b], Cursor::new(magic).chain(file));
        let source: Box<dyn Read + Send> = if is_gzip {
            Box::new(lines::decoding(MultiGzDecoder::new(whole)))
        } else {
            Box::new(lines::decoding(whole))
        };
        Ok(Self {
            source: BufReader::with_capacity(MAX_PIECE, source),
            piece: Vec::new(),
            line: 1,
            is_inside_line: false,
        })
    }

    pub fn next(&mut self) -> io::Result<Option<Piece<'_>>> {
        loop {
            let (line, starts_line) = (self.line, !self.is_inside_line);
            let has_more = self.read().map_err(|error| match error.raw_os_error() {
                Some(_) => error,
                None => io::Error::other(format!("truncated or damaged near line {line}: {error}")),
            })?;
            let skipped = if starts_line { self.piece.len() - lines::without_mark(&self.piece).len() } else { 0 };
            if self.piece.len() > skipped {
                return Ok(Some(Piece { bytes: &self.piece[skipped..], line, starts_line }));
            }
            if !has_more {
                return Ok(None);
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
