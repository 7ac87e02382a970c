//! Writing shards without their repeats. Every byte that is not removed stays as it was.

use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

use super::ranges::Union;
use super::shards::{Dedup, Shard};
use super::texts::Texts;
use divsufsort_store::error::{About, Cause, Result, fail};
use divsufsort_store::input::compression;
use divsufsort_store::input::json::Escaped;
use divsufsort_store::input::jsonl::{Line, Reader};
use divsufsort_store::input::lines::without_mark;
use divsufsort_store::output::destination::Destination;
use divsufsort_store::output::file::Output;
use divsufsort_store::session::Session;

/// The field in which bsade lists the ranges.
const ANNOTATION: &str = "sa_remove_ranges";

/// What a deduplication read and removed. If it only annotates, this is what it would have removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// The lines that are not blank.
    pub documents: u64,
    /// Those of which nothing was left.
    pub documents_removed: u64,
    /// The UTF-8 bytes of all texts.
    pub bytes: u64,
    /// Those that were removed.
    pub bytes_removed: u64,
}

impl Summary {
    pub(crate) fn to_numbers(self) -> [u64; 4] {
        [self.documents, self.documents_removed, self.bytes, self.bytes_removed]
    }

    pub(crate) fn add(&mut self, [documents, documents_removed, bytes, bytes_removed]: [u64; 4]) {
        self.documents += documents;
        self.documents_removed += documents_removed;
        self.bytes += bytes;
        self.bytes_removed += bytes_removed;
    }
}

/// Edits the shards of one group, in order.
pub struct Editor<'a> {
    pub dedup: &'a Dedup,
    pub texts: &'a Texts,
    pub ranges: Union<'a>,
    /// The lines of the group that are done.
    pub lines: usize,
    pub summary: Summary,
}

impl Editor<'_> {
    /// Writes the output of `shard`, unless its lines no longer have the `hash` that they had.
    pub fn write(
        &mut self,
        session: Session,
        shard: &Shard,
        hash: u64,
        scratch: &Path,
        on_read: &dyn Fn(usize),
    ) -> Result<()> {
        let reader = Reader::open(session, &shard.input, on_read)?;
        let destination = Destination::resolve(&shard.output)?;
        let mut output = Output::create_in(&destination, None)?;
        let compressor = compression::create(output.writer(), reader.compression).about(&shard.output)?;
        let mut out = BufWriter::with_capacity(1 << 18, compressor);
        let mut hasher = Xxh3::new();
        reader.for_each(session, scratch, &mut |line| {
            hasher.update(line.bytes);
            self.write_line(line, &mut out, &shard.output)
        })?;
        if hasher.digest() != hash {
            return fail(&shard.input, Cause::Changed);
        }
        out.into_inner()
            .map_err(io::IntoInnerError::into_error)
            .and_then(|compressor| compressor.finish())
            .about(&shard.output)?;
        output.finish()
    }

    fn write_line(&mut self, line: Line, out: &mut impl Write, output: &Path) -> Result<()> {
        let Some(document) = self.texts.range_of(self.lines) else { return fail(line.path, Cause::Changed) };
        let place = self.texts.place_of(self.lines);
        self.lines += 1;
        self.summary.documents += u64::from(!line.is_blank());
        self.summary.bytes += document.len() as u64;

        let text = &self.texts.bytes()[document.clone()];
        let found = std::iter::from_fn(|| self.ranges.next_before(document.end));
        let mut ranges = found
            .map(|range| whole_characters(text, range.start - document.start..range.end - document.start))
            .filter(|range| !range.is_empty())
            .inspect(|range| self.summary.bytes_removed += range.len() as u64)
            .peekable();
        let is_all_removed = ranges.peek() == Some(&(0..text.len()));
        self.summary.documents_removed += u64::from(is_all_removed);

        if self.dedup.annotate {
            let Some([earlier]) = line.fields([ANNOTATION])? else { return out.write_all(line.bytes).about(output) };
            return annotate(line.bytes, earlier, ranges, out).about(output);
        }
        if ranges.peek().is_none() {
            return out.write_all(line.bytes).about(output);
        }
        if is_all_removed {
            // A byte-order mark belongs to the file, and not to its first document.
            let mark = if line.number == 1 { line.bytes.len() - without_mark(line.bytes).len() } else { 0 };
            return out.write_all(&line.bytes[..mark]).about(output);
        }
        // The line is not parsed again. If it is another one now, its shard's hash will show that.
        let Some((before, rest)) = line.bytes.split_at_checked(place) else { return fail(line.path, Cause::Changed) };
        let mut rest = Escaped(rest);
        let remove = || {
            out.write_all(before)?;
            let mut done = 0;
            for range in ranges {
                out.write_all(rest.take(range.start - done))?;
                rest.take(range.len());
                done = range.end;
            }
            out.write_all(rest.0)
        };
        remove().about(output)
    }
}

/// `range` without the characters of `text` that lie only partly in it.
fn whole_characters(text: &[u8], Range { mut start, mut end }: Range<usize>) -> Range<usize> {
    let is_inside_a_character = |at: usize| text.get(at).is_some_and(|byte| byte & 0xc0 == 0x80);
    while start < end && is_inside_a_character(start) {
        start += 1;
    }
    while start < end && is_inside_a_character(end) {
        end -= 1;
    }
    start..end
}

/// Writes the object in `line` with `ranges` as its last field, or in the place of an `earlier` list.
fn annotate(
    line: &[u8],
    earlier: Option<Range<usize>>,
    ranges: impl Iterator<Item = Range<usize>>,
    out: &mut impl Write,
) -> io::Result<()> {
    let before_brace = line[..line.trim_ascii_end().len() - 1].trim_ascii_end();
    let place = earlier.clone().unwrap_or(before_brace.len()..before_brace.len());
    out.write_all(&line[..place.start])?;
    if earlier.is_none() {
        write!(out, "{}\"{ANNOTATION}\":", if before_brace.ends_with(b"{") { "" } else { "," })?;
    }
    out.write_all(b"[")?;
    for (i, range) in ranges.enumerate() {
        write!(out, "{}[{},{}]", if i == 0 { "" } else { "," }, range.start, range.end)?;
    }
    out.write_all(b"]")?;
    out.write_all(&line[place.end..])
}
