//! The `search` command.

mod patterns;
mod printer;

use std::path::Path;

use crate::Session;
use crate::args::{Search, Symbols};
use crate::failure::{Result, fail};
use crate::files::destination::Destination;
use crate::files::names::Names;
use crate::files::output::Output;
use crate::index::Index;
use printer::Printer;

pub fn run(session: Session, options: &Search) -> Result<()> {
    let symbols = if options.strings { Symbols::Strings } else { options.symbols };
    if options.locate && symbols != Symbols::Strings {
        return fail(&options.text, "only strings have names, so --locate needs --strings");
    }
    patterns::with_all(session, options, symbols, |patterns| {
        let index = Index::open(session, &options.text, &options.sa, symbols, !options.no_check)?;
        let names = options.locate.then(|| Names::open(&index.text)).transpose()?;
        index.expect_searches(patterns.len());
        let found = index.find_all(session, patterns)?;
        let output = Output::create(&Destination::resolve(Path::new("-"))?)?;
        let mut printer = Printer::new(&index, names, options, output);
        for (number, (pattern, matches)) in (1..).zip(patterns.iter().zip(found)) {
            let count = matches.len().min(options.limit.unwrap_or(usize::MAX));
            printer.print(number, pattern.len() / symbols.size(), matches.start..matches.start + count)?;
        }
        printer.output.finish()
    })
}
