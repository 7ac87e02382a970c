//! Lists of patterns.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use super::sequences::{self, Event};
use crate::error::{About, Result, malformed, reserve};
use crate::input::compression;
use crate::input::json::ESCAPED_NUL;
use crate::input::jsonl;
use crate::input::lines::{self, Lines};
use crate::input::source;
use crate::session::Session;

/// How a file lists its patterns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PatternList {
    /// One a line, in any form that editors save. In a FASTA or FASTQ file, one a record.
    Typed,
    /// One a line, byte for byte. Only LF ends a line.
    Verbatim,
    /// One in a string field of each line of JSON.
    Jsonl {
        /// The name of that field.
        field: String,
        /// The patterns are for a collection, where a NUL is stored as another byte.
        for_strings: bool,
    },
}

/// The patterns in the file `path`.
pub fn read_patterns(session: Session, path: &Path, list: &PatternList) -> Result<Vec<Vec<u8>>> {
    let mut bytes = Vec::new();
    let patterns = match list {
        PatternList::Verbatim => {
            source::open(path)?.read_to_end(&mut bytes).about(path)?;
            let lines = bytes.split_inclusive(|&byte| byte == b'\n');
            copies(path, &bytes, lines.map(|line| line.strip_suffix(b"\n").unwrap_or(line)))?
        }
        PatternList::Jsonl { field, for_strings } => from_jsonl(session, path, field, *for_strings)?,
        PatternList::Typed => {
            let (mut content, _) =
                compression::open(source::open(path)?, |warning| session.warn(path, warning)).about(path)?;
            content.read_to_end(&mut bytes).about(path)?;
            typed(session, path, &decode(path, bytes)?)?
        }
    };
    if let Some(index) = patterns.iter().position(Vec::is_empty) {
        session.warn(path, format!("line {} is empty, and an empty pattern matches at every position", index + 1));
    }
    Ok(patterns)
}

fn from_jsonl(session: Session, path: &Path, field: &str, for_strings: bool) -> Result<Vec<Vec<u8>>> {
    let mut patterns = Vec::new();
    jsonl::Reader::open(session, path, |_| {})?.for_each(session, &std::env::temp_dir(), &mut |line| {
        let mut pattern = match line.text(field)? {
            Some(text) => text.to_vec(),
            None if line.is_blank() => return Ok(()),
            None => return malformed(path, format!("line {} has no string in the field {field:?}", line.number)),
        };
        pattern.iter_mut().filter(|byte| for_strings && **byte == 0).for_each(|byte| *byte = ESCAPED_NUL);
        patterns.push(pattern);
        Ok(())
    })?;
    Ok(patterns)
}

fn typed(session: Session, path: &Path, list: &[u8]) -> Result<Vec<Vec<u8>>> {
    if lines::split(list).next().is_some_and(jsonl::looks_like_an_object) {
        session.warn(path, "looks like JSONL, and each line is searched for as it is; --jsonl takes a field of it");
    }
    if list.contains(&0) {
        session.warn(path, "holds 0 bytes, which are searched for; if it is UTF-16 or UTF-32, save it as UTF-8");
    }
    let Some(format) = lines::sequence_format(list) else { return copies(path, list, lines::split(list)) };
    session.note(path, format!("read as {format}, with a pattern for each record"));
    let mut patterns: Vec<Vec<u8>> = Vec::new();
    sequences::read(Lines::of(path, list), |event| {
        match event {
            Event::Record(_) => patterns.push(Vec::new()),
            Event::Bases(bases) => patterns.last_mut().expect("a record has begun").extend_from_slice(bases),
        }
        Ok(())
    })?;
    Ok(patterns)
}

fn copies<'a>(path: &Path, list: &[u8], lines: impl Iterator<Item = &'a [u8]>) -> Result<Vec<Vec<u8>>> {
    let mut patterns = reserve(1 + memchr::memchr2_iter(b'\r', b'\n', list).count(), path)?;
    patterns.extend(lines.map(Vec::from));
    Ok(patterns)
}

/// `bytes` as UTF-8, if they start with the byte-order mark of UTF-16. No character is replaced in silence.
fn decode(path: &Path, bytes: Vec<u8>) -> Result<Vec<u8>> {
    let Some((encoding, mark)) = Encoding::for_bom(&bytes).filter(|found| found.0 != UTF_8) else { return Ok(bytes) };
    match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) => Ok(text.into_owned().into_bytes()),
        None => malformed(path, "starts with the byte-order mark of UTF-16, but is not UTF-16"),
    }
}
