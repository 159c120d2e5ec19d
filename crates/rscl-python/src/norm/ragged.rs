//! The norms and unit vectors of ragged rows.

use numpy::{Element, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rscl::{Complex32, Complex64, Offset, Scalar};

use crate::arrays::memory::check_room;
use crate::arrays::slices::{Any, read, written};
use crate::norm::dense::with_norms;

/// Calls `$function::<T, I>` with the type of `$values` and the integer type of `$indices`.
macro_rules! for_types {
    ($function:ident($values:ident, $indices:ident $(, $more:expr)*)) => {{
        check_room($values.py())?;
        for_types!(@ $function, [f32, f64, Complex32, Complex64], $values, $indices, ($values, $indices $(, $more)*))
    }};
    (@ $function:ident, [$($T:ty),+], $values:ident, $indices:ident, $arguments:tt) => {
        match $indices.cast::<PyArray1<i32>>().is_ok() {
            $(true if $values.cast::<PyArray1<$T>>().is_ok() => $function::<$T, i32> $arguments,)+
            $(false if $values.cast::<PyArray1<$T>>().is_ok() => $function::<$T, i64> $arguments,)+
            _ => Err(PyValueError::new_err("the values are no vector of floats")),
        }
    };
}

/// Finds the norms of the rows of `values`, and returns them if they are `wanted`. If it `divides`,
/// the rows are scaled in place.
#[pyfunction]
pub(crate) fn normalize_ragged(
    values: &Any<'_>,
    offsets: &Any<'_>,
    divides: bool,
    wanted: bool,
) -> PyResult<Py<PyAny>> {
    fn run<T: Scalar<Real: Element> + Element, I: Offset + Element>(
        values: &Any<'_>,
        offsets: &Any<'_>,
        divides: bool,
        wanted: bool,
    ) -> PyResult<Py<PyAny>> {
        let (py, offsets, len) = (values.py(), read::<I>(offsets)?, read::<T>(values)?.len());
        let rows = [offsets.len().saturating_sub(1)];
        let (shape, named) =
            (wanted.then_some(&rows[..]), |it| PyValueError::new_err(format!("bad offsets: {it}")));
        if divides {
            let values = written::<T>(values)?;
            with_norms(py, shape, len, |norms| {
                rscl::normalize_ragged(values, offsets, norms).map_err(named)
            })
        } else {
            let values = read::<T>(values)?;
            with_norms(py, shape, len, |norms| {
                rscl::norm_ragged(values, offsets, norms.unwrap_or_default()).map_err(named)
            })
        }
    }
    for_types!(run(values, offsets, divides, wanted))
}
