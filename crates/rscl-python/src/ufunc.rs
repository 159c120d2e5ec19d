//! Making a ufunc.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

use half::f16;
use numpy::npyffi::NPY_TYPES::{NPY_CDOUBLE, NPY_CFLOAT, NPY_DOUBLE, NPY_FLOAT, NPY_HALF};
use numpy::npyffi::{PY_UFUNC_API, PyUFuncGenericFunction, PyUFuncObject};
use pyo3::ffi::PyCapsule_GetPointer;
use pyo3::prelude::*;
use rscl::factor::Method;
use rscl::{Complex32, Complex64, Native};

use crate::loops::{Context, divide};

/// The place of `PyUFunc_clearfperr` in NumPy's table. The `numpy` crate calls it only with the GIL.
const CLEAR_FLAGS: usize = 27;
const NO_IDENTITY: c_int = -1;

/// Adds the ufunc `name`, which divides with `method`, to `module`.
pub(crate) fn add(
    module: &Bound<'_, PyModule>,
    name: &'static CStr,
    method: Method<'static, Native>,
) -> PyResult<()> {
    // NumPy takes the first that the operands fit, so a real divisor stays real.
    let loops: [(PyUFuncGenericFunction, _); 7] = [
        (Some(divide::<f16, f16>), [NPY_HALF; 3]),
        (Some(divide::<f32, f32>), [NPY_FLOAT; 3]),
        (Some(divide::<f64, f64>), [NPY_DOUBLE; 3]),
        (Some(divide::<Complex32, f32>), [NPY_CFLOAT, NPY_FLOAT, NPY_CFLOAT]),
        (Some(divide::<Complex32, Complex32>), [NPY_CFLOAT; 3]),
        (Some(divide::<Complex64, f64>), [NPY_CDOUBLE, NPY_DOUBLE, NPY_CDOUBLE]),
        (Some(divide::<Complex64, Complex64>), [NPY_CDOUBLE; 3]),
    ];
    let py = module.py();
    let umath = py.import("numpy._core._multiarray_umath")?;
    let (table, numpys) = (umath.getattr("_UFUNC_API")?, umath.getattr("divide")?);

    // SAFETY: the capsule holds NumPy's table, `numpys` is a ufunc, each loop has the types listed
    // for it, and the arrays that the new ufunc points to are never freed.
    let ufunc = unsafe {
        let table = PyCapsule_GetPointer(table.as_ptr(), ptr::null()).cast::<*mut c_void>();
        if table.is_null() {
            return Err(PyErr::fetch(py));
        }
        let clear_flags = *table.add(CLEAR_FLAGS).cast();
        let context = Box::into_raw(Box::new(Context { method, clear_flags }));
        let made = PY_UFUNC_API.PyUFunc_FromFuncAndData(
            py,
            Vec::from_iter(loops.iter().map(|&(function, _)| function)).leak().as_mut_ptr(),
            vec![context.cast(); loops.len()].leak().as_mut_ptr(),
            Vec::from_iter(loops.iter().flat_map(|(_, types)| types.map(|code| code as c_char)))
                .leak()
                .as_mut_ptr(),
            loops.len() as c_int,
            2,
            1,
            NO_IDENTITY,
            name.as_ptr(),
            c"The ufunc behind rscl.divide, which is the function to call.".as_ptr(),
            0,
        );
        let ufunc = Bound::from_owned_ptr_or_err(py, made)?;
        // NumPy's own rule for a division makes two integers `float64`.
        (*made.cast::<PyUFuncObject>()).fields.type_resolver =
            (*numpys.as_ptr().cast::<PyUFuncObject>()).fields.type_resolver;
        ufunc
    };
    // This spares pickle a search of every module. NumPy allows it from version 2.2.
    let _ = ufunc.setattr("__module__", "rscl._native");
    module.add(&*name.to_string_lossy(), ufunc)
}
