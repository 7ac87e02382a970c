//! Reading FASTA as `pack` does, so that a file gives the index of its clean form.

use std::cell::Cell;
use std::path::Path;

use super::request::Request;
use super::tables::{Gap, Genome, Record};
use crate::collection::distinct::Distinct;
use crate::collection::sequences::{self, Event, Header};
use crate::error::{Cause, Error, Result, fail, malformed};
use crate::input::lines::{Form, Lines};
use crate::input::source;
use crate::session::Session;

/// Of the numbers that bwa draws for the letters in gaps. Its `.ann` records it.
pub const SEED: u64 = 11;

/// So many bases are packed at a time.
const BATCH: usize = 1 << 16;

/// These stand for amino acids, and for no base or set of bases. They make up a third of a usual protein.
const ONLY_IN_PROTEINS: &[u8] = b"EFILPQ";

/// A file is judged after so many letters, and again at its end.
const ENOUGH_TO_JUDGE: u64 = 1 << 20;

/// Reads all inputs into scratch files in `folder`.
pub fn read<'a>(session: Session, request: &Request, folder: &'a Path) -> Result<Genome<'a>> {
    let size = |path| source::metadata(path).map_or(0, |file| file.len());
    let all_bytes: u64 = request.inputs.iter().map(|path| size(path)).sum();
    let bytes_read = Cell::new(0);
    let on_read = |len| {
        bytes_read.set(bytes_read.get() + len as u64);
        session.observer.advance((bytes_read.get() as f64 / all_bytes.max(1) as f64).min(1.0));
    };
    session.observer.step("reading the genome", (all_bytes > 0).then_some(0.0));

    let mut reader = Reader {
        genome: Genome::empty(folder)?,
        names: (!request.allow_repeated_names).then(|| Distinct::new(folder)),
        record: None,
        gap: None,
        unpacked: Vec::new(),
        random: SEED << 16 | 0x330e,
        seen: Seen::default(),
    };
    for path in request.inputs {
        let threads = session.sorter.most_threads();
        reader.read_file(session, Lines::open_on(path, Form::Typed, request.allow_truncated, &on_read, threads)?)?;
    }
    reader.finish(&request.inputs[0])
}

struct Reader<'a> {
    genome: Genome<'a>,
    names: Option<Distinct<'a>>,
    /// The record and the gap that may still grow.
    record: Option<Record>,
    gap: Option<Gap>,
    /// The latest bases, as 0 to 3.
    unpacked: Vec<u8>,
    /// The state of POSIX's `lrand48`.
    random: u64,
    seen: Seen,
}

/// The signs that a file holds no DNA.
#[derive(Default)]
struct Seen {
    file_letters: u64,
    protein_letters: u64,
    record_has_t: bool,
    record_has_u: bool,
}

impl<'a> Reader<'a> {
    fn read_file(&mut self, session: Session, mut lines: Lines) -> Result<()> {
        let path = lines.path;
        self.seen = Seen::default();
        let outcome = sequences::read(&mut lines, |event| match event {
            Event::Record(header) => self.end_record(path, false).and_then(|()| self.begin_record(path, header)),
            Event::Bases(letters) => session.poll().and_then(|()| self.extend(path, letters)),
        });
        if let Err(Error { cause: Cause::NotSequences(line), .. }) = outcome {
            return malformed(path, format!("line {line}: neither FASTA nor FASTQ"));
        }
        outcome?;
        self.genome.fasta_bytes += lines.bytes_read;
        self.expect_no_protein(path)?;
        self.end_record(path, true)
    }

    fn begin_record(&mut self, path: &Path, header: Header) -> Result<()> {
        if !header.is_whole {
            return malformed(path, "a header is longer than a mebibyte; shorten it");
        }
        let (name_len, start) = (header.name().len(), self.genome.len);
        self.record = Some(Record { header: header.line.into(), name_len, start, ..Record::default() });
        self.names.as_mut().map_or(Ok(()), |names| names.add(header.name()))
    }

    fn end_record(&mut self, path: &Path, ends_file: bool) -> Result<()> {
        let Some(record) = self.record.take() else { return Ok(()) };
        if self.seen.record_has_u && !self.seen.record_has_t {
            let name = String::from_utf8_lossy(record.name());
            return malformed(path, format!("the record {name:?} has U for T, and no read would match it; write T"));
        }
        self.seen.record_has_t = false;
        self.seen.record_has_u = false;
        self.gap.take().map_or(Ok(()), |gap| self.genome.add_gap(gap))?;
        self.genome.add_record(&Record { ends_file, ..record })
    }

    fn extend(&mut self, path: &Path, letters: &[u8]) -> Result<()> {
        // These loops have no branches, so that they become vector instructions.
        let (mut are_bases, mut has_t) = (true, false);
        for &letter in letters {
            are_bases &= is_base(letter);
            has_t |= letter & !0x20 == b'T';
        }
        self.unpacked.extend(letters.iter().map(|&letter| (letter >> 1 ^ letter >> 2) & 3));
        if !are_bases {
            self.note_gaps(letters)?;
        }
        self.record.as_mut().expect("bases follow a header").len += letters.len() as u64;

        self.seen.record_has_t |= has_t;
        let was_unjudged = self.seen.file_letters < ENOUGH_TO_JUDGE;
        self.seen.file_letters += letters.len() as u64;
        if was_unjudged && self.seen.file_letters >= ENOUGH_TO_JUDGE {
            self.expect_no_protein(path)?;
        }
        if self.unpacked.len() >= BATCH { self.pack() } else { Ok(()) }
    }

    /// Notes the gaps among the latest `letters`, and draws bases for them.
    fn note_gaps(&mut self, letters: &[u8]) -> Result<()> {
        let record = self.record.as_mut().expect("bases follow a header");
        let first = self.unpacked.len() - letters.len();
        for (i, &letter) in letters.iter().enumerate() {
            if is_base(letter) {
                continue;
            }
            let position = record.start + record.len + i as u64;
            match &mut self.gap {
                Some(gap) if gap.start + gap.len == position && gap.letter == letter => gap.len += 1,
                _ => {
                    record.gaps += 1;
                    if let Some(ended) = self.gap.replace(Gap { start: position, len: 1, letter }) {
                        self.genome.add_gap(ended)?;
                    }
                }
            }
            self.random = self.random.wrapping_mul(0x5_deec_e66d).wrapping_add(11);
            self.unpacked[first + i] = (self.random >> 17) as u8 % 4;
            self.seen.protein_letters += u64::from(ONLY_IN_PROTEINS.contains(&letter.to_ascii_uppercase()));
            self.seen.record_has_u |= letter.eq_ignore_ascii_case(&b'U');
        }
        Ok(())
    }

    fn expect_no_protein(&self, path: &Path) -> Result<()> {
        if self.seen.protein_letters * 8 > self.seen.file_letters {
            return malformed(path, "holds proteins, and this aligner takes only DNA");
        }
        Ok(())
    }

    /// Stores the latest bases, as far as they fill bytes.
    fn pack(&mut self) -> Result<()> {
        let pack = |&four: &[u8; 4]| {
            let word = u32::from_le_bytes(four);
            (word << 6 | word >> 4 | word >> 14 | word >> 24) as u8
        };
        let packed = Vec::from_iter(self.unpacked.as_chunks().0.iter().map(pack));
        self.unpacked.drain(..4 * packed.len());
        self.genome.add_packed(&packed)
    }

    fn finish(mut self, path: &Path) -> Result<Genome<'a>> {
        if self.genome.len == self.genome.gap_len {
            return malformed(path, "holds no base");
        }
        if let Some(name) = self.names.take().map(Distinct::find_repeated).transpose()?.flatten() {
            return fail(path, Cause::RepeatedName(name));
        }
        self.unpacked.resize(self.unpacked.len().next_multiple_of(4), 0);
        self.pack()?;
        self.genome.flush()?;
        Ok(self.genome)
    }
}

#[inline(always)]
fn is_base(letter: u8) -> bool {
    let capital = letter & !0x20;
    (capital == b'A') | (capital == b'C') | (capital == b'G') | (capital == b'T')
}
