//! Allocation that can fail, and other views of memory that we already hold.
//!
//! The caller's array is nearly all the memory there is, so phases borrow its idle parts as
//! tables of other types.

use std::alloc::{Layout, alloc_zeroed};
use std::marker::PhantomData;

use crate::Error;
use crate::arch::prefetch;
use crate::word::Word;

/// A type that can share memory with any other such type.
///
/// # Safety
/// Every bit pattern is a valid value, and the type has a size but no padding.
pub unsafe trait Plain: Copy + Send + Sync + 'static {}

macro_rules! plain {
    ($($integer:ty),*) => {$(
        // SAFETY: integers have no padding and no invalid values.
        unsafe impl Plain for $integer {}
    )*};
}
plain!(u8, u16, u32, u64, u128, usize, i16, i32, i64);

// SAFETY: an array adds no padding to its elements; `zeroed` rejects the empty one.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}

/// A value at any address.
#[derive(Clone, Copy, Default)]
#[repr(C, packed)]
pub struct Packed<T>(pub T);

// SAFETY: the only field is `Plain`.
unsafe impl<T: Plain> Plain for Packed<T> {}

/// Viewing memory as these aligns it.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct CacheLine([u8; 64]);

// SAFETY: its bytes fill it.
unsafe impl Plain for CacheLine {}

/// `len` zeros, on pages that stay untouched until they are used.
pub fn zeroed<T: Plain>(len: usize) -> Result<Vec<T>, Error> {
    const { assert!(size_of::<T>() > 0) };
    if len == 0 {
        return Ok(Vec::new());
    }
    let layout = Layout::array::<T>(len).map_err(|_| Error::OutOfMemory)?;
    // SAFETY: the layout is not empty.
    let start = unsafe { alloc_zeroed(layout) }.cast::<T>();
    if start.is_null() {
        return Err(Error::OutOfMemory);
    }
    // SAFETY: the global allocator gave exactly this layout, and zeros are valid in a `Plain` type.
    Ok(unsafe { Vec::from_raw_parts(start, len, len) })
}

/// As many aligned `B` as fit in `memory`. They start at its start if that is aligned.
#[inline(always)]
pub fn view<A: Plain, B: Plain>(memory: &[A]) -> &[B] {
    // SAFETY: any bytes are valid in a `Plain` type.
    unsafe { memory.align_to().1 }
}

/// [`view`], for writing.
#[inline(always)]
pub fn view_mut<A: Plain, B: Plain>(memory: &mut [A]) -> &mut [B] {
    // SAFETY: any bytes are valid in both `Plain` types.
    unsafe { memory.align_to_mut().1 }
}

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
        assert!(words.is_empty() || start.is_aligned());
        // SAFETY: the atomic has the word's representation, alignment was just checked, and the
        // exclusive borrow keeps every other access out for `'a`.
        Self(unsafe { std::slice::from_raw_parts(start, words.len()) })
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> W {
        W::load(&self.0[index])
    }

    #[inline(always)]
    pub fn set(self, index: usize, word: W) {
        word.store(&self.0[index]);
    }

    #[inline(always)]
    pub fn prefetch(self, index: usize) {
        prefetch(self.0, index);
    }

    #[inline(always)]
    pub fn eight(self, start: usize) -> &'a [W::Atomic; 8] {
        self.0[start..start + 8].try_into().expect("eight cells")
    }
}

/// A slice that threads fill at scattered places that never coincide, for types with no atomic.
pub struct Disjoint<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: the only access is `write`, whose callers keep threads apart.
unsafe impl<T: Plain> Sync for Disjoint<'_, T> {}

impl<'a, T: Plain> Disjoint<'a, T> {
    pub fn new(slice: &'a mut [T]) -> Self {
        Self { start: slice.as_mut_ptr(), len: slice.len(), borrow: PhantomData }
    }

    /// # Safety
    /// No other thread writes to `index`.
    #[inline(always)]
    pub unsafe fn write(&self, index: usize, value: T) {
        assert!(index < self.len);
        // SAFETY: in bounds as just checked, and unshared by the caller's promise.
        unsafe { self.start.add(index).write(value) };
    }

    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        crate::arch::prefetch_address(self.start.wrapping_add(index));
    }
}
