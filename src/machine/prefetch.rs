//! Starting a cache miss early.

/// How far ahead loops prefetch. A miss lasts about as long as this many iterations.
pub const AHEAD: usize = 64;

/// The same for loops that do little but read, so that many more iterations fit in a miss.
pub const FAR_AHEAD: usize = 160;

/// Starts to load `slice[index]` from memory. Any index is harmless.
///
/// It stops at the second-level cache, which can have far more misses outstanding than the first.
/// That makes random reads up to twice as fast.
#[inline(always)]
pub fn prefetch<T>(slice: &[T], index: usize) {
    fetch::<false>(slice.as_ptr().wrapping_add(index).cast());
}

/// [`prefetch`] for `len` elements that fill at most a cache line, and so may lie across two.
/// Even where that is rare, one unhidden miss costs as much as two dozen overlapped ones.
#[inline(always)]
pub fn prefetch_span<T>(slice: &[T], start: usize, len: usize) {
    prefetch(slice, start);
    prefetch(slice, start.wrapping_add(len - 1));
}

/// [`prefetch`] into the first-level cache, for what is needed soon or is in the second already.
#[inline(always)]
pub fn prefetch_near<T>(slice: &[T], index: usize) {
    fetch::<true>(slice.as_ptr().wrapping_add(index).cast());
}

/// [`prefetch_span`] into the first-level cache.
#[inline(always)]
pub fn prefetch_span_near<T>(slice: &[T], start: usize, len: usize) {
    prefetch_near(slice, start);
    prefetch_near(slice, start.wrapping_add(len - 1));
}

/// [`prefetch`] for what this thread will write, and another may have in its cache.
#[inline(always)]
pub(super) fn prefetch_to_own<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: as in `fetch`. Processors that lack the instruction take it for a no-op.
    unsafe {
        std::arch::asm!("prefetchw [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(target_arch = "x86_64"))]
    fetch::<true>(address.cast());
}

/// Every architecture that has both a prefetch instruction and inline assembly in stable Rust.
#[inline(always)]
#[allow(unused_variables, unused_unsafe, unused_macros)]
pub(super) fn fetch<const NEAR: bool>(address: *const u8) {
    macro_rules! hint {
        ($class:ident, $near:literal, $far:literal) => {
            match NEAR {
                true => std::arch::asm!($near, in($class) address, options(nostack, readonly, preserves_flags)),
                false => std::arch::asm!($far, in($class) address, options(nostack, readonly, preserves_flags)),
            }
        };
    }
    // SAFETY: every processor of each kind has its instruction or takes it for a no-op, and it
    // neither reads nor faults. Callers form addresses with wrapping arithmetic, which is defined
    // out of bounds.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        {
            // The intrinsic can fold the address into the instruction.
            use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
            if NEAR { _mm_prefetch::<_MM_HINT_T0>(address.cast()) } else { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
        }
        #[cfg(all(target_arch = "x86", target_feature = "sse"))]
        hint!(reg, "prefetcht0 [{}]", "prefetcht1 [{}]");
        #[cfg(any(target_arch = "aarch64", target_arch = "arm64ec"))]
        hint!(reg, "prfm pldl1keep, [{}]", "prfm pldl2keep, [{}]");
        // The older ARM targets, which lack the instruction, have no hardware floating point.
        #[cfg(all(target_arch = "arm", any(target_abi = "eabihf", target_os = "android")))]
        hint!(reg, "pld [{}]", "pld [{}]");
        #[cfg(any(target_arch = "loongarch32", target_arch = "loongarch64"))]
        hint!(reg, "preld 0, {}, 0", "preld 0, {}, 0");
        #[cfg(any(target_arch = "powerpc", target_arch = "powerpc64"))]
        hint!(reg, "dcbt 0, {}", "dcbt 0, {}");
        // This is how `prefetch.r` is encoded.
        #[cfg(any(target_arch = "riscv32", target_arch = "riscv64"))]
        hint!(reg, "ori zero, {}, 1", "ori zero, {}, 1");
        #[cfg(target_arch = "s390x")]
        hint!(reg_addr, "pfd 1, 0({})", "pfd 1, 0({})");
    }
}

/// Tells the compiler that a branch is seldom taken.
#[cold]
#[inline(always)]
pub fn cold_path() {}

/// Calls `visit` with each index and its item, and `fetch` with the item that lies `distance` ahead.
#[inline(always)]
pub fn for_each_ahead<T>(items: &[T], distance: usize, mut fetch: impl FnMut(&T), mut visit: impl FnMut(usize, &T)) {
    let later = items.get(distance..).unwrap_or_default();
    for (i, (item, later)) in items.iter().zip(later).enumerate() {
        fetch(later);
        visit(i, item);
    }
    for (i, item) in (later.len()..).zip(&items[later.len()..]) {
        visit(i, item);
    }
}
