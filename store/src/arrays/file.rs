//! Reading suffix arrays, in whichever format they were stored.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use divsufsort::Plan;

use crate::arrays::encoding::{Entry, Layout};
use crate::arrays::recognise;
use crate::arrays::stamp;
use crate::budget;
use crate::error::{About, Cause, Error, Result, fail, malformed, reserve};
use crate::input::lines;
use crate::input::source::{self, Content, Watch};
use crate::options::{Symbols, Width};
use crate::output::draft::nameless;
use crate::session::Session;
use crate::system::{self, Access};
use crate::text::TextFile;

/// When a stored array is taken for its text's without a check, which is a pass over both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    /// Never.
    Never,
    /// If this crate built it for this text, and neither has changed since.
    Stamp,
    /// Whenever it has the right size. A wrong array then gives wrong answers.
    Always,
}

/// More than the check of any text can use to advantage, beyond its least budget.
const CHECK_MEMORY: usize = 256 << 20;

pub struct ArrayFile {
    pub path: PathBuf,
    bytes: Bytes,
    pub layout: Layout,
    len: usize,
    /// The width that the file has, if it has one.
    pub width: Option<Width>,
    /// Its stamp holds for the text.
    is_vouched_for: bool,
    pub watch: Watch,
}

enum Bytes {
    Memory(Content),
    /// Reading takes no memory, where mapped pages would count as ours.
    File(File),
}

impl Bytes {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        match self {
            Self::Memory(content) => (&content[offset as usize..]).read_exact(buffer),
            Self::File(file) => system::read_at(file, offset, buffer),
        }
    }
}

impl ArrayFile {
    /// Opens the array of `text`, and checks it unless it has that much `trust`. With a `budget` it is not
    /// mapped. Then, or if memory is short, what cannot be read in place is copied to a file in `folder`.
    pub fn open(
        session: Session,
        path: &Path,
        text: &TextFile,
        trust: Trust,
        budget: Option<usize>,
        folder: &Path,
    ) -> Result<Self> {
        let open_for = |text: &TextFile, trust: Trust| {
            let array = Self::unchecked(path, text, budget.is_some(), folder)?;
            // An array over NumPy's header and a short text can have the size of a wider one without it.
            let is_ambiguous = text.header > 0 && text.bytes().len() <= 8 * text.header;
            let is_trusted =
                (trust == Trust::Always && !is_ambiguous) || (trust != Trust::Never && array.is_vouched_for);
            if !is_trusted {
                text.watch.during(|| array.watch.during(|| array.check(session, text, budget)))?;
            }
            Ok(array)
        };
        match open_for(text, trust) {
            Err(Error { cause: Cause::WrongArray(why), .. }) => {
                let are_files = text.version().is_some() && !source::is_standard(&text.path) && path.is_file();
                let fits = |symbols: &Symbols| {
                    TextFile::open(&text.path, Some(*symbols)).and_then(|text| open_for(&text, Trust::Stamp)).is_ok()
                };
                let mut others = Symbols::ALL.iter().map(|value| value.0).filter(|&symbols| symbols != text.symbols);
                if text.header > 0 {
                    let advice = "if release 0.1 built it, it covers the text's NumPy header, so rebuild it";
                    fail(path, Cause::WrongArray(format!("{why}; {advice}")))
                } else if let Some(symbols) = others.find(|symbols| are_files && fits(symbols)) {
                    fail(path, Cause::OtherSymbols(symbols, "was built for another kind of symbols"))
                } else {
                    fail(path, Cause::WrongArray(why))
                }
            }
            outcome => outcome,
        }
    }

    fn unchecked(path: &Path, text: &TextFile, is_frugal: bool, folder: &Path) -> Result<Self> {
        let file = source::open(path)?;
        let watch = Watch::new(path, &file)?;
        let is_vouched_for = stamp::vouches(path, &file, text);
        let len = text.len();
        let fits_in_memory = || !is_frugal && len.saturating_mul(24) <= budget::available(text);
        let bytes = match (!is_frugal).then(|| Content::mapped(&file)).flatten() {
            Some(content) => Bytes::Memory(content),
            None if watch.version().is_some() => Bytes::File(file),
            None if fits_in_memory() => Bytes::Memory(Content::of_file(&file).about(path)?),
            None => Bytes::File(source::spool(&file, path, folder)?),
        };
        let size = match &bytes {
            Bytes::Memory(content) => content.len() as u64,
            Bytes::File(file) => file.metadata().about(path)?.len(),
        };
        let read = |offset, buffer: &mut [u8]| bytes.read_at(offset, buffer).about(path);
        if let Some(layout) = recognise::layout(path, size, &read, text)? {
            let width = Some(if layout.size <= 4 && i32::try_from(len).is_ok() { Width::Narrow } else { Width::Wide });
            return Ok(Self { path: path.into(), bytes, layout, len, width, is_vouched_for, watch });
        }

        let layout = Layout::raw(text.width(None)?.size());
        let mut numbers: Box<dyn Read> = match &bytes {
            Bytes::Memory(content) => Box::new(&content[..]),
            Bytes::File(file) => Box::new(system::rewound(file).about(path)?),
        };
        let bytes = if fits_in_memory() {
            let mut entries = reserve(len * layout.size, path)?;
            parse(path, &mut numbers, layout, len, |entry| entries.write_all(entry).about(path))?;
            Bytes::Memory(Content::Read(entries))
        } else {
            let mut entries = BufWriter::new(nameless(folder)?);
            parse(path, &mut numbers, layout, len, |entry| entries.write_all(entry).about(folder))?;
            Bytes::File(entries.into_inner().map_err(|error| error.into_error()).about(folder)?)
        };
        Ok(Self { path: path.into(), bytes, layout, len, width: None, is_vouched_for, watch })
    }

    /// An array that this run has just written.
    pub fn own(path: &Path, file: File, layout: Layout, len: usize) -> Self {
        Self {
            path: path.into(),
            bytes: Bytes::File(file),
            layout,
            len,
            width: None,
            is_vouched_for: true,
            watch: Watch::default(),
        }
    }

    pub fn expect(&self, access: Access) {
        if let Bytes::Memory(content) = &self.bytes {
            content.expect(access);
        }
    }

    /// Fills `entries` from index `start` on.
    pub fn read(&self, start: usize, entries: &mut [i64]) -> Result<()> {
        let layout = self.layout;
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(entries);
        let len = bytes.len() / 8;
        self.bytes.read_at(layout.offset(start), &mut bytes[..len * layout.size]).about(&self.path)?;
        // A size that is known here makes each entry one load. From the end, none is overwritten unread.
        let mut widen = |size: usize| {
            for i in (0..len).rev() {
                let value = layout.value(&bytes[i * size..][..size]);
                bytes[8 * i..][..8].copy_from_slice(&value.to_ne_bytes());
            }
        };
        match layout.size {
            4 => widen(4),
            8 => widen(8),
            size => widen(size),
        }
        Ok(())
    }

    /// The entries, if they are in memory as this machine holds them.
    pub fn native<I: Entry>(&self) -> Option<&[I]> {
        let (Bytes::Memory(content), layout) = (&self.bytes, self.layout) else { return None };
        let is_native = layout.size == size_of::<I>()
            && layout.is_big_endian == cfg!(target_endian = "big")
            && !layout.is_by_bytes()
            && I::try_from(self.len as i64).is_ok();
        bytemuck::try_cast_slice(&content[layout.start as usize..]).ok().filter(|_| is_native)
    }

    /// The entries of an array that has been checked: the file itself if it can serve, or else a copy.
    pub fn entries<I: Entry>(&self) -> Result<Cow<'_, [I]>> {
        if let Some(entries) = self.native() {
            return Ok(entries.into());
        }
        let mut copy = reserve(self.len, &self.path)?;
        self.for_chunks(|_, entries| {
            copy.extend(entries.iter().filter_map(|&entry| I::try_from(entry).ok()));
            Ok(())
        })
        .map(|()| copy.into())
    }

    /// Calls `visit` for all entries in order, with the index of the first.
    pub fn for_chunks(&self, mut visit: impl FnMut(usize, &[i64]) -> Result<()>) -> Result<()> {
        let mut buffer = vec![0; 1 << 16];
        (0..self.len.max(1)).step_by(buffer.len()).try_for_each(|start| {
            buffer.truncate(self.len - start);
            self.read(start, &mut buffer).and_then(|()| visit(start, &buffer))
        })
    }

    /// Fails unless this is the suffix array of `text`.
    fn check(&self, session: Session, text: &TextFile, budget: Option<usize>) -> Result<()> {
        use divsufsort::Error::{Misplaced, OutOfRange, Unsorted};

        let input = text.input(self.layout.is_by_bytes())?;
        session.observer.step("checking the array", None);
        let verdict = match (text.symbols, self.native::<i32>(), self.native::<i64>()) {
            (Symbols::Bytes, Some(sa), _) => session.sorter.check(text.bytes(), sa).map_err(Error::from),
            (Symbols::Bytes, _, Some(sa)) => session.sorter.check(text.bytes(), sa).map_err(Error::from),
            _ => {
                let spare = || CHECK_MEMORY.min(budget::available(text) / 4);
                let memory = budget.unwrap_or_else(|| Plan::least_memory(input) + spare());
                session.sorter.check_stored(input, memory, |start, entries| self.read(start, entries))
            }
        };
        match verdict {
            Err(Error {
                cause: Cause::Library(fault @ (OutOfRange { .. } | Unsorted { .. } | Misplaced { .. })),
                ..
            }) => {
                fail(&self.path, Cause::WrongArray(format!("not the suffix array of {}: {fault}", text.path.display())))
            }
            verdict => verdict.about(&text.path),
        }
    }
}

/// Hands `write` each of the `len` numbers in `source`, in `layout`.
fn parse(
    path: &Path,
    source: impl Read,
    layout: Layout,
    len: usize,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    /// No position is written with more bytes.
    const LONGEST: usize = 64;
    let mut source = BufReader::new(lines::decoding(source));
    let mut word = Vec::new();
    let mut count = 0;
    let mut end_word = |word: &mut Vec<u8>| {
        let digits = lines::without_mark(word);
        let entry = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok()).map(i64::to_le_bytes);
        match entry.filter(|entry| word.len() <= LONGEST && layout.value(&entry[..layout.size]).to_le_bytes() == *entry)
        {
            _ if digits.is_empty() => {}
            Some(_) if count == len => {
                return fail(path, Cause::WrongArray(format!("more than the {len} entries that the text needs")));
            }
            Some(entry) => write(&entry[..layout.size]).map(|()| count += 1)?,
            None => return malformed(path, format!("entry {count} is no position")),
        }
        word.clear();
        Ok(())
    };
    while let block @ [_, ..] = source.fill_buf().about(path)? {
        for &byte in block {
            if byte.is_ascii_whitespace() || word.len() > LONGEST { end_word(&mut word)? } else { word.push(byte) }
        }
        let taken = block.len();
        source.consume(taken);
    }
    end_word(&mut word)?;
    if count < len {
        return fail(
            path,
            Cause::WrongArray(format!("truncated, or for another text: {count} entries where {len} are expected")),
        );
    }
    Ok(())
}
