//! Texts in files.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use divsufsort::Input;
use memmap2::MmapMut;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::collection::names::{self, Names, Packed};
use crate::collection::sequences;
use crate::error::{About, Cause, Result, fail, malformed, unsupported};
use crate::input::container;
use crate::input::npy;
use crate::input::reader::Opened;
use crate::input::source::{self, Content, Spool, Watch};
use crate::options::{Container, Symbols, Width};
use crate::session::Session;
use crate::system::Version;

/// A text, mapped where it lies.
pub struct TextFile {
    pub(crate) path: PathBuf,
    pub(crate) symbols: Symbols,
    /// The user has named the symbols.
    pub(crate) are_symbols_given: bool,
    /// The table that `pack` wrote beside it.
    names: Option<Names>,
    pub(crate) content: Content,
    /// The bytes of NumPy's header, which are no part of the text.
    pub(crate) header: usize,
    /// NumPy's type is signed, so a symbol could be negative.
    is_signed: bool,
    pub(crate) watch: Watch,
    hash: OnceLock<u128>,
}

impl TextFile {
    /// Opens a text of `symbols`. Without them, it is the strings of a collection that was packed, the elements of
    /// a NumPy file, or else bytes.
    /// `-` is the standard input.
    pub fn open(path: impl AsRef<Path>, symbols: Option<Symbols>) -> Result<Self> {
        Self::open_or_spool(path.as_ref(), symbols, None)
    }

    /// A stream is copied to memory or, if there is a `spool` and it is longer than that allows, to disk.
    pub(crate) fn open_or_spool(path: &Path, symbols: Option<Symbols>, spool: Option<Spool>) -> Result<Self> {
        let file = source::open(path)?;
        let watch = Watch::new(path, &file)?;
        let content = match spool {
            Some(spool) if watch.version().is_none() => spool.take(&file, path)?,
            _ => Content::of_file(&file).about(path)?,
        };
        Self::of(path, symbols, watch, content, None)
    }

    /// `content` is all of the file `path`, or else only the start of the `whole`. That is enough to tell what it is.
    pub(crate) fn of(
        path: &Path,
        symbols: Option<Symbols>,
        watch: Watch,
        content: Content,
        whole: Option<&Opened>,
    ) -> Result<Self> {
        let file_len = whole.map_or(content.len(), |whole| whole.len as usize);
        let kind = symbols.unwrap_or(Symbols::Bytes);
        let mut text = Self {
            path: path.into(),
            symbols: kind,
            are_symbols_given: symbols.is_some(),
            names: None,
            content,
            header: 0,
            is_signed: false,
            watch,
            hash: OnceLock::new(),
        };
        if text.content.starts_with(npy::MAGIC) && symbols != Some(Symbols::Bytes) {
            text.read_header(symbols, file_len)?;
        } else if matches!(symbols, None | Some(Symbols::Strings)) {
            let is_zero = |at: usize| whole.map_or_else(|| text.content[at] == 0, |whole| whole.is_zero_at(at as u64));
            text.names = Names::beside(path, (file_len, &is_zero))?;
            text.symbols = if text.names.is_some() { Symbols::Strings } else { kind };
        }
        let len = file_len - text.header;
        let size = text.symbols.size();
        if !len.is_multiple_of(size) {
            return malformed(path, format!("truncated: {len} bytes are no whole number of {size}-byte symbols"));
        }
        if whole.is_none() && len > 0 && !text.bytes().as_ptr().addr().is_multiple_of(size) {
            let header = text.header.next_multiple_of(size);
            let mut aligned = MmapMut::map_anon(header + len).about(path)?;
            aligned[header..].copy_from_slice(text.bytes());
            text.content = Content::Mapped(aligned.make_read_only().about(path)?);
            text.header = header;
        }
        Ok(text)
    }

    fn read_header(&mut self, asked: Option<Symbols>, file_len: usize) -> Result<()> {
        let array = npy::parse(&self.path, &self.content)?;
        self.symbols = match (array.size, array.is_big_endian) {
            (1, _) if asked == Some(Symbols::Strings) => Symbols::Strings,
            (1, _) => Symbols::Bytes,
            (2, false) => Symbols::U16,
            (4, false) => Symbols::U32,
            _ => {
                let advice = "a text has little-endian integers of up to 32 bits, so save it with astype('<u4')";
                return unsupported(&self.path, format!("a NumPy array of type {}; {advice}", array.name));
            }
        };
        if asked.is_some_and(|asked| asked != self.symbols) {
            return match self.symbols {
                Symbols::Bytes => unsupported(&self.path, "its NumPy header says bytes, so leave out the symbols"),
                own => fail(&self.path, Cause::OtherSymbols(own, "its NumPy header gives another type")),
            };
        }
        self.header = array.start;
        self.is_signed = array.is_signed;
        match (file_len - self.header) as u64 {
            found if Some(found) == array.len.checked_mul(array.size as u64) => Ok(()),
            found => {
                let why = format!("truncated or damaged: its NumPy header has {} elements", array.len);
                malformed(&self.path, format!("{why}, and {found} bytes follow"))
            }
        }
    }

    /// What it is made of.
    pub fn symbols(&self) -> Symbols {
        self.symbols
    }

    /// What its strings are, if it is a collection that was packed.
    pub fn packed(&self) -> Option<Packed> {
        self.names.as_ref().map(|names| names.packed)
    }

    /// The name of the string that holds `position`, and the offset within it.
    pub fn locate(&self, position: usize) -> Result<(&[u8], usize)> {
        self.expect_names()?.locate((self.bytes().len(), &|at| self.bytes()[at] == 0), position)
    }

    /// Fails unless its strings have names.
    pub fn expect_named(&self) -> Result<()> {
        self.expect_names().map(drop)
    }

    pub(crate) fn expect_names(&self) -> Result<&Names> {
        match &self.names {
            Some(names) => Ok(names),
            None if self.are_symbols_given && self.symbols != Symbols::Strings => {
                fail(&self.path, Cause::OtherSymbols(Symbols::Strings, "only strings have names"))
            }
            None => malformed(&names::path_for(&self.path), "is missing or damaged; packing writes it beside the text"),
        }
    }

    /// How many symbols it has.
    pub fn len(&self) -> usize {
        self.bytes().len() / self.symbols.size()
    }

    /// Whether it has no symbols.
    pub fn is_empty(&self) -> bool {
        self.bytes().is_empty()
    }

    /// Its symbols as they lie in the file.
    pub fn bytes(&self) -> &[u8] {
        &self.content[self.header..]
    }

    /// The symbols as this machine reads them.
    pub(crate) fn integers<S: bytemuck::Pod>(&self) -> &[S] {
        if self.is_empty() { &[] } else { bytemuck::cast_slice(self.bytes()) }
    }

    /// `chosen`, or else the narrowest width that can index this text.
    pub(crate) fn width(&self, chosen: Option<Width>) -> Result<Width> {
        let limit = i32::MAX as usize;
        match chosen {
            Some(Width::Narrow) if self.len() > limit => {
                Err(divsufsort::Error::TooLong { len: self.len(), limit }).about(&self.path)
            }
            Some(width) => Ok(width),
            None => Ok(if self.len() <= limit { Width::Narrow } else { Width::Wide }),
        }
    }

    /// Integers are in the order of their values, or else `by_bytes` as they lie in the file.
    pub(crate) fn input(&self, by_bytes: bool) -> Result<Input<'_>> {
        let native: Input = match self.symbols {
            Symbols::Bytes => self.bytes().into(),
            Symbols::Strings => Input::strings(self.bytes()).about(&self.path)?,
            Symbols::U16 => self.integers::<u16>().into(),
            Symbols::U32 => self.integers::<u32>().into(),
        };
        Ok(if by_bytes == cfg!(target_endian = "little") { native.swap_bytes() } else { native })
    }

    /// The text as the library takes it.
    pub fn as_input(&self) -> Result<Input<'_>> {
        self.expect_sortable()?;
        self.input(false)
    }

    pub(crate) fn version(&self) -> Option<Version> {
        self.watch.version()
    }

    /// The hash of the text when this was first called. Blocks are hashed with their numbers and summed,
    /// so any number of threads gives the same result.
    pub(crate) fn hash(&self, session: Session) -> Result<u128> {
        match self.hash.get() {
            Some(&hash) => Ok(hash),
            None => self.hash_now(session).map(|hash| *self.hash.get_or_init(|| hash)),
        }
    }

    fn hash_now(&self, session: Session) -> Result<u128> {
        const BLOCK: usize = 1 << 21;
        /// More threads than this would only wait for the memory.
        const THREADS: usize = 4;
        let sum = Mutex::new(0u128);
        let add_block = |number: usize| {
            let block = self.bytes().chunks(BLOCK).nth(number).unwrap_or_default();
            let hash = xxh3_128_with_seed(block, number as u64);
            let mut sum = sum.lock().expect("adding does not panic");
            *sum = sum.wrapping_add(hash);
            Ok(())
        };
        session.for_each(self.bytes().len().div_ceil(BLOCK), THREADS, &add_block).about(&self.path)?;
        Ok(sum.into_inner().expect("adding does not panic"))
    }

    /// Fails if the text is not what it was at its first [`hash`](Self::hash). This also sees a change
    /// that has left no trace in the file's times.
    pub(crate) fn expect_same_bytes(&self, session: Session) -> Result<()> {
        self.watch.expect_unchanged()?;
        match self.hash.get() {
            Some(&before) if before != self.hash_now(session)? => fail(&self.path, Cause::Changed),
            _ => Ok(()),
        }
    }

    /// Fails if the text cannot be sorted, or if the file only holds or stands for the text that is meant.
    pub(crate) fn expect_sortable(&self) -> Result<()> {
        self.input(false).and_then(|_| self.expect_meant())
    }

    /// As much of that as the start of the file shows.
    pub(crate) fn expect_meant(&self) -> Result<()> {
        let size = self.symbols.size();
        if self.is_signed && self.bytes().iter().skip(size - 1).step_by(size).any(|&top| top >= 0x80) {
            return unsupported(&self.path, "a NumPy array with negative values, which a stored text cannot have");
        }
        if self.are_symbols_given || self.header > 0 || self.names.is_some() {
            return Ok(());
        }
        let kind = match container::of(&self.content) {
            // The files in it are there as they are.
            Some(Container::Tar) => return Ok(()),
            Some(kind) => kind,
            None if self.path.extension().is_some_and(|end| end.eq_ignore_ascii_case("npy")) => Container::BareNumpy,
            None if sequences::start_file(&self.content) => Container::Sequences,
            None => return Ok(()),
        };
        fail(&self.path, Cause::NotAText(kind))
    }
}
