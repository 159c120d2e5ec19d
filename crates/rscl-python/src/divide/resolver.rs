//! The dtypes of a division in which an operand is a Python number.

#![allow(unsafe_code)]

use std::ffi::c_int;

use numpy::npyffi::{NPY_CASTING, PyArray_Descr, PyArrayObject, PyUFuncObject};
use numpy::prelude::*;
use numpy::{PyArrayDescr, PyUntypedArray, dtype};
use pyo3::ffi::PyObject;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use rscl::{Complex32, Complex64};

/// NumPy's own `divide`, and arrays with the dtypes `?`, `F` and `D`.
static NUMPYS: PyOnceLock<(Py<PyAny>, [Py<PyAny>; 3])> = PyOnceLock::new();

/// Fetches those, since a resolver that ran Python code could lose the GIL, and so its thread.
pub(crate) fn prepare(py: Python<'_>) -> PyResult<()> {
    let divide = py.import("numpy._core._multiarray_umath")?.getattr("divide")?.unbind();
    let zeros = py.import("numpy")?.getattr("zeros")?;
    let [a, b, c] = ["?", "F", "D"].map(|code| zeros.call1(((), code)).map(Bound::unbind));
    let stand_ins = [a?, b?, c?];
    NUMPYS.get_or_init(py, || (divide, stand_ins));
    Ok(())
}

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
            let (divide, stand_ins) = NUMPYS.get(py).expect("it was prepared at import");
            let mut inputs =
                [0, 1].map(|k| Bound::from_borrowed_ptr(py, operands.add(k).read().cast()));
            let kinds = inputs
                .each_ref()
                .map(|input| input.cast_unchecked::<PyUntypedArray>().dtype().kind());
            if X != A {
                let (number, other) = (usize::from(A), usize::from(X));
                inputs[number] = stand_ins[stand_in(kinds[number], kinds[other])].bind(py).clone();
            }
            let mut operands =
                [inputs[0].as_ptr().cast(), inputs[1].as_ptr().cast(), *operands.add(2)];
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
                let chosen = match (is_number, is_complex) {
                    (true, true) => dtype::<Complex64>(py),
                    (true, false) => dtype::<f64>(py),
                    (_, false) if result.num() == dtype::<Complex64>(py).num() => dtype::<f64>(py),
                    (_, false) if result.num() == dtype::<Complex32>(py).num() => dtype::<f32>(py),
                    _ => continue,
                };
                drop(Bound::from_owned_ptr(
                    py,
                    dtypes.add(at).replace(chosen.into_dtype_ptr()).cast(),
                ));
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

/// Which of the arrays in [`NUMPYS`] promotes as a Python number of this kind does. The number itself will not serve,
/// since pandas makes an ordinary array of it.
fn stand_in(number: u8, other: u8) -> usize {
    match (number, other) {
        (b'c', b'f' | b'c') => 1,
        (b'c', _) => 2,
        _ => 0,
    }
}
