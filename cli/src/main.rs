//! The `divsufsort` command.

mod args;
mod arrays;
mod blocks;
mod failure;
mod progress;
mod streams;
mod text;

use std::io::{self, IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use divsufsort::Sorter;

use args::{Arguments, Build, Command, Search, Symbols, Width};
use arrays::{Entry, Stored};
use failure::{About, Failure, Result, fail, reserve};
use streams::Output;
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
    streams::handle_signals();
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
            let text = Text::read(&build.text, build.symbols)?;
            with_width!(text.width(build.width), suffix_array(sorter, &text, build))
        }
        Command::Lcp { build, sa: None, write_sa } => {
            let text = Text::read(&build.text, build.symbols)?;
            with_width!(text.width(build.width), both_arrays(sorter, &text, build, write_sa.as_deref()))
        }
        Command::Lcp { build, sa: Some(sa), .. } => {
            let text = Text::read(&build.text, build.symbols)?;
            let stored = Stored::read(sa, text.len())?;
            with_width!(text.width(build.width.or(stored.width())), lcp_array(sorter, &text, build, stored))
        }
        Command::Bwt { input, output, block } => blocks::transform(sorter, input, output, block << 20),
        Command::Unbwt { input, output } => blocks::invert(sorter, input, output),
        Command::Search(options) => {
            let text = Text::read(&options.text, if options.strings { Symbols::Strings } else { Symbols::Bytes })?;
            let stored = Stored::read(&options.sa, text.len())?;
            with_width!(text.width(stored.width()), search(sorter, &text, stored, options))
        }
        Command::Check { text, sa, symbols } => {
            let text = Text::read(text, *symbols)?;
            let stored = Stored::read(sa, text.len())?;
            with_width!(text.width(stored.width()), check(sorter, &text, stored))
        }
    }
}

fn suffix_array<I: Entry>(sorter: Sorter, text: &Text, build: &Build) -> Result<()> {
    let mut output = Output::create(&build.output)?;
    let sa = sorter.suffix_array::<I>(text.input()?).about(text.path)?;
    arrays::write(&mut output, build.format, &sa)?;
    output.finish()
}

fn both_arrays<I: Entry>(sorter: Sorter, text: &Text, build: &Build, sa_path: Option<&Path>) -> Result<()> {
    if sa_path == Some(&build.output) {
        return fail(&build.output, "the two arrays need a file each");
    }
    let mut output = Output::create(&build.output)?;
    let sa_output = sa_path.map(Output::create).transpose()?;
    let (sa, lcp) = sorter.suffix_and_lcp_arrays::<I>(text.input()?).about(text.path)?;
    arrays::write(&mut output, build.format, &lcp)?;
    if let Some(mut output) = sa_output {
        arrays::write(&mut output, build.format, &sa)?;
        output.finish()?;
    }
    output.finish()
}

fn lcp_array<I: Entry>(sorter: Sorter, text: &Text, build: &Build, stored: Stored) -> Result<()> {
    let mut output = Output::create(&build.output)?;
    let lcp = sorter.lcp_array(text.input()?, &text.checked::<I>(sorter, stored)?).about(text.path)?;
    arrays::write(&mut output, build.format, &lcp)?;
    output.finish()
}

fn check<I: Entry>(sorter: Sorter, text: &Text, stored: Stored) -> Result<()> {
    text.checked::<I>(sorter, stored).map(drop)
}

fn search<I: Entry>(sorter: Sorter, text: &Text, stored: Stored, options: &Search) -> Result<()> {
    let (list_path, list);
    let mut patterns = vec![options.pattern.as_bytes()];
    if options.batch {
        list_path = Path::new(&options.pattern);
        list = streams::read(list_path)?;
        let lines = list.split_inclusive(|&byte| byte == b'\n');
        patterns = reserve(lines.clone().count(), list_path)?;
        patterns.extend(lines.map(|line| line.strip_suffix(b"\n").unwrap_or(line)));
        if options.strings && list.contains(&0) {
            return fail(list_path, "a pattern holds a 0 byte, which no string does");
        }
    }
    let sa: Vec<I> = if options.no_check { stored.decode()? } else { text.checked(sorter, stored)? };
    let found = divsufsort::search_batch(text.bytes()?, &sa, &patterns).about(&options.sa)?;
    let mut output = Output::create(Path::new("-"))?;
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
