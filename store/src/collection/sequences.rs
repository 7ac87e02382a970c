//! The reader of FASTA and FASTQ, as people save them.
//!
//! Lines may be wrapped anywhere. Blank lines, comments, spaces, and the numbers that GenBank puts beside the bases are
//! dropped. So are a title above the first record, and a lone `>` after the last. No record is held in memory.

use std::path::Path;

use crate::error::{Cause, Result, fail, malformed};
use crate::input::lines::{Form, Lines, Piece};

/// The most lines above the first record. A file of another kind is refused after so many.
const LONGEST_TITLE: u64 = 100;

pub enum Event<'a> {
    /// A record begins.
    Record(Header<'a>),
    /// More bases of that record.
    Bases(&'a mut [u8]),
}

#[derive(Clone, Copy)]
pub struct Header<'a> {
    /// What follows the `>` or the `@`, and any white space after that.
    pub line: &'a [u8],
    /// Of a very long line this is only the start.
    pub is_whole: bool,
}

impl<'a> Header<'a> {
    /// The first word.
    pub fn name(self) -> &'a [u8] {
        self.line.split(|&byte| byte.is_ascii_whitespace() || byte == b'\x0b').next().unwrap_or_default()
    }
}

/// What the last line that counts was.
#[derive(Clone, Copy, Default, PartialEq)]
enum Line {
    #[default]
    Nothing,
    Header,
    Bases,
    Plus,
    Qualities,
}

#[derive(Default)]
struct Reader {
    is_fastq: bool,
    last: Line,
    /// The rest of the current line is a comment.
    is_comment: bool,
    records: u64,
    /// How many the current record has so far.
    bases: usize,
    qualities: usize,
    /// Whether the current word of a line of bases is a number. `None` between words.
    in_number: Option<bool>,
    /// The bases of the current piece.
    kept: Vec<u8>,
}

/// Tells `visit` of each record in `lines`, and of its bases.
pub fn read(lines: &mut Lines, mut visit: impl FnMut(Event) -> Result<()>) -> Result<()> {
    let path = lines.path;
    let mut reader = Reader::default();
    let mut title_line = None;
    // A lone `>` begins a record only if something follows it.
    let mut has_lone_mark = false;
    while let Some(piece) = lines.next_piece()? {
        if reader.last == Line::Nothing && is_title(&piece) {
            let first = *title_line.get_or_insert(piece.line);
            if !piece.ends_line || piece.line - first >= LONGEST_TITLE || are_bases(piece.bytes) {
                return fail(path, Cause::NotSequences(first));
            }
            continue;
        }
        let may_be_lone = !reader.is_fastq && reader.records > 0;
        let event = match reader.take(&piece) {
            Ok(Some(event)) => event,
            Ok(None) => continue,
            Err(fault) => return malformed(path, format!("line {}: {fault}", piece.line)),
        };
        if has_lone_mark {
            visit(Event::Record(Header { line: b"", is_whole: true }))?;
        }
        has_lone_mark = may_be_lone && matches!(event, Event::Record(Header { line: [], .. }));
        if !has_lone_mark {
            visit(event)?;
        }
    }
    match reader.last {
        Line::Nothing => match title_line {
            Some(line) => fail(path, Cause::NotSequences(line)),
            None => malformed(path, "holds no record"),
        },
        _ if reader.is_fastq && !reader.has_all_qualities() => {
            malformed(path, format!("record {} is truncated", reader.records))
        }
        _ => Ok(()),
    }
}

/// Whether `piece` starts a line that is no header, no comment, and not blank.
fn is_title(piece: &Piece) -> bool {
    piece.starts_line && piece.bytes.trim_ascii_start().first().is_some_and(|first| !b">@#;".contains(first))
}

/// Such a line above the first header is the rest of a record whose start is lost, and must not pass for a title.
fn are_bases(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    let is_long_word = line.len() >= 40 && line.iter().all(u8::is_ascii_alphabetic);
    is_long_word || line.iter().all(|letter| b"ACGTUN".contains(&letter.to_ascii_uppercase()))
}

/// Whether `bytes` are the start of a FASTA or FASTQ file: the reader takes them, and their first bases are letters.
pub fn start_file(bytes: &[u8]) -> bool {
    /// Prose has some punctuation within so many letters.
    const ENOUGH: usize = 200;
    let Ok(mut lines) = Lines::of(Path::new(""), &bytes[..bytes.len().min(1 << 20)], Form::Typed) else { return false };
    let mut reader = Reader::default();
    let mut letters = 0;
    while letters < ENOUGH
        && let Ok(Some(piece)) = lines.next_piece()
    {
        match reader.take(&piece) {
            Ok(Some(Event::Bases(bases)))
                if bases.iter().all(|base| base.is_ascii_alphabetic() || b"*-".contains(base)) =>
            {
                letters += bases.len();
            }
            Ok(Some(Event::Bases(_))) | Err(_) => return false,
            Ok(_) => {}
        }
    }
    letters >= ENOUGH || (letters > 0 && (!reader.is_fastq || reader.records > 1 || reader.qualities > 0))
}

impl Reader {
    fn has_all_qualities(&self) -> bool {
        matches!(self.last, Line::Plus | Line::Qualities) && self.qualities == self.bases
    }

    fn take<'a>(&'a mut self, piece: &Piece<'a>) -> std::result::Result<Option<Event<'a>>, String> {
        if piece.starts_line {
            self.start_line(piece.bytes)?;
        }
        match self.last {
            _ if self.is_comment => Ok(None),
            Line::Header if piece.bytes.contains(&0) => Err("a header holds a 0 byte".to_owned()),
            Line::Header if piece.starts_line => {
                let line = piece.bytes.trim_ascii_start()[1..].trim_ascii_start();
                Ok(Some(Event::Record(Header { line, is_whole: piece.ends_line })))
            }
            Line::Bases => self.keep_bases(piece.bytes).map(|()| Some(Event::Bases(&mut self.kept))),
            Line::Qualities => {
                self.qualities += piece.bytes.iter().filter(|byte| !byte.is_ascii_whitespace()).count();
                if self.qualities > self.bases {
                    return Err(format!("record {} is truncated or malformed: too many qualities", self.records));
                }
                Ok(None)
            }
            _ => Ok(None),
        }
    }

    /// Decides what a line is from its first visible byte and the line before.
    fn start_line(&mut self, line: &[u8]) -> std::result::Result<(), String> {
        // A quality can be any character, so only their number tells where they end.
        let wants_qualities = matches!(self.last, Line::Plus | Line::Qualities) && !self.has_all_qualities();
        let line = line.trim_ascii_start();
        self.is_comment = line.is_empty() || (!wants_qualities && b"#;".contains(&line[0]));
        self.in_number = None;
        if self.is_comment {
            return Ok(());
        }
        if self.last == Line::Nothing {
            self.is_fastq = line[0] == b'@';
        }
        self.last = match (self.last, line[0]) {
            _ if wants_qualities => Line::Qualities,
            (_, b'>') if !self.is_fastq => Line::Header,
            (Line::Nothing | Line::Plus | Line::Qualities, b'@') => Line::Header,
            (Line::Header | Line::Bases, b'+') if self.is_fastq => Line::Plus,
            (Line::Header | Line::Bases, _) => Line::Bases,
            _ => return Err(format!("record {} is truncated or malformed: it has no '@'", self.records + 1)),
        };
        if self.last == Line::Header {
            self.records += 1;
            self.bases = 0;
            self.qualities = 0;
        }
        Ok(())
    }

    /// Copies the bases among `bytes` to `kept`. A number is dropped if it is a word of its own.
    fn keep_bases(&mut self, bytes: &[u8]) -> std::result::Result<(), String> {
        self.kept.clear();
        // Nearly every line is plain letters.
        if self.in_number != Some(true)
            && bytes.iter().fold(!bytes.is_empty(), |all, byte| all & byte.is_ascii_alphabetic())
        {
            self.kept.extend_from_slice(bytes);
            (self.in_number, self.bases) = (Some(false), self.bases + bytes.len());
            return Ok(());
        }
        for &byte in bytes {
            let is_digit = byte.is_ascii_digit();
            match byte {
                b' ' | b'\t' => self.in_number = None,
                _ if !byte.is_ascii_graphic() || b">@#".contains(&byte) => {
                    return Err(format!("'{}' is no base", byte.escape_ascii()));
                }
                _ if self.in_number.replace(is_digit) == Some(!is_digit) => {
                    return Err("digits stand among the bases, with no space between".to_owned());
                }
                _ if is_digit => {}
                _ => self.kept.push(byte),
            }
        }
        self.bases += self.kept.len();
        Ok(())
    }
}
