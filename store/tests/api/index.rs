//! Building an array in each format, and searching it.

use std::path::Path;

use divsufsort::testing::Random;
use divsufsort_store::collection::Pack;
use divsufsort_store::{
    Build, Cause, Container, Format, Index, Limits, Result, Symbols, TextFile, Trust, Width, check,
};

use crate::folder::{Folder, cause, session};

fn open(text: &Path, symbols: Option<Symbols>, array: &Path) -> Result<Index> {
    Index::open(session(), TextFile::open(text, symbols)?, array, Trust::Never)
}

fn positions(index: &Index, pattern: &[u8]) -> Vec<usize> {
    let mut found = Vec::from_iter(index.find(session(), pattern).unwrap().map(|row| index.position(row).unwrap()));
    found.sort_unstable();
    found
}

#[test]
fn every_format_finds_what_a_scan_does() {
    let (folder, bytes) = (Folder::new(), Random::new(1).bytes(4000, 2));
    let (text, array) = (folder.file("text", &bytes), folder.path("array"));
    for symbols in [Symbols::Bytes, Symbols::U16, Symbols::U32] {
        let formats = Format::ALL.iter().map(|format| (format.0, None));
        for (format, width) in formats.chain([Format::Raw, Format::Npy].map(|format| (format, Some(Width::Wide)))) {
            let build =
                Build { symbols: Some(symbols), format: Some(format), width, force: true, ..Build::new(&text, &array) };
            build.suffix_array(session()).unwrap();
            let (index, size) = (open(&text, Some(symbols), &array).unwrap(), symbols.size());
            let patterns = Vec::from_iter(bytes.chunks(8).take(200));
            for (pattern, rows) in patterns.iter().zip(index.find_all(session(), &patterns).unwrap()) {
                let expected =
                    Vec::from_iter((0..bytes.len() / size).filter(|i| bytes[i * size..].starts_with(pattern)));
                assert_eq!((rows.len(), positions(&index, pattern)), (expected.len(), expected), "{symbols}, {format}");
            }
        }
    }
}

#[test]
fn half_a_symbol_is_refused_in_any_batch() {
    let folder = Folder::new();
    let (text, array) = (folder.file("text", "abababab"), folder.path("array"));
    Build { symbols: Some(Symbols::U16), ..Build::new(&text, &array) }.suffix_array(session()).unwrap();
    let index = open(&text, Some(Symbols::U16), &array).unwrap();
    for count in [1, 500] {
        assert!(index.find_all(session(), &vec!["aba"; count]).is_err());
        assert_eq!(index.find_all(session(), &vec!["abab"; count]).unwrap()[0].len(), 3);
    }
}

#[test]
fn an_array_of_another_text_is_refused() {
    let folder = Folder::new();
    let (text, other, array) = (folder.file("text", "banana"), folder.file("other", "cabana"), folder.path("array"));
    Build::new(&text, &array).suffix_array(session()).unwrap();
    check(session(), &text, None, &array, &Limits::default()).unwrap();
    assert!(matches!(cause(check(session(), &other, None, &array, &Limits::default())), Cause::WrongArray(_)));
    assert!(matches!(cause(open(&other, None, &array)), Cause::WrongArray(_)));
}

#[test]
fn sequences_are_refused_until_they_are_packed() {
    let folder = Folder::new();
    let (fasta, text, array) =
        (folder.file("fasta", ">x\ngatt\naca\n>y\nTTA\n"), folder.path("text"), folder.path("array"));
    assert!(matches!(cause(Build::new(&fasta, &array).suffix_array(session())), Cause::NotAText(Container::Sequences)));
    Pack { inputs: vec![fasta], text: text.clone(), ..Pack::default() }.sequences(false).unwrap();
    Build::new(&text, &array).suffix_array(session()).unwrap();
    let index = open(&text, None, &array).unwrap();
    let places =
        Vec::from_iter(positions(&index, b"tta").into_iter().map(|position| index.text().locate(position).unwrap()));
    assert_eq!((index.text().symbols(), places), (Symbols::Strings, vec![(&b"x"[..], 2), (&b"y"[..], 0)]));
}

#[test]
fn a_budget_that_is_too_small_names_one_that_works() {
    let folder = Folder::new();
    let (text, array) = (folder.file("text", Random::new(2).bytes(3 << 20, 20)), folder.path("array"));
    let within = |memory| Build { limits: Limits { memory: Some(memory), scratch: None }, ..Build::new(&text, &array) };
    let Cause::BudgetTooSmall(least) = cause(within(1 << 20).suffix_array(session())) else { panic!("another cause") };
    assert_eq!(folder.names(), ["text"]);
    within(least).suffix_array(session()).unwrap();
    check(session(), &text, None, &array, &Limits::default()).unwrap();
}
