//! The lines of a file, compressed or not. No line is held in memory whole.

use std::io::{self, Read, Seek, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::ahead::Ahead;
use super::compression::{self, Compression, Unfinished};
use super::container;
use super::source::{self, Content, Watch};
use crate::error::{About, Cause, Result, fail, malformed};
use crate::session::Session;

/// A longer line comes in several pieces.
const BUFFER: usize = 1 << 20;

/// The line ends of a typed file, the longest first. CRCRLF is what a second conversion to CRLF leaves.
const ENDINGS: [&[u8]; 4] = [b"\r\r\n", b"\r\n", b"\r", b"\n"];

/// How the bytes of a file become lines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// As any editor saves them: with any line end, with byte-order marks, or in UTF-16 with a mark. Lines come
    /// as UTF-8, without their ends and marks.
    Typed,
    /// Only LF ends a line, and is part of it. The lines together are the file.
    Exact,
}

/// Files that were joined have a byte-order mark at the start of a later line too.
pub fn without_mark(line: &[u8]) -> &[u8] {
    line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line)
}

/// Whether a file that starts with these bytes is marked as UTF-16.
pub fn is_utf16(start: &[u8]) -> bool {
    Encoding::for_bom(start).is_some_and(|(encoding, _)| encoding != UTF_8)
}

/// A line, or a part of a long one.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub bytes: &'a [u8],
    /// From 1.
    pub line: u64,
    pub starts_line: bool,
    pub ends_line: bool,
}

/// The bytes of a file that have been read since someone last heard of them, and who that is.
type Progress<'a> = (Arc<AtomicUsize>, &'a dyn Fn(usize));

/// The lines of a file, compressed or not.
pub struct Lines<'a> {
    /// The file.
    pub path: &'a Path,
    /// How it is compressed, if it is.
    pub compression: Option<Compression>,
    /// How many bytes have been read, after decompression.
    pub(crate) bytes_read: u64,
    source: Box<dyn Read + 'a>,
    form: Form,
    is_decoded: bool,
    watch: Watch,
    progress: Option<Progress<'a>>,
    buffer: Vec<u8>,
    unread: Range<usize>,
    has_read_all: bool,
    /// The number of the line that is read next.
    line: u64,
    /// Some of that line has been read.
    is_inside_line: bool,
}

impl<'a> Lines<'a> {
    /// `on_read` hears how many bytes of the file have just been read.
    pub fn open(path: &'a Path, form: Form, allow_truncated: bool, on_read: &'a dyn Fn(usize)) -> Result<Self> {
        Self::open_on(path, form, allow_truncated, on_read, 1)
    }

    /// If there are several `threads`, one of them decompresses.
    pub fn open_on(
        path: &'a Path,
        form: Form,
        allow_truncated: bool,
        on_read: &'a dyn Fn(usize),
        threads: usize,
    ) -> Result<Self> {
        let file = source::open(path)?;
        let watch = Watch::new(path, &file)?;
        let counter = Arc::new(AtomicUsize::new(0));
        let (start, file) = compression::peek(Counted(file, counter.clone()), 8).about(path)?;
        if start.is_empty() && Compression::is_named(path) && !allow_truncated {
            return fail(path, Cause::Truncated("has no bytes, as no compressed file does"));
        }
        let compression = Compression::of(&start);
        let mut content = compression::open(file, compression, allow_truncated).about(path)?;
        if compression.is_some() && threads > 1 {
            content = Box::new(Ahead::of(content).about(path)?);
        }
        let (start, content) =
            compression::peek(content, container::START).or_else(|error| read_error(path, 1, error))?;
        match container::of(&start) {
            Some(kind) => fail(path, Cause::NotLines(kind)),
            None => {
                Ok(Self { watch, compression, progress: Some((counter, on_read)), ..Self::of(path, content, form)? })
            }
        }
    }

    /// The lines of `content`, which is what `path` holds.
    pub(crate) fn of(path: &'a Path, content: impl Read + 'a, form: Form) -> Result<Self> {
        let (start, content) = compression::peek(content, 3).about(path)?;
        let is_decoded = form == Form::Typed && is_utf16(&start);
        Ok(Self {
            path,
            compression: None,
            bytes_read: 0,
            source: if is_decoded {
                Box::new(DecodeReaderBytesBuilder::new().build(content))
            } else {
                Box::new(content)
            },
            form,
            is_decoded,
            watch: Watch::default(),
            progress: None,
            buffer: vec![0; BUFFER],
            unread: 0..0,
            has_read_all: false,
            line: 1,
            is_inside_line: false,
        })
    }

    pub(crate) fn next_piece(&mut self) -> Result<Option<Piece<'_>>> {
        let mut found = self.find_end();
        if found.is_none() && !self.has_read_all {
            self.fill().or_else(|error| self.watch.expect_unchanged().and(read_error(self.path, self.line, error)))?;
            found = self.find_end();
        }
        if self.unread.is_empty() && !self.is_inside_line {
            return self.watch.expect_unchanged().map(|()| None);
        }
        let (len, ending) = found.unwrap_or((self.searchable(), 0));
        let bytes = &self.buffer[self.unread.start..][..len];
        self.unread.start += len + ending;

        let (line, starts_line) = (self.line, !self.is_inside_line);
        let ends_line = found.is_some() || self.has_read_all;
        self.line += u64::from(ends_line);
        self.is_inside_line = !ends_line;
        // The decoder puts this character in the place of what it cannot read.
        if self.is_decoded && memchr::memmem::find(bytes, "\u{fffd}".as_bytes()).is_some() {
            return malformed(self.path, format!("line {line} is not UTF-16, though the file starts with its mark"));
        }
        let bytes = if starts_line && self.form == Form::Typed { without_mark(bytes) } else { bytes };
        Ok(Some(Piece { bytes, line, starts_line, ends_line }))
    }

    /// The unread bytes at which a line end would be seen whole.
    fn searchable(&self) -> usize {
        self.unread.len().saturating_sub(if self.has_read_all { 0 } else { ENDINGS[0].len() })
    }

    /// The length of the rest of the line, and that of the line end which is dropped after it.
    fn find_end(&self) -> Option<(usize, usize)> {
        let unread = &self.buffer[self.unread.clone()];
        if self.form == Form::Exact {
            return memchr::memchr(b'\n', unread).map(|end| (end + 1, 0));
        }
        let len = memchr::memchr2(b'\r', b'\n', &unread[..self.searchable()])?;
        ENDINGS.into_iter().find(|ending| unread[len..].starts_with(ending)).map(|ending| (len, ending.len()))
    }

    fn fill(&mut self) -> io::Result<()> {
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        while self.unread.end < BUFFER && !self.has_read_all {
            let len = self.source.read(&mut self.buffer[self.unread.end..])?;
            self.unread.end += len;
            self.bytes_read += len as u64;
            self.has_read_all = len == 0;
        }
        self.progress.iter().for_each(|(counter, on_read)| on_read(counter.swap(0, Relaxed)));
        Ok(())
    }

    /// Calls `visit` with the number and the bytes of each line. A long one is mapped from a scratch file in `folder`.
    pub fn for_each(
        mut self,
        session: Session,
        folder: &Path,
        visit: &mut dyn FnMut(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut long_line = None;
        while let Some(piece) = self.next_piece()? {
            session.poll()?;
            let outcome = if piece.starts_line && piece.ends_line {
                visit(piece.line, piece.bytes)
            } else {
                let mut file = long_line.take().map_or_else(|| source::nameless(folder), Ok)?;
                file.write_all(piece.bytes).about(folder)?;
                if !piece.ends_line {
                    long_line = Some(file);
                    continue;
                }
                visit(piece.line, &file.rewind().and_then(|()| Content::of_file(&file)).about(folder)?)
            };
            outcome.or_else(|error| self.watch.expect_unchanged().and(Err(error)))?;
        }
        Ok(())
    }
}

/// Blames what a decompressor reports on the content of `path`, and any other error on the system.
fn read_error<T>(path: &Path, line: u64, error: io::Error) -> Result<T> {
    if error.raw_os_error().is_some() {
        Err(error).about(path)
    } else if error.get_ref().is_some_and(|inner| inner.is::<Unfinished>()) {
        fail(path, Cause::Truncated("this BGZF file lacks its end marker, so it was probably cut short"))
    } else {
        malformed(path, format!("truncated or damaged after line {}: {error}", line - 1))
    }
}

struct Counted<R>(R, Arc<AtomicUsize>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&len| _ = self.1.fetch_add(len, Relaxed))
    }
}
