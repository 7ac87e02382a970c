//! The repeats of a text or a collection.

use std::ops::Range;
use std::path::Path;

use divsufsort::Documents;

use crate::budget;
use crate::error::{About, Cause, Result, unsupported};
use crate::options::{Limits, Repeated, Symbols};
use crate::session::Session;
use crate::text::TextFile;

/// Calls `report` for each repeated range of the file `text`, in order.
///
/// In a collection, it is also given the name of the string, and the range counts from the start of that.
/// Without a table of names, strings are named by their numbers, from 1.
pub fn repeats(
    session: Session,
    text: &Path,
    symbols: Option<Symbols>,
    repeated: &Repeated,
    limits: &Limits,
    mut report: impl FnMut(Option<&[u8]>, Range<usize>) -> Result<()>,
) -> Result<()> {
    if repeated.is_contradictory() {
        return Err(Cause::Contradiction("against", "keep").into());
    }
    let folder = limits.scratch.clone().unwrap_or_else(std::env::temp_dir);
    let open = |path: &Path, symbols| TextFile::open_or_spool(path, symbols, Some(budget::spool(limits, &folder)));
    let text = open(text, symbols)?;
    let references = repeated.against.iter().map(|path| open(path, symbols)).collect::<Result<Vec<_>>>()?;
    let files = || references.iter().chain([&text]);
    for file in files() {
        file.expect_sortable()?;
        if file.is_empty() && !std::ptr::eq(file, &text) {
            return unsupported(&file.path, "is empty, so nothing would be looked for");
        }
        if file.symbols.size() != text.symbols.size() {
            return unsupported(&file.path, format!("holds {}, and the text holds {}", file.symbols, text.symbols));
        }
    }
    let is_collection = text.symbols == Symbols::Strings;

    let documents = files().map(|file| file.input(false).map(Documents::from)).collect::<Result<Vec<_>>>()?;
    let (against, searched) = documents.split_at(references.len());
    let options = repeated.options(against);
    let memory = budget::for_repeats(options, files().map(TextFile::len).sum(), limits, &text.path)?;

    // The strings before `counted` have been counted, and the last of them starts at `start`.
    let mut number = 1u64;
    let mut start = 0;
    let mut counted = 0;
    let locate = |_, range: Range<usize>| {
        if text.packed().is_some() {
            let (name, offset) = text.locate(range.start)?;
            return report(Some(name), offset..offset + range.len());
        }
        if !is_collection {
            return report(None, range);
        }
        for end in memchr::memchr_iter(0, &text.bytes()[counted..range.start]) {
            number += 1;
            start = counted + end + 1;
        }
        counted = range.start;
        report(Some(number.to_string().as_bytes()), range.start - start..range.end - start)
    };
    session.observer.step("finding repeats", None);
    let outcome = text.watch.during(|| session.sorter.for_each_repeat(searched, options.memory(memory), locate));
    references.iter().try_for_each(|file| file.watch.expect_unchanged()).and(outcome).about(&text.path)
}
