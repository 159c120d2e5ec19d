//! The numerator and the divisor, and the dtype of their quotient.

use std::ffi::CStr;

use numpy::PyArrayDescr;
use numpy::prelude::*;
use pyo3::exceptions::{PyRuntimeWarning, PyTypeError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyComplex, PyFloat, PyInt};
use rscl::Complex64;

use crate::array::{self, Array};
use crate::checks::{refuse_rich_rows, refuse_rich_subclass, shape};
use crate::dtype::Dtype;

/// A divisor. A real one stays real, so that it never mixes the parts of a complex element.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Value {
    Real(f64),
    Complex(Complex64),
}

/// A numerator or a divisor.
pub(crate) struct Operand<'py> {
    pub(crate) object: Bound<'py, PyAny>,
    /// `None` for Python's own `int`, `float` and `complex`, which take the other's precision.
    array: Option<Array<'py>>,
}

impl<'py> Operand<'py> {
    pub(crate) fn new(name: &str, object: &Bound<'py, PyAny>) -> PyResult<Self> {
        let is_python_number = object.is_exact_instance_of::<PyFloat>()
            || object.is_exact_instance_of::<PyComplex>()
            || object.is_exact_instance_of::<PyInt>();
        let array = if is_python_number { None } else { Some(array::from_any(object)?) };
        if let Some(array) = &array {
            refuse_rich_subclass(name, array)?;
            refuse_rich_rows(name, object, array.ndim())?;
            let dtype = array.dtype();
            if !b"biufc".contains(&dtype.kind()) {
                return Err(PyTypeError::new_err(format!(
                    "{name} has dtype {dtype}, but rscl divides only booleans, integers, floats and complex numbers"
                )));
            }
        }
        Ok(Self { object: object.clone(), array })
    }

    pub(crate) fn scalar(name: &str, object: &Bound<'py, PyAny>) -> PyResult<Self> {
        let operand = Self::new(name, object)?;
        match &operand.array {
            Some(array) if array.ndim() > 0 => Err(PyTypeError::new_err(format!(
                "the divisor {name} must be a scalar, not an array of shape {}; numpy.divide takes one",
                shape(array)?
            ))),
            _ => Ok(operand),
        }
    }

    /// Its numbers as an array. A Python number is converted straight to `dtype`, as NumPy does.
    pub(crate) fn to_array(&self, dtype: Dtype) -> PyResult<Array<'py>> {
        match &self.array {
            Some(array) => Ok(array.clone()),
            None => {
                let numpy = self.object.py().import("numpy")?;
                array::from_any(&numpy.call_method1("array", (&self.object, dtype.name()))?)
            }
        }
    }

    fn dtype(&self) -> Option<Dtype> {
        Dtype::of(&self.array.as_ref()?.dtype())
    }

    fn is_complex(&self) -> bool {
        match &self.array {
            Some(array) => array.dtype().kind() == b'c',
            None => self.object.is_exact_instance_of::<PyComplex>(),
        }
    }

    /// The dtype of `numpy.divide(self, a)`.
    pub(crate) fn dtype_over(&self, a: &Self) -> PyResult<Dtype> {
        // Asking NumPy takes longer than dividing a short array.
        if let Some(dtype) = self.dtype()
            && (a.dtype() == Some(dtype)
                || a.array.is_none() && (dtype.is_complex() || !a.is_complex()))
        {
            return Ok(dtype);
        }
        static DIVIDE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let py = self.object.py();
        let [x, a] = [self, a].map(|operand| match &operand.array {
            Some(array) => array.dtype().into_any(),
            None => operand.object.get_type().into_any(),
        });
        let divide = DIVIDE.import(py, "numpy", "divide")?;
        let dtypes = divide.call_method1(intern!(py, "resolve_dtypes"), ((x, a, py.None()),))?;
        let result = dtypes.get_item(2)?.cast_into::<PyArrayDescr>()?;
        Dtype::of(&result).ok_or_else(|| {
            PyTypeError::new_err(format!(
                "the result would have dtype {result}, but rscl serves only float32, float64, complex64 and complex128"
            ))
        })
    }

    /// The dtype of `numpy.divide(self, 1.0)`.
    pub(crate) fn dtype_over_float(&self) -> PyResult<Dtype> {
        self.dtype_over(&Self {
            object: PyFloat::new(self.object.py(), 1.0).into_any(),
            array: None,
        })
    }

    /// The value of a scalar. As NumPy does, it warns if that is too large for `dtype`.
    pub(crate) fn value_in(&self, dtype: Dtype) -> PyResult<Value> {
        const OVERFLOW: &CStr = c"overflow encountered in cast of the divisor to single precision";
        let py = self.object.py();
        let scalar = self.array.as_ref().map_or(&self.object, Bound::as_any);
        let complex = |number: &Bound<'py, PyComplex>| {
            Value::Complex(Complex64::new(number.real(), number.imag()))
        };
        let value = match self.object.cast::<PyComplex>() {
            Ok(number) => complex(number),
            Err(_) if self.is_complex() => {
                complex(&py.get_type::<PyComplex>().call1((scalar,))?.cast_into()?)
            }
            Err(_) => Value::Real(scalar.extract()?),
        };
        let parts = match value {
            Value::Real(a) => [a, 0.0],
            Value::Complex(a) => [a.re, a.im],
        };
        if dtype.is_single()
            && parts.iter().any(|&part| part.is_finite() && (part as f32).is_infinite())
        {
            PyErr::warn(py, &py.get_type::<PyRuntimeWarning>(), OVERFLOW, 1)?;
        }
        Ok(value)
    }
}
