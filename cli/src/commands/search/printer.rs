//! Printing matches.

use std::io::{self, IsTerminal, Write};
use std::ops::Range;

use crate::args::{Search, Symbols};
use crate::failure::Result;
use crate::files::names::Names;
use crate::files::output::Output;
use crate::index::Index;

pub struct Printer<'a> {
    index: &'a Index,
    names: Option<Names<'a>>,
    options: &'a Search,
    pub output: Output<'a>,
    /// Bytes of the text must not steer a terminal.
    escapes: bool,
}

impl<'a> Printer<'a> {
    pub fn new(index: &'a Index, names: Option<Names<'a>>, options: &'a Search, output: Output<'a>) -> Self {
        Self { index, names, options, output, escapes: io::stdout().is_terminal() }
    }

    /// Prints the `matches` of the pattern in line `number`, which has `len` symbols.
    pub fn print(&mut self, number: u64, len: usize, matches: Range<usize>) -> Result<()> {
        if self.options.count {
            self.output.write(|out| writeln!(out, "{}", matches.len()))
        } else if self.names.is_none() && self.options.context.is_none() {
            self.print_positions(matches)
        } else {
            matches.into_iter().try_for_each(|index| self.print_match(number, len, self.index.position(index)?))
        }
    }

    /// A line for each, or in a batch one line for all.
    fn print_positions(&mut self, matches: Range<usize>) -> Result<()> {
        let (mut buffer, mut before) = ([0; 256], "");
        for start in matches.clone().step_by(buffer.len()) {
            let entries = &mut buffer[..(matches.end - start).min(256)];
            self.index.read(start, entries)?;
            for position in entries {
                self.output.write(|out| write!(out, "{before}{position}"))?;
                before = if self.options.batch { " " } else { "\n" };
            }
        }
        if self.options.batch || !matches.is_empty() { self.output.write(|out| writeln!(out)) } else { Ok(()) }
    }

    fn print_match(&mut self, number: u64, len: usize, position: usize) -> Result<()> {
        let (text, escapes) = (&self.index.text, self.escapes);
        let located = self.names.as_ref().map(|names| names.locate(position)).transpose()?;
        self.output.write(|out| {
            if self.options.batch {
                write!(out, "{number}\t")?;
            }
            if let Some((name, _)) = located {
                write_bytes(out, name, escapes).and_then(|()| write!(out, "\t"))?;
            }
            write!(out, "{}", located.map_or(position, |(_, offset)| offset))?;
            let Some(reach) = self.options.context else { return writeln!(out) };
            let (size, end) = (text.symbols.size(), text.len().min((position + len).saturating_add(reach)));
            let (mut start, mut end) = (position.saturating_sub(reach) * size, end * size);
            if text.symbols == Symbols::Strings {
                start += memchr::memrchr(0, &text.bytes()[start..position]).map_or(0, |before| before + 1);
                end = memchr::memchr(0, &text.bytes()[position..end]).map_or(end, |len| position + len);
            }
            write!(out, "\t")?;
            match &text.bytes()[start..end] {
                around if size == 1 => write_bytes(out, around, escapes)?,
                around => write_numbers(out, around, size)?,
            }
            writeln!(out)
        })
    }
}

fn write_numbers(out: &mut impl Write, bytes: &[u8], size: usize) -> io::Result<()> {
    bytes.chunks(size).enumerate().try_for_each(|(i, symbol)| {
        let value = symbol.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte));
        write!(out, "{}{value}", if i == 0 { "" } else { " " })
    })
}

/// If `escapes`, control characters, backslashes and what is not UTF-8 are written as in a C string.
fn write_bytes(out: &mut impl Write, bytes: &[u8], escapes: bool) -> io::Result<()> {
    if !escapes {
        return out.write_all(bytes);
    }
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character.is_control() || character == '\\' {
                true => write!(out, "{}", character.encode_utf8(&mut [0; 4]).as_bytes().escape_ascii())?,
                false => write!(out, "{character}")?,
            }
        }
        write!(out, "{}", chunk.invalid().escape_ascii())?;
    }
    Ok(())
}
