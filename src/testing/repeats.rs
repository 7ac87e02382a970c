//! Repeats, against a naive program of their definition.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Mutex;

use super::families;
use super::properties::{all_strings, patchwork, sorters};
use super::random::Random;
use crate::{Documents, Error, Input, Keep, Repeats, Sorter};

/// A text, and where its documents end.
type Text = (Vec<u8>, Vec<u64>);

/// Each window with its document and its start.
fn windows((text, ends): &Text, len: usize) -> impl Iterator<Item = (usize, usize, &[u8])> {
    let documents = [0].iter().chain(ends).zip(ends).map(|(&start, &end)| start as usize..end as usize);
    documents.enumerate().flat_map(move |(number, document)| {
        (document.start..).zip(text[document].windows(len)).map(move |(start, window)| (number, start, window))
    })
}

/// The number of each short document of `references`, with each document and range of `text` that equals it.
fn short_occurrences(text: &Text, references: &Text, len: usize) -> Vec<(usize, usize, Range<usize>)> {
    let mut found = Vec::new();
    for (number, (&start, &end)) in [0].iter().chain(&references.1).zip(&references.1).enumerate() {
        let item = &references.0[start as usize..end as usize];
        if (1..len).contains(&item.len()) {
            let equal = windows(text, item.len()).filter(|own| own.2 == item);
            found.extend(equal.map(|(document, start, _)| (number, document, start..start + item.len())));
        }
    }
    found
}

fn naive(text: &Text, len: usize, keep: Keep, against: Option<&Text>) -> Vec<Range<usize>> {
    let mut starts = HashMap::<_, Vec<_>>::new();
    windows(against.unwrap_or(text), len).for_each(|(_, start, window)| starts.entry(window).or_default().push(start));
    let is_marked = |&(_, start, window): &(usize, usize, &[u8])| match (against, keep) {
        (Some(_), _) => starts.contains_key(window),
        (None, Keep::First) => starts[window][0] + len <= start,
        (None, Keep::None) => starts[window].len() > 1,
    };
    let mut marked = Vec::from_iter(windows(text, len).filter(is_marked).map(|own| (own.0, own.1..own.1 + len)));
    let short = against.map_or(Vec::new(), |references| short_occurrences(text, references, len));
    marked.extend(short.into_iter().map(|(_, document, range)| (document, range)));
    marked.sort_by_key(|(_, range)| range.start);
    let mut ranges: Vec<(usize, Range<usize>)> = Vec::new();
    for (document, next) in marked {
        match ranges.last_mut() {
            Some((own, range)) if *own == document && next.start <= range.end => range.end = range.end.max(next.end),
            _ => ranges.push((document, next)),
        }
    }
    ranges.into_iter().map(|(_, range)| range).collect()
}

fn documents((text, ends): &Text) -> Documents<'_> {
    Documents::new(text, ends).unwrap()
}

fn cut(random: &mut Random, text: Vec<u8>) -> Text {
    let count = [0, 1, 3, 30][random.below(4)];
    let mut ends = Vec::from_iter((0..count).map(|_| random.below(text.len() + 1) as u64).chain([text.len() as u64]));
    ends.sort_unstable();
    (text, ends)
}

fn expect_every_rule(sorter: Sorter, text: &Text, reference: &Text, len: usize) {
    let against = [documents(reference)];
    for (keep, reference) in [(Keep::First, None), (Keep::None, None), (Keep::First, Some(reference))] {
        let options = Repeats::new(len).keep(keep);
        let found =
            sorter.repeats(documents(text), if reference.is_some() { options.against(&against) } else { options });
        assert_eq!(found.unwrap(), naive(text, len, keep, reference), "{text:?}, {len}, {keep:?}, {reference:?}");
    }
}

#[test]
fn every_short_binary_string() {
    let reference = (b"aaabababb".to_vec(), vec![9]);
    for text in all_strings(b"ab", 11) {
        let text = (text.clone(), vec![text.len() as u64]);
        (1..=5).for_each(|len| expect_every_rule(sorters().nth(2 + len % 2).unwrap(), &text, &reference, len));
    }
}

#[test]
fn seeded_corpora_on_many_threads_in_little_room() {
    let mut random = Random::new(28);
    for round in 0..3000 {
        let mut text = patchwork(&mut random, 900);
        let reference = text.split_off(text.len() - random.below(text.len() / 2 + 1));
        let (text, reference) = (cut(&mut random, text), cut(&mut random, reference));
        let sorter = sorters().nth(round % 6).unwrap().threads([1, 1, 1, 1, 1, 1, 9][round % 7]);
        let longest = [4, 20, 70][random.below(3)];
        expect_every_rule(sorter, &text, &reference, 1 + random.below(longest));
    }
}

#[test]
fn runs_that_meet_and_recur_in_every_phase() {
    let mut random = Random::new(29);
    for round in 0..3000 {
        let period = random.bytes(1 + round % 7, 2);
        let len = 4 * period.len() + random.below(30);
        let mut runs = |count| {
            let mut text = Vec::new();
            for _ in 0..count {
                text.extend(period.iter().cycle().skip(random.below(7)).take(random.below(len * (1 + round % 5))));
                let noise = random.below(2);
                text.extend(random.bytes(noise, 3));
            }
            cut(&mut random, text)
        };
        let sorter = sorters().nth(round % 6).unwrap().threads(if round % 11 == 0 { 3 } else { 1 });
        expect_every_rule(sorter, &runs(5), &runs(2), len);
    }
}

#[test]
fn every_family_with_the_shipped_thresholds() {
    for (_, make) in families::all() {
        let text = (make(30_000), vec![11_111, 30_000]);
        let reference = (make(3000), vec![3000]);
        [8, 100].into_iter().for_each(|len| expect_every_rule(Sorter::new(), &text, &reference, len));
    }
}

#[test]
fn tokens_strings_several_texts_and_parts_agree() {
    let mut random = Random::new(30);
    for round in 0..600 {
        let sorter = sorters().nth(round % 6).unwrap();
        let len = 1 + random.below(24);
        let text = patchwork(&mut random, 700);
        let text = cut(&mut random, text);
        let options = Repeats::new(len);
        let expected = naive(&text, len, Keep::First, None);
        let shorts = Vec::from_iter(text.0.iter().map(|&byte| u16::from(byte) << (round % 9)));
        let longs = Vec::from_iter(text.0.iter().map(|&byte| u32::from(byte) << (round % 25)));
        for tokens in [Input::from(&shorts), Input::from(&longs)] {
            assert_eq!(sorter.repeats(Documents::new(tokens, &text.1).unwrap(), options).unwrap(), expected);
        }

        // Each document as a text.
        let starts = Vec::from_iter([0].iter().chain(&text.1).map(|&start| start as usize));
        let texts = Vec::from_iter(starts.windows(2).map(|ends| Documents::from(&text.0[ends[0]..ends[1]])));
        let mut covered = BTreeSet::new();
        let add = |number: usize, range: Range<usize>| {
            covered.extend(range.map(|position| starts[number] + position));
            Ok::<_, Error>(())
        };
        sorter.for_each_repeat(&texts, options, add).unwrap();
        assert!(covered.into_iter().eq(expected.into_iter().flatten()));

        // As documents, each 0 is one of its own, and so too short to repeat.
        let strings = [&text.0[..], &[0]].concat();
        let ends = (0..strings.len()).filter(|&i| strings[i] == 0).flat_map(|i| [i as u64, i as u64 + 1]).collect();
        let found = sorter.repeats(Input::strings(&strings).unwrap(), Repeats::new(len + 1)).unwrap();
        assert_eq!(found, naive(&(strings.clone(), ends), len + 1, Keep::First, None));
    }
}

#[test]
fn overlaps_are_the_pairs_of_documents_with_a_common_window() {
    let mut random = Random::new(31);
    for round in 0..600 {
        let mut text = patchwork(&mut random, 700);
        let reference = text.split_off(text.len() / 2);
        let text = cut(&mut random, text);
        let reference = cut(&mut random, reference);
        let len = 1 + random.below(20);
        let mut expected = BTreeSet::new();
        for (theirs, _, window) in windows(&reference, len) {
            expected.extend(windows(&text, len).filter(|own| own.2 == window).map(|own| (theirs, own.0)));
        }
        expected.extend(short_occurrences(&text, &reference, len).into_iter().map(|found| (found.0, found.1)));
        let found = Mutex::new(BTreeSet::new());
        let document = |text: &Text, position: usize| text.1.partition_point(|&end| end <= position as u64);
        let add = |(_, theirs), (_, own)| {
            _ = found.lock().unwrap().insert((document(&reference, theirs), document(&text, own)))
        };
        let sorter = sorters().nth(round % 6).unwrap().threads(if round % 5 == 0 { 3 } else { 1 });
        let against = [documents(&reference)];
        let most = [usize::MAX, 1, 3][round / 6 % 3];
        sorter
            .for_each_overlap(&[documents(&text)], Repeats::new(len).against(&against).most_overlaps(most), &add)
            .unwrap();
        let found = found.into_inner().unwrap();
        assert!(found.is_subset(&expected));
        for theirs in 0..reference.1.len() {
            assert!(expected.range((theirs, 0)..(theirs + 1, 0)).take(most).all(|pair| found.contains(pair)));
        }
    }
}

#[test]
fn short_references_in_several_batches_and_widths() {
    let mut random = Random::new(33);
    let text = (random.bytes(4000, 3), vec![1500, 4000]);
    let reference = (random.bytes(90_000, 3), Vec::from_iter((1..=9000).map(|number| 10 * number)));
    let expected = naive(&text, 11, Keep::First, Some(&reference));
    assert!(expected.len() > 50);
    let widened = |text: &Text| Vec::from_iter(text.0.iter().map(|&byte| u16::from(byte) << 8));
    let (wide_text, wide_reference) = (widened(&text), widened(&reference));
    let wide = (Documents::new(&wide_text, &text.1).unwrap(), Documents::new(&wide_reference, &reference.1).unwrap());
    for (text, reference) in [(documents(&text), documents(&reference)), wide] {
        let against = [reference];
        let options = Repeats::new(11).against(&against);
        let options = options.memory(options.least_memory(94_000));
        let sorter = sorters().nth(2).unwrap().threads(5);
        assert_eq!(sorter.repeats(text, options).unwrap(), expected);
        assert_eq!(sorter.repeats(text, options.windows_only()), Ok(Vec::new()));
    }
}

#[test]
fn bad_arguments_are_errors() {
    let sorter = Sorter::new();
    let options = Repeats::new(2);
    let is_bad = |outcome: Result<Vec<Range<usize>>, Error>| matches!(outcome, Err(Error::BadArgument(_)));
    assert!(is_bad(sorter.repeats("abab", Repeats::new(0))));
    assert!(is_bad(sorter.repeats("abab", options.against(&[(&[1u16, 2]).into()]))));
    assert!(is_bad(sorter.repeats("abab", options.keep(Keep::None).against(&["ab".into()]))));
    assert!([&[3, 2, 4][..], &[3], &[5], &[]].into_iter().all(|ends| Documents::new("abab", ends).is_err()));
    let least = options.least_memory(4);
    assert_eq!(sorter.repeats("abab", options.memory(least - 1)), Err(Error::BudgetTooSmall { least }));
    assert_eq!(sorter.repeats("abab", Repeats::new(usize::MAX)), Ok(Vec::new()));
}
