//! The C functions at the sizes where indices run out of bits. `scripts/sizes` runs these.
//!
//! Answers are verified here, by code that shares nothing with the library.

use std::ptr::null_mut;

use divsufsort::testing::{Random, Tuning};
use divsufsort::{Input, LcpMethod, Sorter};

unsafe extern "C" {
    safe fn divsufsort_set_threads(threads: i32) -> i32;
    safe fn divsufsort64_set_threads(threads: i32) -> i32;
    #[link_name = "divsufsort"]
    fn sort(text: *const u8, sa: *mut i32, n: i32) -> i32;
    fn divsufsort64(text: *const u8, sa: *mut i64, n: i64) -> i32;
    fn divsufsort_lcp(text: *const u8, sa: *mut i32, lcp: *mut i32, n: i32) -> i32;
    fn divbwt(text: *const u8, bwt: *mut u8, scratch: *mut i32, n: i32) -> i32;
    fn inverse_bw_transform(bwt: *const u8, text: *mut u8, scratch: *mut i32, n: i32, primary: i32) -> i32;
}

const MAX: usize = i32::MAX as usize;

/// Noise with copies and short periods in it. It is sorted by keys, the sweep and doubling.
fn varied(len: usize) -> Vec<u8> {
    let (mut random, mut text) = (Random::new(1), Vec::with_capacity(len + 1000));
    while text.len() < len {
        text.extend(random.bytes(300, 256));
        let from = random.below(text.len() - 200);
        text.extend_from_within(from..from + random.below(200));
        text.extend(b"ab".repeat(random.below(100)));
    }
    text.truncate(len);
    text
}

/// Four letters. It is sorted through names.
fn genetic(len: usize) -> Vec<u8> {
    Random::new(2).bytes(len, 4)
}

/// An array is right exactly if each bucket lists its suffixes in the order of their successors.
fn verify_suffixes<I: Copy + Into<i64>>(text: &[u8], sa: &[I]) {
    let mut next = [0; 257];
    text.iter().for_each(|&byte| next[usize::from(byte) + 1] += 1);
    (0..256).for_each(|byte| next[byte + 1] += next[byte]);
    let ends = next[1..].to_vec();
    let mut expect = |position: usize, byte: u8| {
        assert_eq!(sa[next[usize::from(byte)]].into(), position as i64);
        next[usize::from(byte)] += 1;
    };
    expect(text.len() - 1, text[text.len() - 1]);
    for block in sa.chunks(4096) {
        // Reading a block's bytes first lets their cache misses overlap.
        let before = block.iter().filter_map(|&entry| (entry.into() as usize).checked_sub(1));
        let read: Vec<_> = before.map(|position| (position, text[position])).collect();
        read.into_iter().for_each(|(position, byte)| expect(position, byte));
    }
    assert_eq!(next[..256], ends);
}

/// Neighbours that strictly ascend also prove the suffix array.
fn verify_lcp<S: Copy + Ord + Sync, I: Copy + Into<i64> + Sync>(text: &[S], sa: &[I], lcp: &[I]) {
    let at = |array: &[I], i: usize| array[i].into() as usize;
    assert_eq!(at(lcp, 0), 0);
    let verify = |indices: std::ops::Range<usize>| {
        for i in indices {
            std::hint::black_box(sa.get(i + 16).map(|&later| text[later.into() as usize]));
            let (a, b, shared) = (&text[at(sa, i - 1)..], &text[at(sa, i)..], at(lcp, i));
            assert!(a[..shared] == b[..shared] && a.get(shared) < b.get(shared), "LCP[{i}]");
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(|| verify(1..sa.len() / 2));
        verify(sa.len() / 2..sa.len());
    });
}

#[test]
#[ignore = "needs 14 GiB"]
fn sort_and_transform_at_int32_max() {
    divsufsort_set_threads(1);
    let (text, mut sa) = (varied(MAX), vec![0; MAX]);
    // SAFETY: both buffers have n entries.
    assert_eq!(unsafe { sort(text.as_ptr(), sa.as_mut_ptr(), i32::MAX) }, 0);
    verify_suffixes(&text, &sa);
    let primary = 1 + sa.iter().position(|&entry| entry == 0).unwrap() as i32;
    let mut expected = Vec::with_capacity(MAX);
    expected.push(text[MAX - 1]);
    expected.extend(sa.into_iter().filter(|&entry| entry > 0).map(|entry| text[entry as usize - 1]));

    divsufsort_set_threads(0);
    let mut bytes = text.clone();
    let start = bytes.as_mut_ptr();
    // SAFETY: the buffer has n bytes, and may be both input and output.
    assert_eq!(unsafe { divbwt(start, start, null_mut(), i32::MAX) }, primary);
    assert!(bytes == expected);
    let start = bytes.as_mut_ptr();
    // SAFETY: as above.
    assert_eq!(unsafe { inverse_bw_transform(start, start, null_mut(), i32::MAX, primary) }, 0);
    assert!(bytes == text);
}

fn digest<I: Copy + Into<i64>>(array: &[I]) -> u64 {
    array.iter().fold(0, |hash, &value| hash.wrapping_mul(0x100_0000_01b3) ^ value.into() as u64)
}

/// `divsufsort_lcp` is verified, and then each method must agree with it.
fn both_arrays(text: &[u8]) {
    divsufsort_set_threads(0);
    let (mut sa, mut lcp) = (vec![0; text.len()], vec![0; text.len()]);
    // SAFETY: all buffers have n entries.
    assert_eq!(unsafe { divsufsort_lcp(text.as_ptr(), sa.as_mut_ptr(), lcp.as_mut_ptr(), text.len() as i32) }, 0);
    verify_suffixes(text, &sa);
    verify_lcp(text, &sa, &lcp);
    let expected = (digest(&sa), digest(&lcp));
    lcp.fill(-1);
    Sorter::new()
        .threads(0)
        .lcp_method(LcpMethod::Induced)
        .suffix_and_lcp_arrays_into(text, &mut sa, &mut lcp)
        .unwrap();
    assert_eq!((digest(&sa), digest(&lcp)), expected);
}

#[test]
#[ignore = "needs 10 GiB"]
fn lcp_just_above_2_to_the_30() {
    both_arrays(&varied((1 << 30) + 1000));
}

#[test]
#[ignore = "needs 19 GiB"]
fn lcp_at_int32_max() {
    both_arrays(&genetic(MAX));
}

fn wide_sort(text: &[u8]) -> Vec<i64> {
    divsufsort64_set_threads(0);
    let mut sa = vec![0; text.len()];
    // SAFETY: both buffers have n entries.
    assert_eq!(unsafe { divsufsort64(text.as_ptr(), sa.as_mut_ptr(), text.len() as i64) }, 0);
    verify_suffixes(text, &sa);
    sa
}

#[test]
#[ignore = "needs 19 GiB"]
fn wide_sort_by_names_just_above_2_to_the_31() {
    wide_sort(&genetic(MAX + 1000));
}

#[test]
#[ignore = "needs 21 GiB"]
fn wide_sort_search_and_transform_just_above_2_to_the_31() {
    let (mut text, sorter) = (varied(MAX + 1000), Sorter::new().threads(0));
    let mut sa = wide_sort(&text);
    assert_eq!(sorter.check(&text, &sa), Ok(()));
    let found = divsufsort::search(&text, &sa, &text[MAX + 1..]).unwrap();
    assert!(sa[found].contains(&(MAX as i64 + 1)));

    let (mut bwt, whole) = (vec![0; text.len()], sa.iter().position(|&entry| entry == 0).unwrap());
    assert_eq!(sorter.bwt_from_suffix_array_into(&text, &sa, &mut bwt), Ok(whole + 1));
    assert_eq!(sorter.inverse_bwt_in_place(&mut bwt, whole + 1, &mut sa), Ok(()));
    assert!(bwt == text);
    assert_eq!(sorter.bwt_in_place(&mut text, &mut sa), Ok(whole + 1));
    assert_eq!(sorter.inverse_bwt_in_place(&mut text, whole + 1, &mut sa), Ok(()));
    assert!(bwt == text);
}

/// Two 64-bit arrays of 2^31 entries do not fit in memory, so these are kept from the 32-bit code.
#[test]
#[ignore = "needs 19 GiB"]
fn wide_lcp_of_every_kind_at_2_to_the_30() {
    const LEN: usize = 1 << 30;
    let tuning = Tuning { narrow_up_to: LEN - 1, ..Tuning::DEFAULT };
    let sorter = Sorter::new().tuning(&tuning).threads(0);
    // One string, so that the collection has the order of the bytes.
    let mut text = varied(LEN);
    text.iter_mut().for_each(|byte| *byte = 1.max(*byte));
    text[LEN - 1] = 0;
    let (mut sa, mut lcp) = sorter.suffix_and_lcp_arrays::<i64>(Input::strings(&text).unwrap()).unwrap();
    verify_lcp(&text, &sa, &lcp);
    let expected = (digest(&sa), digest(&lcp));
    let mut agrees = |sorter: Sorter, text: Input| {
        sa.fill(-1);
        lcp.fill(-1);
        sorter.suffix_and_lcp_arrays_into(text, &mut sa, &mut lcp).unwrap();
        assert_eq!((digest(&sa), digest(&lcp)), expected);
    };
    agrees(sorter.lcp_method(LcpMethod::Induced), (&text).into());
    let shorts: Vec<u16> = text.into_iter().map(|byte| u16::from(byte) * 257).collect();
    agrees(sorter, (&shorts).into());
    drop((sa, lcp));
    let longs: Vec<u32> = shorts.into_iter().map(|short| u32::from(short) * 3).collect();
    assert_eq!(digest(&sorter.suffix_array::<i64>(&longs).unwrap()), expected.0);
}
