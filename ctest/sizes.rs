//! The C functions at the sizes where indices run out of bits. `scripts/sizes` runs these.
//!
//! Answers are verified here, by code that shares nothing with the library.

use std::ptr::null_mut;

use divsufsort::testing::{Random, Tuning, genome};
use divsufsort::{Input, LcpMethod, Sorter};

unsafe extern "C" {
    safe fn divsufsort_set_threads(threads: i32) -> i32;
    safe fn divsufsort64_set_threads(threads: i32) -> i32;
    #[link_name = "divsufsort"]
    fn sort(text: *const u8, sa: *mut i32, n: i32) -> i32;
    fn divsufsort64(text: *const u8, sa: *mut i64, n: i64) -> i32;
    fn divsufsort_lcp(text: *const u8, sa: *mut i32, lcp: *mut i32, n: i32) -> i32;
    fn divbwt64_dna(
        text: *const u8,
        bwt: *mut u8,
        n: i64,
        strands: i32,
        rate: i64,
        samples: *mut i64,
        memory: u64,
    ) -> i64;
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

/// A transform of DNA, with the number of each base before every 128 of them.
struct Ranked<'a> {
    bwt: &'a [u8],
    primary: usize,
    /// These include the row of the empty suffix, and all rows of smaller bases.
    rows: Vec<[usize; 4]>,
}

fn base(packed: &[u8], i: usize) -> usize {
    usize::from(packed[i / 4] >> (6 - 2 * (i % 4)) & 3)
}

impl<'a> Ranked<'a> {
    fn new(bwt: &'a [u8], primary: usize) -> Self {
        let (mut rows, mut counts) = (Vec::with_capacity(bwt.len() / 32 + 1), [0; 4]);
        for block in bwt.chunks(32) {
            rows.push(counts);
            (0..4 * block.len()).for_each(|i| counts[base(block, i)] += 1);
        }
        let starts = [0, 1, 2, 3].map(|own| 1 + counts[..own].iter().sum::<usize>());
        rows.iter_mut().for_each(|rows| rows.iter_mut().zip(starts).for_each(|(row, start)| *row += start));
        Self { bwt, primary, rows }
    }

    fn index(&self, row: usize) -> usize {
        row - usize::from(row > self.primary)
    }

    /// The base before the suffix in `row`, and the row of the suffix that starts with it.
    fn back(&self, row: usize) -> (usize, usize) {
        const LOW: u64 = u64::MAX / 3;
        let (i, mut count) = (self.index(row), 0);
        let own = base(self.bwt, i);
        for (start, bytes) in (i / 128 * 128..).step_by(32).zip(self.bwt[i / 128 * 32..][..32].as_chunks().0) {
            let differences = u64::from_be_bytes(*bytes) ^ (LOW * own as u64);
            let before = !u64::MAX.unbounded_shr(2 * i.saturating_sub(start) as u32);
            count += (!(differences | differences >> 1) & LOW & before).count_ones() as usize;
        }
        (own, self.rows[i / 128][own] + count)
    }
}

/// Walks back from each of these samples to the next one, through every row between. Returns the steps.
fn verify_walks(ranked: &Ranked, text: &dyn Fn(usize) -> usize, samples: &[i64], own: std::ops::Range<usize>) -> usize {
    let (mut waiting, mut steps) = (own.map(|k| (32 * k, samples[k] as usize)), 0);
    let mut walks = Vec::new();
    loop {
        walks.extend(waiting.by_ref().take(256 - walks.len()));
        walks.retain(|&(row, position)| {
            assert_eq!(row == ranked.primary, position == 0);
            position > 0
        });
        if walks.is_empty() {
            return steps;
        }
        // Reading for all walks first lets their cache misses overlap.
        let indexes = walks.iter().map(|&(row, _)| ranked.index(row));
        std::hint::black_box(
            indexes.map(|i| ranked.rows[i / 128][0] ^ base(ranked.bwt, i)).fold(0, |all, own| all ^ own),
        );
        steps += walks.len();
        walks.retain_mut(|(row, position)| {
            let (own, next) = ranked.back(*row);
            (*row, *position) = (next, *position - 1);
            assert_eq!(own, text(*position));
            assert!(next % 32 != 0 || samples[next / 32] == *position as i64);
            next % 32 != 0
        });
    }
}

/// A transform is right if its inverse is the text. The walks also prove each sample, since they join up from row 0.
/// `DIVSUFSORT_CHROMOSOME` may name the letters that the genome is made from.
#[test]
#[ignore = "needs 9 GiB"]
fn both_strands_of_a_human_genome() {
    const BASES: usize = 3_100_000_000;
    let made = || Random::new(3).bytes(50 << 20, 4).iter().map(|&own| b"ACGT"[usize::from(own)]).collect();
    let chromosome: Vec<u8> =
        std::env::var_os("DIVSUFSORT_CHROMOSOME").map_or_else(made, |path| std::fs::read(path).unwrap());
    let packed = genome::synthetic(&chromosome, BASES);
    drop(chromosome);
    let (mut bwt, mut samples) = (vec![0; BASES / 2], vec![0; BASES / 16 + 1]);
    // The peak starts anew here.
    std::fs::write("/proc/self/clear_refs", "5").unwrap();
    let start = std::time::Instant::now();
    // SAFETY: the buffers have the sizes that the header asks for.
    let primary =
        unsafe { divbwt64_dna(packed.as_ptr(), bwt.as_mut_ptr(), BASES as i64, 2, 32, samples.as_mut_ptr(), 0) };
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let kib: usize = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap();
    println!("{:.0?} and {:.2} bytes a symbol", start.elapsed(), (1024 * kib) as f64 / (2 * BASES) as f64);
    assert!(1024 * kib <= 2 * BASES / 5 * 6);

    assert_eq!(samples[0], 2 * BASES as i64);
    let ranked = Ranked::new(&bwt, primary.try_into().unwrap());
    let text = |i: usize| if i < BASES { base(&packed, i) } else { 3 - base(&packed, 2 * BASES - 1 - i) };
    let verify = |own| verify_walks(&ranked, &text, &samples, own);
    let steps = std::thread::scope(|scope| {
        let other = scope.spawn(|| verify(0..samples.len() / 2));
        verify(samples.len() / 2..samples.len()) + other.join().unwrap()
    });
    assert_eq!(steps, 2 * BASES);
}
