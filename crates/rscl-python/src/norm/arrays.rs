//! Norms and unit vectors along any axes of an array, or in ragged rows, as it lies.

#![allow(unsafe_code)]

use numpy::Element;
use numpy::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rscl::Real;
use rscl_norm::{Axis, Elements};
use rscl_simd::{Cast, Cpu};

use crate::arrays::casts::{Brain, Half, Stored, Truth};
use crate::arrays::dtype::Part;
use crate::arrays::gil::without_gil;
use crate::arrays::memory::check_room;
use crate::arrays::slices::{check_writeable, new_array, read, with_integers};
use crate::arrays::spans::{Array, addresses, are_apart, are_distinct, first, long_axes};

/// Finds the norms along the axes that have a bit in `summed`, and writes the unit vectors to `out`
/// if there is one. It returns the norms unless `keepdims` is `None`. With `offsets`, `x` has one
/// axis, which those cut into rows.
///
/// It returns `NotImplemented`, with nothing written, for arrays that would have to be copied.
#[pyfunction(signature = (x, out, summed, keepdims, offsets=None))]
pub(crate) fn normalize<'py>(
    x: &Array<'py>,
    out: Option<&Array<'py>>,
    summed: u64,
    keepdims: Option<bool>,
    offsets: Option<&Array<'py>>,
) -> PyResult<Py<PyAny>> {
    check_room(x.py())?;
    out.map(check_writeable).transpose()?;
    let (call, y) = (Call { x, out, summed, keepdims, offsets }, out.unwrap_or(x));
    let (Some((from, is_complex)), Some((to, is_also_complex))) = (Part::of(x)?, Part::of(y)?)
    else {
        return Ok(x.py().NotImplemented());
    };
    if is_complex != is_also_complex || x.shape() != y.shape() || !call.is_sound(is_complex) {
        return Ok(x.py().NotImplemented());
    }
    let single = |source| call.run::<f32>(source, to, is_complex);
    let (double, first) = (|source| call.run::<f64>(source, to, is_complex), first(x));
    match from {
        Part::Single => single(Elements::at::<f32>(first.cast())),
        Part::Half => single(Elements::read_as::<Half>(first.cast())),
        Part::Brain => single(Elements::read_as::<Brain>(first.cast())),
        Part::Double => double(Elements::at::<f64>(first.cast())),
        Part::Truth => double(Elements::read_as::<Truth>(first.cast())),
        Part::Signed(1) => double(Elements::read_as::<Stored<i8>>(first.cast())),
        Part::Signed(2) => double(Elements::read_as::<Stored<i16>>(first.cast())),
        Part::Signed(4) => double(Elements::read_as::<Stored<i32>>(first.cast())),
        Part::Signed(_) => double(Elements::read_as::<Stored<i64>>(first.cast())),
        Part::Unsigned(1) => double(Elements::read_as::<Stored<u8>>(first.cast())),
        Part::Unsigned(2) => double(Elements::read_as::<Stored<u16>>(first.cast())),
        Part::Unsigned(4) => double(Elements::read_as::<Stored<u32>>(first.cast())),
        Part::Unsigned(_) => double(Elements::read_as::<Stored<u64>>(first.cast())),
    }
}

fn target<R: Real + Cast<Half> + Cast<Brain>>(part: Part, first: *mut u8) -> Option<Elements<R>> {
    Some(match part {
        Part::Half => Elements::written_as::<Half>(first.cast()),
        Part::Brain => Elements::written_as::<Brain>(first.cast()),
        Part::Single => Elements::written_as::<f32>(first.cast()),
        Part::Double => Elements::written_as::<f64>(first.cast()),
        _ => return None,
    })
}

struct Call<'a, 'py> {
    x: &'a Array<'py>,
    out: Option<&'a Array<'py>>,
    summed: u64,
    keepdims: Option<bool>,
    offsets: Option<&'a Array<'py>>,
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
        let is_in_place = addresses(x) == addresses(out) && long_axes(x).eq(long_axes(out));
        is_aligned(x)
            && is_aligned(out)
            && (is_in_place || are_apart(x, out))
            && self.offsets.is_none_or(|offsets| are_apart(offsets, out))
            && (out.is_contiguous() || are_distinct(out))
    }

    fn run<R: Real + Element + Cast<Half> + Cast<Brain>>(
        &self,
        source: Elements<R>,
        to: Part,
        is_complex: bool,
    ) -> PyResult<Py<PyAny>> {
        let (x, out, py) = (self.x, self.out.unwrap_or(self.x), self.x.py());
        let target = target(to, first(out));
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
        let norms = self
            .keepdims
            .map(|keepdims| new_array::<R>(py, &self.shape_of_norms(keepdims)))
            .transpose()?;
        // SAFETY: the array of norms is new.
        let places = norms.as_ref().and_then(|norms| unsafe { norms.as_slice_mut() }.ok());
        let (cpu, len) = (Cpu::best(), x.len());
        // SAFETY: neither work uses a Python object.
        unsafe {
            match self.offsets {
                Some(offsets) => with_integers!(offsets => {
                    without_gil(py, len, || rscl_norm::ragged(cpu, array, offsets, places))
                        .map_err(|error| PyValueError::new_err(format!("bad offsets: {error}")))?
                }),
                None => without_gil(py, len, || rscl_norm::of_each_vector(cpu, array, places)),
            }
        }
        Ok(norms.map_or_else(|| py.None(), |norms| norms.into_any().unbind()))
    }

    fn shape_of_norms(&self, keepdims: bool) -> Vec<usize> {
        if let Some(offsets) = self.offsets {
            return vec![offsets.len().saturating_sub(1)];
        }
        let len = |(k, &len): (usize, &usize)| {
            if self.summed >> k & 1 == 1 { keepdims.then_some(1) } else { Some(len) }
        };
        self.x.shape().iter().enumerate().filter_map(len).collect()
    }
}
