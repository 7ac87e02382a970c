//! The standard output, with the store's errors.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use divsufsort_store::{Cause, Error, Result, process};

pub struct Stdout(BufWriter<File>);

fn blame(error: io::Error) -> Error {
    Error { path: Some("-".into()), cause: Cause::System(error) }
}

impl Stdout {
    pub fn open() -> Result<Self> {
        Ok(Self(BufWriter::with_capacity(1 << 16, process::standard_output().map_err(blame)?)))
    }

    pub fn write(&mut self, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
        write(&mut self.0).map_err(blame)
    }

    pub fn finish(mut self) -> Result<()> {
        self.write(Write::flush)
    }
}

pub fn print(bytes: &[u8]) -> Result<()> {
    let mut output = Stdout::open()?;
    output.write(|out| out.write_all(bytes))?;
    output.finish()
}
