//! The calls into NumPy's C interface that the `numpy` crate has no safe form of.

#![allow(unsafe_code)]

use std::ptr;

use numpy::npyffi::{NPY_ARRAY_WRITEABLE, NPY_ORDER, PY_ARRAY_API};
use numpy::prelude::*;
use numpy::{PyArrayDescr, PyUntypedArray};
use pyo3::prelude::*;

pub(crate) type Array<'py> = Bound<'py, PyUntypedArray>;

/// `numpy.asanyarray(object)`.
pub(crate) fn from_any<'py>(object: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
    if let Ok(array) = object.cast::<PyUntypedArray>() {
        return Ok(array.clone());
    }
    let (py, any_dtype) = (object.py(), ptr::null_mut());
    // SAFETY: the object is alive, and the call returns a new array, or null with an exception.
    unsafe {
        let array =
            PY_ARRAY_API.PyArray_FromAny(py, object.as_ptr(), any_dtype, 0, 0, 0, ptr::null_mut());
        Ok(Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked())
    }
}

/// `numpy.empty_like(model, dtype, subok=False)`: dense, with its axes in the order of `model`.
pub(crate) fn empty_like<'py>(
    model: &Array<'py>,
    dtype: Bound<'py, PyArrayDescr>,
) -> PyResult<Array<'py>> {
    let (py, order) = (model.py(), NPY_ORDER::NPY_KEEPORDER);
    // SAFETY: the call takes over the reference to `dtype`, and returns as `PyArray_FromAny` does.
    unsafe {
        let array = PY_ARRAY_API.PyArray_NewLikeArray(
            py,
            model.as_array_ptr(),
            order,
            dtype.into_dtype_ptr(),
            0,
        );
        Ok(Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked())
    }
}

/// `numpy.copyto(to, from)`, which converts dtypes and releases the GIL on long arrays.
pub(crate) fn copy(to: &Array<'_>, from: &Array<'_>) -> PyResult<()> {
    let py = to.py();
    // SAFETY: both are arrays, and NumPy checks the rest.
    let status =
        unsafe { PY_ARRAY_API.PyArray_CopyInto(py, to.as_array_ptr(), from.as_array_ptr()) };
    if status < 0 { Err(PyErr::fetch(py)) } else { Ok(()) }
}

pub(crate) fn is_writeable(array: &Array<'_>) -> bool {
    // SAFETY: the pointer is to a live array.
    unsafe { (*array.as_array_ptr()).fields.flags & NPY_ARRAY_WRITEABLE != 0 }
}

/// The address of the element whose indices are all zero.
pub(crate) fn data(array: &Array<'_>) -> *mut u8 {
    // SAFETY: the pointer is to a live array.
    unsafe { (*array.as_array_ptr()).fields.data.cast() }
}
