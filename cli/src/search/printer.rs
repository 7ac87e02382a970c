//! Printing matches.

use std::io::{self, IsTerminal, Write};
use std::ops::Range;

use divsufsort_store::{Index, Result, Symbols, TextFile};

use crate::args::Search;
use crate::stdout::Stdout;

pub struct Printer<'a> {
    index: &'a Index,
    options: &'a Search,
    pub output: Stdout,
    /// Bytes of the text must not steer a terminal.
    escapes: bool,
}

impl<'a> Printer<'a> {
    pub fn new(index: &'a Index, options: &'a Search, output: Stdout) -> Self {
        Self { index, options, output, escapes: io::stdout().is_terminal() }
    }

    /// Prints the `matches` of the pattern in line `number`, which has `len` symbols.
    pub fn print(&mut self, number: u64, len: usize, matches: Range<usize>) -> Result<()> {
        if self.options.count {
            self.output.write(|out| writeln!(out, "{}", matches.len()))
        } else if !self.has_a_line_for_each_match() {
            self.print_positions(matches)
        } else {
            matches.into_iter().try_for_each(|index| self.print_match(number, len, self.index.position(index)?))
        }
    }

    /// Keeps the lines of the output beside those of the list, where they are so.
    pub fn print_no_pattern(&mut self) -> Result<()> {
        if self.has_a_line_for_each_match() { Ok(()) } else { self.output.write(|out| writeln!(out)) }
    }

    fn has_a_line_for_each_match(&self) -> bool {
        self.options.locate || self.options.context.is_some()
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
        let text = self.index.text();
        let escapes = self.escapes;
        let located = self.options.locate.then(|| text.locate(position)).transpose()?;
        self.output.write(|out| {
            if self.options.batch {
                write!(out, "{number}\t")?;
            }
            if let Some((name, _)) = located {
                write_bytes(out, name, escapes).and_then(|()| write!(out, "\t"))?;
            }
            write!(out, "{}", located.map_or(position, |(_, offset)| offset))?;
            let Some(reach) = self.options.context else { return writeln!(out) };
            write!(out, "\t")?;
            let context = &text.bytes()[context(text, position..position + len, reach)];
            match text.symbols().size() {
                1 => write_bytes(out, context, escapes)?,
                size => write_numbers(out, context, size)?,
            }
            writeln!(out)
        })
    }
}

/// The bytes of the match `found` and `reach` symbols on either side, within its string, and widened to
/// whole UTF-8 characters.
fn context(text: &TextFile, found: Range<usize>, reach: usize) -> Range<usize> {
    let bytes = text.bytes();
    let mut start = found.start.saturating_sub(reach);
    let mut end = found.end.saturating_add(reach).min(text.len());
    match text.symbols() {
        Symbols::Bytes => {}
        Symbols::Strings => {
            start = found.start - bytes[start..found.start].iter().rev().take_while(|&&byte| byte != 0).count();
            end = found.start + bytes[found.start..end].iter().take_while(|&&byte| byte != 0).count();
        }
        integers => return start * integers.size()..end * integers.size(),
    }
    character_across(bytes, start).start..character_across(bytes, end).end
}

/// The UTF-8 character that a cut before `bytes[cut]` would split, or else `cut..cut`.
fn character_across(bytes: &[u8], cut: usize) -> Range<usize> {
    let character_at = |start: usize| {
        let chunk = bytes[start..bytes.len().min(start + 4)].utf8_chunks().next()?;
        Some(start..start + chunk.valid().chars().next()?.len_utf8())
    };
    (cut.saturating_sub(3)..cut).filter_map(character_at).find(|character| character.end > cut).unwrap_or(cut..cut)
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
