//! What the library promises, checked against the definitions. Each function panics if it fails.

use std::fmt::Debug;

use crate::{Error, Index, Input, LcpMethod, Sorter};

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

/// Every route to the transform gives the one that `answer` implies, and it inverts.
pub fn round_trips<I: TestIndex>(sorter: Sorter, text: &[u8], answer: &Answer) {
    let (bwt, primary) = answer.bwt(text);
    let (mut bytes, mut scratch) = (text.to_vec(), garbage::<I>(text.len()));
    assert_eq!(sorter.bwt_in_place(&mut bytes, &mut scratch), Ok(primary));
    assert!(bytes == bwt, "BWT of {text:?}");
    assert_eq!(sorter.inverse_bwt_in_place(&mut bytes, primary, &mut scratch), Ok(()));
    assert!(bytes == text, "inverse BWT of {text:?}");
    let sa: Vec<I> = answer.sa.iter().map(|&start| I::try_from(start as i64).unwrap()).collect();
    assert_eq!(sorter.bwt_from_suffix_array_into(text, &sa, &mut bytes), Ok(primary));
    assert!(bytes == bwt, "BWT from SA of {text:?}");
    assert_eq!(sorter.check(text, &sa), Ok(()));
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
    let (answer, entries) = (Answer::of(text), values(sa));
    let out_of_range = entries.iter().position(|&entry| entry >= text.len());
    assert_eq!(crate::check(text, sa).is_ok(), entries == answer.sa);
    assert_eq!(sorter.check(text, sa), crate::check(text, sa));
    assert_eq!(sorter.lcp_array(text, sa).err(), out_of_range.map(|index| Error::OutOfRange { index }));
    let bwt = sorter.bwt_from_suffix_array_into(text, sa, &mut vec![0; text.len()]);
    assert_eq!(bwt.is_ok(), out_of_range.is_none() && (text.is_empty() || entries.contains(&0)));

    let singly: Result<Vec<_>, _> = patterns.iter().map(|pattern| crate::search(text, sa, pattern)).collect();
    assert_eq!(crate::search_batch(text, sa, patterns).ok(), singly.clone().ok());
    let mut shared = vec![0..1; patterns.len()];
    assert_eq!(sorter.search_batch_into(text, sa, patterns, &mut shared).ok().map(|()| shared), singly.clone().ok());
    let Ok(found) = singly else { return assert!(out_of_range.is_some()) };
    for (pattern, range) in patterns.iter().zip(found) {
        assert!(range.start <= range.end && range.end <= sa.len());
        if entries == answer.sa {
            let smaller = entries.iter().filter(|&&start| text[start..] < **pattern).count();
            let matching = entries.iter().filter(|&&start| text[start..].starts_with(pattern)).count();
            assert_eq!(range, smaller..smaller + matching, "{pattern:?} in {text:?}");
        }
    }
}
