//! Repeats by way of a suffix array, which the repeat finder does not use.

use divsufsort::{Input, Sorter};

use crate::Buffer;

/// Sets the `marks` of each window of `len` bytes that also occurs wholly before its start. With `is_separated`,
/// a 0 ends each document.
#[unsafe(no_mangle)]
extern "C" fn mark_repeats(text: Buffer<u8>, is_separated: bool, len: usize, mut marks: Buffer<u8>) {
    let input = if is_separated { Input::strings(&text).unwrap() } else { Input::from(&*text) };
    let (sa, lcp) = Sorter::new().threads(0).suffix_and_lcp_arrays::<i32>(input).unwrap();
    let mut start = 0;
    for group in lcp.chunk_by(|_, &shared| shared as usize >= len) {
        let positions = sa[start..start + group.len()].iter().map(|&position| position as usize);
        let first = positions.clone().min().expect("a member");
        positions.filter(|position| first + len <= *position).for_each(|position| marks[position] = 1);
        start += group.len();
    }
    let mut left = 0usize;
    for mark in marks.iter_mut() {
        left = if *mark == 1 { len } else { left.saturating_sub(1) };
        *mark = u8::from(left > 0);
    }
}

/// Packs the transform that `sa` gives for the `bases`, and returns its primary index.
#[unsafe(no_mangle)]
extern "C" fn packed_transform(bases: Buffer<u8>, sa: Buffer<i32>, mut packed: Buffer<u8>) -> i32 {
    let ends = [bases.len()].into_iter().chain(sa.iter().map(|&position| position as usize));
    for (row, before) in ends.filter_map(|end| end.checked_sub(1)).enumerate() {
        packed[row / 4] |= bases[before] << (6 - 2 * (row % 4));
    }
    1 + sa.iter().position(|&position| position == 0).expect("the whole text is a suffix") as i32
}
