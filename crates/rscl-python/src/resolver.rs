//! The dtypes of a division in which an operand is a Python number.

#![allow(unsafe_code)]

use std::ffi::c_int;

use numpy::npyffi::{NPY_CASTING, PyArray_Descr, PyArrayObject, PyUFuncObject};
use numpy::prelude::*;
use numpy::{PyArrayDescr, PyUntypedArray};
use pyo3::ffi::PyObject;
use pyo3::prelude::*;

/// The dtypes that `numpy.divide` chooses, except that a real divisor stays real, and that the
/// numerator and the divisor are in double precision if `X` and `A` say that they are numbers.
///
/// # Safety
///
/// These are the arguments of a type resolver, which NumPy calls with the GIL.
pub(crate) unsafe extern "C" fn resolve<const X: bool, const A: bool>(
    _: *mut PyUFuncObject,
    casting: NPY_CASTING,
    operands: *mut *mut PyArrayObject,
    signature: *mut PyObject,
    dtypes: *mut *mut PyArray_Descr,
) -> c_int {
    // SAFETY: the caller's promise. There are two inputs and an output, which may be null, and on
    // success NumPy's resolver leaves three references in `dtypes`, which we may replace.
    unsafe {
        let py = Python::assume_attached();
        let choose = || -> PyResult<()> {
            let numpy = py.import("numpy")?;
            let mut inputs =
                [0, 1].map(|k| Bound::from_borrowed_ptr(py, operands.add(k).read().cast()));
            let kinds = inputs
                .each_ref()
                .map(|input| input.cast_unchecked::<PyUntypedArray>().dtype().kind());
            if X != A {
                let (number, other) = (usize::from(A), usize::from(X));
                inputs[number] =
                    numpy.call_method1("zeros", ((), stand_in(kinds[number], kinds[other])))?;
            }
            let mut operands =
                [inputs[0].as_ptr().cast(), inputs[1].as_ptr().cast(), *operands.add(2)];
            let divide = py.import("numpy._core._multiarray_umath")?.getattr("divide")?;
            let ufunc = divide.as_ptr().cast::<PyUFuncObject>();
            let own = (*ufunc).fields.type_resolver;
            if own
                .is_none_or(|own| own(ufunc, casting, operands.as_mut_ptr(), signature, dtypes) < 0)
            {
                return Err(PyErr::fetch(py));
            }
            let result = Bound::from_borrowed_ptr(py, dtypes.add(2).read().cast());
            let result = result.cast_unchecked::<PyArrayDescr>();
            for (at, is_number) in [X, A].into_iter().enumerate() {
                let is_complex = result.kind() == b'c' && (at == 0 || kinds[1] == b'c');
                let code = match (is_number, is_complex, result.char()) {
                    (true, true, _) => "D",
                    (true, false, _) | (false, false, b'D') => "d",
                    (false, false, b'F') => "f",
                    _ => continue,
                };
                let chosen = PyArrayDescr::new(py, code)?.into_dtype_ptr();
                drop(Bound::from_owned_ptr(py, dtypes.add(at).replace(chosen).cast()));
            }
            Ok(())
        };
        choose().map_or_else(
            |error| {
                error.restore(py);
                -1
            },
            |()| 0,
        )
    }
}

/// A dtype that promotes as a Python number of this kind does. The number itself will not serve,
/// since pandas makes an ordinary array of it.
fn stand_in(number: u8, other: u8) -> &'static str {
    match (number, other) {
        (b'c', b'f' | b'c') => "F",
        (b'c', _) => "D",
        _ => "?",
    }
}
