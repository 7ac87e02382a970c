//! The tool's `sa` within half the text's size plus 64 MiB, from a file to a file on disk.

use std::cell::RefCell;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use divsufsort::Sorter;
use divsufsort_cli::args::{Build, Limits, Symbols};
use divsufsort_cli::index::Index;
use divsufsort_cli::progress::Status;
use divsufsort_cli::{Session, commands};

use crate::peers::libsais;
use crate::race::{Buffers, Contestant, Figures, Race};

/// A text on disk and in the page cache, and the command that sorts it.
struct Files(Build);

impl Files {
    fn new(text: &[u8], race: Race) -> Self {
        let path = |name: &str| -> PathBuf { Path::new(env!("CARGO_MANIFEST_DIR")).join("target").join(name) };
        fs::File::create(path("text")).and_then(|mut file| file.write_all(text).and(file.sync_all())).unwrap();
        let symbols = if race.source.name == "tokens" { Symbols::U16 } else { Symbols::Bytes };
        let limits = Limits { memory: Some(text.len() / 2 + (64 << 20)), scratch: None };
        Self(Build { text: path("text"), output: path("array"), symbols, format: None, width: None, limits })
    }

    fn sort(&self, sorter: Sorter, threads: usize) {
        // Each run has a name of its own, since removing a file takes time too.
        let output =
            (0..).map(|run| self.0.output.with_extension(run.to_string())).find(|path| !path.exists()).unwrap();
        let session = Session { sorter: sorter.threads(threads), threads, status: &Status::watched() };
        commands::sa::run(session, &Build { output, ..self.0.clone() }).unwrap_or_else(|failure| panic!("{failure}"));
    }

    /// Runs the race, checks the last array, and removes all.
    fn race(&self, race: Race, contestants: &[Contestant]) -> Vec<Figures> {
        let figures = race.run(Buffers::default(), contestants);
        let arrays = Vec::from_iter(
            (0..).map(|run| self.0.output.with_extension(run.to_string())).take_while(|path| path.exists()),
        );
        // Under another name an array is no longer trusted.
        fs::rename(arrays.last().unwrap(), &self.0.output).unwrap();
        Session::during(0, &Status::default(), |session| {
            Index::open(session, &self.0.text, &self.0.output, self.0.symbols, true)
        })
        .unwrap_or_else(|failure| panic!("{failure}"));
        arrays.iter().chain([&self.0.text, &self.0.output]).for_each(|path| _ = fs::remove_file(path));
        figures
    }
}

pub fn alone(text: &[u8], race: Race) -> Vec<Figures> {
    let files = Files::new(text, race);
    files.race(race, &[("ours", &|ours, _| files.sort(ours, 2))])
}

pub fn against_libsais(text: &[u8], race: Race) -> Vec<Figures> {
    let files = Files::new(text, race);
    let size = files.0.symbols.size();
    let tokens =
        Vec::from_iter(text.as_chunks().0.iter().filter(|_| size == 2).map(|&token| u16::from_le_bytes(token)));
    let sa = RefCell::new(vec![-1; text.len() / size]);
    files.race(
        race,
        &[
            ("ours", &|ours, _| files.sort(ours, 2)),
            ("libsais", &|_, _| match size {
                1 => libsais::sort(text, &mut sa.borrow_mut(), 1),
                _ => libsais::sort_u16(&tokens, &mut sa.borrow_mut()),
            }),
        ],
    )
}

pub fn scaling(text: &[u8], race: Race) -> Vec<Figures> {
    let files = Files::new(text, race);
    files.race(
        race,
        &[
            ("two threads", &|ours, _| files.sort(ours, 2)),
            ("one thread", &|ours, _| files.sort(ours, 1)),
            ("projected on 32", &|ours, _| files.sort(ours, 32)),
        ],
    )
}

/// The ratio is the time for a byte of the whole text over that for a byte of its first tenth.
pub fn growth(text: &[u8], race: Race) -> Vec<Figures> {
    let (mut tenth, mut whole) = (alone(&text[..text.len() / 10], race).remove(0), alone(text, race).remove(0));
    (tenth.name, tenth.seconds, whole.name) = ("10 x tenth", 10.0 * tenth.seconds, "whole");
    vec![tenth, whole]
}
