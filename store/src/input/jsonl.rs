//! Files with a JSON value on each line, compressed or not.

use std::io::{Read, Write};
use std::ops::Range;
use std::path::Path;

use crate::error::{About, Result, malformed};
use crate::input::compression::{self, Compression};
use crate::input::json::{self, Escaped};
use crate::input::lines::{read_error, without_mark};
use crate::input::source::{self, Content, Watch};
use crate::output::draft::nameless;
use crate::session::Session;

/// A longer line goes to a scratch file and is mapped from there, so a line of any length takes no more memory.
const BUFFER: usize = 1 << 20;

/// A line, with its line end.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub path: &'a Path,
    pub number: u64,
    pub bytes: &'a [u8],
}

impl<'a> Line<'a> {
    /// See [`json::fields`].
    pub fn fields<const N: usize>(self, names: [&str; N]) -> Result<Option<[Option<Range<usize>>; N]>> {
        json::fields(self.bytes, names).or_else(|error| {
            let why = match self.bytes {
                [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [_, 0, ..] | [0, ..] if self.number == 1 => {
                    "it is UTF-16 or UTF-32; save it as UTF-8".to_owned()
                }
                [b'P', b'A', b'R', b'1', ..] => "it is Parquet, which Python's divsufsort.dedup takes".to_owned(),
                line if line.trim_ascii_end().contains(&b'\r') => "lines end in CR alone; save them with LF".to_owned(),
                _ => error.to_string().replace("line 1 ", "").replace(" at line 2 column 0", ""),
            };
            malformed(self.path, format!("line {} is not JSON: {why}", self.number))
        })
    }

    /// The string at `value`, if that is one.
    pub fn string(self, value: Option<Range<usize>>) -> Option<Escaped<'a>> {
        Escaped::of(&self.bytes[value?])
    }

    /// The string in the field `name`, if there is one.
    pub fn text(self, name: &str) -> Result<Option<Escaped<'a>>> {
        Ok(self.fields([name])?.and_then(|[value]| self.string(value)))
    }

    pub fn is_blank(self) -> bool {
        without_mark(self.bytes).trim_ascii().is_empty()
    }
}

pub struct Reader<'a> {
    path: &'a Path,
    content: Box<dyn Read + 'a>,
    pub compression: Option<Compression>,
    watch: Watch,
}

impl<'a> Reader<'a> {
    /// `on_read` hears how many bytes of the file have just been read.
    pub fn open(session: Session<'a>, path: &'a Path, on_read: impl Fn(usize) + 'a) -> Result<Self> {
        let file = source::open(path)?;
        let watch = Watch::new(path, &file)?;
        let warn = move |warning: &str| session.warn(path, warning);
        let (content, compression) = compression::open(Counted(file, on_read), warn).about(path)?;
        Ok(Self { path, content, compression, watch })
    }

    /// Calls `visit` for every line. Scratch files go to `folder`.
    pub fn for_each(
        mut self,
        session: Session,
        folder: &Path,
        visit: &mut dyn FnMut(Line) -> Result<()>,
    ) -> Result<()> {
        let path = self.path;
        let mut buffer = vec![0; BUFFER];
        // The start of the current line is in `spilled`, and then in the first `held` bytes of the buffer.
        let mut spilled = None;
        let mut held = 0;
        let mut number = 1;
        loop {
            session.poll()?;
            let len = self
                .content
                .read(&mut buffer[held..])
                .or_else(|error| self.watch.expect_unchanged().and(read_error(path, number, error)))?;
            let ends = memchr::memchr_iter(b'\n', &buffer[held..held + len]).map(|end| held + end + 1);
            let unended = (len == 0 && (held > 0 || spilled.is_some())).then_some(held);
            let mut start = 0;
            for end in ends.chain(unended) {
                let bytes = &buffer[start..end];
                let outcome = match spilled.take() {
                    None => visit(Line { path, number, bytes }),
                    Some(file) => visit(Line { path, number, bytes: &whole_line(file, bytes).about(folder)? }),
                };
                outcome.or_else(|error| self.watch.expect_unchanged().and(Err(error)))?;
                start = end;
                number += 1;
            }
            if len == 0 {
                return self.watch.expect_unchanged();
            }
            if start > 0 {
                buffer.copy_within(start..held + len, 0);
            }
            held = held + len - start;
            if held == BUFFER {
                let mut file = spilled.map_or_else(|| nameless(folder), Ok)?;
                file.write_all(&buffer).about(folder)?;
                spilled = Some(file);
                held = 0;
            }
        }
    }
}

fn whole_line(mut start: std::fs::File, end: &[u8]) -> std::io::Result<Content> {
    start.write_all(end)?;
    std::io::Seek::rewind(&mut start)?;
    Content::of_file(&start)
}

struct Counted<R, F>(R, F);

impl<R: Read, F: Fn(usize)> Read for Counted<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(buffer).inspect(|&len| self.1(len))
    }
}

/// Whether `line` is a JSON object, or the start of a long one.
pub fn looks_like_an_object(line: &[u8]) -> bool {
    let starts_like_one =
        line.trim_ascii_start().strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""));
    starts_like_one && json::fields(line, []).map_or_else(|error| error.is_eof() && line.len() >= 1 << 16, |_| true)
}
