//! The tool's `sa` within half the text's size plus 64 MiB, from a file to a file on disk.

use std::cell::RefCell;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use divsufsort_store::{Build, Limits, Session, Symbols, check};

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
        Self(Build { symbols: Some(symbols), limits, ..Build::new(path("text"), path("array")) })
    }

    fn sort(&self, threads: usize) {
        // Each run has a name of its own, since removing a file takes time too.
        let output =
            (0..).map(|run| self.0.output.with_extension(run.to_string())).find(|path| !path.exists()).unwrap();
        Build { output, ..self.0.clone() }.suffix_array(Session::new(threads)).unwrap();
    }

    /// Runs the race, checks the last array, and removes all.
    fn race(&self, race: Race, contestants: &[Contestant]) -> Vec<Figures> {
        let figures = race.run(Buffers::default(), contestants);
        let arrays = Vec::from_iter(
            (0..).map(|run| self.0.output.with_extension(run.to_string())).take_while(|path| path.exists()),
        );
        check(Session::new(0), &self.0.text, self.0.symbols, arrays.last().unwrap(), &Limits::default()).unwrap();
        arrays.iter().chain([&self.0.text, &self.0.output]).for_each(|path| _ = fs::remove_file(path));
        figures
    }
}

pub fn alone(text: &[u8], race: Race) -> Vec<Figures> {
    let files = Files::new(text, race);
    files.race(race, &[("ours", &|_, _| files.sort(2))])
}

pub fn against_libsais(text: &[u8], race: Race) -> Vec<Figures> {
    let files = Files::new(text, race);
    let size = files.0.symbols.map_or(1, Symbols::size);
    let tokens =
        Vec::from_iter(text.as_chunks().0.iter().filter(|_| size == 2).map(|&token| u16::from_le_bytes(token)));
    let sa = RefCell::new(vec![-1; text.len() / size]);
    files.race(
        race,
        &[
            ("ours", &|_, _| files.sort(2)),
            ("libsais", &|_, _| match size {
                1 => libsais::sort(text, &mut sa.borrow_mut(), 1),
                _ => libsais::sort_u16(&tokens, &mut sa.borrow_mut()),
            }),
        ],
    )
}

pub fn scaling(text: &[u8], race: Race) -> Vec<Figures> {
    let files = Files::new(text, race);
    files.race(race, &[("two threads", &|_, _| files.sort(2)), ("one thread", &|_, _| files.sort(1))])
}

/// The ratio is the time for a byte of the whole text over that for a byte of its first tenth.
pub fn growth(text: &[u8], race: Race) -> Vec<Figures> {
    let (mut tenth, mut whole) = (alone(&text[..text.len() / 10], race).remove(0), alone(text, race).remove(0));
    (tenth.name, tenth.seconds, whole.name) = ("10 x tenth", 10.0 * tenth.seconds, "whole");
    vec![tenth, whole]
}
