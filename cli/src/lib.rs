//! The `divsufsort` command: flags in, words out. The work is that of `divsufsort_store` and `divsufsort_corpus`.

#![forbid(unsafe_code)]

mod args;
mod genome;
mod manual;
mod other_flags;
mod progress;
mod repeats;
mod search;
mod stdout;
mod verbose;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroU32;
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};
use std::path::Path;

use clap::Parser;
use divsufsort_store::collection;
use divsufsort_store::{Build, Cause, Error, Observer, Result, Session, Setting, blocks, process};

use args::{Arguments, Command, Pack};

/// What a shell reports for a process that SIGPIPE ended.
const BROKEN_PIPE: u8 = 141;

/// Runs a command line as the whole work of this process, and returns its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Arguments { command, threads, verbose } = Arguments::parse_from(arguments);
    let threads = if let Command::StarIndex(star) = &command { star.run_threads.unwrap_or(threads) } else { threads };
    process::handle_signals();
    process::return_freed_memory();
    // A text that changes under a sort can make it panic, and the store reports that as an error.
    set_hook(Box::new(|_| {}));
    let shows_progress = !(prints(&command) && io::stdout().is_terminal());
    let work = || {
        progress::during(shows_progress, verbose, |observer| {
            let session = Session::new(threads).observer(observer);
            if verbose {
                verbose::introduce(observer, session, &command);
            }
            run(session, observer, command).inspect(|()| observer.detail("done".to_owned()))
        })
    };
    let message = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return 0,
        Ok(Err(Error { cause: Cause::System(error), .. })) if error.kind() == io::ErrorKind::BrokenPipe => {
            return BROKEN_PIPE;
        }
        Ok(Err(error)) => error.message(as_flag),
        Err(panic) => process::explain_panic(&*panic),
    };
    let _ = writeln!(io::stderr(), "divsufsort: {message}");
    1
}

fn as_flag(setting: Setting) -> String {
    match setting {
        Setting::Named(option) | Setting::On(option) => format!("--{}", option.replace('_', "-")),
        Setting::Value(option, value) => format!("{} {value}", as_flag(Setting::Named(option))),
    }
}

/// Whether `command` writes to the standard output.
fn prints(command: &Command) -> bool {
    match command {
        Command::Sa(build) | Command::Lcp { build, .. } => build.output == Path::new("-"),
        Command::Bwt { output, .. } | Command::Unbwt { output, .. } => output == Path::new("-"),
        Command::Dedup(options) => {
            [&options.report, &options.summary].into_iter().flatten().any(|path| path == Path::new("-"))
        }
        Command::Search(_) | Command::Repeats { .. } | Command::Completions { .. } | Command::Man => true,
        Command::Check { .. } | Command::Pack(_) => false,
        Command::BwaIndex(_) | Command::BwaMem2Index(_) | Command::Bowtie2Index(_) | Command::StarIndex(_) => false,
    }
}

fn run(session: Session, observer: &dyn Observer, command: Command) -> Result<()> {
    match command {
        Command::Sa(build) => Build::from(build).suffix_array(session),
        Command::Lcp { build, sa: None, write_sa } => Build::from(build).lcp_array(session, write_sa.as_deref()),
        Command::Lcp { build, sa: Some(sa), .. } => Build::from(build).lcp_array_from(session, &sa),
        Command::Bwt { input, output, block, force } => {
            blocks::transform(session, &input, &output, NonZeroU32::new(block << 20), force.force)
        }
        Command::Unbwt { input, output, force } => blocks::invert(session, &input, &output, force.force),
        Command::Search(options) => search::run(session, &options),
        Command::Repeats { text, symbols, repeated, limits } => {
            repeats::print(session, &text, symbols, repeated, limits)
        }
        Command::Dedup(options) => repeats::remove(session, observer, options),
        Command::BwaIndex(options) => options.run(session),
        Command::BwaMem2Index(options) => options.run(session),
        Command::Bowtie2Index(options) => options.run(session),
        Command::StarIndex(options) => options.run(session),
        Command::Pack(options) => pack(session, options),
        Command::Check { text, sa, symbols, limits } => {
            divsufsort_store::check(session, &text, symbols, &sa, &limits.into())
        }
        Command::Completions { shell } => stdout::print(&manual::completions(shell)),
        Command::Man => stdout::print(manual::page().as_bytes()),
    }
}

fn pack(session: Session, options: Pack) -> Result<()> {
    let pack = collection::Pack {
        inputs: options.inputs,
        text: options.text,
        force: options.force.force,
        allow_truncated: options.truncated.allow_truncated,
        allow_repeated_names: options.allow_repeated_names,
    };
    match (options.jsonl, options.lines) {
        (true, _) => divsufsort_corpus::pack_jsonl(session, &pack, &options.field, &options.id_field),
        (_, true) => pack.lines(),
        _ => pack.sequences(options.keep_case),
    }
}
