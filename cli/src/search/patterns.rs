//! The patterns of a search: one argument, or the lines of a list.

use std::path::Path;

use divsufsort_store::collection::read_patterns;
use divsufsort_store::{Cause, Error, Result, Session, Symbols, TextFile};

use crate::args::Search;

/// The patterns, as the text stores its symbols.
pub fn read(session: Session, options: &Search, text: &TextFile) -> Result<Vec<Vec<u8>>> {
    let symbols = text.symbols();
    let fault = |path: &Path, why| Error { path: Some(path.into()), cause: Cause::Malformed(why) };
    if !options.batch {
        let pattern = as_symbols(options.pattern.as_encoded_bytes().into(), symbols);
        return Ok(vec![pattern.map_err(|why| fault(Path::new("the pattern"), why))?]);
    }
    let path = Path::new(&options.pattern);
    let lines = match options.jsonl {
        true => divsufsort_corpus::read_patterns(session, path, &options.field, symbols == Symbols::Strings)?,
        false => read_patterns(session, path, text.packed(), options.verbatim)?,
    };
    let numbered = lines.into_iter().zip(1u64..);
    numbered
        .map(|(line, number)| as_symbols(line, symbols).map_err(|why| fault(path, format!("line {number}: {why}"))))
        .collect()
}

/// Integers are decimal numbers between spaces or commas, with or without the brackets of a list.
fn as_symbols(pattern: Vec<u8>, symbols: Symbols) -> std::result::Result<Vec<u8>, String> {
    if symbols == Symbols::Strings && pattern.contains(&0) {
        return Err("a pattern holds a 0 byte, which no string does".to_owned());
    }
    let size = symbols.size();
    if size == 1 {
        return Ok(pattern);
    }
    let largest = u32::MAX >> (32 - 8 * size);
    let mut bytes = Vec::new();
    let numbers = String::from_utf8_lossy(&pattern);
    let numbers = numbers.trim().strip_prefix('[').and_then(|inner| inner.strip_suffix(']')).unwrap_or(&numbers);
    for word in numbers.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty()) {
        match word.parse::<u32>() {
            Ok(symbol) if symbol <= largest => bytes.extend(&symbol.to_le_bytes()[..size]),
            _ => return Err(format!("{word:?} is no number from 0 to {largest}")),
        }
    }
    Ok(bytes)
}
