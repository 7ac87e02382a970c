//! The search in passes, in the least memory, against the search in memory.

use std::ops::Range;

use crate::passes::corpus::{Corpus, Ends, Text};
use crate::passes::{chunk, here};
use divsufsort::testing::{Random, families};
use divsufsort::{Documents, Input, Sorter};
use divsufsort_store::input::reader::Opened;
use divsufsort_store::{Keep, Repeated, Session, Symbols};

/// All but the last of the `texts` are references.
#[track_caller]
fn agrees(name: &str, texts: &[&[u8]], symbols: Symbols, window: usize, keep: Keep, threads: usize) -> usize {
    let (folder, size) = (tempfile::tempdir().unwrap(), symbols.size());
    let paths = Vec::from_iter((0..texts.len()).map(|i| folder.path().join(i.to_string())));
    for (path, text) in paths.iter().zip(texts) {
        std::fs::write(path, text).unwrap();
    }
    let repeated = Repeated { min_length: window.try_into().unwrap(), keep, against: paths[..texts.len() - 1].into() };
    let stored = paths.into_iter().zip(texts).map(|(path, text)| Text {
        open: Box::new(move || Opened::open(&path)),
        header: 0,
        len: (text.len() / size) as u64,
        ends: if symbols == Symbols::Strings { Ends::AtZeros } else { Ends::Nowhere },
    });
    let origin = texts[..texts.len() - 1].iter().map(|text| text.len() / size).sum::<usize>();
    let corpus = Corpus { texts: stored.collect(), border: (texts.len() > 1).then_some(origin as u64), size, window };
    let (mut found, memory) = (Vec::new(), if threads == 1 { 0 } else { threads << 25 });
    let mut report = |range: Range<u64>| {
        found.push(range.start as usize - origin..range.end as usize - origin);
        Ok(())
    };
    here::run(Session::new(threads), &corpus, &repeated, memory, folder.path(), &mut report).unwrap();

    let input =
        |text| if symbols == Symbols::Strings { Input::strings(text).unwrap() } else { chunk::input(text, size) };
    let documents = Vec::from_iter(texts.iter().map(|&text| Documents::from(input(text))));
    let (references, searched) = documents.split_at(texts.len() - 1);
    let mut expected = Vec::new();
    let outcome = Sorter::new().for_each_repeat(searched, repeated.options(references), |_, range| {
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
