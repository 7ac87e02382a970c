//! Memory that threads share.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::prefetch::{fetch, prefetch, prefetch_near, prefetch_to_own};
use super::word::Word;

/// Words that several threads may read and write at once. Access costs what a plain one does.
pub struct Cells<'a, W: Word>(&'a [W::Atomic]);

// Deriving these would ask the atomics to be `Copy`.
impl<W: Word> Copy for Cells<'_, W> {}

impl<W: Word> Clone for Cells<'_, W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<'a, W: Word> Cells<'a, W> {
    pub fn new(words: &'a mut [W]) -> Self {
        const { assert!(size_of::<W>() == size_of::<W::Atomic>()) };
        let start = words.as_mut_ptr().cast::<W::Atomic>();
        if words.is_empty() {
            return Self(&[]);
        }
        assert!(start.is_aligned());
        // SAFETY: the atomic has the word's representation, alignment was just checked, and the
        // exclusive borrow keeps every other access out for `'a`.
        Self(unsafe { std::slice::from_raw_parts(start, words.len()) })
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> W {
        W::load(&self.0[index], Relaxed)
    }

    #[inline(always)]
    pub fn set(self, index: usize, word: W) {
        word.store(&self.0[index], Relaxed);
    }

    /// Also sees all that the thread wrote before it [`release`](Self::release)d this value.
    #[inline(always)]
    pub fn acquire(self, index: usize) -> W {
        W::load(&self.0[index], Acquire)
    }

    #[inline(always)]
    pub fn release(self, index: usize, word: W) {
        word.store(&self.0[index], Release);
    }

    /// Replaces `old` by `new`, acquiring and releasing. Returns whether `old` was there.
    #[inline(always)]
    pub fn exchange(self, index: usize, old: W, new: W) -> bool {
        W::exchange(&self.0[index], old, new)
    }

    /// Adds one, even if another thread does so at the same time.
    #[inline(always)]
    pub fn increment(self, index: usize) {
        W::increment(&self.0[index]);
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.len()
    }

    pub fn slice(self, range: Range<usize>) -> Self {
        Self(&self.0[range])
    }

    #[inline(always)]
    pub fn prefetch(self, index: usize) {
        prefetch(self.0, index);
    }

    #[inline(always)]
    pub fn prefetch_near(self, index: usize) {
        prefetch_near(self.0, index);
    }

    #[inline(always)]
    pub fn prefetch_to_own(self, index: usize) {
        prefetch_to_own(self.0.as_ptr().wrapping_add(index));
    }

    /// As much of `range` as makes whole eights.
    #[inline(always)]
    pub fn eights(self, range: Range<usize>) -> &'a [[W::Atomic; 8]] {
        self.0[range].as_chunks().0
    }
}

/// Bytes that several threads may read and write at once.
pub fn shared_bytes(bytes: &mut [u8]) -> &[AtomicU8] {
    // SAFETY: the atomic has the size and the alignment of a byte, and the exclusive borrow keeps every other access out.
    unsafe { std::slice::from_raw_parts(bytes.as_mut_ptr().cast(), bytes.len()) }
}

/// A slice whose items threads share out among themselves, in a way that the compiler cannot see.
pub struct Disjoint<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: every access is unsafe, and its callers keep threads apart.
unsafe impl<T: Send> Sync for Disjoint<'_, T> {}

impl<'a, T> Disjoint<'a, T> {
    pub fn new(slice: &'a mut [T]) -> Self {
        Self { start: slice.as_mut_ptr(), len: slice.len(), borrow: PhantomData }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// # Safety
    /// Nothing else uses these items while the result lives.
    #[inline(always)]
    #[allow(clippy::mut_from_ref)]
    pub unsafe fn slice(&self, range: Range<usize>) -> &mut [T] {
        assert!(range.start <= range.end && range.end <= self.len);
        // SAFETY: in bounds as just checked, and unshared by the caller's promise.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(range.start), range.len()) }
    }

    /// Fetches both ends of an item whose size lets it lie across two cache lines.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        let first = self.start.wrapping_add(index).cast::<u8>();
        fetch::<false>(first);
        if !size_of::<T>().is_power_of_two() {
            fetch::<false>(first.wrapping_add(size_of::<T>() - 1));
        }
    }

    #[inline(always)]
    pub fn prefetch_near(&self, index: usize) {
        fetch::<true>(self.start.wrapping_add(index).cast());
    }
}

impl<T: Copy> Disjoint<'_, T> {
    /// # Safety
    /// No other thread uses `index` meanwhile.
    #[inline(always)]
    pub unsafe fn write(&self, index: usize, value: T) {
        assert!(index < self.len);
        // SAFETY: in bounds as just checked, and unshared by the caller's promise.
        unsafe { self.start.add(index).write(value) };
    }

    /// # Safety
    /// No other thread writes to `index` meanwhile.
    #[inline(always)]
    pub unsafe fn read(&self, index: usize) -> T {
        assert!(index < self.len);
        // SAFETY: in bounds as just checked, and at rest by the caller's promise.
        unsafe { self.start.add(index).read() }
    }
}
