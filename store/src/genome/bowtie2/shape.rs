//! The settings of one index, and how its numbers are written.

use std::io::Write;

use crate::error::Result;
use crate::genome::blocks::put_numbers;
use crate::output::file::Output;

/// Several files start with this in 32 bits, which shows their byte order.
pub const BYTE_ORDER: [u8; 4] = 1u32.to_le_bytes();

#[derive(Clone, Copy)]
pub struct Shape {
    pub is_large: bool,
    pub offrate: u32,
    pub ftabchars: u32,
}

impl Shape {
    pub fn number_size(self) -> usize {
        if self.is_large { 8 } else { 4 }
    }

    /// The bytes of a side: three quarters are bases, and the rest its four counts.
    pub fn side_size(self) -> usize {
        16 * self.number_size()
    }

    pub fn write<const N: usize>(self, output: &mut Output, numbers: [u64; N]) -> Result<()> {
        let mut room = [[0; 8]; N];
        let bytes = &mut room.as_flattened_mut()[..N * self.number_size()];
        put_numbers(bytes, numbers);
        output.write(|out| out.write_all(bytes))
    }
}

/// Which way the text is read.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Forward,
    Backward,
}
