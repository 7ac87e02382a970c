//! Every family, as every kind of text, through every operation, on 1 to 64 threads.
//!
//! It counts work instead of timing it, and fails if the work for each symbol grows much with the
//! length. Threads are acted out on one, so waits cost nothing and the counts are exact. Thresholds
//! are the shipped ones, but for those that would keep a short text from 64 threads, or in one part.

use std::process::ExitCode;

use divsufsort::testing::families::{self, Family};
use divsufsort::testing::{Replay, Tuning, genome};
use divsufsort::{Dna, Error, Input, Keep, LcpMethod, Plan, Repeats, Sorter};

const SHORT: usize = 1 << 15;
const LONG: usize = 1 << 19;

/// Quadratic work would grow 16 times. A logarithm, and a change of route, stay below this.
const MAX_GROWTH: f64 = 2.5;

/// Less work than this for each symbol passes, however it grew.
const NEGLIGIBLE: f64 = 40.0;

fn work_so_far() -> u64 {
    #[cfg(counted)]
    {
        unsafe extern "C" {
            safe fn work_so_far() -> u64;
        }
        work_so_far()
    }
    #[cfg(not(counted))]
    panic!("ctest/work/run.sh builds this with counters")
}

/// Each operation with its work for each symbol, and its answer.
fn measure(sorter: Sorter, bytes: &[u8], in_parts: bool) -> Vec<(&'static str, f64, Vec<i32>)> {
    let (len, mut rows) = (bytes.len(), Vec::new());
    let mut count = |name, operation: &mut dyn FnMut() -> Vec<i32>| {
        let before = work_so_far();
        let answer = operation();
        rows.push((name, (work_so_far() - before) as f64 / len as f64, answer.clone()));
        answer
    };
    let strings = [&bytes[..len - 1], &[0]].concat();
    let longs = families::as_integers(bytes, 1 << 32);
    let shorts: Vec<u16> =
        families::as_integers(bytes, len as u64 / 8).into_iter().map(|symbol| symbol as u16).collect();
    let kinds = [("strings", Input::strings(&strings).unwrap()), ("u16", (&shorts).into()), ("u32", (&longs).into())];
    for (name, text) in kinds {
        count(name, &mut || <[_; 2]>::from(sorter.suffix_and_lcp_arrays(text).unwrap()).concat());
    }
    let mut sa = Vec::new();
    count("induced LCP", &mut || {
        let lcp;
        (sa, lcp) = sorter.lcp_method(LcpMethod::Induced).suffix_and_lcp_arrays(bytes).unwrap();
        lcp
    });
    count("LCP from SA", &mut || sorter.check(bytes, &sa).and_then(|()| sorter.lcp_array(bytes, &sa)).unwrap());
    count("BWT and inverse", &mut || {
        let (bwt, primary) = sorter.bwt(bytes).unwrap();
        assert!(sorter.inverse_bwt(&bwt, primary).unwrap() == bytes);
        vec![primary as i32]
    });
    count("cyclic BWT and inverse", &mut || {
        // A square, so that every family has a root to find, and that root is as long as it can be.
        let square = bytes[..len / 2 - 1].repeat(2);
        let (mut rotated, mut scratch) = (square.clone(), vec![0i32; square.len()]);
        let row = sorter.cyclic_bwt_in_place(&mut rotated, &mut scratch).unwrap();
        sorter.inverse_cyclic_bwt_in_place(&mut rotated, row, &mut scratch).unwrap();
        assert!(rotated == square);
        vec![row as i32]
    });
    count("PLCP", &mut || sorter.plcp_array(bytes, &sa).unwrap());
    // The patterns are as long as the text in all, and grow with it.
    let patterns = Vec::from_iter(bytes.chunks(len / 512));
    count("search", &mut || {
        let found = divsufsort::search_batch(bytes, &sa, &patterns).unwrap();
        assert!(
            patterns
                .iter()
                .zip(&found)
                .all(|(pattern, found)| divsufsort::search(bytes, &sa, pattern) == Ok(found.clone()))
        );
        found.iter().map(|found| found.len() as i32).collect()
    });
    count("repeats", &mut || {
        sorter.repeats(bytes, Repeats::new(50)).unwrap().iter().map(|range| range.end as i32).collect()
    });
    if in_parts {
        count("DNA", &mut || sorter.dna_bwt(&Dna::packed(bytes, len).unwrap().both_strands(), 32, 0).unwrap().samples);
        let sorted = count("sort in parts", &mut || {
            let (plan, mut sorted) = (sorter.plan(bytes, Plan::least_memory(bytes)).unwrap(), Vec::new());
            for part in 0..plan.parts() {
                let append = |_, entries: &[i64]| {
                    sorted.extend(entries.iter().map(|&entry| entry as i32));
                    Ok::<_, Error>(())
                };
                sorter.sort_part(bytes, &plan, part, append).unwrap();
            }
            assert!(plan.parts() > 4);
            sorted
        });
        assert!(sorted == sa);
    }
    rows
}

/// Returns whether the family passed.
fn examine((family, make): Family) -> bool {
    let (replay, texts) = (Replay::default(), [SHORT, LONG].map(make));
    let (mut expected, mut has_passed) = ([None, None], true);
    for threads in [1, 3, 64] {
        let [short, long] = [0, 1].map(|size| {
            let share = texts[size].len() / threads;
            let Tuning { items_per_thread, grain, .. } = Tuning::DEFAULT;
            let tuning = Tuning {
                items_per_thread: items_per_thread.min(share),
                grain: grain.min(share / 8),
                part_len: 1,
                ..Tuning::DEFAULT
            };
            let rows =
                measure(Sorter::new().tuning(&tuning).replay(&replay).threads(threads), &texts[size], threads == 1);
            for (row, first) in rows.iter().zip(expected[size].get_or_insert_with(|| rows.clone())) {
                assert!(row.2 == first.2, "{family}, {}: another answer on {threads} threads", row.0);
            }
            rows
        });
        for ((operation, short, _), (_, long, _)) in short.into_iter().zip(long) {
            assert!(long > 1.0, "the counters do not count");
            if long > NEGLIGIBLE.max(MAX_GROWTH * short) {
                println!(
                    "{family}, {operation}, {threads} threads: work for each symbol grew from {short:.0} to {long:.0}"
                );
                has_passed = false;
            }
        }
    }
    has_passed
}

/// Runs of every length from half a window to one and a half, so the window grows with the text. No copy is kept.
fn runs_of_every_length() -> bool {
    let [short, long] = [SHORT, 4 * LONG].map(|len| {
        let window = len.isqrt();
        let text = Vec::from_iter((window / 2..window * 3 / 2).flat_map(|run| [vec![b'a'; run], vec![b'b']].concat()));
        let before = work_so_far();
        assert!(!Sorter::new().repeats(&text, Repeats::new(window).keep(Keep::None)).unwrap().is_empty());
        (work_so_far() - before) as f64 / text.len() as f64
    });
    println!("runs of every length: the work for each symbol went from {short:.0} to {long:.0}");
    long <= NEGLIGIBLE.max(MAX_GROWTH * short)
}

/// The transform of DNA on the bases of one family. Its answer must be that for the same text in bytes.
fn examine_dna((family, make): Family) -> bool {
    let [short, long] = [4 * SHORT, 4 * LONG].map(|len| {
        let bases = make(len);
        let packed = genome::pack(&bases);
        let before = work_so_far();
        let index = Sorter::new().dna_bwt::<i32>(&Dna::packed(&packed, bases.len()).unwrap(), 32, 0).unwrap();
        let work = (work_so_far() - before) as f64 / len as f64;
        let (bwt, primary) = Sorter::new().bwt(&bases).unwrap();
        assert!((index.bwt, index.primary) == (genome::pack(&bwt), primary), "{family}: another answer");
        work
    });
    println!("{family}: the work for each base went from {short:.0} to {long:.0}");
    long <= NEGLIGIBLE.max(MAX_GROWTH * short)
}

fn main() -> ExitCode {
    let failures = families::all().filter(|&family| !examine(family)).count();
    println!("{} families, of which {failures} grew too fast", families::all().count());
    let dna_failures = families::DNA.into_iter().filter(|&family| !examine_dna(family)).count();
    ExitCode::from(u8::from(!runs_of_every_length() || failures + dna_failures > 0))
}
