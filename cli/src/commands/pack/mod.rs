//! The `pack` command: sequences or lines become strings that each end in a 0 byte.
//!
//! [`pieces`] reads the lines of an input however it was saved. For sequences, [`tidy`] turns those
//! into the plain FASTA or FASTQ that the parser, needletail, takes.

mod pieces;
mod tidy;

use std::io::{self, Write};
use std::path::Path;

use needletail::errors::{ParseError, ParseErrorKind};

use crate::args::Pack;
use crate::failure::{About, Result, fail};
use crate::files::destination::Destination;
use crate::files::output::Output;
use crate::files::{names, source};
use pieces::Pieces;
use tidy::Tidy;

pub fn run(options: &Pack) -> Result<()> {
    let names_path = names::path_for(&options.text);
    let resolve = |path| {
        options.inputs.iter().try_fold(Destination::resolve(path)?, |output, input| output.apart_from(input, "input"))
    };
    let (text, names) = (resolve(&options.text)?, resolve(&names_path)?);
    if !text.is_replaced() || text.is_same_as(&names) {
        return fail(&options.text, "must be a file, with room for the table of names beside it");
    }
    if !options.lines && options.text.exists() && looks_like_sequences(&options.text) {
        return fail(&options.text, "holds sequences, and would be replaced; the last argument names the output");
    }
    let mut collection =
        Collection { text: Output::create(&text)?, names: Output::create(&names)?, name: None, start: 0, len: 0 };
    for path in &options.inputs {
        let pieces = Pieces::new(source::open(path)?).about(path)?;
        match options.lines {
            true => collection.add_lines(path, pieces, options.inputs.len() > 1)?,
            false => collection.add_sequences(path, pieces, options.keep_case)?,
        }
    }
    collection.begin(None)?;
    collection.text.flush().and(collection.names.flush())?;
    collection.text.finish().and_then(|()| collection.names.finish())
}

/// With `pack *.fa`, the last input would be taken for the output.
fn looks_like_sequences(path: &Path) -> bool {
    let first_piece = || {
        let mut pieces = Pieces::new(source::open(path).ok()?).ok()?;
        pieces.next().ok()?.map(|piece| matches!(piece.bytes, [b'>' | b'@', ..]) && !piece.bytes.contains(&0))
    };
    first_piece() == Some(true)
}

struct Collection<'a> {
    text: Output<'a>,
    names: Output<'a>,
    /// The name, the position and the length so far of the string that is being written.
    name: Option<Vec<u8>>,
    start: u64,
    len: u64,
}

impl Collection<'_> {
    /// Ends the current string, and begins one of this name.
    fn begin(&mut self, name: Option<Vec<u8>>) -> Result<()> {
        let Some(ended) = std::mem::replace(&mut self.name, name) else { return Ok(()) };
        self.names.write(|out| names::write(out, &ended, self.start, self.len))?;
        (self.start, self.len) = (self.start + self.len + 1, 0);
        self.text.write(|out| out.write_all(&[0]))
    }

    fn extend(&mut self, bytes: &[u8]) -> Result<()> {
        self.len += bytes.len() as u64;
        self.text.write(|out| out.write_all(bytes))
    }

    fn add_lines(&mut self, path: &Path, mut pieces: Pieces, is_one_of_many: bool) -> Result<()> {
        let file = if is_one_of_many {
            format!("{}:", path.display()).replace(['\t', '\n', '\r'], " ")
        } else {
            String::new()
        };
        while let Some(piece) = pieces.next().about(path)? {
            if piece.bytes.contains(&0) {
                return fail(path, format!("line {} holds a 0 byte, which would end its string", piece.line));
            }
            if piece.starts_line {
                self.begin(Some(format!("{file}{}", piece.line).into()))?;
            }
            self.extend(piece.bytes)?;
        }
        Ok(())
    }

    fn add_sequences(&mut self, path: &Path, pieces: Pieces, keeps_case: bool) -> Result<()> {
        let (mut tidy, mut records) = (Tidy::new(pieces), 0u64);
        let mut parse = || {
            let mut parser = needletail::parse_fastx_reader(&mut tidy)?;
            while let Some(record) = parser.next().transpose()? {
                let mut add = || {
                    if record.id() != tidy::CONTINUED {
                        records += 1;
                        self.begin(
                            record.id().trim_ascii_start().split(u8::is_ascii_whitespace).next().map(Vec::from),
                        )?;
                    }
                    let bases = record.seq();
                    if keeps_case { self.extend(&bases) } else { self.extend(&bases.to_ascii_uppercase()) }
                };
                if let Err(failure) = add() {
                    return Ok(Err(failure));
                }
            }
            Ok::<_, ParseError>(Ok(()))
        };
        let parsed = parse();
        tidy.fault.map_or(Ok(()), Err::<_, io::Error>).about(path)?;
        parsed.unwrap_or_else(|error| match error.kind {
            ParseErrorKind::EmptyFile => fail(path, "holds no record"),
            ParseErrorKind::UnexpectedEnd => fail(path, format!("record {} is truncated", records + 1)),
            _ => fail(path, format!("record {} is truncated or malformed: {}", records + 1, error.msg)),
        })
    }
}
