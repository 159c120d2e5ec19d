//! The contiguous vectors that `python/rscl` passes, as slices. One that is written overlaps no other.
//!
//! The `numpy` crate's record of borrows is not used: a forked child would inherit those of threads
//! that it lacks.

#![allow(unsafe_code)]

use numpy::npyffi::NPY_ARRAY_WRITEABLE;
use numpy::prelude::*;
use numpy::{Element, PyArray1, PyUntypedArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub(crate) type Any<'py> = Bound<'py, PyAny>;

pub(crate) fn read<'a, T: Element>(array: &'a Any<'_>) -> PyResult<&'a [T]> {
    // SAFETY: as in NumPy itself, an array that two threads use at once is the caller's race.
    Ok(unsafe { array.cast::<PyArray1<T>>()?.as_slice() }?)
}

#[expect(clippy::mut_from_ref, reason = "Python has no exclusive references")]
pub(crate) fn written<'a, T: Element>(array: &'a Any<'_>) -> PyResult<&'a mut [T]> {
    let array = array.cast::<PyArray1<T>>()?;
    check_writeable(array.as_untyped())?;
    // SAFETY: likewise, and it overlaps no other argument.
    Ok(unsafe { array.as_slice_mut() }?)
}

pub(crate) fn check_writeable(out: &Bound<'_, PyUntypedArray>) -> PyResult<()> {
    // SAFETY: it is an array.
    let is_writeable = unsafe { (*out.as_array_ptr()).fields.flags } & NPY_ARRAY_WRITEABLE != 0;
    if is_writeable { Ok(()) } else { Err(PyValueError::new_err("out is read-only")) }
}
