//! The `search` command.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use divsufsort::Sorter;

use crate::args::Search;
use crate::arrays::Entry;
use crate::destination::Destination;
use crate::failure::{About, Result, fail, reserve, warn};
use crate::lines;
use crate::output::Output;
use crate::source::Content;
use crate::stored::Stored;
use crate::text::Text;

pub fn run<I: Entry>(sorter: Sorter, text: &Text, stored: &Stored, options: &Search) -> Result<()> {
    let (content, list);
    let mut patterns = vec![options.pattern.as_encoded_bytes()];
    if options.batch {
        let path = Path::new(&options.pattern);
        content = Content::of(path)?;
        list = if options.verbatim { Cow::from(&*content) } else { lines::decode(path, &content)? };
        patterns = listed(path, &list, options)?;
    }
    let sa = if options.no_check { stored.entries::<I>()? } else { text.checked(sorter, stored)? };
    let mut found = reserve(patterns.len(), stored.path)?;
    found.resize(patterns.len(), 0..0);
    sorter.search_batch_into(text.bytes(), &sa, &patterns, &mut found).about(stored.path)?;
    let mut output = Output::create(&Destination::resolve(Path::new("-"))?)?;
    output.write(|out| {
        found.into_iter().try_for_each(|matches| {
            if options.count {
                return writeln!(out, "{}", matches.len());
            }
            if !options.batch {
                return sa[matches].iter().try_for_each(|position| writeln!(out, "{position}"));
            }
            for (i, position) in sa[matches].iter().enumerate() {
                write!(out, "{}{position}", if i == 0 { "" } else { " " })?;
            }
            writeln!(out)
        })
    })?;
    output.finish()
}

fn listed<'a>(path: &Path, list: &'a [u8], options: &Search) -> Result<Vec<&'a [u8]>> {
    if options.strings && list.contains(&0) {
        return fail(path, "a pattern holds a 0 byte, which no string does");
    }
    let mut patterns = reserve(1 + list.iter().filter(|byte| b"\r\n".contains(byte)).count(), path)?;
    if options.verbatim {
        patterns
            .extend(list.split_inclusive(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\n").unwrap_or(line)));
    } else {
        patterns.extend(lines::split(list));
        if lines::look_like_utf16(list) {
            warn(path, "looks like UTF-16 with no byte-order mark, and is searched for as it is; save it as UTF-8");
        }
    }
    if let Some(line) = patterns.iter().position(|pattern| pattern.is_empty()) {
        warn(path, format!("line {} is empty, and an empty pattern matches at every position", line + 1));
    }
    Ok(patterns)
}
