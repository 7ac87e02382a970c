//! Loops of calls that are too short for Python to make.

use std::ptr::null_mut;

use divsufsort::testing::Random;

use crate::Buffer;

type Sort = unsafe extern "C" fn(*const u8, *mut i32, i32) -> i32;
type Libsais = unsafe extern "C" fn(*const u8, *mut i32, i32, i32, *mut i32) -> i32;
type Search = unsafe extern "C" fn(*const u8, i32, *const u8, i32, *const i32, i32, *mut i32) -> i32;

/// Sorts as many blocks as `sa` holds, spread evenly over the text, with whichever function is given.
#[unsafe(no_mangle)]
extern "C" fn sort_blocks(
    sort: Option<Sort>,
    libsais: Option<Libsais>,
    text: Buffer<u8>,
    len: usize,
    mut sa: Buffer<i32>,
) {
    let blocks = text.chunks_exact(len).step_by((text.len() / sa.len()).max(1));
    for (block, sa) in blocks.zip(sa.chunks_exact_mut(len)) {
        // SAFETY: both have `len` items.
        let status = unsafe {
            match sort {
                Some(sort) => sort(block.as_ptr(), sa.as_mut_ptr(), len as i32),
                None => libsais.expect("a function")(block.as_ptr(), sa.as_mut_ptr(), len as i32, 0, null_mut()),
            }
        };
        assert_eq!(status, 0);
    }
}

/// Patterns of 8 to 64 bytes are cut from the text, and every second one has a byte changed.
#[unsafe(no_mangle)]
extern "C" fn search_patterns(search: Search, text: Buffer<u8>, sa: Buffer<i32>, mut found: Buffer<[i32; 2]>) {
    let (mut random, n) = (Random::new(1), text.len() as i32);
    for (i, [left, count]) in found.iter_mut().enumerate() {
        let mut pattern = *text[random.below(text.len() - 64)..].first_chunk::<64>().expect("64 bytes");
        let len = 8 + random.below(57);
        pattern[random.below(len)] ^= i as u8 % 2;
        // SAFETY: each array is as long as the length that goes with it.
        *count = unsafe { search(text.as_ptr(), n, pattern.as_ptr(), len as i32, sa.as_ptr(), n, left) };
    }
}

/// A `write` for `divsufsort_stream`, which fills `rest` from its start.
///
/// # Safety
/// `entries` has `count` items.
#[unsafe(no_mangle)]
unsafe extern "C" fn append(rest: &mut Buffer<i32>, entries: *const i32, count: i32) -> i32 {
    // SAFETY: by the caller's promise.
    let entries = unsafe { std::slice::from_raw_parts(entries, count as usize) };
    rest[..entries.len()].copy_from_slice(entries);
    (rest.start, rest.bytes) = (rest.start.wrapping_add(entries.len()), rest.bytes - size_of_val(entries));
    0
}
