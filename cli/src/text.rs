//! Texts in files.

use std::borrow::Cow;
use std::path::Path;

use bytemuck::Pod;
use divsufsort::{Input, Sorter};

use crate::args::{Symbols, Width};
use crate::arrays::Entry;
use crate::failure::{About, Result, fail, reserve};
use crate::source::Content;
use crate::stored::Stored;

pub struct Text<'a> {
    pub path: &'a Path,
    pub symbols: Symbols,
    content: Content,
    /// Integers that this machine cannot use as they are stored.
    converted: Option<Vec<u32>>,
}

impl<'a> Text<'a> {
    pub fn open(path: &'a Path, symbols: Symbols) -> Result<Self> {
        let (content, size) = (Content::of(path)?, symbols.size());
        if !content.len().is_multiple_of(size) {
            return fail(
                path,
                format!("truncated: {} bytes are no whole number of {size}-byte symbols", content.len()),
            );
        }
        let mut text = Self { path, symbols, content, converted: None };
        if size > 1 && (cfg!(target_endian = "big") || !text.content.as_ptr().addr().is_multiple_of(size)) {
            text.converted = Some(reordered(path, &text.content, size, cfg!(target_endian = "big"))?);
        }
        Ok(text)
    }

    pub fn len(&self) -> usize {
        self.content.len() / self.symbols.size()
    }

    /// `chosen`, or else the narrowest width that can index this text.
    pub fn width(&self, chosen: Option<Width>) -> Width {
        chosen.unwrap_or(if i32::try_from(self.len()).is_ok() { Width::Narrow } else { Width::Wide })
    }

    pub fn input(&self) -> Result<Input<'_>> {
        match self.symbols {
            Symbols::Bytes => Ok(self.bytes().into()),
            Symbols::Strings => Input::strings(self.bytes()).about(self.path),
            Symbols::U16 => Ok(self.integers::<u16>().into()),
            Symbols::U32 => Ok(self.integers::<u32>().into()),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.content
    }

    fn integers<S: Pod>(&self) -> &[S] {
        match &self.converted {
            Some(words) => &bytemuck::cast_slice(words)[..self.len()],
            None => bytemuck::cast_slice(&self.content),
        }
    }

    /// The entries of `stored`, provided that they are this text's suffix array.
    pub fn checked<'s, I: Entry>(&self, sorter: Sorter, stored: &'s Stored) -> Result<Cow<'s, [I]>> {
        let sa = stored.entries::<I>()?;
        let fault = match self.symbols {
            Symbols::Bytes => sorter.check(self.bytes(), &sa).err().map(|error| error.to_string()),
            _ => {
                let right: Vec<I> = sorter.suffix_array(self.input()?).about(self.path)?;
                right.iter().zip(&*sa).position(|(a, b)| a != b).map(|index| format!("SA[{index}] is wrong"))
            }
        };
        match fault {
            Some(fault) => fail(stored.path, format!("not the suffix array of {}: {fault}", self.path.display())),
            None => Ok(sa),
        }
    }
}

/// An aligned copy of `bytes`, with each `size` of them reversed if `swaps`.
fn reordered(path: &Path, bytes: &[u8], size: usize, swaps: bool) -> Result<Vec<u32>> {
    let mut words = reserve(bytes.len().div_ceil(4), path)?;
    words.resize(bytes.len().div_ceil(4), 0);
    let copy = &mut bytemuck::cast_slice_mut(&mut words)[..bytes.len()];
    copy.copy_from_slice(bytes);
    if swaps {
        copy.chunks_mut(size).for_each(<[u8]>::reverse);
    }
    Ok(words)
}
