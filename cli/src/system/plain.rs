//! What stands in for Linux's extra calls on other systems.

use std::fs::File;
use std::io;

pub fn reserve(file: &File, len: u64) -> io::Result<()> {
    file.set_len(len)
}

pub fn bypass_cache(_: &File, _: bool) {}

pub fn set_stamp(_: &File, _: &[u8]) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn stamp(_: &File) -> Option<Vec<u8>> {
    None
}
