//! From NumPy's arrays to slices.
//!
//! # Safety
//! Python cannot promise that no other thread writes to an input during a call, so the manual asks
//! for that. The library checks every index all the same. Outputs are arrays that no one else has yet.

use divsufsort::Input;
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// A contiguous array, which cannot be resized or freed while this lives.
pub struct Array<T>(PyBuffer<T>);

impl<'py, T: Element> FromPyObject<'_, 'py> for Array<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let buffer = PyBuffer::get(&object)?;
        if buffer.is_c_contiguous() { Ok(Self(buffer)) } else { Err(PyValueError::new_err("not contiguous")) }
    }
}

impl<T: Element> Array<T> {
    pub fn items(&self) -> &[T] {
        match self.0.item_count() {
            0 => &[],
            // SAFETY: PyO3 has checked the type and the alignment, and `extract` the layout.
            len => unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), len) },
        }
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        assert!(!self.0.readonly());
        match self.0.item_count() {
            0 => &mut [],
            // SAFETY: as in `items`, and an output overlaps nothing.
            len => unsafe { std::slice::from_raw_parts_mut(self.0.buf_ptr().cast(), len) },
        }
    }
}

#[derive(FromPyObject)]
pub enum Text {
    Bytes(Array<u8>),
    U16(Array<u16>),
    U32(Array<u32>),
}

#[derive(FromPyObject)]
pub enum Indices {
    Narrow(Array<i32>),
    Wide(Array<i64>),
}

/// Evaluates `$body` with the [`Array`] inside a [`Text`] or [`Indices`].
macro_rules! with_array {
    (text $value:expr, |$array:pat_param| $body:expr) => {
        match $value {
            Text::Bytes($array) => $body,
            Text::U16($array) => $body,
            Text::U32($array) => $body,
        }
    };
    (indices $value:expr, |$array:pat_param| $body:expr) => {
        match $value {
            Indices::Narrow($array) => $body,
            Indices::Wide($array) => $body,
        }
    };
}
pub(crate) use with_array;

impl Text {
    pub fn input(&self) -> Input<'_> {
        with_array!(text self, |symbols| symbols.items().into())
    }
}
