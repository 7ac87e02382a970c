//! `SAindex`: the first row of each prefix, for each length up to a limit.
//!
//! The file starts with that limit, and with where the entries of each length start and end. Above its row an entry has
//! two flags. One says that the prefix is absent, and its row is then that of the next one that is present. The other
//! says that suffixes with an N or a spacer within that length come before the next prefix that is present.

use std::io::Write;

use super::backwards::{Backwards, array_bytes};
use super::shape::Shape;
use super::text::N;
use crate::error::Result;
use crate::output::file::Output;

/// Rows that follow each other, and whose suffixes have the same bases within the limit.
#[derive(Clone, Copy)]
pub struct Group {
    /// STAR's codes of those bases, with the first in the top two bits.
    bases: u32,
    len: u32,
    rows: u32,
}

impl Group {
    /// Rows whose suffixes start with these symbols of our text, the first on top. Those past the limit are 0.
    pub fn of(symbols: u128, rows: u32) -> Self {
        let mut group = Self { bases: 0, len: 0, rows };
        for symbol in symbols.to_be_bytes().into_iter().take_while(|&symbol| symbol > N) {
            group.len += 1;
            group.bases |= u32::from(5 - symbol) << (32 - 2 * group.len);
        }
        group
    }
}

/// The entries for the prefixes of one length.
struct Level {
    writer: Backwards,
    /// The prefixes from this one on are written.
    written: u64,
    /// The first row of the least among those that is present.
    next_row: u64,
    /// The prefix of the latest rows, if they have so many bases.
    open: Option<u64>,
    /// Whether the next prefix that is present gets the flag for N.
    precedes_n: bool,
}

/// It is given the rows from the last to the first.
pub struct Table {
    levels: Vec<Level>,
    /// The rows from this one on have been given.
    row: u64,
    n_flag: u64,
    absent_flag: u64,
}

impl Table {
    pub fn begin(shape: Shape, rows: u64, output: &mut Output) -> Result<Self> {
        let bits = shape.position_bits() + 3;
        let origin = 8 * u64::from(shape.prefix_len + 2);
        let mut header = vec![u64::from(shape.prefix_len), 0];
        let mut levels = Vec::new();
        let mut end = 0;
        for len in 1..=shape.prefix_len {
            let prefixes = 1 << (2 * len);
            end += prefixes;
            header.push(end);
            let writer = Backwards::new(origin, bits, end);
            levels.push(Level { writer, written: prefixes, next_row: rows, open: None, precedes_n: false });
        }
        output.write(|out| header.iter().try_for_each(|number| out.write_all(&number.to_le_bytes())))?;
        Ok(Self { levels, row: rows, n_flag: 1 << (bits - 2), absent_flag: 1 << (bits - 1) })
    }

    pub fn add(&mut self, output: &mut Output, group: Group) -> Result<()> {
        for len in (1..=self.levels.len()).rev() {
            let prefix = (len as u32 <= group.len).then_some(u64::from(group.bases >> (32 - 2 * len)));
            if prefix.is_some() && prefix == self.levels[len - 1].open {
                // The shorter prefixes go on too.
                break;
            }
            self.close(output, len - 1)?;
            let level = &mut self.levels[len - 1];
            level.open = prefix;
            level.precedes_n |= prefix.is_none();
        }
        self.row -= u64::from(group.rows);
        Ok(())
    }

    /// Writes the open prefix of a level, whose first row has just been given.
    fn close(&mut self, output: &mut Output, index: usize) -> Result<()> {
        let Some(prefix) = self.levels[index].open.take() else { return Ok(()) };
        self.write_absent(output, index, prefix + 1)?;
        let level = &mut self.levels[index];
        let flag = if level.precedes_n { self.n_flag } else { 0 };
        level.written = prefix;
        level.next_row = self.row;
        level.precedes_n = false;
        level.writer.push(output, self.row | flag)
    }

    /// Writes all prefixes of a level from `first` on that are left.
    fn write_absent(&mut self, output: &mut Output, index: usize, first: u64) -> Result<()> {
        let level = &mut self.levels[index];
        for _ in first..level.written {
            level.writer.push(output, level.next_row | self.absent_flag)?;
        }
        Ok(())
    }

    pub fn finish(mut self, shape: Shape, output: &mut Output) -> Result<()> {
        for index in 0..self.levels.len() {
            self.close(output, index)?;
            self.write_absent(output, index, 0)?;
            self.levels[index].writer.flush(output)?;
        }
        for pair in self.levels.windows(2) {
            pair[1].writer.join(output, &pair[0].writer)?;
        }
        let entries = (1..=shape.prefix_len).map(|len| 1 << (2 * len)).sum();
        output.set_len(8 * u64::from(shape.prefix_len + 2) + array_bytes(entries, shape.position_bits() + 3))
    }
}
