//! The `search` command.

mod patterns;
mod printer;

use divsufsort_store::{Index, Result, Session, Symbols, TextFile, Trust};

use crate::args::Search;
use crate::stdout::Stdout;
use printer::Printer;

pub fn run(session: Session, options: &Search) -> Result<()> {
    let text = TextFile::open(&options.text, if options.strings { Some(Symbols::Strings) } else { options.symbols })?;
    let symbols = text.symbols();
    if options.locate {
        text.expect_named()?;
    }
    let patterns = patterns::read(session, options, &text)?;
    let index = Index::open(session, text, &options.sa, if options.no_check { Trust::Always } else { Trust::Stamp })?;
    index.expect_searches(patterns.len());
    let found = index.find_all(session, &patterns)?;

    let mut printer = Printer::new(&index, options, Stdout::open()?);
    let printed = (1..).zip(patterns.iter().zip(found)).try_for_each(|(number, (pattern, matches))| {
        if options.batch && pattern.is_empty() {
            return printer.print_no_pattern();
        }
        let count = matches.len().min(options.limit.unwrap_or(usize::MAX));
        printer.print(number, pattern.len() / symbols.size(), matches.start..matches.start + count)
    });
    index.expect_unchanged().and(printed)?;
    printer.output.finish()
}
