//! Making the ufuncs.
//!
//! NumPy rounds a Python number to the array's precision before a loop sees it, unless the loop asks
//! for a double. So each algorithm has a ufunc for each choice of the operands that are numbers.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr;

use numpy::npyffi::{PY_UFUNC_API, PyUFuncGenericFunction, PyUFuncObject};
use pyo3::ffi::PyCapsule_GetPointer;
use pyo3::prelude::*;
use rscl::{Complex32, Complex64, Native};
use rscl_factor::Method;

use crate::arrays::casts::Half;
use crate::arrays::dtype::Dtype;
use crate::divide::loops::{Context, Divides, divide};
use crate::divide::resolver::resolve;

/// The place of `PyUFunc_clearfperr` in NumPy's table. The `numpy` crate calls it only with the GIL.
const CLEAR_FLAGS: usize = 27;
const NO_IDENTITY: c_int = -1;

/// Makes the ufunc `name`, which divides with `method`. `numbers` says whether the numerator and the
/// divisor are Python numbers.
pub(crate) fn new<'py>(
    py: Python<'py>,
    name: &str,
    method: Method<'static, Native>,
    numbers: [bool; 2],
) -> PyResult<Bound<'py, PyAny>> {
    // NumPy takes the first that the operands fit, so a real divisor stays real.
    let (functions, types): (Vec<_>, Vec<_>) = [
        entry::<Half, Half>,
        entry::<f32, f32>,
        entry::<f64, f64>,
        entry::<Complex32, f32>,
        entry::<Complex32, Complex32>,
        entry::<Complex64, f64>,
        entry::<Complex64, Complex64>,
    ]
    .into_iter()
    .map(|entry| entry(numbers))
    .unzip();
    let umath = py.import("numpy._core._multiarray_umath")?;
    let (table, numpys) = (umath.getattr("_UFUNC_API")?, umath.getattr("divide")?);

    // SAFETY: the capsule holds NumPy's table, `numpys` is a ufunc, each loop has the types listed
    // for it, and what the new ufunc points to is never freed.
    let ufunc = unsafe {
        let table = PyCapsule_GetPointer(table.as_ptr(), ptr::null()).cast::<*mut c_void>();
        if table.is_null() {
            return Err(PyErr::fetch(py));
        }
        let clear_flags = *table.add(CLEAR_FLAGS).cast();
        let context = Box::into_raw(Box::new(Context { method, numbers, clear_flags }));
        let made = PY_UFUNC_API.PyUFunc_FromFuncAndData(
            py,
            functions.leak().as_mut_ptr(),
            vec![context.cast(); types.len()].leak().as_mut_ptr(),
            types.concat().leak().as_mut_ptr(),
            types.len() as c_int,
            2,
            1,
            NO_IDENTITY,
            CString::new(name)?.into_raw(),
            c"A ufunc behind rscl.divide, which is the function to call.".as_ptr(),
            0,
        );
        let ufunc = Bound::from_owned_ptr_or_err(py, made)?;
        (*made.cast::<PyUFuncObject>()).fields.type_resolver = match numbers {
            // NumPy's own rule for a division makes two integers `float64`.
            [false, false] => (*numpys.as_ptr().cast::<PyUFuncObject>()).fields.type_resolver,
            [false, true] => Some(resolve::<false, true>),
            [true, false] => Some(resolve::<true, false>),
            [true, true] => Some(resolve::<true, true>),
        };
        ufunc
    };
    // This spares pickle a search of every module. NumPy allows it from version 2.2.
    let _ = ufunc.setattr("__module__", "rscl._native");
    Ok(ufunc)
}

/// A loop and its dtypes.
fn entry<T: Dtype, A: Divides<T>>(numbers: [bool; 2]) -> (PyUFuncGenericFunction, [c_char; 3]) {
    let x = if numbers[0] { T::Double::CODE } else { T::CODE };
    let a = if numbers[1] { A::Double::CODE } else { A::CODE };
    (Some(divide::<T, A>), [x, a, T::CODE].map(|code| code as c_char))
}
