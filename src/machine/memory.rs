//! Allocation that can fail, and other views of memory that we already hold.
//!
//! The caller's array is nearly all the memory there is, so phases borrow its idle parts as
//! tables of other types.

use std::alloc::{Layout, alloc_zeroed, realloc};
use std::ops::{Deref, DerefMut};

use super::os;

/// An allocation failed.
#[derive(Debug)]
pub struct OutOfMemory;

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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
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
pub fn zeroed<T: Plain>(len: usize) -> Result<Vec<T>, OutOfMemory> {
    const { assert!(size_of::<T>() > 0) };
    if len == 0 {
        return Ok(Vec::new());
    }
    let layout = Layout::array::<T>(len).map_err(|_| OutOfMemory)?;
    // SAFETY: the layout is not empty.
    let start = unsafe { alloc_zeroed(layout) }.cast::<T>();
    if start.is_null() {
        return Err(OutOfMemory);
    }
    os::prefer_huge_pages(std::ptr::slice_from_raw_parts_mut(start.cast(), layout.size()));
    // SAFETY: the global allocator gave exactly this layout, and zeros are valid in a `Plain` type.
    Ok(unsafe { Vec::from_raw_parts(start, len, len) })
}

/// `count` items, all or none.
pub fn repeated<T>(count: usize, item: impl Fn() -> Option<T>) -> Option<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(count).ok()?;
    (0..count).try_for_each(|_| item().map(|item| items.push(item))).map(|()| items)
}

/// [`zeroed`] for types that are not [`Plain`].
pub fn defaults<T: Default>(count: usize) -> Option<Vec<T>> {
    repeated(count, || Some(T::default()))
}

/// The first `len` of `items`, of which there is at least one. The memory of the rest is given back.
pub fn shrink<T: Plain>(mut items: Vec<T>, len: usize) -> Result<Vec<T>, OutOfMemory> {
    assert!(0 < len && len <= items.len());
    let layout = Layout::array::<T>(items.capacity()).map_err(|_| OutOfMemory)?;
    // SAFETY: this is the vector's allocation and its layout, and the new size is not 0.
    let start = unsafe { realloc(items.as_mut_ptr().cast(), layout, len * size_of::<T>()) };
    if start.is_null() {
        return Err(OutOfMemory);
    }
    std::mem::forget(items);
    // SAFETY: the allocation now has exactly `len` items, and no other owner.
    Ok(unsafe { Vec::from_raw_parts(start.cast(), len, len) })
}

/// A list for the pieces of some work. If there is no memory for as many as were wanted it has one
/// item, and the work is done in one piece.
pub enum Several<T> {
    One([T; 1]),
    Many(Vec<T>),
}

impl<T> Several<T> {
    pub fn up_to(wanted: usize, mut item: impl FnMut() -> T) -> Self {
        let mut items = Vec::new();
        if wanted <= 1 || items.try_reserve_exact(wanted).is_err() {
            return Self::One([item()]);
        }
        items.resize_with(wanted, item);
        Self::Many(items)
    }
}

impl<T> Deref for Several<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::One(items) => items,
            Self::Many(items) => items,
        }
    }
}

impl<T> DerefMut for Several<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::One(items) => items,
            Self::Many(items) => items,
        }
    }
}

/// As many aligned `B` as fit in `memory`. They start at its start if that is aligned.
#[inline(always)]
pub fn view<A: Plain, B: Plain>(memory: &[A]) -> &[B] {
    // SAFETY: any bytes are valid in a `Plain` type. By way of bytes, every alignment is in reach.
    unsafe { memory.align_to::<u8>().1.align_to().1 }
}

/// [`view`], for writing.
#[inline(always)]
pub fn view_mut<A: Plain, B: Plain>(memory: &mut [A]) -> &mut [B] {
    // SAFETY: any bytes are valid in both `Plain` types.
    unsafe { memory.align_to_mut::<u8>().1.align_to_mut().1 }
}

/// `memory` as entries of type `W`, if it is aligned as their atomics must be.
pub fn aligned<A: Plain, W: Plain>(memory: &mut [A]) -> Result<&mut [W], &mut [A]> {
    if memory.is_empty() || memory.as_ptr().addr().is_multiple_of(size_of::<W>()) {
        Ok(view_mut(memory))
    } else {
        Err(memory)
    }
}
