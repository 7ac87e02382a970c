//! The `divsufsort` command: flags in, words out. The work is that of `divsufsort_store`.

#![forbid(unsafe_code)]

mod args;
mod manual;
mod progress;
mod repeats;
mod search;
mod stdout;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroU32;
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};
use std::path::Path;

use clap::Parser;
use divsufsort_store::collection::{self, Records};
use divsufsort_store::{Build, Cause, Error, Observer, Result, Session, blocks, process};

use args::{Arguments, Command, Pack};

/// What a shell reports for a process that SIGPIPE ended.
const BROKEN_PIPE: u8 = 141;

/// Runs a command line as the whole work of this process, and returns its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Arguments { command, threads } = Arguments::parse_from(arguments);
    process::handle_signals();
    process::return_freed_memory();
    // A text that changes under a sort can make it panic, and the store reports that as an error.
    set_hook(Box::new(|_| {}));
    let shows_progress = !(prints(&command) && io::stdout().is_terminal());
    let work = || progress::during(shows_progress, |observer| run(threads, observer, command));
    let message = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return 0,
        Ok(Err(Error { cause: Cause::System(error), .. })) if error.kind() == io::ErrorKind::BrokenPipe => {
            return BROKEN_PIPE;
        }
        Ok(Err(error)) => error.message(|option, value| format!("--{option} {value}").trim_end().to_owned()),
        Err(panic) => process::explain_panic(&*panic),
    };
    let _ = writeln!(io::stderr(), "divsufsort: {message}");
    1
}

/// Whether `command` writes to the standard output.
fn prints(command: &Command) -> bool {
    match command {
        Command::Sa(build) | Command::Lcp { build, .. } => build.output == Path::new("-"),
        Command::Bwt { output, .. } | Command::Unbwt { output, .. } => output == Path::new("-"),
        Command::Dedup(options) => options.report.as_deref() == Some(Path::new("-")),
        Command::Search(_) | Command::Repeats { .. } | Command::Completions { .. } | Command::Man => true,
        Command::Check { .. } | Command::Pack(_) => false,
    }
}

fn run(threads: usize, observer: &dyn Observer, command: Command) -> Result<()> {
    let session = Session::new(threads).observer(observer);
    match command {
        Command::Sa(build) => Build::from(build).suffix_array(session),
        Command::Lcp { build, sa: None, write_sa } => Build::from(build).lcp_array(session, write_sa.as_deref()),
        Command::Lcp { build, sa: Some(sa), .. } => Build::from(build).lcp_array_from(session, &sa),
        Command::Bwt { input, output, block } => {
            blocks::transform(session, &input, &output, NonZeroU32::new(block << 20))
        }
        Command::Unbwt { input, output } => blocks::invert(session, &input, &output),
        Command::Search(options) => search::run(session, &options),
        Command::Repeats { text, symbols, repeated, limits } => {
            repeats::print(session, &text, symbols, repeated, limits)
        }
        Command::Dedup(options) => repeats::remove(session, observer, options),
        Command::Pack(Pack { inputs, text, lines, keep_case, jsonl, field, id_field }) => {
            let records = match (jsonl, lines) {
                (true, _) => Records::Jsonl { field, id_field },
                (_, true) => Records::Lines,
                _ => Records::Sequences { keep_case },
            };
            collection::pack(session, &inputs, &records, &text)
        }
        Command::Check { text, sa, symbols, limits } => {
            divsufsort_store::check(session, &text, symbols, &sa, &limits.into())
        }
        Command::Completions { shell } => stdout::print(&manual::completions(shell)),
        Command::Man => stdout::print(manual::page().as_bytes()),
    }
}
