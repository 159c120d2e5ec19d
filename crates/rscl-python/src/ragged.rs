//! The rows of a sparse matrix in a compressed format.

use numpy::prelude::*;
use numpy::{Element, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rscl::{Complex32, Complex64, Offset, Scalar};

use crate::memory::check_room;
use crate::unit::with_norms;

/// An array of offsets or indices, as SciPy has them.
pub(crate) enum Integers<'py> {
    Narrow(PyReadonlyArray1<'py, i32>),
    Wide(PyReadonlyArray1<'py, i64>),
}

fn integers<'py>(array: &Bound<'py, PyAny>) -> PyResult<Integers<'py>> {
    check_room(array.py())?;
    Ok(match array.cast::<PyArray1<i32>>() {
        Ok(array) => Integers::Narrow(array.try_readonly()?),
        Err(_) => Integers::Wide(array.cast::<PyArray1<i64>>()?.try_readonly()?),
    })
}

/// Finds the norms of the rows of `values`, and returns them if they are `wanted`. If it `divides`,
/// the rows are scaled in place. Both arrays are contiguous.
#[pyfunction]
pub(crate) fn normalize_ragged(
    values: &Bound<'_, PyAny>,
    #[pyo3(from_py_with = integers)] offsets: Integers<'_>,
    divides: bool,
    wanted: bool,
) -> PyResult<Py<PyAny>> {
    fn any_type(
        values: &Bound<'_, PyAny>,
        offsets: &[impl Offset],
        mode: [bool; 2],
    ) -> PyResult<Py<PyAny>> {
        run::<f32>(values, offsets, mode)
            .or_else(|| run::<f64>(values, offsets, mode))
            .or_else(|| run::<Complex32>(values, offsets, mode))
            .or_else(|| run::<Complex64>(values, offsets, mode))
            .unwrap_or_else(|| {
                Err(PyValueError::new_err("x.data is in use, or is no vector of floats"))
            })
    }
    match offsets {
        Integers::Narrow(offsets) => any_type(values, offsets.as_slice()?, [divides, wanted]),
        Integers::Wide(offsets) => any_type(values, offsets.as_slice()?, [divides, wanted]),
    }
}

/// It returns `None` unless the values are `T`s.
fn run<T: Scalar<Real: Element> + Element>(
    values: &Bound<'_, PyAny>,
    offsets: &[impl Offset],
    [divides, wanted]: [bool; 2],
) -> Option<PyResult<Py<PyAny>>> {
    let (py, rows) = (values.py(), [offsets.len().saturating_sub(1)]);
    let values = values.cast::<PyArray1<T>>().ok()?;
    let shape = wanted.then_some(&rows[..]);
    let named = |error| PyValueError::new_err(format!("x has a bad indptr: {error}"));
    Some(if divides {
        let mut values = values.try_readwrite().ok()?;
        let values = values.as_slice_mut().ok()?;
        with_norms(py, shape, values.len(), |norms| {
            rscl::normalize_ragged(values, offsets, norms).map_err(named)
        })
    } else {
        let values = values.try_readonly().ok()?;
        let values = values.as_slice().ok()?;
        with_norms(py, shape, values.len(), |norms| {
            rscl::norm_ragged(values, offsets, norms.unwrap_or_default()).map_err(named)
        })
    })
}

/// Whether a row may have an index twice. `last_rows` has a zero for each index that is allowed.
#[pyfunction]
pub(crate) fn may_repeat(
    #[pyo3(from_py_with = integers)] offsets: Integers<'_>,
    #[pyo3(from_py_with = integers)] indices: Integers<'_>,
    mut last_rows: PyReadwriteArray1<'_, u32>,
) -> PyResult<bool> {
    fn any<I: Copy + TryInto<usize>>(offsets: &[I], indices: &[I], last_rows: &mut [u32]) -> bool {
        let number = |it: I| it.try_into().unwrap_or(usize::MAX);
        offsets.windows(2).enumerate().any(|(row, ends)| {
            let stamp = (row as u32).wrapping_add(1);
            let repeats = |&index: &I| {
                last_rows
                    .get_mut(number(index))
                    .is_none_or(|last| std::mem::replace(last, stamp) == stamp)
            };
            indices.get(number(ends[0])..number(ends[1])).is_none_or(|row| row.iter().any(repeats))
        })
    }
    let last_rows = last_rows.as_slice_mut()?;
    Ok(match (offsets, indices) {
        (Integers::Narrow(a), Integers::Narrow(b)) => any(a.as_slice()?, b.as_slice()?, last_rows),
        (Integers::Wide(a), Integers::Wide(b)) => any(a.as_slice()?, b.as_slice()?, last_rows),
        _ => true,
    })
}
