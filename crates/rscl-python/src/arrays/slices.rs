//! The contiguous vectors that `python/rscl` passes, as slices, and new arrays.
//!
//! The `numpy` crate's record of borrows is not used: a forked child would inherit those of threads
//! that it lacks. As in NumPy itself, an array that two threads use at once is the caller's race.

#![allow(unsafe_code)]

use numpy::npyffi::NPY_ARRAY_WRITEABLE;
use numpy::prelude::*;
use numpy::{Element, PyArray1, PyArrayDyn};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::spans::{Array, are_apart};

pub(crate) fn read<'a, T: Element>(array: &'a Array<'_>) -> PyResult<&'a [T]> {
    // SAFETY: this thread writes arrays only in unsafe code, which keeps off those that it reads.
    Ok(unsafe { array.cast::<PyArray1<T>>()?.as_slice() }?)
}

/// Evaluates a block in which the named arrays are slices, all of `i32` or else all of `i64`.
macro_rules! with_integers {
    ($($array:ident),+ => $body:expr) => {
        if let ($(Ok($array),)+) = ($(read::<i32>($array),)+) {
            $body
        } else {
            $(let $array = read::<i64>($array)?;)+
            $body
        }
    };
}
pub(crate) use with_integers;

/// The elements to write, unless they are read-only or overlap one of the `others`.
///
/// # Safety
///
/// While the slice lives, this thread uses no array but the `others`, and `array` through it.
#[expect(clippy::mut_from_ref, reason = "Python has no exclusive references")]
pub(crate) unsafe fn written<'a, T: Element>(
    array: &'a Array<'_>,
    others: &[&Array<'_>],
) -> PyResult<&'a mut [T]> {
    check_writeable(array)?;
    if !others.iter().all(|other| are_apart(array, other)) {
        return Err(PyValueError::new_err("an array that is written overlaps another"));
    }
    // SAFETY: the caller's promise.
    Ok(unsafe { array.cast::<PyArray1<T>>()?.as_slice_mut() }?)
}

pub(crate) fn check_writeable(out: &Array<'_>) -> PyResult<()> {
    // SAFETY: it is an array.
    let is_writeable = unsafe { (*out.as_array_ptr()).fields.flags } & NPY_ARRAY_WRITEABLE != 0;
    if is_writeable { Ok(()) } else { Err(PyValueError::new_err("out is read-only")) }
}

/// Unlike the constructors of the `numpy` crate, it does not panic if memory runs out.
pub(crate) fn new_array<'py, R: Element>(
    py: Python<'py>,
    shape: &[usize],
) -> PyResult<Bound<'py, PyArrayDyn<R>>> {
    let (lengths, dtype) = (shape.as_ptr().cast_mut().cast(), R::get_dtype(py).into_dtype_ptr());
    // SAFETY: it takes over the reference to the dtype, and returns such an array or sets an error.
    unsafe {
        let array = numpy::PY_ARRAY_API.PyArray_Empty(py, shape.len() as _, lengths, dtype, 0);
        Ok(Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked())
    }
}
