//! The files of libdivsufsort's `bwt` and `unbwt`: the block size, then for each block its primary
//! index and its transform. Numbers are 32-bit little-endian, and only the last block is shorter.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use divsufsort::Sorter;

use crate::failure::{About, Result, fail, reserve};
use crate::files::destination::Destination;
use crate::files::output::Output;
use crate::files::source;

struct Reader<'a> {
    path: &'a Path,
    file: File,
    block: Vec<u8>,
    scratch: Vec<i32>,
}

impl<'a> Reader<'a> {
    fn open(path: &'a Path) -> Result<Self> {
        Ok(Self { path, file: source::open(path)?, block: Vec::new(), scratch: Vec::new() })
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
            _ => fail(path, "truncated inside a header"),
        }
    }
}

fn open_both<'a>(input: &'a Path, output: &'a Path) -> Result<(Reader<'a>, Output<'a>)> {
    let destination = Destination::resolve(output)?.replacing_or_apart_from(input, "input")?;
    Ok((Reader::open(input)?, Output::create(&destination)?))
}

/// A block of 0 MiB is the whole file, as far as the format allows.
pub fn transform(sorter: Sorter, input: &Path, output: &Path, block_mib: u32) -> Result<()> {
    let block_size = if block_mib == 0 { i32::MAX as u32 } else { block_mib << 20 };
    let (mut reader, mut output) = open_both(input, output)?;
    for number in 0.. {
        let (block, scratch) = reader.next_block(block_size)?;
        if number == 0 {
            output.write(|out| out.write_all(&(block.len() as u32).to_le_bytes()))?;
        }
        if !block.is_empty() {
            let primary = sorter.bwt_in_place(block, scratch).about(input)? as u32;
            output.write(|out| out.write_all(&primary.to_le_bytes()).and_then(|()| out.write_all(block)))?;
        }
        if block.len() < block_size as usize {
            break;
        }
    }
    // The output may replace it, which some systems refuse while it is open.
    drop(reader);
    output.finish()
}

pub fn invert(sorter: Sorter, input: &Path, output: &Path) -> Result<()> {
    let (mut reader, mut output) = open_both(input, output)?;
    let block_size = match reader.next_number()? {
        Some(size) if i32::try_from(size).is_ok() => size,
        Some(_) => {
            return fail(input, "damaged, or not written by bwt: the block size is negative");
        }
        None => return fail(input, "truncated: there is no header"),
    };
    let mut number = 0;
    while let Some(primary) = reader.next_number()? {
        number += 1;
        let (block, scratch) = reader.next_block(block_size)?;
        if block.is_empty() || sorter.inverse_bwt_in_place(block, primary as usize, scratch).is_err() {
            return fail(input, format!("truncated or damaged: block {number} is no Burrows-Wheeler transform"));
        }
        output.write(|out| out.write_all(block))?;
    }
    // The output may replace it, which some systems refuse while it is open.
    drop(reader);
    output.finish()
}
