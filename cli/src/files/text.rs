//! Texts in files.

use std::fs::File;
use std::path::{Path, PathBuf};

use divsufsort::{Error, Input};
use memmap2::MmapMut;

use super::source::{self, Content, Spool};
use crate::args::{Symbols, Width};
use crate::failure::{About, Result, fail};
use crate::system::Version;

pub struct Text {
    pub path: PathBuf,
    pub symbols: Symbols,
    pub(crate) content: Content,
    /// The file, and its version when it was opened. A stream has none.
    origin: Option<(File, Version)>,
}

impl Text {
    /// A stream is copied to memory or, if there is a `spool` and it is longer than that allows, to disk.
    pub fn open(path: &Path, symbols: Symbols, spool: Option<Spool>) -> Result<Self> {
        let file = source::open(path)?;
        let version = source::is_whole(&file).then(|| Version::of(&file)).transpose().about(path)?;
        let mut content = match spool {
            Some(spool) if version.is_none() => spool.take(&file, path)?,
            _ => Content::of_file(&file).about(path)?,
        };
        let (len, size) = (content.len(), symbols.size());
        if !len.is_multiple_of(size) {
            return fail(path, format!("truncated: {len} bytes are no whole number of {size}-byte symbols"));
        }
        if len > 0 && !content.as_ptr().addr().is_multiple_of(size) {
            let mut aligned = MmapMut::map_anon(len).about(path)?;
            aligned.copy_from_slice(&content);
            content = Content::Mapped(aligned.make_read_only().about(path)?);
        }
        Ok(Self { path: path.into(), symbols, content, origin: version.map(|version| (file, version)) })
    }

    pub fn len(&self) -> usize {
        self.content.len() / self.symbols.size()
    }

    pub fn is_empty(&self) -> bool {
        self.content.is_empty()
    }

    pub fn bytes(&self) -> &[u8] {
        &self.content
    }

    /// The symbols as this machine reads them.
    pub(crate) fn integers<S: bytemuck::Pod>(&self) -> &[S] {
        if self.is_empty() { &[] } else { bytemuck::cast_slice(&self.content) }
    }

    /// `chosen`, or else the narrowest width that can index this text.
    pub(crate) fn width(&self, chosen: Option<Width>) -> Result<Width> {
        match (chosen, i32::try_from(self.len())) {
            (Some(Width::Narrow), Err(_)) => {
                Err(Error::TooLong { len: self.len(), limit: i32::MAX as usize }).about(&self.path)
            }
            (_, fits) => Ok(chosen.unwrap_or(if fits.is_ok() { Width::Narrow } else { Width::Wide })),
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

    pub(crate) fn version(&self) -> Option<Version> {
        self.origin.as_ref().map(|origin| origin.1)
    }

    /// Fails if the file has been written since it was opened.
    pub(crate) fn expect_unchanged(&self) -> Result<()> {
        let Some((file, opened)) = &self.origin else { return Ok(()) };
        match Version::of(file).about(&self.path)? {
            now if (now.len, now.modified) == (opened.len, opened.modified) => Ok(()),
            _ => fail(&self.path, "changed while it was in use"),
        }
    }

    /// Why sorting this file as it is may not be what the user wants.
    pub(crate) fn suspicion(&self) -> Option<&'static str> {
        let start = super::lines::without_mark(&self.content[..self.content.len().min(1 << 16)]);
        let mut lines = super::lines::split(start).filter(|line| !line.is_empty());
        let (header, bases) = (lines.next()?, lines.next().unwrap_or_default());
        let are_bases =
            !bases.is_empty() && bases.iter().all(|base| base.is_ascii_alphabetic() || b"*-".contains(base));
        match header {
            _ if self.symbols.size() > 1 => None,
            [0x1f, 0x8b, 8, ..] => Some("looks like gzip, and is sorted as it is; unpack it, or use `divsufsort pack`"),
            [b'>', ..] if are_bases => {
                Some("looks like FASTA, and searches will miss matches that cross a line; use `divsufsort pack` first")
            }
            [b'@', ..] if are_bases && lines.next().is_some_and(|line| line[0] == b'+') => {
                Some("looks like FASTQ, and is sorted with its headers and qualities; use `divsufsort pack` first")
            }
            _ => None,
        }
    }
}
