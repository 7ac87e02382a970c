//! The patterns of a search: one argument, or the lines of a list.

use std::borrow::Cow;
use std::path::Path;

use crate::Session;
use crate::args::{Search, Symbols};
use crate::failure::{Result, fail, reserve};
use crate::files::lines;
use crate::files::source::Content;

/// Lends `work` the patterns, as the text stores its symbols.
pub fn with_all(
    session: Session,
    options: &Search,
    symbols: Symbols,
    work: impl FnOnce(&[Cow<[u8]>]) -> Result<()>,
) -> Result<()> {
    let path = Path::new(&options.pattern);
    if !options.batch {
        let pattern = as_symbols(options.pattern.as_encoded_bytes(), symbols);
        return work(&[pattern.or_else(|fault| fail(Path::new("the pattern"), fault))?]);
    }
    let content = Content::of(path)?;
    let list = if options.verbatim { Cow::from(&*content) } else { lines::decode(path, &content)? };
    if symbols == Symbols::Strings && list.contains(&0) {
        return fail(path, "a pattern holds a 0 byte, which no string does");
    }
    let mut patterns = reserve(1 + list.iter().filter(|byte| b"\r\n".contains(byte)).count(), path)?;
    let listed: &mut dyn Iterator<Item = &[u8]> = match options.verbatim {
        true => &mut list.split_inclusive(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\n").unwrap_or(line)),
        false => &mut lines::split(&list),
    };
    for (number, line) in (1u64..).zip(listed) {
        patterns.push(as_symbols(line, symbols).or_else(|fault| fail(path, format!("line {number}: {fault}")))?);
    }
    if !options.verbatim && lines::look_like_utf16(&list) {
        session
            .status
            .warn(path, "looks like UTF-16 with no byte-order mark, and is searched for as it is; save it as UTF-8");
    }
    if let Some(line) = patterns.iter().position(|pattern| pattern.is_empty()) {
        session
            .status
            .warn(path, format!("line {} is empty, and an empty pattern matches at every position", line + 1));
    }
    work(&patterns)
}

/// Integers are decimal numbers between spaces or commas, with or without the brackets of a list.
fn as_symbols(pattern: &[u8], symbols: Symbols) -> std::result::Result<Cow<'_, [u8]>, String> {
    let (size, mut bytes) = (symbols.size(), Vec::new());
    if size == 1 {
        return Ok(pattern.into());
    }
    let (numbers, largest) = (String::from_utf8_lossy(pattern), u32::MAX >> (32 - 8 * size));
    let numbers = numbers.trim().strip_prefix('[').and_then(|inner| inner.strip_suffix(']')).unwrap_or(&numbers);
    for word in numbers.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty()) {
        match word.parse::<u32>() {
            Ok(symbol) if symbol <= largest => bytes.extend(&symbol.to_le_bytes()[..size]),
            _ => return Err(format!("{word:?} is no number from 0 to {largest}")),
        }
    }
    Ok(bytes.into())
}
