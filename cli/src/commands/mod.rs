//! The commands.

mod blocks;
mod lcp;
mod manual;
mod pack;
pub mod sa;
mod search;

use std::path::{Path, PathBuf};

use crate::args::{Command, Limits, Symbols};
use crate::failure::Result;
use crate::files::destination::Destination;
use crate::files::stored::Stored;
use crate::files::text::Text;
use crate::{Session, budget};

pub(crate) fn run(session: Session, command: &Command) -> Result<()> {
    match command {
        Command::Sa(build) => sa::run(session, build),
        Command::Lcp { build, sa: None, write_sa } => lcp::with_sorting(session, build, write_sa.as_deref()),
        Command::Lcp { build, sa: Some(sa), .. } => lcp::from_stored(session, build, sa),
        Command::Bwt { input, output, block } => blocks::transform(session.sorter, input, output, *block),
        Command::Unbwt { input, output } => blocks::invert(session.sorter, input, output),
        Command::Search(options) => search::run(session, options),
        Command::Pack(options) => pack::run(options),
        Command::Check { text, sa, symbols, limits } => check(session, text, sa, *symbols, limits),
        Command::Completions { shell } => manual::completions(*shell),
        Command::Man => manual::page(),
    }
}

fn check(session: Session, text: &Path, sa: &Path, symbols: Symbols, limits: &Limits) -> Result<()> {
    let folder = scratch_folder(limits, None);
    let text = Text::open(text, symbols, Some(budget::spool(limits, &folder)))?;
    let memory = budget::given(&text, limits)?;
    Stored::open(sa, &text, memory.is_some(), &folder)?.check(session, &text, memory)
}

/// The folder that was asked for, or else the output's, or else the system's.
fn scratch_folder(limits: &Limits, output: Option<&Destination>) -> PathBuf {
    let beside = output.and_then(Destination::replaced).and_then(Path::parent);
    limits.scratch.as_deref().or(beside).map_or_else(std::env::temp_dir, Path::to_owned)
}
