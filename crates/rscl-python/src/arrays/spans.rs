//! Where the elements of an array lie.

#![allow(unsafe_code)]

use std::ops::Range;

use numpy::PyUntypedArray;
use numpy::prelude::*;
use pyo3::prelude::*;

pub(crate) type Array<'py> = Bound<'py, PyUntypedArray>;

pub(crate) fn first(array: &Array<'_>) -> *mut u8 {
    // SAFETY: it is an array.
    unsafe { (*array.as_array_ptr()).fields.data }.cast()
}

/// The length and the stride of each axis that has several elements.
pub(crate) fn long_axes(array: &Array<'_>) -> impl Iterator<Item = (usize, isize)> {
    array.shape().iter().copied().zip(array.strides().iter().copied()).filter(|&(len, _)| len > 1)
}

/// The addresses that it spans. It is not empty.
pub(crate) fn addresses(array: &Array<'_>) -> Range<*mut u8> {
    let reaches = long_axes(array).map(|(len, stride)| (len as isize - 1) * stride);
    let size = array.dtype().itemsize() as isize;
    let (below, above) = reaches
        .fold((0, size), |(below, above), reach| (below + reach.min(0), above + reach.max(0)));
    first(array).wrapping_offset(below)..first(array).wrapping_offset(above)
}

/// Whether each stride steps over all that the shorter ones reach, so that no two elements overlap.
pub(crate) fn are_distinct(array: &Array<'_>) -> bool {
    let mut axes =
        Vec::from_iter(long_axes(array).map(|(len, stride)| (stride.unsigned_abs(), len)));
    axes.sort_unstable();
    let step = |reach, (stride, len)| (stride >= reach).then_some(reach + stride * (len - 1));
    axes.into_iter().try_fold(array.dtype().itemsize(), step).is_some()
}

/// Whether the two lie in ranges of addresses that do not meet.
pub(crate) fn are_apart(x: &Array<'_>, y: &Array<'_>) -> bool {
    x.is_empty()
        || y.is_empty()
        || addresses(x).end <= addresses(y).start
        || addresses(y).end <= addresses(x).start
}
