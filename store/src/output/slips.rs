//! Refusing to replace a file that is probably an input.
//!
//! If the output's name is forgotten after a glob, the last input takes its place. So where the names
//! could have come from a glob, an output that exists must look like something that the job writes.

use std::fs::File;
use std::path::Path;

use crate::arrays::encoding::Layout;
use crate::error::{Cause, Result, fail};
use crate::input::compression::Compression;
use crate::input::lines;
use crate::input::npy;
use crate::output::destination::Destination;
use crate::system;

/// The start of a file that would be replaced.
pub struct Existing {
    pub start: Vec<u8>,
    pub last_byte: u8,
    pub len: u64,
}

impl Existing {
    /// `None` if nothing would be lost, or the file cannot be read and so is no input.
    pub fn at(destination: &Destination) -> Option<Self> {
        let file = File::open(destination.replaced()?).ok()?;
        let len = file.metadata().ok()?.len();
        let mut start = vec![0; len.min(4096) as usize];
        let mut last = [0];
        system::read_at(&file, 0, &mut start).ok()?;
        system::read_at(&file, len.checked_sub(1)?, &mut last).ok()?;
        Some(Self { start, last_byte: last[0], len })
    }

    /// Whether it could be a suffix array or an LCP array, of any text and in any format.
    pub fn is_array(&self) -> bool {
        if self.start.starts_with(npy::MAGIC) {
            let header = npy::parse(Path::new(""), &self.start).ok();
            let ours = header.filter(|header| header.is_signed && header.size >= 4 && header.start <= self.start.len());
            return ours.is_some_and(|header| are_entries(&self.start[header.start..], header.size, header.len));
        }
        if self.start.iter().all(|&byte| byte.is_ascii_digit() || byte == b'\n') {
            let numbers = self.start.split(|&byte| byte == b'\n').map(|line| str::from_utf8(line).ok()?.parse().ok());
            // An entry takes two bytes or more.
            return numbers.flatten().all(|entry: u64| entry < self.len / 2);
        }
        (1..=8).filter(|&size| self.len.is_multiple_of(size)).any(|size| {
            let len = self.len / size;
            // The entries of infini-gram's tables count the bytes of symbols.
            let is_packed = |scale: &u64| Layout::packed_size(len * scale) as u64 == size;
            let scales = [1, 2, 4].into_iter().filter(|scale| is_packed(scale) || (*scale == 1 && size % 4 == 0));
            scales.into_iter().any(|scale| are_entries(&self.start, size as usize, len * scale))
        })
    }

    /// Whether it could be a file of transformed blocks: a block size, and then a primary index within it.
    pub fn is_transform(&self) -> bool {
        match *self.start.as_chunks().0 {
            [size] => self.len == 4 && size == [0; 4],
            [size, primary, ..] => {
                let size = u32::from_le_bytes(size);
                u64::from(size) + 8 <= self.len && (1..=size).contains(&u32::from_le_bytes(primary))
            }
            [] => false,
        }
    }

    /// Whether it is of a kind that is only ever read.
    pub fn is_compressed_or_sequences(&self) -> bool {
        Compression::of(&self.start).is_some() || lines::sequence_format(&self.start).is_some()
    }
}

/// Whether `bytes` start with little-endian entries below `limit` that are distinct, as in a suffix array,
/// or of which the first is 0, as in an LCP array.
fn are_entries(bytes: &[u8], size: usize, limit: u64) -> bool {
    let layout = Layout { is_signed: false, ..Layout::raw(size) };
    let mut entries = Vec::from_iter(bytes.chunks_exact(size).map(|entry| layout.value(entry) as u64));
    let starts_with_zero = entries.first() == Some(&0);
    entries.sort_unstable();
    entries.last().is_none_or(|&largest| largest < limit) && (starts_with_zero || entries.is_sorted_by(|a, b| a < b))
}

/// Whether one glob could give both names: they have one extension, or differ only in their digits.
pub fn are_siblings(input: &Path, output: &Path) -> bool {
    let letters = |path: &Path| path.file_name().map(|name| name.to_string_lossy().replace(char::is_numeric, ""));
    (input.extension().is_some() && input.extension() == output.extension()) || letters(input) == letters(output)
}

/// Fails if `output` would replace what may be a text. `is_ours` knows the job's own outputs.
pub fn guard(input: &Path, output: &Destination, is_ours: fn(&Existing) -> bool) -> Result<()> {
    let Some(existing) = Existing::at(output).filter(|existing| !is_ours(existing)) else { return Ok(()) };
    // As in `corpus.sa corpus`.
    let are_swapped = input.extension().is_some() && input.file_stem() == output.path.file_name();
    if are_siblings(input, output.path) || are_swapped || existing.is_compressed_or_sequences() {
        return refuse(output.path, "looks like an input");
    }
    Ok(())
}

pub fn refuse(output: &Path, why: &str) -> Result<()> {
    let advice = "the last argument names the output, so add one, or remove this file first";
    fail(output, Cause::WouldReplace(format!("{why}, and would be replaced; {advice}")))
}
