//! The `search` command.

mod patterns;
mod printer;

use divsufsort_store::collection::Names;
use divsufsort_store::{Cause, Error, Index, Result, Session, Symbols, TextFile, Trust};

use crate::args::Search;
use crate::stdout::Stdout;
use printer::Printer;

pub fn run(session: Session, options: &Search) -> Result<()> {
    let text = TextFile::open(&options.text, if options.strings { Some(Symbols::Strings) } else { options.symbols })?;
    let symbols = text.symbols();
    if options.locate && symbols != Symbols::Strings {
        let cause = Cause::Unsupported("only strings have names, so --locate needs --strings".to_owned());
        return Err(Error { path: Some(options.text.clone()), cause });
    }
    let patterns = patterns::read(session, options, symbols)?;
    let index = Index::open(session, text, &options.sa, if options.no_check { Trust::Always } else { Trust::Stamp })?;
    let names = options.locate.then(|| Names::open(index.text())).transpose()?;
    index.expect_searches(patterns.len());
    let found = index.find_all(session, &patterns)?;

    let mut printer = Printer::new(&index, names, options, Stdout::open()?);
    let printed = (1..).zip(patterns.iter().zip(found)).try_for_each(|(number, (pattern, matches))| {
        let count = matches.len().min(options.limit.unwrap_or(usize::MAX));
        printer.print(number, pattern.len() / symbols.size(), matches.start..matches.start + count)
    });
    index.expect_unchanged().and(printed)?;
    printer.output.finish()
}
