//! Calls into Python that a thread may never return from.
//!
//! At exit, the interpreter ends a daemon thread that asks for the GIL by unwinding its stack. That
//! aborts the process if it meets one of our frames, so the thread is parked instead, as newer
//! versions of Python do themselves.

#![allow(unsafe_code)]

use std::{mem, ptr, thread};

use pyo3::ffi::PyObject;
use pyo3::prelude::*;

unsafe extern "C-unwind" {
    fn PyObject_CallFunctionObjArgs(callable: *mut PyObject, ...) -> *mut PyObject;
}

struct ParkOnUnwind;

impl Drop for ParkOnUnwind {
    fn drop(&mut self) {
        loop {
            thread::park();
        }
    }
}

/// Calls with up to eight arguments. Unlike pyo3's own calls, it builds no tuple, and so does not
/// panic if memory runs out.
pub(crate) fn call<'py>(
    callable: &Bound<'py, PyAny>,
    arguments: &[&Bound<'py, PyAny>],
) -> PyResult<Bound<'py, PyAny>> {
    type Call = unsafe extern "C-unwind" fn(*mut PyObject, ...) -> *mut PyObject;
    let at = |index: usize| arguments.get(index).map_or(ptr::null_mut(), |it| it.as_ptr());
    // The compiler would merge our declaration with pyo3's, which says that it never unwinds.
    let (function, guard) =
        (std::hint::black_box(PyObject_CallFunctionObjArgs as Call), ParkOnUnwind);
    // SAFETY: we hold the GIL, and the list of objects ends with a null pointer.
    unsafe {
        let end = ptr::null_mut::<PyObject>();
        let result = function(
            callable.as_ptr(),
            at(0),
            at(1),
            at(2),
            at(3),
            at(4),
            at(5),
            at(6),
            at(7),
            end,
        );
        mem::forget(guard);
        Bound::from_owned_ptr_or_err(callable.py(), result)
    }
}
