//! A genome as bwa reads it: its bases, its records, and the *holes* where other letters stood.

use std::io::{self, Write};
use std::path::Path;

use crate::collection::sequences::{self, Event};
use crate::error::{About, Cause, Result, malformed};
use crate::input::lines::{Form, Lines, Piece, without_mark};
use crate::session::Session;

/// Of the numbers that stand in for other letters. Two of bwa's files record it.
const SEED: u64 = 11;

/// bwa keeps the length of a record in a C `int`.
const LONGEST_RECORD: u64 = i32::MAX as u64;

/// For each letter its base, or else 4.
const BASES: [u8; 256] = {
    let mut bases = [4; 256];
    let mut i = 0;
    while i < 8 {
        bases[b"ACGTacgt"[i] as usize] = i as u8 % 4;
        i += 1;
    }
    bases
};

struct Record {
    name: Vec<u8>,
    comment: Vec<u8>,
    start: u64,
    len: u64,
    holes: usize,
}

/// A run of one letter that is no base.
struct Hole {
    start: u64,
    len: u64,
    letter: u8,
}

pub struct Genome {
    pub packed: Vec<u8>,
    pub len: u64,
    records: Vec<Record>,
    holes: Vec<Hole>,
    /// The state of POSIX's `lrand48`.
    random: u64,
}

/// Without its line end, and the file without its byte-order mark.
fn trimmed(piece: Piece) -> Piece {
    let bytes = if piece.line == 1 && piece.starts_line { without_mark(piece.bytes) } else { piece.bytes };
    let bytes = bytes.strip_suffix(b"\n").unwrap_or(bytes);
    Piece { bytes: bytes.strip_suffix(b"\r").filter(|_| piece.ends_line).unwrap_or(bytes), ..piece }
}

impl Genome {
    /// Fails where bwa would not read the records that this project's reader does.
    pub fn read(session: Session, path: &Path, allow_truncated: bool, on_read: &dyn Fn(usize)) -> Result<Self> {
        let mut genome =
            Self { packed: Vec::new(), len: 0, records: Vec::new(), holes: Vec::new(), random: SEED << 16 | 0x330e };
        let lines = Lines::open_on(path, Form::Exact, allow_truncated, on_read, session.sorter.most_threads())?;
        let outcome = sequences::read_pieces(lines, trimmed, |piece, event| {
            session.poll()?;
            if let Some(why) = genome.difference(piece, event.as_ref()) {
                return malformed(path, format!("line {}: {why}", piece.line));
            }
            match event {
                Some(Event::Record(name)) => genome.begin(name, &trimmed(piece).bytes[1..]),
                Some(Event::Bases(letters)) => genome.extend(letters).about(path)?,
                _ => {}
            }
            Ok(())
        });
        match outcome {
            Err(error) => match error.cause {
                Cause::NotSequences(line) => malformed(path, format!("line {line}: neither FASTA nor FASTQ in ASCII")),
                _ => Err(error),
            },
            Ok(()) if genome.len == 0 => malformed(path, "holds no base"),
            Ok(()) => Ok(genome),
        }
    }

    /// How bwa would take a `piece` for something else than its `event`.
    fn difference(&self, piece: Piece, event: Option<&Event>) -> Option<&'static str> {
        let line = trimmed(piece).bytes;
        let has_return = piece.bytes.ends_with(b"\r\n") || piece.bytes.ends_with(b"\r");
        let record = self.records.last();
        let (is_different, why) = match event? {
            Event::Record(_) if line.contains(&b'\r') => {
                (true, "bwa takes no CR for a line end; save the file with LF")
            }
            Event::Record(_) if !piece.ends_line => (true, "the header is longer than a mebibyte; shorten it"),
            Event::Record(name) if has_return && line.len() == name.len() + 2 => {
                (true, "bwa would take the CR after this space for a comment; remove the space")
            }
            Event::Record(name) => (
                !line[1..].starts_with(name) || name.contains(&0x0b),
                "bwa would end the name at white space; remove that",
            ),
            Event::Bases(letters) if letters.len() < line.len() => {
                (true, "bwa would take spaces and numbers for bases; remove them")
            }
            Event::Bases(_) if piece.starts_line && line.starts_with(b"+") => {
                (true, "bwa would take a '+' for the start of qualities; remove it")
            }
            Event::Bases(letters) => (
                record.is_some_and(|record| record.len + letters.len() as u64 > LONGEST_RECORD),
                "bwa allows a record no more than 2,147,483,647 bases; split it",
            ),
            Event::Dropped => match record {
                None => (
                    line.iter().any(|byte| b">@".contains(byte)),
                    "bwa would begin a record inside this comment; remove it",
                ),
                Some(record) if line.is_empty() => (
                    has_return && record.len == 0,
                    "bwa would take the CR of this blank line for a base; remove the line",
                ),
                Some(_) => (true, "bwa would take this comment or white space for bases; remove it"),
            },
        };
        is_different.then_some(why)
    }

    fn begin(&mut self, name: &[u8], header: &[u8]) {
        let comment = header.get(name.len() + 1..).filter(|comment| !comment.is_empty()).unwrap_or(b"(null)");
        self.records.push(Record { name: name.into(), comment: comment.into(), start: self.len, len: 0, holes: 0 });
    }

    fn extend(&mut self, letters: &[u8]) -> std::result::Result<(), divsufsort::Error> {
        let len = (self.len + letters.len() as u64).div_ceil(4) as usize;
        if self.packed.capacity() < len {
            self.packed.try_reserve_exact(len / 8 + letters.len()).map_err(|_| divsufsort::Error::OutOfMemory)?;
        }
        self.packed.resize(len, 0);
        let record = self.records.last_mut().expect("bases follow a header");
        record.len += letters.len() as u64;
        for &letter in letters {
            let mut base = BASES[usize::from(letter)];
            if base > 3 {
                match self.holes.last_mut().filter(|_| record.holes > 0) {
                    Some(hole) if (hole.start + hole.len, hole.letter) == (self.len, letter) => hole.len += 1,
                    _ => {
                        self.holes.push(Hole { start: self.len, len: 1, letter });
                        record.holes += 1;
                    }
                }
                self.random = self.random.wrapping_mul(0x5_deec_e66d).wrapping_add(11);
                base = (self.random >> 17) as u8 % 4;
            }
            self.packed[(self.len / 4) as usize] |= base << (6 - 2 * (self.len % 4));
            self.len += 1;
        }
        Ok(())
    }

    /// The bases, and a byte that says how many the last of theirs has. If it is full, an empty one follows it.
    pub fn write_pac(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&self.packed)?;
        out.write_all(&[0, (self.len % 4) as u8][usize::from(!self.len.is_multiple_of(4))..])
    }

    pub fn write_ann(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{} {} {SEED}", self.len, self.records.len())?;
        self.records.iter().try_for_each(|Record { name, comment, start, len, holes }| {
            out.write_all(&[b"0 ", &name[..], b" ", comment].concat())
                .and_then(|()| writeln!(out, "\n{start} {len} {holes}"))
        })
    }

    pub fn write_amb(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{} {} {}", self.len, self.records.len(), self.holes.len())?;
        self.holes
            .iter()
            .try_for_each(|Hole { start, len, letter }| writeln!(out, "{start} {len} {}", char::from(*letter)))
    }
}
