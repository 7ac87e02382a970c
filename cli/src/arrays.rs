//! Writing arrays: raw, NumPy or text.

use std::fmt::Display;
use std::io::{self, Write};

use crate::args::Format;
use crate::failure::Result;
use crate::output::Output;

pub const NPY_MAGIC: &[u8] = b"\x93NUMPY";

pub trait Entry: divsufsort::Index + bytemuck::Pod + Display + PartialEq + Into<i64> + TryFrom<i64> {}

impl Entry for i32 {}
impl Entry for i64 {}

pub fn write<I: Entry>(output: &mut Output, format: Option<Format>, array: &[I]) -> Result<()> {
    let format = format.unwrap_or(match output.path.extension().and_then(|extension| extension.to_str()) {
        Some("npy") => Format::Npy,
        Some("txt") => Format::Text,
        _ => Format::Raw,
    });
    output.write(|out| match format {
        Format::Raw => write_raw(out, array),
        Format::Text => array.iter().try_for_each(|entry| writeln!(out, "{entry}")),
        Format::Npy => {
            let header =
                format!("{{'descr': '<i{}', 'fortran_order': False, 'shape': ({},), }}", size_of::<I>(), array.len());
            // Version 1.0, and a header of 118 bytes, so that the data starts at 128.
            out.write_all(&[NPY_MAGIC, &[1, 0, 118, 0]].concat())?;
            writeln!(out, "{header:117}")?;
            write_raw(out, array)
        }
    })?;
    output.flush()
}

fn write_raw<I: Entry>(out: &mut impl Write, array: &[I]) -> io::Result<()> {
    if cfg!(target_endian = "little") {
        return out.write_all(bytemuck::cast_slice(array));
    }
    array.iter().try_for_each(|&entry| out.write_all(&entry.into().to_le_bytes()[..size_of::<I>()]))
}
