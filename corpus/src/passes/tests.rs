//! The search in passes, in the least memory, against the search in memory.

use divsufsort::testing::{Random, families};
use divsufsort::{Documents, Input, Sorter};
use divsufsort_store::job::memory::OWN;
use divsufsort_store::{Cause, Keep, Limits, Repeated, Session, Symbols};

use super::chunk;
use crate::options::library_options;
use crate::repeats::Search;

/// All but the last of the `texts` are references.
#[track_caller]
fn agrees(name: &str, texts: &[&[u8]], symbols: Symbols, window: usize, keep: Keep, threads: usize) -> usize {
    let (folder, size) = (tempfile::tempdir().unwrap(), symbols.size());
    let paths = Vec::from_iter((0..texts.len()).map(|i| folder.path().join(i.to_string())));
    for (path, text) in paths.iter().zip(texts) {
        std::fs::write(path, text).unwrap();
    }
    let (text, against) = paths.split_last().unwrap();
    let repeated = Repeated { min_length: window.try_into().unwrap(), keep, against: against.into() };
    let in_passes = |memory: usize| {
        let limits = Limits { memory: Some(memory), scratch: Some(folder.path().into()) };
        let mut found = Vec::new();
        let search = Search::open(text, Some(symbols), &repeated, &limits)?;
        search.in_passes(Session::new(threads), &mut |range| {
            found.push(range);
            Ok(())
        })?;
        Ok::<_, divsufsort_store::Error>(found)
    };
    let Cause::BudgetTooSmall(least) = in_passes(0).unwrap_err().cause else { panic!("no budget is refused") };
    let found = in_passes(if threads == 1 { least } else { OWN + (threads << 25) }).unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), texts.len());

    let input =
        |text| if symbols == Symbols::Strings { Input::strings(text).unwrap() } else { chunk::input(text, size) };
    let documents = Vec::from_iter(texts.iter().map(|&text| Documents::from(input(text))));
    let (references, searched) = documents.split_at(texts.len() - 1);
    let mut expected = Vec::new();
    let outcome = Sorter::new().for_each_repeat(searched, library_options(&repeated, references), |_, range| {
        expected.push(range);
        Ok::<_, divsufsort::Error>(())
    });
    assert!(outcome.is_ok() && found == expected, "{name}, {symbols}, L = {window}, {keep}");
    found.len()
}

/// Noise, with pieces of `source` in it and a 0 byte here and there.
fn with_copies(random: &mut Random, source: &[u8], len: usize) -> Vec<u8> {
    let mut text = Vec::new();
    while text.len() < len {
        let (start, noise) = (random.below(source.len() - 600), random.below(400));
        text.extend(random.bytes(noise, 250).into_iter().chain(source[start..][..random.below(600)].iter().copied()));
    }
    text.truncate(len);
    text[len - 1] = 0;
    text
}

#[test]
fn every_kind_of_symbol_and_rule() {
    let mut random = Random::new(1);
    let source = random.bytes(100_000, 250);
    for (round, window) in [1, 2, 5, 13, 24, 50, 100, 31].into_iter().enumerate() {
        let symbols = Symbols::ALL[(round + round / 4) % 4].0;
        let len = if window < 9 { 200_000 } else { 1_200_000 };
        let [text, few, many] = [len, 4000, len / 2].map(|len| with_copies(&mut random, &source, len));
        let threads = [1, 1, 3][round % 3];
        assert!(agrees("copies", &[&text], symbols, window, [Keep::First, Keep::None][round / 2 % 2], threads) > 0);
        assert!(agrees("references that fit", &[&few, &text], symbols, window, Keep::First, threads) > 0);
        assert!(agrees("references that do not", &[&many, &few, &text], symbols, window, Keep::First, threads) > 0);
    }
}

#[test]
fn degenerate_and_hostile_families() {
    for (round, (name, make)) in families::all().enumerate() {
        let text = make(700_000);
        match round % 3 {
            0 => agrees(name, &[&text], Symbols::Bytes, 40, Keep::First, 1),
            1 => agrees(name, &[&text], Symbols::Bytes, 25, Keep::None, 1),
            _ => agrees(name, &[&text[..300_000], &text[300_000..]], Symbols::Bytes, 30, Keep::First, 1),
        };
    }
}

/// Its buckets outgrow memory, and are dealt again.
#[test]
fn one_phrase_in_many_surroundings() {
    let mut random = Random::new(2);
    let phrase = random.bytes(90, 250);
    let text = Vec::from_iter((0..20_000).flat_map(|_| [phrase.clone(), random.bytes(30, 3)].concat()));
    for keep in [Keep::First, Keep::None] {
        assert!(agrees("a phrase", &[&text], Symbols::Bytes, 100, keep, 1) > 0);
    }
    assert!(agrees("a phrase", &[&text[..1_200_000], &text[1_200_000..]], Symbols::Bytes, 100, Keep::First, 1) > 0);
}

/// The references outgrow a chunk, and shrink only by losing their copies.
#[test]
fn copies_of_one_page_on_both_sides() {
    let mut random = Random::new(3);
    let page = random.bytes(800, 250);
    let [references, text] =
        [0, 1].map(|_| Vec::from_iter((0..6000).flat_map(|_| [page.clone(), random.bytes(9, 250)].concat())));
    assert!(agrees("a page", &[&references, &text], Symbols::Bytes, 50, Keep::First, 1) > 5000);
}
