//! The `divsufsort` command.

mod args;
mod arrays;
mod blocks;
mod destination;
mod failure;
mod lines;
mod output;
mod progress;
mod search;
mod source;
mod stored;
mod system;
mod text;

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use divsufsort::Sorter;

use args::{Arguments, Build, Command, Symbols, Width};
use arrays::Entry;
use destination::Destination;
use failure::{About, Failure, Result, fail};
use output::Output;
use stored::Stored;
use text::Text;

/// Calls a function that is generic over the index type.
macro_rules! with_width {
    ($width:expr, $function:ident($($argument:expr),*)) => {
        match $width {
            Width::Narrow => $function::<i32>($($argument),*),
            Width::Wide => $function::<i64>($($argument),*),
        }
    };
}

fn main() -> ExitCode {
    let Arguments { command, threads } = Arguments::parse();
    system::handle_signals();
    let prints_to_terminal = io::stdout().is_terminal()
        && match &command {
            Command::Sa(build) | Command::Lcp { build, .. } => build.output == Path::new("-"),
            Command::Bwt { output, .. } | Command::Unbwt { output, .. } => output == Path::new("-"),
            Command::Search(_) => true,
            Command::Check { .. } => false,
        };
    let work = |report: &(dyn Fn(_) + Sync)| run(Sorter::new().threads(threads).progress(report), &command);
    match progress::during(!prints_to_terminal, work) {
        Ok(()) => ExitCode::SUCCESS,
        // What a shell reports for a process that SIGPIPE ended.
        Err(Failure::ClosedPipe) => ExitCode::from(141),
        Err(Failure::Message(message)) => {
            let _ = writeln!(io::stderr(), "divsufsort: {message}");
            ExitCode::FAILURE
        }
    }
}

fn run(sorter: Sorter, command: &Command) -> Result<()> {
    match command {
        Command::Sa(build) => {
            let destination = Destination::resolve(&build.output)?.apart_from(&build.text, "text")?;
            let text = Text::open(&build.text, build.symbols)?;
            with_width!(text.width(build.width), suffix_array(sorter, &text, build, &destination))
        }
        Command::Lcp { build, sa: None, write_sa } => {
            let resolve = |path| Destination::resolve(path)?.apart_from(&build.text, "text");
            let (lcp, sa) = (resolve(&build.output)?, write_sa.as_deref().map(resolve).transpose()?);
            if sa.as_ref().is_some_and(|sa| sa.is_same_as(&lcp)) {
                return fail(&build.output, "the two arrays need a file each");
            }
            let text = Text::open(&build.text, build.symbols)?;
            with_width!(text.width(build.width), both_arrays(sorter, &text, build, &lcp, sa.as_ref()))
        }
        Command::Lcp { build, sa: Some(sa), .. } => {
            let destination = Destination::resolve(&build.output)?.apart_from(&build.text, "text")?;
            let destination = destination.replacing_or_apart_from(sa, "suffix array")?;
            let text = Text::open(&build.text, build.symbols)?;
            let stored = Stored::open(sa, text.len())?;
            with_width!(
                text.width(build.width.or(stored.width())),
                lcp_array(sorter, &text, build, stored, &destination)
            )
        }
        Command::Bwt { input, output, block } => blocks::transform(sorter, input, output, *block),
        Command::Unbwt { input, output } => blocks::invert(sorter, input, output),
        Command::Search(options) => {
            use search::run;
            let text = Text::open(&options.text, if options.strings { Symbols::Strings } else { Symbols::Bytes })?;
            let stored = Stored::open(&options.sa, text.len())?;
            with_width!(text.width(stored.width()), run(sorter, &text, &stored, options))
        }
        Command::Check { text, sa, symbols } => {
            let text = Text::open(text, *symbols)?;
            let stored = Stored::open(sa, text.len())?;
            with_width!(text.width(stored.width()), check(sorter, &text, &stored))
        }
    }
}

fn suffix_array<I: Entry>(sorter: Sorter, text: &Text, build: &Build, destination: &Destination) -> Result<()> {
    let mut output = Output::create(destination)?;
    let sa = sorter.suffix_array::<I>(text.input()?).about(text.path)?;
    arrays::write(&mut output, build.format, &sa)?;
    output.finish()
}

fn both_arrays<I: Entry>(
    sorter: Sorter,
    text: &Text,
    build: &Build,
    lcp: &Destination,
    sa: Option<&Destination>,
) -> Result<()> {
    let mut output = Output::create(lcp)?;
    let sa_output = sa.map(Output::create).transpose()?;
    let (sa, lcp) = sorter.suffix_and_lcp_arrays::<I>(text.input()?).about(text.path)?;
    arrays::write(&mut output, build.format, &lcp)?;
    if let Some(mut output) = sa_output {
        arrays::write(&mut output, build.format, &sa)?;
        output.finish()?;
    }
    output.finish()
}

fn lcp_array<I: Entry>(
    sorter: Sorter,
    text: &Text,
    build: &Build,
    stored: Stored,
    destination: &Destination,
) -> Result<()> {
    let mut output = Output::create(destination)?;
    let lcp = sorter.lcp_array(text.input()?, &text.checked::<I>(sorter, &stored)?).about(text.path)?;
    // The output may replace it, which some systems refuse while it is mapped.
    drop(stored);
    arrays::write(&mut output, build.format, &lcp)?;
    output.finish()
}

fn check<I: Entry>(sorter: Sorter, text: &Text, stored: &Stored) -> Result<()> {
    text.checked::<I>(sorter, stored).map(drop)
}
