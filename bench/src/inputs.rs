//! Where benchmark inputs come from.

use std::collections::HashMap;
use std::path::Path;
use std::process::{Command, exit};

use divsufsort::testing::families::{DEGENERATE, Family, HOSTILE};

const MIB: usize = 1 << 20;
const TEXTS: &[&str] = &["dna", "english", "xml", "sources", "proteins", "genomes"];
const FILES: &[&str] = &["executable", "data", "archive", "logs", "table", "fasta", "japanese", "compressed"];

#[derive(Clone, Copy)]
pub enum Set {
    Texts,
    Files,
    Large,
    /// 2.2 GB, like a backup or a disk image.
    Mixed,
    /// The large text, and the first 500 MiB of each half of the mixed one.
    Halves,
    Degenerate,
    /// The degenerate families, and those built against this library.
    Hostile,
    Prose,
    Collections,
    /// The large text, and 16-bit tokens.
    Corpora,
    /// Sources, and then every family at the same length.
    Families,
}

pub struct Source {
    pub name: String,
    /// Gives the input shrunk by a factor.
    pub load: Box<dyn Fn(usize) -> Vec<u8>>,
}

impl Source {
    fn new(name: &str, load: impl Fn() -> Vec<u8> + 'static) -> Self {
        let prefix = move |factor: usize| {
            let mut text = load();
            text.truncate(text.len() / factor);
            text
        };
        Self { name: name.to_owned(), load: Box::new(prefix) }
    }

    pub fn file(path: &str) -> Self {
        let owned = path.to_owned();
        Self::new(path, move || read(Path::new(&owned)))
    }
}

impl Set {
    pub fn sources(self) -> Vec<Source> {
        let fetched = |set: &'static str, names: &[&'static str]| {
            names.iter().map(|&name| Source::new(name, move || corpus(set, name))).collect()
        };
        let generated = |families: &[Family], len: usize| {
            let source = |&(name, make): &Family| Source {
                name: name.to_owned(),
                load: Box::new(move |factor| make(len / factor)),
            };
            families.iter().map(source).collect()
        };
        match self {
            Self::Texts => fetched("texts", TEXTS),
            Self::Files => fetched("files", FILES),
            Self::Large => fetched("large", &["sources-500"]),
            Self::Mixed => fetched("mixed", &["mixed"]),
            Self::Halves => {
                let mut sources: Vec<_> = fetched("large", &["sources-500"]);
                sources.extend::<Vec<_>>(fetched("mixed", &["mixed-front", "mixed-back"]));
                sources
            }
            Self::Corpora => {
                let mut sources: Vec<_> = fetched("large", &["sources-500"]);
                sources.push(Source::new("tokens", corpus_of_tokens));
                sources
            }
            Self::Families => {
                let mut sources: Vec<_> = fetched("texts", &["sources"]);
                sources.extend::<Vec<_>>(generated(&[&DEGENERATE[..], &HOSTILE].concat(), 50 * MIB));
                sources
            }
            Self::Prose => fetched("texts", &["english", "sources"]),
            Self::Degenerate => generated(&DEGENERATE, 16 * MIB),
            Self::Hostile => generated(&[&DEGENERATE[..], &HOSTILE].concat(), 16 * MIB),
            Self::Collections => vec![
                Source::new("proteins", || strings(corpus("texts", "proteins").split(|&byte| byte == 0))),
                Source::new("lines", || strings(corpus("texts", "sources").split(|&byte| byte == b'\n'))),
                Source::new("reads", || strings(corpus("texts", "dna").chunks(150))),
            ],
        }
    }
}

fn read(path: &Path) -> Vec<u8> {
    std::fs::read(path).unwrap_or_else(|error| {
        eprintln!("{}: {error}", path.display());
        exit(1)
    })
}

fn corpus(set: &str, name: &str) -> Vec<u8> {
    let bench = Path::new(env!("CARGO_MANIFEST_DIR"));
    let path = bench.join("corpus").join(name);
    if !path.exists() && !Command::new(bench.join("fetch.sh")).arg(set).status().is_ok_and(|status| status.success()) {
        exit(1);
    }
    read(&path)
}

/// The words, numbers, punctuation and spaces of 200 MiB of sources, as little-endian tokens. The 50,000
/// commonest are numbered, and the rest are all one. They are kept as a file, for `programs.py`.
fn corpus_of_tokens() -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/tokens");
    if !path.exists() {
        let (text, mut counts) = (corpus("large", "sources-500"), HashMap::<_, usize>::new());
        let kind = |byte: &u8| {
            [byte.is_ascii_alphabetic() || *byte == b'_', byte.is_ascii_digit(), byte.is_ascii_whitespace()]
        };
        let words = || text[..200 * MIB].chunk_by(|a, b| kind(a) == kind(b) && kind(a).contains(&true));
        words().for_each(|word| *counts.entry(word).or_default() += 1);
        let mut commonest = Vec::from_iter(counts.keys().copied());
        commonest.sort_by_key(|word| (usize::MAX - counts[word], *word));
        let numbers: HashMap<_, u16> = commonest.into_iter().zip(0..50_000).collect();
        let tokens = words().flat_map(|word| numbers.get(word).unwrap_or(&50_000).to_le_bytes());
        std::fs::write(&path, Vec::from_iter(tokens)).unwrap();
    }
    read(&path)
}

/// libsais accepts no empty string.
fn strings<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    pieces.filter(|piece| !piece.is_empty()).flat_map(|piece| piece.iter().chain(&[0])).copied().collect()
}

/// Numbers the words and the punctuation marks of `text` in order of first sight.
pub fn tokens(text: &[u8]) -> Vec<u32> {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut numbers = HashMap::new();
    text.chunk_by(|a, b| is_letter(a) && is_letter(b))
        .filter(|word| !word[0].is_ascii_whitespace())
        .map(|word| {
            let next = numbers.len() as u32;
            *numbers.entry(word).or_insert(next)
        })
        .collect()
}

/// [`tokens`], wrapped around at 65,536.
pub fn short_tokens(text: &[u8]) -> Vec<u16> {
    tokens(text).into_iter().map(|token| token as u16).collect()
}
