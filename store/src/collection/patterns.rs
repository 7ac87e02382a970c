//! Lists of patterns.

use std::path::Path;

use super::names::Packed;
use super::sequences::{self, Event};
use crate::error::{Cause, Result, fail};
use crate::input::lines::{Form, Lines};
use crate::input::source;
use crate::session::Session;

/// The patterns in the file `path`, for a text that was `packed` so. An empty one stands for an empty line.
///
/// There is one a line, in any form that editors save. For packed sequences the list may also be FASTA or FASTQ,
/// with one a record. If it is `verbatim`, only LF ends a line, and nothing is decoded.
pub fn read_patterns(session: Session, path: &Path, packed: Option<Packed>, verbatim: bool) -> Result<Vec<Vec<u8>>> {
    let lines = match verbatim {
        true => Lines::of(path, source::open(path)?, Form::Exact)?,
        false => Lines::open(path, Form::Typed, false, &|_| {})?,
    };
    let mut patterns = Vec::new();
    lines.for_each(session, &std::env::temp_dir(), &mut |number, line| {
        if !verbatim && line.contains(&0) {
            return fail(path, Cause::ZeroInList(number));
        }
        patterns.push(line.strip_suffix(b"\n").unwrap_or(line).to_vec());
        Ok(())
    })?;

    // Neither character is a base, so among sequences no pattern starts with one.
    let first = patterns.iter().find(|line| !matches!(line.trim_ascii(), [] | [b'#' | b';', ..]));
    let has_header = !verbatim && first.is_some_and(|line| b">@".contains(&line[0]));
    let list = if has_header { patterns.join(&b'\n') } else { return Ok(patterns) };
    match packed {
        Some(Packed::UpperCaseSequences | Packed::Sequences) => {}
        Some(Packed::Unrecorded) if sequences::start_file(&list) => {}
        _ => return Ok(patterns),
    }
    patterns.clear();
    sequences::read(&mut Lines::of(path, &list[..], Form::Typed)?, |event| {
        match event {
            Event::Record(_) => patterns.push(Vec::new()),
            Event::Bases(bases) => patterns.last_mut().expect("a record has begun").extend_from_slice(bases),
        }
        Ok(())
    })?;
    Ok(patterns)
}
