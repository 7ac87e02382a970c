//! Texts in files.

use std::path::Path;

use divsufsort::{Input, Sorter};

use crate::args::{Symbols, Width};
use crate::arrays::{Entry, Stored};
use crate::failure::{About, Result, fail, reserve};
use crate::streams;

pub struct Text<'a> {
    pub path: &'a Path,
    content: Content,
}

enum Content {
    Bytes(Vec<u8>),
    Strings(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
}

impl<'a> Text<'a> {
    pub fn read(path: &'a Path, symbols: Symbols) -> Result<Self> {
        let bytes = streams::read(path)?;
        let content = match symbols {
            Symbols::Bytes => Content::Bytes(bytes),
            Symbols::Strings => Content::Strings(bytes),
            Symbols::U16 => Content::U16(integers(path, &bytes, u16::from_le_bytes)?),
            Symbols::U32 => Content::U32(integers(path, &bytes, u32::from_le_bytes)?),
        };
        Ok(Self { path, content })
    }

    pub fn len(&self) -> usize {
        match &self.content {
            Content::Bytes(bytes) | Content::Strings(bytes) => bytes.len(),
            Content::U16(symbols) => symbols.len(),
            Content::U32(symbols) => symbols.len(),
        }
    }

    /// `chosen`, or else the narrowest width that can index this text.
    pub fn width(&self, chosen: Option<Width>) -> Width {
        chosen.unwrap_or(if i32::try_from(self.len()).is_ok() { Width::Narrow } else { Width::Wide })
    }

    pub fn input(&self) -> Result<Input<'_>> {
        match &self.content {
            Content::Bytes(bytes) => Ok(bytes.into()),
            Content::Strings(bytes) => Input::strings(bytes).about(self.path),
            Content::U16(symbols) => Ok(symbols.into()),
            Content::U32(symbols) => Ok(symbols.into()),
        }
    }

    pub fn bytes(&self) -> Result<&[u8]> {
        match &self.content {
            Content::Bytes(bytes) | Content::Strings(bytes) => Ok(bytes),
            _ => fail(self.path, "only bytes can be searched"),
        }
    }

    /// The entries of `stored`, provided that they are this text's suffix array.
    pub fn checked<I: Entry>(&self, sorter: Sorter, stored: Stored) -> Result<Vec<I>> {
        let (path, sa) = (stored.path, stored.decode::<I>()?);
        let fault = match &self.content {
            Content::Bytes(bytes) => divsufsort::check(bytes, &sa).err().map(|error| error.to_string()),
            _ => {
                let right: Vec<I> = sorter.suffix_array(self.input()?).about(self.path)?;
                right.iter().zip(&sa).position(|(a, b)| a != b).map(|index| format!("SA[{index}] is wrong"))
            }
        };
        match fault {
            Some(fault) => fail(path, format!("not the suffix array of {}: {fault}", self.path.display())),
            None => Ok(sa),
        }
    }
}

fn integers<S, const SIZE: usize>(path: &Path, bytes: &[u8], decode: fn([u8; SIZE]) -> S) -> Result<Vec<S>> {
    let (whole, []) = bytes.as_chunks() else {
        return fail(path, format!("truncated: {} bytes are no whole number of {SIZE}-byte symbols", bytes.len()));
    };
    let mut symbols = reserve(whole.len(), path)?;
    symbols.extend(whole.iter().copied().map(decode));
    Ok(symbols)
}
