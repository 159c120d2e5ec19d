//! How an array lies in memory, and so how it is best visited.

use ndarray::{ArrayRef, Axis, Dimension};

/// The axis along which threads share an array: the outermost that is long, or else the longest.
pub(super) fn outer_axis<T, D: Dimension>(x: &ArrayRef<T, D>) -> Option<Axis> {
    const LONG: usize = 32;
    (0..x.ndim()).max_by_key(|&k| (x.shape()[k].min(LONG), x.strides()[k].unsigned_abs())).map(Axis)
}

/// The axis whose lanes are the best to run along, unless there is no axis.
pub(super) fn inner_axis<T, D: Dimension>(x: &ArrayRef<T, D>) -> Option<Axis> {
    (0..x.ndim()).min_by_key(|&k| crate::arrays::cost((x.shape()[k], x.strides()[k]))).map(Axis)
}

/// The elements of two arrays of one shape, if both lie in the same order with no gaps.
pub(super) fn in_same_order<'a, A, T, D: Dimension>(
    a: &'a ArrayRef<A, D>,
    x: &'a mut ArrayRef<T, D>,
) -> Option<(&'a [A], &'a mut [T])> {
    let is_alike = (0..x.ndim()).all(|k| x.shape()[k] == 1 || x.strides()[k] == a.strides()[k]);
    a.as_slice_memory_order().zip(x.as_slice_memory_order_mut()).filter(|_| is_alike)
}
