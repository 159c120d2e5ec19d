//! Norms and unit vectors along any axes of an array, as it lies.

#![allow(unsafe_code)]

use std::ops::Range;

use numpy::prelude::*;
use numpy::{Element, PyArrayDyn, PyUntypedArray};
use pyo3::prelude::*;
use rscl::Real;
use rscl_norm::{Axis, Elements};
use rscl_simd::Cpu;

use crate::arrays::casts::{Brain, Half, Stored, Truth};
use crate::arrays::dtype::Part;
use crate::arrays::gil::without_gil;
use crate::arrays::memory::check_room;
use crate::arrays::slices::check_writeable;

/// Shorter arrays keep the GIL: taking it back from a busy thread costs far more than their work.
const LEAST_LEN_WITHOUT_GIL: usize = 4096;

type Array<'py> = Bound<'py, PyUntypedArray>;

/// Finds the norms along the axes that have a bit in `summed`, and writes the unit vectors to `out`
/// if there is one. It returns the norms unless `keepdims` is `None`.
///
/// It returns `NotImplemented`, with nothing written, for arrays that would have to be copied.
#[pyfunction]
pub(crate) fn normalize<'py>(
    x: &Array<'py>,
    out: Option<&Array<'py>>,
    summed: u64,
    keepdims: Option<bool>,
) -> PyResult<Py<PyAny>> {
    check_room(x.py())?;
    out.map(check_writeable).transpose()?;
    let (call, y) = (Call { x, out, summed, keepdims }, out.unwrap_or(x));
    let (Some((from, is_complex)), Some((to, is_also_complex))) = (Part::of(x)?, Part::of(y)?)
    else {
        return Ok(x.py().NotImplemented());
    };
    if is_complex != is_also_complex || x.shape() != y.shape() || !call.is_sound(is_complex) {
        return Ok(x.py().NotImplemented());
    }
    let (read, written) = (first(x), first(y));
    match (single_source(from, read), double_source(from, read)) {
        (Some(source), _) => call.run(source, single_target(to, written), is_complex),
        (_, Some(source)) => call.run(source, double_target(to, written), is_complex),
        _ => Ok(x.py().NotImplemented()),
    }
}

fn single_source(part: Part, first: *mut u8) -> Option<Elements<f32>> {
    Some(match part {
        Part::Single => Elements::at::<f32>(first.cast()),
        Part::Half => Elements::read_as::<Half>(first.cast()),
        Part::Brain => Elements::read_as::<Brain>(first.cast()),
        _ => return None,
    })
}

fn double_source(part: Part, first: *mut u8) -> Option<Elements<f64>> {
    Some(match part {
        Part::Double => Elements::at::<f64>(first.cast()),
        Part::Truth => Elements::read_as::<Truth>(first.cast()),
        Part::Signed(1) => Elements::read_as::<Stored<i8>>(first.cast()),
        Part::Signed(2) => Elements::read_as::<Stored<i16>>(first.cast()),
        Part::Signed(4) => Elements::read_as::<Stored<i32>>(first.cast()),
        Part::Signed(8) => Elements::read_as::<Stored<i64>>(first.cast()),
        Part::Unsigned(1) => Elements::read_as::<Stored<u8>>(first.cast()),
        Part::Unsigned(2) => Elements::read_as::<Stored<u16>>(first.cast()),
        Part::Unsigned(4) => Elements::read_as::<Stored<u32>>(first.cast()),
        Part::Unsigned(8) => Elements::read_as::<Stored<u64>>(first.cast()),
        _ => return None,
    })
}

fn single_target(to: Part, first: *mut u8) -> Option<Elements<f32>> {
    Some(match to {
        Part::Half => Elements::written_as::<Half>(first.cast()),
        Part::Brain => Elements::written_as::<Brain>(first.cast()),
        Part::Single => Elements::at::<f32>(first.cast()),
        Part::Double => Elements::written_as::<f64>(first.cast()),
        _ => return None,
    })
}

fn double_target(to: Part, first: *mut u8) -> Option<Elements<f64>> {
    Some(match to {
        Part::Half => Elements::written_as::<Half>(first.cast()),
        Part::Brain => Elements::written_as::<Brain>(first.cast()),
        Part::Single => Elements::written_as::<f32>(first.cast()),
        Part::Double => Elements::at::<f64>(first.cast()),
        _ => return None,
    })
}

struct Call<'a, 'py> {
    x: &'a Array<'py>,
    out: Option<&'a Array<'py>>,
    summed: u64,
    keepdims: Option<bool>,
}

impl Call<'_, '_> {
    /// Whether every part is aligned, and `out` has distinct elements: those of `x`, or none of them.
    fn is_sound(&self, is_complex: bool) -> bool {
        let is_aligned = |array: &Array<'_>| {
            let size = array.dtype().itemsize() >> usize::from(is_complex);
            first(array).addr().is_multiple_of(size)
                && long_axes(array).all(|(_, stride)| stride.unsigned_abs().is_multiple_of(size))
        };
        let (x, Some(out)) = (self.x, self.out.filter(|out| !out.is_empty())) else {
            return is_aligned(self.x);
        };
        let (read, written) = (addresses(x), addresses(out));
        let is_in_place = read == written && long_axes(x).eq(long_axes(out));
        let is_apart = read.end <= written.start || written.end <= read.start;
        is_aligned(x)
            && is_aligned(out)
            && (is_in_place || is_apart)
            && (out.is_contiguous() || are_distinct(out))
    }

    fn run<R: Real + Element>(
        &self,
        source: Elements<R>,
        target: Option<Elements<R>>,
        is_complex: bool,
    ) -> PyResult<Py<PyAny>> {
        let (x, out, py) = (self.x, self.out.unwrap_or(self.x), self.x.py());
        if self.out.is_some() && target.is_none() {
            return Ok(py.NotImplemented());
        }
        let axes = (0..x.ndim()).map(|k| {
            Axis::new(x.shape()[k], self.summed >> k & 1 == 1, [x.strides()[k], out.strides()[k]])
        });
        // SAFETY: the arrays have these types, and `is_sound` has checked their layout. As in NumPy
        // itself, an array that two threads use at once is the caller's race.
        let array = unsafe {
            rscl_norm::Array::from_raw_parts(source, self.out.and(target), is_complex, axes)
        };
        let shape = self.keepdims.map(|keepdims| {
            let len = |(k, &len): (usize, &usize)| {
                if self.summed >> k & 1 == 1 { keepdims.then_some(1) } else { Some(len) }
            };
            Vec::from_iter(x.shape().iter().enumerate().filter_map(len))
        });
        with_norms(py, shape.as_deref(), x.len(), move |norms| {
            rscl_norm::of_each_vector(Cpu::best(), array, norms);
            Ok(())
        })
    }
}

/// Runs `work` on `len` elements, with a new array for the norms if they have a `shape`.
pub(crate) fn with_norms<R: Real + Element>(
    py: Python<'_>,
    shape: Option<&[usize]>,
    len: usize,
    work: impl FnOnce(Option<&mut [R]>) -> PyResult<()> + Send,
) -> PyResult<Py<PyAny>> {
    let norms = shape.map(|shape| new_array::<R>(py, shape)).transpose()?;
    // SAFETY: the array of norms is new.
    let places = norms.as_ref().and_then(|norms| unsafe { norms.as_slice_mut() }.ok());
    let work = || work(places);
    // SAFETY: being `Send`, it holds no object that needs the GIL.
    if len < LEAST_LEN_WITHOUT_GIL { work() } else { unsafe { without_gil(py, work) } }?;
    Ok(norms.map_or_else(|| py.None(), |norms| norms.into_any().unbind()))
}

/// Unlike the constructors of the `numpy` crate, it does not panic if memory runs out.
pub(crate) fn new_array<'py, R: Element>(
    py: Python<'py>,
    shape: &[usize],
) -> PyResult<Bound<'py, PyArrayDyn<R>>> {
    let (lengths, dtype) = (shape.as_ptr().cast_mut().cast(), R::get_dtype(py).into_dtype_ptr());
    // SAFETY: it takes over the reference to the dtype, and returns such an array or sets an error.
    unsafe {
        let array = numpy::PY_ARRAY_API.PyArray_Empty(py, shape.len() as _, lengths, dtype, 0);
        Ok(Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked())
    }
}

fn first(array: &Array<'_>) -> *mut u8 {
    // SAFETY: it is an array.
    unsafe { (*array.as_array_ptr()).fields.data }.cast()
}

/// The length and the stride of each axis that has several elements.
fn long_axes(array: &Array<'_>) -> impl Iterator<Item = (usize, isize)> {
    array.shape().iter().copied().zip(array.strides().iter().copied()).filter(|&(len, _)| len > 1)
}

/// The addresses that it spans. It is not empty.
fn addresses(array: &Array<'_>) -> Range<*mut u8> {
    let reaches = long_axes(array).map(|(len, stride)| (len as isize - 1) * stride);
    let size = array.dtype().itemsize() as isize;
    let (below, above) = reaches
        .fold((0, size), |(below, above), reach| (below + reach.min(0), above + reach.max(0)));
    first(array).wrapping_offset(below)..first(array).wrapping_offset(above)
}

/// Whether each stride steps over all that the shorter ones reach, so that no two elements overlap.
fn are_distinct(array: &Array<'_>) -> bool {
    let mut axes =
        Vec::from_iter(long_axes(array).map(|(len, stride)| (stride.unsigned_abs(), len)));
    axes.sort_unstable();
    let step = |reach, (stride, len)| (stride >= reach).then_some(reach + stride * (len - 1));
    axes.into_iter().try_fold(array.dtype().itemsize(), step).is_some()
}
