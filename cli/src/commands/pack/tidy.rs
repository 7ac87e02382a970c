//! FASTA and FASTQ as people save them, rewritten as the parser needs them.
//!
//! Blank lines, comments and spaces go. The wrapped lines of a FASTQ record are joined. And since the
//! parser holds a whole record, a long FASTA record is cut into several.

use std::io::{self, Read};

use super::pieces::{Piece, Pieces};

/// The header of a record that goes on with the one before. No file may have it.
pub const CONTINUED: &[u8] = b"\0";

const MAX_BASES: usize = 1 << 20;

/// What the last line was.
#[derive(Clone, Copy, PartialEq)]
enum Line {
    Nothing,
    FastaHeader,
    FastaBases,
    FastqHeader,
    FastqBases,
    Plus,
    Qualities,
}

pub struct Tidy {
    pieces: Pieces,
    state: State,
    /// How much of the state's output has been read.
    taken: usize,
    /// The parser does not pass every error on, so the reader ends and keeps it here.
    pub fault: Option<io::Error>,
}

struct State {
    last: Line,
    /// The rest of this line is dropped.
    is_comment: bool,
    bases: usize,
    qualities: usize,
    output: Vec<u8>,
}

impl Tidy {
    pub fn new(pieces: Pieces) -> Self {
        let state = State { last: Line::Nothing, is_comment: false, bases: 0, qualities: 0, output: Vec::new() };
        Self { pieces, state, taken: 0, fault: None }
    }

    /// Returns false at the end of the file.
    fn refill(&mut self) -> io::Result<bool> {
        self.state.output.clear();
        self.taken = 0;
        let Some(piece) = self.pieces.next()? else {
            let last = std::mem::replace(&mut self.state.last, Line::Nothing);
            self.state.output.extend(match last {
                Line::Nothing => &b""[..],
                Line::Plus => b"\n\n",
                _ => b"\n",
            });
            return Ok(last != Line::Nothing);
        };
        let fault = |fault| io::Error::other(format!("line {}: {fault}", piece.line));
        self.state.add(&piece).map(|()| true).map_err(fault)
    }
}

impl Read for Tidy {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.taken == self.state.output.len() {
            if self.fault.is_some() || !self.refill().map_err(|fault| self.fault = Some(fault)).unwrap_or(false) {
                return Ok(0);
            }
        }
        (&self.state.output[self.taken..]).read(buffer).inspect(|len| self.taken += len)
    }
}

impl State {
    fn add(&mut self, piece: &Piece) -> Result<(), String> {
        if piece.starts_line {
            let is_fasta = matches!(self.last, Line::Nothing | Line::FastaHeader | Line::FastaBases);
            self.is_comment = piece.bytes.trim_ascii().is_empty() || (is_fasta && piece.bytes[0] == b';');
            if !self.is_comment {
                self.start_line(piece.bytes[0])?;
            }
        }
        let (len, solid) = (self.output.len(), piece.bytes.iter().filter(|byte| !b" \t".contains(byte)));
        match self.last {
            _ if self.is_comment => {}
            Line::FastaBases | Line::FastqBases => {
                self.output.extend(solid);
                self.bases += self.output.len() - len;
                if let Some(stray) =
                    self.output[len..].iter().find(|base| !base.is_ascii_graphic() || b">@".contains(base))
                {
                    return Err(format!("'{}' is no base", stray.escape_ascii()));
                }
            }
            Line::Qualities => {
                self.output.extend(solid);
                self.qualities += self.output.len() - len;
            }
            _ if piece.bytes.contains(&0) => return Err("a header holds a 0 byte".to_owned()),
            _ => self.output.extend(piece.bytes),
        }
        if self.last == Line::FastaBases && !self.is_comment && self.bases >= MAX_BASES {
            self.output.extend([b"\n>", CONTINUED, b"\n"].concat());
            self.bases = 0;
        }
        Ok(())
    }

    /// Decides what a line is from its first byte, and ends the line before unless the two are joined.
    fn start_line(&mut self, first: u8) -> Result<(), String> {
        let (line, before): (_, &[u8]) = match (self.last, first) {
            (Line::Nothing, b'>') => (Line::FastaHeader, b""),
            (Line::Nothing, b'@') => (Line::FastqHeader, b""),
            (Line::Nothing, _) => return Err("neither FASTA nor FASTQ; --lines takes any text".to_owned()),
            (Line::FastaHeader, b'>') => (Line::FastaHeader, b"\n\n"),
            (Line::FastaBases, b'>') => (Line::FastaHeader, b"\n"),
            (Line::FastaHeader, _) => (Line::FastaBases, b"\n"),
            (Line::FastqHeader, b'+') => (Line::Plus, b"\n\n"),
            (Line::FastqBases, b'+') => (Line::Plus, b"\n"),
            (Line::FastqHeader, _) => (Line::FastqBases, b"\n"),
            (bases @ (Line::FastaBases | Line::FastqBases), _) => (bases, b""),
            // A quality can be any character, so only their number tells where they end.
            (Line::Plus, _) if self.bases > 0 => (Line::Qualities, b"\n"),
            (Line::Qualities, _) if self.qualities < self.bases => (Line::Qualities, b""),
            (Line::Plus, _) => (Line::FastqHeader, b"\n\n"),
            (Line::Qualities, _) => (Line::FastqHeader, b"\n"),
        };
        if matches!(line, Line::FastaHeader | Line::FastqHeader) {
            (self.bases, self.qualities) = (0, 0);
        }
        self.last = line;
        self.output.extend(before);
        Ok(())
    }
}
