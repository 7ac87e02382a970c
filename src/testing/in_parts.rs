//! The claims for arrays that do not fit in memory. Lowered tunings give tiny parts and periods.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::claims::{self, Answer};
use super::families;
use super::properties::{all_strings, patchwork, sorters};
use super::random::Random;
use crate::{Error, Input, Plan, Sorter};

/// Calls `visit` for `text` as each kind of input, with its answer.
fn as_every_kind(text: &[u8], visit: impl Fn(Input, &Answer)) {
    visit(text.into(), &Answer::of(text));
    let strings = [text, &[0]].concat();
    visit(Input::strings(&strings).unwrap(), &Answer::of_strings(&strings));
    // Symbols that differ in one byte only, and others that differ in all.
    let spread: Vec<u32> = text.iter().map(|&byte| u32::from(byte) << (8 * (byte % 4))).collect();
    for longs in [spread, families::as_integers(text, 1 << 32)] {
        let shorts: Vec<u16> = longs.iter().map(|&long| (long >> 16 ^ long) as u16).collect();
        visit((&longs).into(), &Answer::of(&longs));
        visit((&shorts).into(), &Answer::of(&shorts));
        let swapped: Vec<u16> = shorts.iter().map(|short| short.swap_bytes()).collect();
        visit(Input::from(&swapped).swap_bytes(), &Answer::of(&shorts));
    }
}

/// The other tests here rely on it.
#[test]
fn lowered_thresholds_make_several_parts() {
    let text = patchwork(&mut Random::new(16), 3000);
    for sorter in sorters().skip(2) {
        let plan = sorter.plan(&text, Plan::least_memory(&text)).unwrap();
        let is_used = |&part: &usize| sorter.sort_part(&text, &plan, part, |_, _| Err(Error::Interrupted)).is_err();
        assert!((0..plan.parts()).filter(is_used).count() >= 4);
    }
}

#[test]
fn all_short_strings() {
    for (number, text) in all_strings(&[0, 255], 11).chain(all_strings(&[0, 1, 2], 7)).enumerate() {
        let sorter = sorters().nth(2 + number % 4).unwrap();
        as_every_kind(&text, |text, answer| claims::sorts_in_parts(sorter, text, answer));
    }
}

#[test]
fn seeded_texts_on_any_number_of_threads() {
    let mut random = Random::new(11);
    for round in 0..210 {
        let text = patchwork(&mut random, [100, 3000][round / 6 % 2]);
        let sorter = sorters().nth(round % 6).unwrap().threads([1, 1, 2, 1, 3, 1, 16][round % 7]);
        as_every_kind(&text, |text, answer| claims::sorts_in_parts(sorter, text, answer));
    }
}

#[test]
fn degenerate_and_hostile_families() {
    for (number, (_, make)) in families::all().enumerate() {
        as_every_kind(&make(2500), |text, answer| {
            for (preset, sorter) in sorters().enumerate() {
                claims::sorts_in_parts(sorter.threads(if preset == number % 6 { 5 } else { 1 }), text, answer);
            }
        });
    }
}

#[test]
fn borders_inside_runs_and_short_periods() {
    let mut random = Random::new(15);
    for round in 0..36 {
        let period = random.bytes(1 + round % 9, 3);
        let mut text = Vec::new();
        while text.len() < 2000 {
            text.extend(period.iter().cycle().skip(random.below(9)).take(random.below(200)));
            text.push(random.below(4) as u8);
        }
        text.truncate(2000);
        let sorter = sorters().nth(2 + round % 4).unwrap().threads(1 + round % 3);
        as_every_kind(&text, |text, answer| claims::sorts_in_parts(sorter, text, answer));
    }
}

#[test]
fn large_groups_that_only_ranks_can_sort() {
    for (name, make) in families::all().filter(|(name, _)| ["one-byte", "period-2+noise", "fibonacci"].contains(name)) {
        let text = make(if name == "fibonacci" { 100_000 } else { 40_000 });
        let (sa, lcp) = Sorter::new().suffix_and_lcp_arrays::<i32>(&text).unwrap();
        let [sa, lcp] = [sa, lcp].map(|array| array.into_iter().map(|entry| entry as usize).collect());
        let answer = Answer { sa, lcp };
        for (preset, threads) in [(0, 1), (1, 2), (2, 3)] {
            claims::sorts_in_parts(sorters().nth(preset).unwrap().threads(threads), (&text).into(), &answer);
        }
    }
}

#[test]
fn swapped_symbols_sort_in_memory_too() {
    let longs = families::as_integers(&patchwork(&mut Random::new(12), 3000), 1 << 32);
    let swapped: Vec<u32> = longs.iter().map(|long| long.swap_bytes()).collect();
    claims::sorts::<i32>(Sorter::new(), Input::from(&swapped).swap_bytes(), &Answer::of(&longs));
    claims::sorts_in_parts(Sorter::new(), Input::from(&swapped).swap_bytes(), &Answer::of(&longs));
}

#[test]
fn every_wrong_array_fails_the_check() {
    for text in all_strings(&[0, 1, 2], 3) {
        as_every_kind(&text, |text, answer| {
            let len = answer.sa.len();
            let entries: Vec<u8> = (0..=len as u8).collect();
            let arrays = all_strings(&entries, len as u32).filter(|sa| sa.len() == len);
            let passes = |sa: &Vec<u8>| {
                let sa: Vec<i64> = sa.iter().map(|&entry| entry.into()).collect();
                claims::check_stored(sorters().nth(2).unwrap(), text, &sa).is_ok()
            };
            let passing: Vec<Vec<usize>> =
                arrays.filter(passes).map(|sa| sa.into_iter().map(usize::from).collect()).collect();
            assert_eq!(passing, std::slice::from_ref(&answer.sa));
        });
    }
    let mut random = Random::new(13);
    for round in 0..300 {
        let sorter = sorters().nth(round % 6).unwrap().threads(1 + round % 5 / 4 * 3);
        let text = [patchwork(&mut random, 600), vec![7, 8]].concat();
        let picks = [0; 2].map(|_| random.below(1 << 20));
        as_every_kind(&text, |text, answer| {
            let mut sa: Vec<i64> = answer.sa.iter().map(|&entry| entry as i64).collect();
            let at = picks[0] % sa.len();
            let len = sa.len();
            match round % 7 {
                0 => sa[at] = [-1, len as i64, i64::MAX, i64::MIN][picks[1] % 4],
                1 => sa[at] = sa[(at + 1) % len],
                2 => sa.swap(at, (at + 1 + picks[1] % (len - 1)) % len),
                _ => sa.swap(at, (at + 1) % len),
            }
            assert!(claims::check_stored(sorter, text, &sa).is_err());
        });
    }
}

#[test]
fn small_budgets_wrong_plans_and_failed_writes_are_errors() {
    let (sorter, least) = (Sorter::new(), Plan::least_memory("banana"));
    assert_eq!(sorter.plan("banana", least - 1).err(), Some(Error::BudgetTooSmall { least }));
    let plan = sorter.plan("banana", least).unwrap();
    let sort = |text: Input, part| sorter.sort_part(text, &plan, part, |_, _| Err(Error::NotABwt));
    assert_eq!(sort("banana".into(), 0), Err(Error::NotABwt));
    assert_eq!(sort("banana".into(), plan.parts()), Err(Error::WrongPlan));
    assert_eq!(sort("bananas".into(), 0), Err(Error::WrongPlan));
    assert_eq!(sort("bandna".into(), 0), Err(Error::WrongPlan));
    assert_eq!(sort((&[1u16; 6]).into(), 0), Err(Error::WrongPlan));
    let bytes = plan.as_bytes();
    for cut in 1..=bytes.len() {
        assert!(Plan::from_bytes(&bytes[cut..]).is_err() && Plan::from_bytes(&bytes[..cut - 1]).is_err());
    }
}

#[test]
fn a_plan_is_refused_for_a_text_that_differs_anywhere() {
    let text = patchwork(&mut Random::new(16), 3000);
    for sorter in sorters().map(|sorter| sorter.threads(3)) {
        let plan = sorter.plan(&text, Plan::least_memory(&text)).unwrap();
        for at in (0..text.len()).step_by(37).chain([text.len() - 1]) {
            let mut other = text.clone();
            other[at] ^= 1 << (at % 8);
            let outcome = sorter.sort_part(&other, &plan, at % plan.parts(), |_, _| Err(Error::Interrupted));
            assert_eq!(outcome, Err(Error::WrongPlan));
        }
    }
}

#[test]
fn an_interrupted_call_ends_with_an_error() {
    let text = Random::new(14).bytes(300_000, 4);
    let flag = AtomicBool::new(true);
    for sorter in [1, 8].map(|threads| sorters().nth(2).unwrap().threads(threads).interrupt(&flag)) {
        assert_eq!(sorter.suffix_array::<i32>(&text), Err(Error::Interrupted));
        assert_eq!(sorter.plan(&text, 1 << 30).err(), Some(Error::Interrupted));
    }
    // And in the middle of a call, from the function that takes the entries.
    flag.store(false, Relaxed);
    let sorter = sorters().nth(2).unwrap().interrupt(&flag);
    let plan = sorter.plan(&text, 1 << 30).unwrap();
    assert!(plan.parts() > 1);
    let interrupt = |_, _: &[i64]| {
        flag.store(true, Relaxed);
        Ok(())
    };
    assert_eq!(
        (0..plan.parts()).try_for_each(|part| sorter.sort_part(&text, &plan, part, interrupt)),
        Err(Error::Interrupted)
    );
    let unset = AtomicBool::new(false);
    claims::sorts::<i32>(Sorter::new().interrupt(&unset), text[..5000].into(), &Answer::of(&text[..5000]));
}
