//! The memory of a NumPy array, as the vectors that rscl works on.
//!
//! As in NumPy itself, an array that two threads use at once is the caller's race. The `numpy`
//! crate's borrow flags are not used: they would refuse threads that share a matrix by columns.

#![allow(unsafe_code)]

use std::ops::Range;
use std::slice;

use ndarray::{ArrayViewMutD, ShapeBuilder};
use numpy::Element;
use numpy::prelude::*;
use pyo3::prelude::*;
use rscl::{Scalar, Strided};

use crate::array::{self, Array};

/// The elements to work on. Those changed in place come in no particular order.
pub(crate) enum Vectors<'a, T> {
    /// In place, evenly spaced.
    Lane(Strided<'a, T>),
    /// In place, along several axes.
    Lanes(ArrayViewMutD<'a, T>),
    /// From the first slice to the second.
    Into(&'a [T], &'a mut [T]),
}

/// An array whose elements are distinct, aligned, writeable and of type `T`.
pub(crate) struct Target<'py, T> {
    array: Array<'py>,
    lowest: *mut T,
    /// The length and stride of each axis, in elements. Empty if the array is contiguous.
    axes: Vec<(usize, usize)>,
}

impl<'py, T: Scalar + Element> Target<'py, T> {
    pub(crate) fn new(array: &Array<'py>) -> Option<Self> {
        if !holds::<T>(array) || !array::is_writeable(array) {
            return None;
        }
        let axes = if array.is_contiguous() { Vec::new() } else { merged_axes::<T>(array)? };
        let lowest = array::data(array).with_addr(extent(array).start).cast();
        Some(Self { array: array.clone(), lowest, axes })
    }

    pub(crate) fn array(&self) -> &Array<'py> {
        &self.array
    }

    pub(crate) fn is_one_lane(&self) -> bool {
        self.axes.len() <= 1
    }

    pub(crate) fn in_place(&mut self) -> Vectors<'_, T> {
        let (len, stride) = match self.axes[..] {
            _ if self.array.is_empty() => return Vectors::Lane(<&mut [T]>::default().into()),
            [] => (self.array.len(), 1),
            [axis] => axis,
            _ => {
                let (shape, strides): (Vec<_>, Vec<_>) = self.axes.iter().copied().unzip();
                // SAFETY: these are the array's own elements, which `new` showed to be distinct.
                return Vectors::Lanes(unsafe {
                    ArrayViewMutD::from_shape_ptr(shape.strides(strides), self.lowest)
                });
            }
        };
        // SAFETY: as for the view above.
        Vectors::Lane(unsafe { Strided::from_raw_parts(self.lowest, len, stride) })
    }

    /// The elements of `x` and its own as slices, if they are apart and lie in the same order.
    pub(crate) fn beside<'a>(&'a mut self, x: &'a Array<'py>) -> Option<(&'a [T], &'a mut [T])> {
        let y = &self.array;
        let in_same_order = x.is_c_contiguous() && y.is_c_contiguous()
            || x.is_fortran_contiguous() && y.is_fortran_contiguous();
        let fits = in_same_order && x.shape() == y.shape() && !x.is_empty();
        // SAFETY: both are contiguous, aligned, of this type and length, and apart. Whatever bits a
        // new array has from NumPy are numbers.
        (fits && holds::<T>(x) && !may_overlap(x, y)).then(|| unsafe {
            let len = x.len();
            (
                slice::from_raw_parts(array::data(x).cast(), len),
                slice::from_raw_parts_mut(self.lowest, len),
            )
        })
    }
}

fn holds<T: Element>(array: &Array<'_>) -> bool {
    array.is_aligned() && array.dtype().is_equiv_to(&T::get_dtype(array.py()))
}

/// The fewest axes that reach the same elements, or `None` if two elements may share memory or a
/// stride is no whole number of them.
fn merged_axes<T>(array: &Array<'_>) -> Option<Vec<(usize, usize)>> {
    let mut axes = Vec::from_iter(axes(array).filter(|&(len, _)| len > 1));
    axes.sort_by_key(|&(_, bytes)| bytes.unsigned_abs());
    let (mut merged, mut span) = (Vec::<(usize, usize)>::new(), 1);
    for (len, bytes) in axes {
        let stride = bytes.unsigned_abs() / size_of::<T>();
        if !bytes.unsigned_abs().is_multiple_of(size_of::<T>()) || stride < span {
            return None;
        }
        span += (len - 1) * stride;
        match merged.last_mut() {
            Some((inner_len, inner_stride)) if *inner_len * *inner_stride == stride => {
                *inner_len *= len
            }
            _ => merged.push((len, stride)),
        }
    }
    Some(merged)
}

/// The length of each axis, and its stride in bytes.
fn axes<'a>(array: &'a Array<'_>) -> impl Iterator<Item = (usize, isize)> + 'a {
    array.shape().iter().copied().zip(array.strides().iter().copied())
}

/// The addresses from its lowest byte to its highest.
fn extent(array: &Array<'_>) -> Range<usize> {
    let first = array::data(array).addr();
    if array.is_empty() {
        return first..first;
    }
    axes(array).fold(
        first..first + array.dtype().itemsize(),
        |Range { start, end }, (len, bytes)| {
            let reach = (len - 1) * bytes.unsigned_abs();
            if bytes < 0 { start - reach..end } else { start..end + reach }
        },
    )
}

pub(crate) fn may_overlap(x: &Array<'_>, y: &Array<'_>) -> bool {
    let (x, y) = (extent(x), extent(y));
    x.start < y.end && y.start < x.end
}

/// Whether two arrays of one shape are the same elements at the same indices.
pub(crate) fn coincide(x: &Array<'_>, y: &Array<'_>) -> bool {
    x.is(y)
        || array::data(x) == array::data(y)
            && x.dtype().is_equiv_to(&y.dtype())
            && axes(x).zip(axes(y)).all(|(x, y)| x == y || x.0 == 1)
}
