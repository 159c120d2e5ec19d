//! The way in to `rscl.divide`. A call in Python would cost as much again as NumPy's division of a
//! short array, so the commonest calls go from here straight to a ufunc.

#![allow(unsafe_code)]

use numpy::PyUntypedArray;
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyComplex, PyDict, PyFloat, PyInt, PyType};

static IN_PYTHON: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
static FAST: PyOnceLock<Fast> = PyOnceLock::new();

/// What the commonest calls need.
struct Fast {
    /// The nearest and the default algorithm's ufuncs: for NumPy's operands, and by a Python number.
    ufuncs: [[Py<PyAny>; 2]; 2],
    /// NumPy's types of scalar, and whether each is complex.
    scalars: Vec<(Py<PyType>, bool)>,
}

impl Fast {
    fn new(py: Python<'_>) -> PyResult<Self> {
        let (module, dtype) = (py.import("rscl._native")?, py.import("numpy")?.getattr("dtype")?);
        let ufunc = |name: &str| module.getattr(name).map(Bound::unbind);
        let scalar = |code: char| {
            Ok((dtype.call1((code,))?.getattr("type")?.extract()?, "FD".contains(code)))
        };
        Ok(Self {
            ufuncs: [
                [ufunc("rscl_nearest")?, ufunc("rscl_nearest_by_number")?],
                [ufunc("rscl_default")?, ufunc("rscl_default_by_number")?],
            ],
            scalars: "dfDFelqibhBHILQ".chars().map(scalar).collect::<PyResult<_>>()?,
        })
    }

    /// Whether `a` is a complex scalar and whether it is a Python number, if it is a plain operand.
    fn classify(&self, a: &Bound<'_, PyAny>) -> Option<[bool; 2]> {
        if a.is_exact_instance_of::<PyFloat>() || a.is_exact_instance_of::<PyInt>() {
            Some([false, true])
        } else if a.is_exact_instance_of::<PyComplex>() {
            Some([true, true])
        } else if let Some(a) = floats(a) {
            Some([a.ndim() == 0 && a.dtype().kind() == b'c', false])
        } else {
            let is_it =
                |(scalar, _): &&(Py<PyType>, bool)| scalar.as_ptr() == a.get_type_ptr().cast();
            self.scalars.iter().find(is_it).map(|&(_, is_complex)| [is_complex, false])
        }
    }
}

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
    let fast = FAST.get_or_try_init(py, || Fast::new(py))?;
    let is_plain =
        options.is_none() && floats(x).is_some() && out.is_none_or(|out| floats(out).is_some());
    let ufunc = match (algorithm, is_plain.then(|| fast.classify(a)).flatten()) {
        ("default" | "nearest", Some([is_complex_scalar, is_number])) => {
            let is_planned = is_complex_scalar && algorithm == "default";
            fast.ufuncs[usize::from(is_planned)][usize::from(is_number)].bind(py)
        }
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

/// `object`, if it is an array of floats that is of no subclass.
fn floats<'a, 'py>(object: &'a Bound<'py, PyAny>) -> Option<&'a Bound<'py, PyUntypedArray>> {
    let array = object.cast_exact::<PyUntypedArray>().ok()?;
    // SAFETY: an array holds its dtype. Reading that directly spares a small call two counted
    // references.
    let code = unsafe { (*(*array.as_array_ptr()).fields.descr).fields.type_ } as u8;
    matches!(code, b'e' | b'f' | b'd' | b'F' | b'D').then_some(array)
}
