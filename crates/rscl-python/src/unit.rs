//! Norms and unit vectors along any axes of an array, as it lies.

#![allow(unsafe_code)]

use std::ops::Range;

use numpy::npyffi::NPY_ARRAY_WRITEABLE;
use numpy::prelude::*;
use numpy::{Element, PyArray1, PyUntypedArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rscl::{Complex32, Complex64, Scalar};
use rscl_norm::array::{Arrays, Axis, RealOf, Stored};

use crate::halves::Half;

/// Shorter arrays keep the GIL: taking it back from a busy thread costs far more than their work.
const LEAST_LEN_WITHOUT_GIL: usize = 4096;

type Array<'py> = Bound<'py, PyUntypedArray>;

/// Finds the norms along the axes that have a bit in `summed`, and writes the unit vectors to `out`
/// if there is one. It returns the norms in a flat array if they are `wanted`.
///
/// It returns `NotImplemented`, with nothing written, for arrays that would have to be copied.
#[pyfunction]
pub(crate) fn normalize<'py>(
    x: &Array<'py>,
    out: Option<&Array<'py>>,
    summed: u64,
    wanted: bool,
) -> PyResult<Py<PyAny>> {
    // SAFETY: it is an array.
    let flags = out.map(|out| unsafe { (*out.as_array_ptr()).fields.flags });
    if flags.is_some_and(|flags| flags & NPY_ARRAY_WRITEABLE == 0) {
        return Err(PyValueError::new_err("out is read-only"));
    }
    let dtype = x.dtype();
    let is_alike = out.is_none_or(|out| {
        out.is(x) || (out.shape() == x.shape() && out.dtype().is_equiv_to(&dtype))
    });
    let call = Call { x, out, summed, wanted };
    let norms = match dtype.char() {
        _ if !is_alike || dtype.is_native_byteorder() == Some(false) => None,
        b'f' => call.run::<f32>(Arrays::normalize),
        b'd' => call.run::<f64>(Arrays::normalize),
        b'F' => call.run::<Complex32>(Arrays::normalize),
        b'D' => call.run::<Complex64>(Arrays::normalize),
        b'e' => call.run::<Half<false>>(Arrays::normalize_stored),
        _ if dtype.itemsize() == 2 && dtype.typeobj().name()? == "bfloat16" => {
            call.run::<Half<true>>(Arrays::normalize_stored)
        }
        _ => None,
    };
    Ok(norms.unwrap_or_else(|| x.py().NotImplemented()))
}

struct Call<'a, 'py> {
    x: &'a Array<'py>,
    out: Option<&'a Array<'py>>,
    summed: u64,
    wanted: bool,
}

impl Call<'_, '_> {
    fn run<S: Stored<Computed: Scalar<Real: Element>>>(
        &self,
        normalize: fn(Arrays<S>, Option<&mut [RealOf<S>]>),
    ) -> Option<Py<PyAny>> {
        let (x, out, py) = (self.x, self.out.unwrap_or(self.x), self.x.py());
        let (source, target) = (first::<S>(x)?, first::<S>(out)?);
        let axis = |k: usize| Axis {
            len: x.shape()[k],
            is_summed: self.summed >> k & 1 == 1,
            strides: [x, out].map(|array| array.strides()[k] / size_of::<S>() as isize),
        };
        let axes = Vec::from_iter((0..x.ndim()).map(axis));
        if self.out.is_some() && !x.is_empty() {
            let is_in_place = source == target
                && axes.iter().all(|axis| axis.len == 1 || axis.strides[0] == axis.strides[1]);
            let is_apart = || {
                let (read, written) = (addresses(source, &axes, 0), addresses(target, &axes, 1));
                read.end <= written.start || written.end <= read.start
            };
            if !(is_in_place || is_apart()) || !(out.is_contiguous() || are_distinct(&axes)) {
                return None;
            }
        }
        // SAFETY: the elements are aligned. Those of `out` can be written, are distinct, and are
        // those of `x` or none of them. As in NumPy itself, an array that two threads use at once is
        // the caller's race.
        let arrays = unsafe { Arrays::new(source, self.out.and(Some(target)), axes) };
        let norms = self.wanted.then(|| PyArray1::<RealOf<S>>::zeros(py, arrays.count(), false));
        // SAFETY: the array of norms is new.
        let places = norms.as_ref().and_then(|norms| unsafe { norms.as_slice_mut() }.ok());
        let work = move || normalize(arrays, places);
        if x.len() < LEAST_LEN_WITHOUT_GIL {
            work()
        } else {
            py.detach(work)
        };
        Some(norms.map_or_else(|| py.None(), |norms| norms.into_any().unbind()))
    }
}

/// The first element, if it is aligned and every stride is a whole number of elements.
fn first<S>(array: &Array<'_>) -> Option<*mut S> {
    // SAFETY: it is an array.
    let first = unsafe { (*array.as_array_ptr()).fields.data }.cast::<S>();
    let is_whole =
        |(&len, &stride): (&usize, &isize)| len < 2 || stride % size_of::<S>() as isize == 0;
    (first.is_aligned() && array.shape().iter().zip(array.strides()).all(is_whole)).then_some(first)
}

/// The addresses that the source (0) or the target (1) spans. It is not empty.
fn addresses<S>(first: *mut S, axes: &[Axis], array: usize) -> Range<*mut S> {
    let reaches = axes.iter().map(|axis| (axis.len as isize - 1) * axis.strides[array]);
    let (below, above) =
        reaches.fold((0, 1), |(below, above), reach| (below + reach.min(0), above + reach.max(0)));
    first.wrapping_offset(below)..first.wrapping_offset(above)
}

/// Whether each stride of the target steps over all that the shorter ones reach, so that no two of
/// its elements are one.
fn are_distinct(axes: &[Axis]) -> bool {
    let mut axes = Vec::from_iter(
        axes.iter()
            .filter(|axis| axis.len > 1)
            .map(|axis| (axis.strides[1].unsigned_abs(), axis.len)),
    );
    axes.sort_unstable();
    axes.into_iter()
        .try_fold(0, |reach, (stride, len)| (stride > reach).then_some(reach + stride * (len - 1)))
        .is_some()
}
