//! Normalisation of a dense array in place.

#![allow(unsafe_code)]

use ndarray::Axis;
use numpy::prelude::*;
use numpy::{Element, PyArray2, PyArray3};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use rscl::{Complex32, Complex64, Scalar};

/// Shorter arrays keep the GIL: taking it back from a busy thread costs far more than their work.
const LEAST_LEN_WITHOUT_GIL: usize = 4096;

/// Normalises along the middle axis of `x`, and returns the norms if they are `wanted`.
#[pyfunction]
pub(crate) fn normalize<'py>(
    x: &Bound<'py, PyAny>,
    wanted: bool,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let done = as_type::<f32>(x, wanted)
        .or_else(|| as_type::<f64>(x, wanted))
        .or_else(|| as_type::<Complex32>(x, wanted))
        .or_else(|| as_type::<Complex64>(x, wanted));
    done.ok_or_else(|| PyTypeError::new_err("x must be a dense array of floats with three axes"))
}

fn as_type<'py, T: Scalar<Real: Element> + Element>(
    x: &Bound<'py, PyAny>,
    wanted: bool,
) -> Option<Option<Bound<'py, PyAny>>> {
    const HAS_AXIS: &str = "there are three axes";
    let array = x.cast::<PyArray3<T>>().ok().filter(|x| x.is_c_contiguous() && x.is_aligned())?;
    // SAFETY: the elements are distinct and aligned, and the caller has checked that they can be
    // written. As in NumPy itself, an array that two threads use at once is the caller's race.
    let mut view = unsafe { array.as_array_mut() };
    let mut work = move || match wanted {
        true => Some(rscl::ndarray::normalize_with_norms(&mut view, Axis(1)).expect(HAS_AXIS)),
        false => rscl::ndarray::normalize(&mut view, Axis(1)).map(|()| None).expect(HAS_AXIS),
    };
    let norms = if array.len() < LEAST_LEN_WITHOUT_GIL { work() } else { x.py().detach(work) };
    Some(norms.map(|norms| PyArray2::from_owned_array(x.py(), norms).into_any()))
}
