//! Starting a cache miss early.

/// How far ahead loops prefetch. A miss lasts about as long as this many iterations.
pub const AHEAD: usize = 32;

/// Starts to load `slice[index]` into the cache. Any index is harmless.
#[inline(always)]
pub fn prefetch<T>(slice: &[T], index: usize) {
    prefetch_address(slice.as_ptr().wrapping_add(index));
}

/// [`prefetch`] for `len` elements that fill at most a cache line, and so may lie across two.
/// Even where that is rare, one unhidden miss costs as much as two dozen overlapped ones.
#[inline(always)]
pub fn prefetch_span<T>(slice: &[T], start: usize, len: usize) {
    prefetch(slice, start);
    prefetch(slice, start.wrapping_add(len - 1));
}

#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub fn prefetch_address<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, and it neither reads nor faults. Callers form
    // addresses with wrapping arithmetic, which is defined out of bounds.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
}
