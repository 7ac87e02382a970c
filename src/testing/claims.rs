//! What the library promises, checked against the definitions. Each function panics if it fails.

use std::fmt::Debug;
use std::ops::Range;

use crate::{Error, Index, Input, LcpMethod, Plan, Sorter};

/// An index type whose values tests can read and write.
pub trait TestIndex: Index + Into<i64> + TryFrom<i64, Error: Debug> {}

impl<I: Index + Into<i64> + TryFrom<i64, Error: Debug>> TestIndex for I {}

fn values<I: TestIndex>(array: &[I]) -> Vec<usize> {
    array.iter().map(|&value| value.into() as usize).collect()
}

fn garbage<I: TestIndex>(len: usize) -> Vec<I> {
    (0..len as i64).map(|i| I::try_from(i * 7919 % 30_000 - 15_000).unwrap()).collect()
}

/// A suffix array and an LCP array, by their definitions.
pub struct Answer {
    pub sa: Vec<usize>,
    pub lcp: Vec<usize>,
}

impl Answer {
    pub fn of<S: Ord>(text: &[S]) -> Self {
        let mut sa: Vec<usize> = (0..text.len()).collect();
        sa.sort_by_key(|&start| &text[start..]);
        let shared = |a: usize, b: usize| text[a..].iter().zip(&text[b..]).take_while(|(a, b)| a == b).count();
        let lcp = (0..sa.len()).map(|i| if i == 0 { 0 } else { shared(sa[i - 1], sa[i]) }).collect();
        Self { sa, lcp }
    }

    pub fn of_strings(text: &[u8]) -> Self {
        let distinct = |(i, &byte): (usize, &u8)| (byte, if byte == 0 { i } else { 0 });
        Self::of(&text.iter().enumerate().map(distinct).collect::<Vec<_>>())
    }

    fn bwt(&self, text: &[u8]) -> (Vec<u8>, usize) {
        let before = self.sa.iter().filter_map(|&start| text[..start].last());
        let primary = self.sa.iter().position(|&start| start == 0).map_or(0, |i| i + 1);
        (text.last().into_iter().chain(before).copied().collect(), primary)
    }
}

/// Every route to the suffix array and the LCP array gives `answer`.
pub fn sorts<I: TestIndex>(sorter: Sorter, text: Input, answer: &Answer) {
    let len = answer.sa.len();
    let mut sa = garbage::<I>(len);
    sorter.suffix_array_into(text, &mut sa).unwrap();
    assert!(values(&sa) == answer.sa, "suffix array of {text:?}");
    assert!(values(&sorter.lcp_array(text, &sa).unwrap()) == answer.lcp, "LCP from SA of {text:?}");
    let (mut sa, mut lcp) = (garbage::<I>(len), garbage::<I>(len));
    sorter.lcp_method(LcpMethod::Induced).suffix_and_lcp_arrays_into(text, &mut sa, &mut lcp).unwrap();
    assert!(values(&sa) == answer.sa, "suffix array with LCP of {text:?}");
    assert!(values(&lcp) == answer.lcp, "induced LCP of {text:?}");
}

/// A sort in parts gives `answer`, from a plan that went through bytes and in any order of the parts.
/// Read in stretches, that array passes the check and gives the LCP array.
pub fn sorts_in_parts(sorter: Sorter, text: Input, answer: &Answer) {
    let memory = Plan::least_memory(text);
    let bytes = [&[0], sorter.plan(text, memory).unwrap().as_bytes()].concat();
    let plan = Plan::from_bytes(&bytes[1..]).unwrap();
    let mut sa = vec![-1; answer.sa.len()];
    let mut end = answer.sa.len();
    for part in (0..plan.parts()).rev() {
        let mut stretch: Option<Range<usize>> = None;
        let write = |start: usize, entries: &[i64]| {
            let stretch = stretch.get_or_insert(start..start);
            assert_eq!(std::mem::replace(&mut stretch.end, start + entries.len()), start);
            sa[start..][..entries.len()].copy_from_slice(entries);
            Ok::<_, Error>(())
        };
        sorter.sort_part(text, &plan, part, write).unwrap();
        let stretch = stretch.unwrap_or(end..end);
        assert_eq!(std::mem::replace(&mut end, stretch.start), stretch.end);
    }
    assert!(values(&sa) == answer.sa, "suffix array in parts of {text:?}");
    assert_eq!(check_stored(sorter, text, &sa), Ok(()));
    let mut lcp = Vec::new();
    let write = |start: usize, more: &[i64]| {
        assert_eq!(start, lcp.len());
        lcp.extend(values(more));
        Ok(())
    };
    sorter.lcp_of_stored(text, memory, reader(&sa), write).unwrap();
    assert!(lcp == answer.lcp, "LCP in stretches of {text:?}");
}

fn reader(sa: &[i64]) -> impl Fn(usize, &mut [i64]) -> Result<(), Error> {
    |start, entries| {
        entries.copy_from_slice(&sa[start..][..entries.len()]);
        Ok(())
    }
}

pub fn check_stored(sorter: Sorter, text: Input, sa: &[i64]) -> Result<(), Error> {
    sorter.check_stored(text, Plan::least_memory(text), reader(sa))
}

/// Every route to the transform gives the one that `answer` implies, and it inverts.
pub fn round_trips<I: TestIndex>(sorter: Sorter, text: &[u8], answer: &Answer) {
    let (bwt, primary) = answer.bwt(text);
    let mut bytes = text.to_vec();
    let mut scratch = garbage::<I>(text.len());
    assert_eq!(sorter.bwt_in_place(&mut bytes, &mut scratch), Ok(primary));
    assert!(bytes == bwt, "BWT of {text:?}");
    assert_eq!(sorter.inverse_bwt_in_place(&mut bytes, primary, &mut scratch), Ok(()));
    assert!(bytes == text, "inverse BWT of {text:?}");
    let sa: Vec<I> = answer.sa.iter().map(|&start| I::try_from(start as i64).unwrap()).collect();
    assert_eq!(sorter.bwt_from_suffix_array_into(text, &sa, &mut bytes), Ok(primary));
    assert!(bytes == bwt, "BWT from SA of {text:?}");
    assert_eq!(sorter.check(text, &sa), Ok(()));
    let plcp = values(&sorter.plcp_array(text, &sa).unwrap());
    assert!(answer.sa.iter().map(|&start| plcp[start]).eq(answer.lcp.iter().copied()), "PLCP of {text:?}");
}

/// The transform with indexes at `rate` is the one that `answer` implies. It inverts, unless an index
/// is changed.
pub fn samples<I: TestIndex>(sorter: Sorter, text: &[u8], rate: usize, answer: &Answer) {
    let mut rows = vec![0; text.len().div_ceil(rate).max(1)];
    (1..).zip(&answer.sa).filter(|(_, start)| **start % rate == 0).for_each(|(row, start)| rows[start / rate] = row);
    let (mut bwt, mut indexes) = sorter.sampled_bwt::<I>(text, rate).unwrap();
    assert!(bwt == answer.bwt(text).0 && values(&indexes) == rows, "indexes of {text:?}");
    assert!(sorter.inverse_sampled_bwt(&bwt, rate, &indexes).unwrap() == text);
    for changed in [1, rows.len() / 2, rows.len() - 1].into_iter().filter(|&i| 0 < i && i < rows.len()) {
        let right = std::mem::replace(&mut indexes[changed], I::try_from(rows[changed] as i64 - 1).unwrap());
        let refusal = sorter.inverse_sampled_bwt_in_place(&mut bwt, rate, &indexes, &mut garbage(text.len()));
        assert!(refusal == Err(Error::NotABwt) && bwt == answer.bwt(text).0, "{text:?} with a wrong index");
        indexes[changed] = right;
    }
}

/// The cyclic transform is the last column of the sorted rotations, and inverts from the first and the
/// last row that equal the text.
pub fn rotates<I: TestIndex>(sorter: Sorter, text: &[u8]) {
    let twice = text.repeat(2);
    let mut rows: Vec<_> = (0..text.len()).map(|start| &twice[start..][..text.len()]).collect();
    rows.sort();
    let first = rows.partition_point(|&row| row < text);
    let end = rows.partition_point(|&row| row <= text);
    let bwt = rows.iter().map(|row| row[text.len() - 1]).collect::<Vec<_>>();
    let mut bytes = text.to_vec();
    assert!(sorter.cyclic_bwt(text) == Ok((bwt.clone(), first)), "cyclic BWT of {text:?}");
    assert!(sorter.inverse_cyclic_bwt(&bwt, first).unwrap() == text);
    let mut scratch = garbage::<I>(text.len());
    assert_eq!(sorter.cyclic_bwt_in_place(&mut bytes, &mut scratch), Ok(first));
    assert_eq!(sorter.inverse_cyclic_bwt_in_place(&mut bytes, end.saturating_sub(1), &mut scratch), Ok(()));
    assert!(bytes == text);
}

/// Any bytes either invert truly, or are refused and unchanged. Returns whether they inverted.
pub fn inverts_or_refuses<I: TestIndex>(sorter: Sorter, bwt: &[u8], primary: usize) -> bool {
    let mut bytes = bwt.to_vec();
    let result = sorter.inverse_bwt_in_place(&mut bytes, primary, &mut garbage::<I>(bwt.len()));
    match result {
        Ok(()) => assert_eq!(Answer::of(&bytes).bwt(&bytes), (bwt.to_vec(), primary)),
        Err(error) => assert_eq!((error, &bytes[..]), (Error::NotABwt, bwt)),
    }
    result.is_ok()
}

/// Any integers, one for each byte, get a verdict and no panic. A true array gets true answers.
pub fn survives_any_array<I: TestIndex>(sorter: Sorter, text: &[u8], sa: &[I], patterns: &[&[u8]]) {
    let answer = Answer::of(text);
    let entries = values(sa);
    let out_of_range = entries.iter().position(|&entry| entry >= text.len());
    assert_eq!(crate::check(text, sa).is_ok(), entries == answer.sa);
    assert_eq!(sorter.check(text, sa), crate::check(text, sa));
    assert_eq!(sorter.lcp_array(text, sa).err(), out_of_range.map(|index| Error::OutOfRange { index }));
    assert_eq!(sorter.plcp_array(text, sa).err(), out_of_range.map(|index| Error::OutOfRange { index }));
    let bwt = sorter.bwt_from_suffix_array_into(text, sa, &mut vec![0; text.len()]);
    assert_eq!(bwt.is_ok(), out_of_range.is_none() && (text.is_empty() || entries.contains(&0)));

    let singly: Result<Vec<_>, _> = patterns.iter().map(|pattern| crate::search(text, sa, pattern)).collect();
    assert_eq!(crate::search_batch(text, sa, patterns).ok(), singly.clone().ok());
    let mut shared = vec![0..1; patterns.len()];
    assert_eq!(sorter.search_batch_into(text, sa, patterns, &mut shared).ok().map(|()| shared), singly.clone().ok());
    let Ok(found) = singly else { return assert!(out_of_range.is_some()) };
    for (pattern, range) in patterns.iter().zip(found) {
        assert!(range.start <= range.end && range.end <= sa.len());
        let longest = crate::longest_match(text, sa, pattern);
        if entries == answer.sa {
            let shared = |start: usize| text[start..].iter().zip(*pattern).take_while(|(a, b)| a == b).count();
            let len = (0..text.len()).map(shared).max().unwrap_or(0);
            assert_eq!(longest, Ok((len, crate::search(text, sa, &pattern[..len]).unwrap())));
            let smaller = entries.iter().filter(|&&start| text[start..] < **pattern).count();
            let matching = entries.iter().filter(|&&start| text[start..].starts_with(pattern)).count();
            assert_eq!(range, smaller..smaller + matching, "{pattern:?} in {text:?}");
        }
    }
}
