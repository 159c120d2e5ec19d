//! The way in to `rscl.divide`. A call in Python would cost as much again as NumPy's division of a
//! short array, so the commonest calls go from here straight to a ufunc.

use numpy::PyUntypedArray;
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyComplex, PyDict, PyFloat, PyInt};

static NEAREST: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
static DEFAULT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
static IN_PYTHON: PyOnceLock<Py<PyAny>> = PyOnceLock::new();

/// Divide `x` by `a`, as `numpy.divide` does, but never overflow or underflow on the way.
///
/// Every quotient is correctly rounded, except by a complex scalar. `numpy.errstate` has no effect.
///
/// Parameters
/// ----------
/// x, a : array_like
///     The numerators and the divisors, which broadcast together. Masked arrays and pandas, xarray
///     and Dask objects give results of their own kind.
/// out, where, dtype, casting, order
///     As for `numpy.divide`.
/// algorithm : {"default", "nearest", "published"}
///     With a complex scalar, "default" is the fastest and errs by at most 3.3 roundings, while
///     "nearest" rounds correctly there too. "published" has the factors of LAPACK 3.12, and takes
///     only a scalar divisor.
///
/// Returns
/// -------
/// ndarray or scalar
///     `out` if it is given. The dtype is the one that NumPy gives.
///
/// Raises
/// ------
/// TypeError, ValueError
///     If an argument cannot be served. Nothing is written then.
///
/// Examples
/// --------
/// >>> rscl.divide([[49, 98], [91, 7]], [[49], [7]])
/// array([[ 1.,  2.],
///        [13.,  1.]])
#[pyfunction]
#[pyo3(
    signature = (x, a, out = None, *, algorithm = "default", **options),
    text_signature = "(x, a, out=None, *, algorithm='default', where=True, dtype=None, casting='same_kind', order='K')"
)]
pub(crate) fn divide<'py>(
    x: &Bound<'py, PyAny>,
    a: &Bound<'py, PyAny>,
    out: Option<&Bound<'py, PyAny>>,
    algorithm: &str,
    options: Option<Bound<'py, PyDict>>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = x.py();
    let is_plain =
        options.is_none() && axes(x).is_some() && out.is_none_or(|out| axes(out).is_some());
    let ufunc = match (algorithm, is_plain.then(|| is_complex_scalar(a)).flatten()) {
        ("default", Some(true)) => DEFAULT.import(py, "rscl._native", "rscl_default")?,
        ("default" | "nearest", Some(_)) => NEAREST.import(py, "rscl._native", "rscl_nearest")?,
        _ => {
            let options = options.unwrap_or_else(|| PyDict::new(py));
            options.set_item("algorithm", algorithm)?;
            return IN_PYTHON
                .import(py, "rscl._divide", "divide")?
                .call((x, a, out), Some(&options));
        }
    };
    match out {
        Some(out) => ufunc.call1((x, a, out)),
        None => ufunc.call1((x, a)),
    }
}

/// The number of axes of an array of floats that is of no subclass.
fn axes(object: &Bound<'_, PyAny>) -> Option<usize> {
    let array = object.cast_exact::<PyUntypedArray>().ok()?;
    b"fdFD".contains(&array.dtype().char()).then(|| array.ndim())
}

/// Whether `a` is a complex scalar, if it is such an array or a Python number that is normal or zero
/// in single precision.
fn is_complex_scalar(a: &Bound<'_, PyAny>) -> Option<bool> {
    let fits = |part: f64| part == 0.0 || (1e-37..1e38).contains(&part.abs());
    if a.is_exact_instance_of::<PyFloat>() || a.is_exact_instance_of::<PyInt>() {
        a.extract().is_ok_and(fits).then_some(false)
    } else if let Ok(a) = a.cast_exact::<PyComplex>() {
        (fits(a.real()) && fits(a.imag())).then_some(true)
    } else {
        axes(a).filter(|&axes| axes > 0).map(|_| false)
    }
}
