//! The files of libdivsufsort's `bwt` and `unbwt`: the block size, then for each block its primary
//! index and its transform. Numbers are 32-bit little-endian, and only the last block is shorter.

use std::fs::File;
use std::io::{Read, Write};
use std::num::NonZeroU32;
use std::path::Path;

use crate::error::{About, Result, malformed, reserve};
use crate::input::source::{self, Watch};
use crate::output::file::Output;
use crate::output::rule::Rule;
use crate::session::Session;

struct Reader<'a> {
    path: &'a Path,
    file: File,
    watch: Watch,
    block: Vec<u8>,
    scratch: Vec<i32>,
}

impl<'a> Reader<'a> {
    fn open(path: &'a Path) -> Result<Self> {
        let file = source::open(path)?;
        Ok(Self { path, watch: Watch::new(path, &file)?, file, block: Vec::new(), scratch: Vec::new() })
    }

    /// Reads up to `size` bytes. Memory follows the bytes that arrive, and not `size`.
    fn next_block(&mut self, size: u32) -> Result<(&mut [u8], &mut [i32])> {
        self.block.clear();
        let len = (&self.file).take(size.into()).read_to_end(&mut self.block).about(self.path)?;
        if self.scratch.len() < len {
            self.scratch = reserve(len, self.path)?;
            self.scratch.resize(len, 0);
        }
        Ok((&mut self.block, &mut self.scratch[..len]))
    }

    /// `None` at the end of the file.
    fn next_number(&mut self) -> Result<Option<u32>> {
        let path = self.path;
        match *self.next_block(4)?.0 {
            [] => Ok(None),
            [a, b, c, d] => Ok(Some(u32::from_le_bytes([a, b, c, d]))),
            _ => malformed(path, "truncated inside a header"),
        }
    }
}

/// Closes the input first, since some systems cannot replace a file that is open.
fn finish(reader: Reader, output: Output) -> Result<()> {
    reader.watch.expect_unchanged()?;
    drop(reader);
    output.finish()
}

/// Writes the transform of `input` in blocks of `block_size` bytes. `None` is the most that the format
/// allows, which is just under 2 GiB. The output may be the input. `force` replaces any other file.
pub fn transform(
    session: Session,
    input: &Path,
    output: &Path,
    block_size: Option<NonZeroU32>,
    force: bool,
) -> Result<()> {
    let block_size = block_size.map_or(u32::MAX, NonZeroU32::get).min(i32::MAX as u32);
    let destination = Rule::new([input], force).consuming(Some(input)).settle_data(output, "bwt", input)?;
    let (mut reader, mut output) = (Reader::open(input)?, Output::create(&destination)?);
    for number in 0.. {
        let (block, scratch) = reader.next_block(block_size)?;
        if number == 0 {
            output.write(|out| out.write_all(&(block.len() as u32).to_le_bytes()))?;
        }
        if !block.is_empty() {
            let primary = session.with_phases(|sorter| sorter.bwt_in_place(block, scratch)).about(input)? as u32;
            output.write(|out| out.write_all(&primary.to_le_bytes()).and_then(|()| out.write_all(block)))?;
        }
        if block.len() < block_size as usize {
            break;
        }
    }
    finish(reader, output)
}

/// Restores a file from what [`transform`] wrote.
pub fn invert(session: Session, input: &Path, output: &Path, force: bool) -> Result<()> {
    let destination = Rule::new([input], force).consuming(Some(input)).settle_data(output, "unbwt", input)?;
    let (mut reader, mut output) = (Reader::open(input)?, Output::create(&destination)?);
    session.observer.step("inverting", None);
    let block_size = match reader.next_number()? {
        Some(size) if i32::try_from(size).is_ok() => size,
        Some(_) => {
            return malformed(input, "damaged, or not written by bwt: the block size is negative");
        }
        None => return malformed(input, "truncated: there is no header"),
    };
    let mut number = 0;
    while let Some(primary) = reader.next_number()? {
        number += 1;
        let (block, scratch) = reader.next_block(block_size)?;
        let is_inverted = session.sorter.inverse_bwt_in_place(block, primary as usize, scratch).is_ok();
        session.poll()?;
        if block.is_empty() || !is_inverted {
            return malformed(input, format!("truncated or damaged: block {number} is no Burrows-Wheeler transform"));
        }
        output.write(|out| out.write_all(block))?;
    }
    finish(reader, output)
}
