//! Shards with a JSON value on each line, compressed or not. Every byte that is not removed stays as it was.

use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use crate::compressor::Compressor;
use divsufsort_store::error::{About, fail, malformed, unsupported};
use divsufsort_store::input::{Form, Lines, is_utf16, without_mark};
use divsufsort_store::output::Output;
use divsufsort_store::{Cause, Result};
use serde_json::value::RawValue;
use xxhash_rust::xxh3::Xxh3;

use crate::documents::{ANNOTATION, Edit, Entry, ID, Item, Sink, Source};
use crate::edit::Editor;
use crate::json::{self, Escaped};

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub path: &'a Path,
    pub number: u64,
    pub bytes: &'a [u8],
}

impl<'a> Line<'a> {
    /// See [`json::fields`]. A name that is no key is a dotted path.
    pub fn fields<const N: usize>(self, names: [&str; N]) -> Result<Option<[Option<Range<usize>>; N]>> {
        let or_nested = |found: [Option<Range<usize>>; N]| {
            std::array::from_fn(|i| found[i].clone().or_else(|| json::nested(self.bytes, names[i])))
        };
        json::fields(self.bytes, names).map(|found| found.map(or_nested)).or_else(|error| {
            if self.number == 1 && self.starts_array() {
                return one_array(self.path);
            }
            let why = if self.number == 1 && (is_utf16(self.bytes) || self.bytes.iter().take(2).any(|&byte| byte == 0))
            {
                "it is UTF-16 or UTF-32; save it as UTF-8".to_owned()
            } else if self.bytes.trim_ascii_end().contains(&b'\r') {
                "lines end in CR alone; save them with LF".to_owned()
            } else {
                error.to_string().replace("line 1 ", "").replace(" at line 2 column 0", "")
            };
            malformed(self.path, format!("line {} is not JSON: {why}", self.number))
        })
    }

    /// The string at `value`, if that is one.
    pub fn string(self, value: Option<Range<usize>>) -> Option<Escaped<'a>> {
        Escaped::of(&self.bytes[value?])
    }

    /// The text at `value`, which is where the `field` lies if the line has it. A list of texts would pass unexamined.
    pub fn text(self, field: &str, value: Option<Range<usize>>) -> Result<Option<Escaped<'a>>> {
        let text = self.string(value);
        if text.is_none() && json::leads_into_list(self.bytes, field) {
            let why =
                format!("line {}: the field {field:?} leads into a list, and a document is one string", self.number);
            return unsupported(self.path, why);
        }
        Ok(text)
    }

    pub fn starts_array(self) -> bool {
        without_mark(self.bytes).trim_ascii_start().starts_with(b"[")
    }

    pub fn is_blank(self) -> bool {
        without_mark(self.bytes).trim_ascii().is_empty()
    }

    /// The ranges in the annotation at `value`.
    fn annotation(self, value: Option<Range<usize>>) -> Result<Vec<[usize; 2]>> {
        match value.map_or(Ok(None), |value| serde_json::from_slice(&self.bytes[value])) {
            Ok(ranges) => Ok(Option::unwrap_or_default(ranges)),
            Err(_) => {
                malformed(self.path, format!("line {}: {ANNOTATION} is no list of pairs of offsets", self.number))
            }
        }
    }
}

/// The error for a file that is one JSON array.
pub fn one_array<T>(path: &Path) -> Result<T> {
    unsupported(path, "is one JSON array, and not an object on each line; `jq -c '.[]'` converts it")
}

fn open<'a>(source: Source<'a>, on_read: &'a dyn Fn(usize)) -> Result<Lines<'a>> {
    Lines::open_on(source.path, Form::Exact, source.allow_truncated, on_read, source.threads)
}

fn read_item(source: Source, line: Line) -> Result<Item> {
    let mut item = Item { is_document: !line.is_blank(), ..Item::default() };
    let Some([id]) = line.fields([ID])? else { return Ok(item) };
    if let Some(id) = id.map(|id| &line.bytes[id])
        && id != b"null"
        && serde_json::from_slice::<&RawValue>(id).is_ok()
    {
        item.id = id.into();
    }
    for field in source.fields {
        let mut strings = Vec::new();
        if json::strings_under(line.bytes, field, 0, &mut strings).is_err() {
            return unsupported(line.path, format!("line {}: the field {field:?} is nested too deeply", line.number));
        }
        item.fields.push(strings);
    }
    Ok(item)
}

/// Calls `visit` for each line, and returns the hash of them all.
fn for_each(source: Source, lines: Lines, mut visit: impl FnMut(Line) -> Result<()>) -> Result<u64> {
    let mut hasher = Xxh3::new();
    lines.for_each(source.task.session, &source.task.folder.scratch, &mut |number, bytes| {
        hasher.update(bytes);
        visit(Line { path: source.path, number, bytes })
    })?;
    Ok(hasher.digest())
}

/// Returns the hash of the lines.
pub fn read(source: Source, sink: &mut impl Sink) -> Result<u64> {
    let on_read = |bytes| source.report_read(bytes);
    let (mut documents, mut arrays) = (0, 0);
    let hash = for_each(source, open(source, &on_read)?, |line| {
        documents += u64::from(!line.is_blank());
        arrays += u64::from(line.starts_array());
        if source.has_items {
            return sink.item(&read_item(source, line)?);
        }
        let [value, annotation] = line.fields([&source.fields[0], ANNOTATION])?.unwrap_or_default();
        let place = value.as_ref().map_or(0, |value| value.start + 1);
        let text = line.text(&source.fields[0], value)?;
        text.map_or(Ok(()), |text| text.decode(|piece| sink.text(piece)))?;
        sink.end(Entry {
            is_document: !line.is_blank(),
            has_string: text.is_some(),
            has_annotation: annotation.is_some(),
            place,
            ..Entry::default()
        })
    })?;
    if (documents, arrays) == (1, 1) { one_array(source.path) } else { Ok(hash) }
}

/// Returns the hash of the lines that were read.
pub fn write(source: Source, editor: &mut Editor, output: &mut Output) -> Result<u64> {
    let path = &output.destination.path;
    let on_read = |bytes| source.report_read(bytes);
    let lines = open(source, &on_read)?;
    let compressor = Compressor::new(&mut output.writer, lines.compression, source.threads).about(path)?;
    let mut out = BufWriter::with_capacity(1 << 18, compressor);
    let hash = for_each(source, lines, |line| {
        let edit = editor.next(line.path)?;
        // The line is not parsed again. If it is another one now, its shard's hash will show that.
        if edit.entry.place > line.bytes.len() {
            return fail(line.path, Cause::Changed);
        }
        write_line(line, &edit, new_annotation(line, &edit)?, &mut out).about(path)
    })?;
    out.into_inner().map_err(io::IntoInnerError::into_error).and_then(Compressor::finish).about(path)?;
    Ok(hash)
}

/// Bytes of a line, and what takes their place.
struct Patch {
    place: Range<usize>,
    json: String,
}

/// What the annotation of `line` becomes, if that changes. A new one is the object's last field.
fn new_annotation(line: Line, edit: &Edit) -> Result<Option<Patch>> {
    let moves = edit.entry.has_annotation && !edit.ranges.is_empty() && !edit.is_dropped();
    if !edit.only_annotates && !moves {
        return Ok(None);
    }
    let Some([earlier]) = line.fields([ANNOTATION])? else { return Ok(None) };
    let list = serde_json::json!(edit.annotation(line.annotation(earlier.clone())?)).to_string();
    if let Some(place) = earlier {
        return Ok(Some(Patch { place, json: list }));
    }
    let before_brace = line.bytes[..line.bytes.trim_ascii_end().len() - 1].trim_ascii_end();
    let comma = if before_brace.ends_with(b"{") { "" } else { "," };
    Ok(Some(Patch { place: before_brace.len()..before_brace.len(), json: format!("{comma}\"{ANNOTATION}\":{list}") }))
}

fn write_line(line: Line, edit: &Edit, patch: Option<Patch>, out: &mut impl Write) -> io::Result<()> {
    if edit.is_dropped() {
        // A byte-order mark belongs to the file, and not to its first document.
        let mark = if line.number == 1 { line.bytes.len() - without_mark(line.bytes).len() } else { 0 };
        return out.write_all(&line.bytes[..mark]);
    }
    // Writes the bytes `part` of the line, which hold either all of the patch or nothing of it.
    let copy = |out: &mut dyn Write, part: Range<usize>| match &patch {
        Some(Patch { place, json }) if part.start <= place.start && place.end <= part.end => {
            out.write_all(&line.bytes[part.start..place.start])?;
            out.write_all(json.as_bytes())?;
            out.write_all(&line.bytes[place.end..part.end])
        }
        _ => out.write_all(&line.bytes[part]),
    };
    if edit.only_annotates || edit.ranges.is_empty() {
        return copy(out, 0..line.bytes.len());
    }
    copy(out, 0..edit.entry.place)?;
    let mut rest = Escaped(&line.bytes[edit.entry.place..]);
    let mut done = 0;
    for range in edit.ranges {
        out.write_all(rest.take(range.start - done))?;
        rest.take(range.len());
        done = range.end;
    }
    copy(out, line.bytes.len() - rest.0.len()..line.bytes.len())
}
