//! Reading suffix arrays, in whichever format they were stored.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use divsufsort::Plan;

use crate::arrays::encoding::{Entry, Layout};
use crate::arrays::recognise;
use crate::arrays::stamp;
use crate::budget;
use crate::collection::Packed;
use crate::error::{About, Cause, Error, Result, fail, malformed, reserve};
use crate::input::lines::{Form, Lines};
use crate::input::source::{self, Content, Watch, nameless};
use crate::options::{Symbols, Width};
use crate::output::mark::Mark;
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

/// The work that the mark of a suffix array names.
pub const SUFFIX_ARRAY: &str = "sa";

/// More than the check of any text can use to advantage, beyond its least budget.
const CHECK_MEMORY: usize = 256 << 20;

pub struct ArrayFile {
    pub path: PathBuf,
    bytes: Bytes,
    pub layout: Layout,
    len: usize,
    /// The width that the file has, if it has one.
    pub width: Option<Width>,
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
        text: &mut TextFile,
        trust: Trust,
        budget: Option<usize>,
        folder: &Path,
    ) -> Result<Self> {
        let file = source::open(path)?;
        let opened = Self::unchecked(session, path, &file, text, budget.is_some(), folder)
            .and_then(|array| array.expect_right(session, &file, text, trust, budget).map(|()| array));
        let built_for = || Mark::of(path, None).filter(|mark| mark.work == SUFFIX_ARRAY)?.detail.parse().ok();
        match (opened, built_for()) {
            (Err(Error { cause: Cause::WrongArray(_), .. }), Some(symbols)) if symbols != text.symbols => {
                fail(path, Cause::OtherSymbols(symbols, "was built for another kind of symbols"))
            }
            (opened, _) => opened,
        }
    }

    /// Collections with the first version of the table were sorted as bytes by default. So for those, and unless
    /// the user has named the symbols, `text` takes the kind that the array was built for.
    fn expect_right(
        &self,
        session: Session,
        file: &File,
        text: &mut TextFile,
        trust: Trust,
        budget: Option<usize>,
    ) -> Result<()> {
        let may_be_bytes = text.packed() == Some(Packed::Unrecorded) && !text.are_symbols_given;
        let kinds = Vec::from_iter([text.symbols].into_iter().chain(may_be_bytes.then_some(Symbols::Bytes)));
        for &symbols in kinds.iter().rev() {
            text.symbols = symbols;
            if trust != Trust::Never && stamp::is_valid(&self.path, file, text) {
                return Ok(());
            }
        }
        // An array over NumPy's header and a short text can have the size of a wider one without it.
        if trust == Trust::Always && (text.header == 0 || text.bytes().len() > 8 * text.header) {
            return Ok(());
        }
        let mut verdict = Ok(());
        for symbols in kinds {
            text.symbols = symbols;
            verdict = text.watch.during(|| self.watch.during(|| self.check(session, text, budget)));
            if !matches!(verdict, Err(Error { cause: Cause::WrongArray(_), .. })) {
                break;
            }
        }
        verdict
    }

    fn unchecked(
        session: Session,
        path: &Path,
        file: &File,
        text: &TextFile,
        has_budget: bool,
        folder: &Path,
    ) -> Result<Self> {
        let watch = Watch::new(path, file)?;
        let len = text.len();
        let fits_in_memory = || !has_budget && len.saturating_mul(24) <= budget::available(text);
        let bytes = match (!has_budget).then(|| Content::mapped(file)).flatten() {
            Some(content) => Bytes::Memory(content),
            None if watch.version().is_some() => Bytes::File(file.try_clone().about(path)?),
            None if fits_in_memory() => Bytes::Memory(Content::of_file(file).about(path)?),
            None => Bytes::File(source::spool(file, path, folder)?),
        };
        let size = match &bytes {
            Bytes::Memory(content) => content.len() as u64,
            Bytes::File(file) => file.metadata().about(path)?.len(),
        };
        let read = |offset, buffer: &mut [u8]| bytes.read_at(offset, buffer).about(path);
        if let Some(layout) = recognise::layout(path, size, &read, text)? {
            let width = Some(if layout.size <= 4 && i32::try_from(len).is_ok() { Width::Narrow } else { Width::Wide });
            return Ok(Self { path: path.into(), bytes, layout, len, width, watch });
        }

        let layout = Layout::raw(text.width(None)?.size());
        let numbers: Box<dyn Read> = match &bytes {
            Bytes::Memory(content) => Box::new(&content[..]),
            Bytes::File(file) => Box::new(system::rewound(file).about(path)?),
        };
        let numbers = Lines::of(path, numbers, Form::Typed)?;
        let bytes = if fits_in_memory() {
            let mut entries = reserve(len * layout.size, path)?;
            parse(session, numbers, folder, layout, len, |entry| entries.write_all(entry).about(path))?;
            Bytes::Memory(Content::Read(entries))
        } else {
            let mut entries = BufWriter::new(nameless(folder)?);
            parse(session, numbers, folder, layout, len, |entry| entries.write_all(entry).about(folder))?;
            Bytes::File(entries.into_inner().map_err(|error| error.into_error()).about(folder)?)
        };
        Ok(Self { path: path.into(), bytes, layout, len, width: None, watch })
    }

    /// An array that this run has just written.
    pub fn own(path: &Path, file: File, layout: Layout, len: usize) -> Self {
        Self { path: path.into(), bytes: Bytes::File(file), layout, len, width: None, watch: Watch::default() }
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

/// Hands `write` each of the `len` decimal numbers in `lines`, in `layout`.
fn parse(
    session: Session,
    lines: Lines,
    folder: &Path,
    layout: Layout,
    len: usize,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let path = lines.path;
    let mut count = 0;
    lines.for_each(session, folder, &mut |_, line| {
        for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
            let number = str::from_utf8(word).ok().and_then(|word| word.parse::<i64>().ok());
            let Some(entry) = number.filter(|&number| layout.value(&number.to_le_bytes()[..layout.size]) == number)
            else {
                return malformed(path, format!("entry {count} is no position"));
            };
            if count == len {
                return fail(path, Cause::WrongArray(format!("more than the {len} entries that the text needs")));
            }
            write(&entry.to_le_bytes()[..layout.size])?;
            count += 1;
        }
        Ok(())
    })?;
    if count < len {
        return fail(
            path,
            Cause::WrongArray(format!("truncated, or for another text: {count} entries where {len} are expected")),
        );
    }
    Ok(())
}
