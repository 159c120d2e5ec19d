//! The arrays that are refused, each with the cause.

use numpy::PyUntypedArray;
use numpy::prelude::*;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyTuple, PyType};

use crate::array::{self, Array};
use crate::dtype::Dtype;

/// The argument `out`, if it can take a result of this shape and dtype.
pub(crate) fn checked_out<'py>(
    out: &Bound<'py, PyAny>,
    x: &Array<'py>,
    dtype: Dtype,
) -> PyResult<Array<'py>> {
    // A ufunc takes a tuple of its outputs too.
    let out = match out.cast::<PyTuple>() {
        Ok(outputs) if outputs.len() == 1 => outputs.get_item(0)?,
        _ => out.clone(),
    };
    let Ok(out) = out.cast::<PyUntypedArray>() else {
        let name = out.get_type().name()?;
        return Err(PyTypeError::new_err(format!("out must be a NumPy array, not {name}")));
    };
    refuse_rich_subclass("out", out)?;
    if !array::is_writeable(out) {
        return Err(PyValueError::new_err("out is read-only"));
    }
    if out.shape() != x.shape() {
        let message = format!("out has shape {}, but x has shape {}", shape(out)?, shape(x)?);
        return Err(PyValueError::new_err(message));
    }
    if Dtype::of(&out.dtype()) != Some(dtype) {
        let message =
            format!("out has dtype {}, but the result has dtype {}", out.dtype(), dtype.name());
        return Err(PyTypeError::new_err(message));
    }
    Ok(out.clone())
}

pub(crate) fn shape<'py>(array: &Array<'py>) -> PyResult<Bound<'py, PyTuple>> {
    PyTuple::new(array.py(), array.shape())
}

/// Refuses an array that holds more than numbers, such as a mask or a unit, which would be lost.
pub(crate) fn refuse_rich_subclass(name: &str, array: &Array<'_>) -> PyResult<()> {
    static MASKED: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let (py, class) = (array.py(), array.get_type());
    let plain = py.get_type::<PyUntypedArray>();
    if class.is(&plain) {
        return Ok(());
    }
    if class.is_subclass(MASKED.import(py, "numpy.ma", "MaskedArray")?)? {
        return Err(PyTypeError::new_err(format!(
            "{name} is a masked array, whose mask would be lost; pass {name}.data, and mask the result"
        )));
    }
    let hook = intern!(py, "__array_ufunc__");
    if !class.getattr(hook)?.is(plain.getattr(hook)?) {
        return Err(PyTypeError::new_err(format!(
            "{name} is a {}, which has its own rules for division; pass numpy.asarray({name})",
            class.name()?
        )));
    }
    Ok(())
}

/// Does the same for the arrays in nested lists, which NumPy strips as it stacks them.
pub(crate) fn refuse_rich_rows(name: &str, rows: &Bound<'_, PyAny>, ndim: usize) -> PyResult<()> {
    if ndim < 2 || !(rows.is_instance_of::<PyList>() || rows.is_instance_of::<PyTuple>()) {
        return Ok(());
    }
    rows.try_iter()?.enumerate().try_for_each(|(index, row)| {
        let (name, row) = (format!("{name}[{index}]"), row?);
        match row.cast::<PyUntypedArray>() {
            Ok(row) => refuse_rich_subclass(&name, row),
            Err(_) => refuse_rich_rows(&name, &row, ndim - 1),
        }
    })
}
