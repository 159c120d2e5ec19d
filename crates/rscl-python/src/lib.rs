//! The Python module `rscl._native`. It moves arrays to and from rscl, and does no arithmetic.
//!
//! The comments on the two functions are their docstrings.

mod array;
mod checks;
mod dtype;
mod memory;
mod operand;
mod route;
mod work;

use pyo3::prelude::*;

use crate::operand::Operand;
use crate::work::{Division, Method, Normalization};

/// Divide every element of an array by a scalar.
///
/// It stands in for `numpy.divide(x, a, out)` and gives the same dtype, which must be float32,
/// float64, complex64 or complex128. A quotient in range never overflows or underflows on the way.
/// `numpy.errstate` has no effect on it.
///
/// Parameters
/// ----------
/// x : array_like
///     Numbers, in any shape and layout. A masked array is refused.
/// a : scalar
///     The divisor: a Python number, a NumPy scalar or a 0-d array.
/// out : ndarray, optional
///     Where to write, with the shape and dtype of the result. It may be `x`, or overlap it.
/// algorithm : {"default", "nearest", "published"}
///     "default" is the fastest, and errs by at most 3.3 roundings. "nearest" rounds each part of
///     each quotient correctly. "published" is the algorithm of LAPACK 3.12.
///
/// Returns
/// -------
/// ndarray or scalar
///     `out` if it is given. Otherwise a new array, or a scalar if `x` is one.
///
/// Raises
/// ------
/// TypeError, ValueError
///     If an argument cannot be served. Nothing is written then.
///
/// Examples
/// --------
/// >>> rscl.divide([91, 49], 7, algorithm="nearest")
/// array([13.,  7.])
#[pyfunction]
#[pyo3(signature = (x, a, out = None, *, algorithm = "default"))]
fn divide<'py>(
    x: &Bound<'py, PyAny>,
    a: &Bound<'py, PyAny>,
    out: Option<&Bound<'py, PyAny>>,
    algorithm: &str,
) -> PyResult<Bound<'py, PyAny>> {
    let method = Method::named(algorithm)?;
    let (x, a) = (Operand::new("x", x)?, Operand::scalar("a", a)?);
    let dtype = x.dtype_over(&a)?;
    let division = Division { a: a.value_in(dtype)?, method };
    Ok(route::run(&x, dtype, out, division)?.0)
}

/// Scale an array to unit length.
///
/// The length is the 2-norm over all elements. All finite nonzero data gives a unit vector, each
/// element within 4 roundings, even if the norm itself overflows or is subnormal. Zeros stay zeros.
/// A NaN makes every element NaN. An infinity becomes NaN, and makes the finite elements zero.
///
/// Parameters
/// ----------
/// x : array_like
///     Numbers, as for `divide`. Integers become float64.
/// out : ndarray, optional
///     Where to write, as for `divide`.
/// return_norm : bool
///     Whether to return the norm of `x` too.
///
/// Returns
/// -------
/// ndarray, or (ndarray, float)
///     The unit vector, which is `out` if that is given; with `return_norm`, it and the norm.
///
/// Raises
/// ------
/// TypeError, ValueError
///     If an argument cannot be served. Nothing is written then.
///
/// Examples
/// --------
/// >>> rscl.normalize([5e-324, 5e-324])
/// array([0.70710678, 0.70710678])
#[pyfunction]
#[pyo3(signature = (x, out = None, *, return_norm = false))]
fn normalize<'py>(
    x: &Bound<'py, PyAny>,
    out: Option<&Bound<'py, PyAny>>,
    return_norm: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, x) = (x.py(), Operand::new("x", x)?);
    let dtype = x.dtype_over_float()?;
    let (unit, norm) = route::run(&x, dtype, out, Normalization)?;
    Ok(if return_norm { (unit, norm).into_pyobject(py)?.into_any() } else { unit })
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // The `numpy` crate would panic at its first use.
    module.py().import("numpy")?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(divide, module)?)?;
    module.add_function(wrap_pyfunction!(normalize, module)?)
}
