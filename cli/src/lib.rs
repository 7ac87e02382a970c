//! The `divsufsort` command. What is public serves the Python package, and is no stable interface.
//!
//! | Module | Holds |
//! |---|---|
//! | [`args`] | the command line |
//! | [`commands`] | a module for each command |
//! | [`job`] | a sort in parts, as files that outlast the process |
//! | [`index`] | searching a stored array |
//! | [`files`] | texts, arrays and outputs |
//! | `budget` | whether work fits in memory |
//! | `system` | all that differs between operating systems |

pub mod args;
mod budget;
pub mod commands;
pub mod failure;
pub mod files;
pub mod index;
pub mod job;
pub mod progress;
mod system;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};

use clap::Parser;
use divsufsort::Sorter;

use args::{Arguments, Command};
use failure::Failure;
use files::source::is_standard;
use progress::Status;

/// What every command works with.
#[derive(Clone, Copy)]
pub struct Session<'a> {
    pub sorter: Sorter<'a>,
    /// As the sorter has it: 0 means all cores.
    pub threads: usize,
    pub status: &'a Status,
}

impl Session<'_> {
    /// Lends `work` a session whose sorter reports its phases to `status`, and heeds its interrupt.
    pub fn during<R>(threads: usize, status: &Status, work: impl FnOnce(Session) -> R) -> R {
        let report = |phase| status.enter_phase(phase);
        let sorter = Sorter::new().threads(threads).progress(&report);
        work(Session {
            sorter: status.interrupt.as_ref().map_or(sorter, |flag| sorter.interrupt(flag)),
            threads,
            status,
        })
    }

    /// How many threads can run at once.
    fn cores(self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        if self.threads == 0 { cores } else { cores.min(self.threads) }
    }
}

/// Runs a command line as the whole work of this process, and returns its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Arguments { command, threads } = Arguments::parse_from(arguments);
    system::handle_signals();
    system::return_freed_memory();
    let prints_to_terminal = io::stdout().is_terminal()
        && match &command {
            Command::Sa(build) | Command::Lcp { build, .. } => is_standard(&build.output),
            Command::Bwt { output, .. } | Command::Unbwt { output, .. } => is_standard(output),
            Command::Search(_) | Command::Completions { .. } | Command::Man => true,
            Command::Check { .. } | Command::Pack(_) => false,
        };
    let work = |status: &Status| Session::during(threads, status, |session| commands::run(session, &command));
    match progress::during(!prints_to_terminal, work) {
        Ok(()) => 0,
        // What a shell reports for a process that SIGPIPE ended.
        Err(Failure { cause: failure::Cause::System(error), .. }) if error.kind() == io::ErrorKind::BrokenPipe => 141,
        Err(failure) => {
            let _ = writeln!(io::stderr(), "divsufsort: {failure}");
            1
        }
    }
}
