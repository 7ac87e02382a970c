//! The claims of [`crate::testing::claims`], on exhaustive and seeded inputs, under every tuning.

use crate::machine::{Pool, Team};
use crate::testing::claims::{self, Answer, TestIndex};
use crate::testing::families::{self, HOSTILE};
use crate::testing::{Random, Tuning};
use crate::{Error, Input, Sorter};

pub fn sorters() -> impl Iterator<Item = Sorter<'static>> {
    let presets: &'static [Tuning] = &Tuning::PRESETS;
    presets.iter().map(|tuning| Sorter::new().tuning(tuning))
}

pub fn all_strings(symbols: &[u8], max_len: u32) -> impl Iterator<Item = Vec<u8>> {
    let base = symbols.len();
    (0..=max_len).flat_map(move |len| {
        (0..base.pow(len)).map(move |code| (0..len).map(|i| symbols[code / base.pow(i) % base]).collect())
    })
}

/// Noise, runs and copies of earlier stretches, which may overlap into periods.
pub fn patchwork(random: &mut Random, max_len: usize) -> Vec<u8> {
    let len = random.below(max_len + 1);
    let alphabet = [2, 3, 4, 26, 256][random.below(5)];
    let longest = [4, 30, 300][random.below(3)];
    let mut text = Vec::new();
    while text.len() < len {
        let more = 1 + random.below(longest);
        let distance = [0, 1, 1 + random.below(7), 1 + random.below(text.len() + 1)][random.below(4)];
        if distance == 0 || distance > text.len() {
            text.extend(random.bytes(more.min(20), alphabet));
        } else {
            (0..more).for_each(|_| text.push(text[text.len() - distance]));
        }
    }
    text.truncate(len);
    text
}

fn holds_for_bytes<I: TestIndex>(sorters: impl Iterator<Item = Sorter<'static>>, text: &[u8]) {
    let answer = Answer::of(text);
    for sorter in sorters {
        claims::sorts::<I>(sorter, text.into(), &answer);
        claims::round_trips::<I>(sorter, text, &answer);
    }
}

fn holds_for_other_kinds<I: TestIndex>(sorters: impl Iterator<Item = Sorter<'static>>, text: &[u8]) {
    let strings = [text, &[0]].concat();
    let answer = Answer::of(text);
    let strings_answer = Answer::of_strings(&strings);
    // Each scale keeps the order of the bytes, and takes 255 to the type's maximum or leaves gaps.
    let short = [1, 0x101].map(|scale| text.iter().map(|&byte| u16::from(byte) * scale).collect::<Vec<_>>());
    let long = [3, 0x0101_0101].map(|scale| text.iter().map(|&byte| u32::from(byte) * scale).collect::<Vec<_>>());
    // Large alphabets: dense, sparse, and as wide as the types.
    let varied = [text.len() as u64 / 4 + 1, 1 << 20, 1 << 32].map(|span| families::as_integers(text, span));
    let varied_short: Vec<u16> = varied[1].iter().map(|&symbol| symbol as u16).collect();
    let inputs = varied.iter().map(Input::from).chain([Input::from(&varied_short)]);
    let varied: Vec<_> =
        inputs.zip(varied.iter().map(|symbols| Answer::of(symbols)).chain([Answer::of(&varied_short)])).collect();
    for sorter in sorters {
        varied.iter().for_each(|(input, answer)| claims::sorts::<I>(sorter, *input, answer));
        claims::sorts::<I>(sorter, Input::strings(&strings).unwrap(), &strings_answer);
        for input in short.iter().map(Input::from).chain(long.iter().map(Input::from)) {
            claims::sorts::<I>(sorter, input, &answer);
        }
    }
}

#[test]
fn all_short_byte_strings() {
    for text in all_strings(&[0, 255], 13).chain(all_strings(b"abc", 8)) {
        holds_for_bytes::<i32>(sorters(), &text);
    }
}

#[test]
fn all_short_collections_and_integer_texts() {
    for text in all_strings(&[0, 1], 10).chain(all_strings(&[0, 1, 255], 7)) {
        holds_for_other_kinds::<i32>(sorters(), &text);
    }
}

#[test]
fn seeded_texts_of_every_kind() {
    let mut random = Random::new(1);
    for round in 0..600 {
        let text = patchwork(&mut random, [100, 500, 4000][round % 3]);
        holds_for_bytes::<i32>(sorters(), &text);
        holds_for_bytes::<i64>(sorters(), &text);
        if round % 2 == 0 {
            holds_for_other_kinds::<i32>(sorters(), &text);
        } else {
            holds_for_other_kinds::<i64>(sorters(), &text);
        }
    }
}

#[test]
fn degenerate_and_hostile_families() {
    for (_, make) in families::all() {
        for len in [63, 64, 65, 257, 1000, 1024, 1025, 6000] {
            holds_for_bytes::<i32>(sorters(), &make(len));
            holds_for_other_kinds::<i64>(sorters(), &make(len / 2));
        }
    }
}

#[test]
fn matches_that_end_near_the_reach_of_a_comparison() {
    let mut random = Random::new(4);
    // A far comparison reaches 24 symbols of 32 bits, 48 of 16 bits, and 96 bytes.
    for len in [24, 48, 96, 130] {
        let stock = random.bytes(len, 200);
        let text: Vec<u8> = (0..10_000 / len).flat_map(|_| [stock.clone(), random.bytes(2, 256)].concat()).collect();
        holds_for_bytes::<i32>(sorters(), &text);
        holds_for_other_kinds::<i64>(sorters().take(1), &text);
    }
}

#[test]
fn wide_entries_carry_bytes_through_every_family() {
    let wide = || Tuning::PRESETS.iter().zip(sorters()).filter(|(tuning, _)| tuning.narrow_up_to <= 200);
    for (_, make) in families::all() {
        for threads in [1, 3] {
            holds_for_bytes::<i64>(wide().map(|(_, sorter)| sorter.threads(threads)), &make(3000));
        }
    }
    for text in all_strings(b"abc", 7) {
        holds_for_bytes::<i64>(wide().map(|(_, sorter)| sorter), &text);
    }
}

#[test]
fn texts_as_long_as_the_index_type_allows() {
    let limit = i16::MAX as usize;
    for (_, make) in families::all() {
        holds_for_bytes::<i16>(sorters(), &make(limit));
    }
    let mut random = Random::new(2);
    for alphabet in [2, 4, 256] {
        holds_for_other_kinds::<i16>(sorters(), &random.bytes(limit - 1, alphabet));
    }
    let too_long = Error::TooLong { len: limit + 1, limit };
    assert_eq!(crate::suffix_array::<i16>(&vec![0u8; limit + 1]), Err(too_long));
}

#[test]
fn every_thread_count_gives_the_same_answers() {
    let mut random = Random::new(3);
    for threads in [2, 3, 16, 64, 300] {
        let threaded = || sorters().map(|sorter| sorter.threads(threads));
        for len in [0, 1, 2, 130, 700, if threads > 64 { 10_000 } else { 5000 }] {
            let skewed = HOSTILE[random.below(HOSTILE.len())].1(len);
            for text in [random.bytes(len, 4), skewed, patchwork(&mut random, len)] {
                holds_for_bytes::<i32>(threaded(), &text);
                holds_for_other_kinds::<i64>(threaded(), &text[..text.len().min(1500)]);
            }
        }
    }
}

#[test]
fn every_family_on_real_threads() {
    for (number, (_, make)) in families::all().enumerate() {
        for threads in [2, 3, 8, 64] {
            // Each family meets every lowered preset, each time on another number of threads.
            let sorter =
                || sorters().skip(2 + (number + threads.min(5)) % 4).take(1).map(|sorter| sorter.threads(threads));
            holds_for_bytes::<i32>(sorter(), &make(6000));
            holds_for_other_kinds::<i64>(sorter(), &make(2100));
        }
    }
}

#[test]
fn a_panic_in_a_job_reaches_the_caller() {
    let outcome = std::panic::catch_unwind(|| {
        Pool::during(300, |pool| {
            let team = Team::new(pool, 1);
            let turns = team.turns(());
            team.for_each(0..1000, |job| {
                if job == 500 { std::panic::resume_unwind(Box::new(job)) } else { turns.take(job, |()| ()) }
            });
        });
    });
    assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&500usize));
}

#[test]
fn exactly_the_true_transforms_invert() {
    for sorter in sorters() {
        // The transform is injective, so there are as many of them as there are texts.
        let inverted: usize = all_strings(b"ab", 9)
            .map(|bwt| {
                (0..=bwt.len() + 1).filter(|&primary| claims::inverts_or_refuses::<i32>(sorter, &bwt, primary)).count()
            })
            .sum();
        assert_eq!(inverted, all_strings(b"ab", 9).count());
    }
    let mut random = Random::new(4);
    for round in 0..300 {
        let (mut bwt, primary) = Sorter::new().bwt(&patchwork(&mut random, 600)).unwrap();
        if let Some(byte) = bwt.get_mut(random.below(300)) {
            *byte ^= 1;
        }
        for sorter in sorters() {
            claims::inverts_or_refuses::<i64>(sorter.threads(1 + round % 3), &bwt, primary);
        }
    }
}

#[test]
fn sampled_and_cyclic_transforms() {
    let mut random = Random::new(6);
    let seeded: Vec<_> =
        (0..200).map(|i| patchwork(&mut random, [30, 3000][i % 2]).repeat([1, 1, 1, 2, 7][i % 5])).collect();
    let long = families::all().flat_map(|(_, make)| [make(1024), make(2501)]).chain(seeded);
    for (number, text) in all_strings(b"ab", 12).chain(all_strings(&[0, 1, 255], 6)).chain(long).enumerate() {
        let sorter = sorters().nth(number % 6).unwrap().threads(if number % 7 == 0 && text.len() > 12 { 3 } else { 1 });
        let answer = Answer::of(&text);
        claims::samples::<i32>(sorter, &text, 2, &answer);
        claims::samples::<i64>(sorter, &text, 4 << (number % 11), &answer);
        if number % 4 == 0 { claims::rotates::<i64>(sorter, &text) } else { claims::rotates::<i32>(sorter, &text) }
    }
    assert!([0, 1, 3, 6].iter().all(|&rate| Sorter::new().sampled_bwt::<i32>(b"ab", rate) == Err(Error::BadRate)));
}

#[test]
fn exactly_the_true_cyclic_transforms_invert() {
    let sorter = sorters().nth(2).unwrap();
    let transforms: Vec<_> = all_strings(b"abc", 6).map(|text| sorter.cyclic_bwt(&text).unwrap().0).collect();
    for bwt in all_strings(b"abc", 6) {
        for row in 0..=bwt.len() {
            let mut bytes = bwt.clone();
            let inverts = sorter.inverse_cyclic_bwt_in_place(&mut bytes, row, &mut vec![0i32; bwt.len()]).is_ok();
            assert_eq!(inverts, row < bwt.len().max(1) && transforms.contains(&bwt));
            assert_eq!(if inverts { sorter.cyclic_bwt(&bytes).unwrap().0 } else { bytes }, bwt);
        }
    }
}

#[test]
fn searches_in_integer_texts() {
    fn agrees<S: crate::Symbol>(text: &[u8], patterns: &[Vec<u8>], widen: fn(&u8) -> S) {
        let sa = crate::suffix_array::<i32>(text).unwrap();
        let wide = |bytes: &[u8]| Vec::from_iter(bytes.iter().map(widen));
        let symbols = wide(text);
        let sought = Vec::from_iter(patterns.iter().map(|pattern| wide(pattern)));
        assert_eq!(crate::search_symbols_batch(&symbols, &sa, &sought), crate::search_batch(text, &sa, patterns));
        for (pattern, sought) in patterns.iter().zip(&sought) {
            assert_eq!(crate::search_symbols(&symbols, &sa, sought), crate::search(text, &sa, pattern));
            assert_eq!(crate::longest_match(&symbols, &sa, sought), crate::longest_match(text, &sa, pattern));
        }
    }
    let mut random = Random::new(7);
    for _ in 0..100 {
        let text = patchwork(&mut random, 400);
        let pattern = |i: usize| {
            [&text[random.below(text.len() + 1)..], &[1][..i % 2]].concat().into_iter().take(i % 23).collect()
        };
        let patterns: Vec<Vec<u8>> = (0..300).map(pattern).collect();
        // The order of the values is that of the bytes, and their low bytes are in the opposite one.
        agrees(&text, &patterns, |&byte| u16::from_be_bytes([byte, !byte]));
        agrees(&text, &patterns, |&byte| u32::from_be_bytes([byte, 0, 9, !byte]));
    }
}

#[test]
fn searches_and_checks_on_true_and_damaged_arrays() {
    let mut random = Random::new(5);
    for round in 0..2000 {
        let text = patchwork(&mut random, 300);
        let mut sa: Vec<i32> = crate::suffix_array(&text).unwrap();
        for _ in 0..[0, 1, 200][round % 3].min(sa.len()) {
            let len = sa.len();
            let at = random.below(sa.len());
            let strays = [random.below(len) as i32, 0, len as i32, -1, i32::MAX, i32::MIN];
            sa[at] = strays[random.below(if round % 2 == 0 { 2 } else { 6 })];
        }
        // Large batches are sorted first.
        let patterns: Vec<Vec<u8>> = (0..40)
            .cycle()
            .take(if round % 5 == 0 { 300 } else { 40 })
            .map(|i| {
                let found = text.iter().copied().skip(random.below(text.len() + 1)).take(i);
                found.chain(random.bytes(i % 2, 3)).collect()
            })
            .collect();
        let patterns: Vec<&[u8]> = patterns.iter().map(Vec::as_slice).collect();
        let sorter = sorters().nth(round / 6 % 6).unwrap().threads(1 + round % 7 / 6 * 2);
        claims::survives_any_array(sorter, &text, &sa, &patterns);
        let wide: Vec<i64> = sa.iter().map(|&entry| if entry == i32::MAX { i64::MAX } else { entry.into() }).collect();
        claims::survives_any_array(sorter, &text, &wide, &patterns);
    }
}

#[test]
fn wrong_lengths_and_missing_terminators_are_errors() {
    let mismatch = Err(Error::LengthMismatch { expected: 2, found: 3 });
    assert_eq!(Sorter::new().suffix_array_into(b"ab", &mut [0i32; 3]), mismatch);
    assert_eq!(Sorter::new().suffix_and_lcp_arrays_into(b"ab", &mut [0i32; 2], &mut [0; 3]), mismatch);
    assert_eq!(Sorter::new().inverse_bwt_into(b"ba", 1, &mut [0; 3], &mut [0i32; 2]), mismatch);
    assert_eq!(crate::check(b"ab", &[0i32; 3]), mismatch);
    assert_eq!(Input::strings(b"a\0b").err(), Some(Error::Unterminated));
}
