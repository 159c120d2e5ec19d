//! The norms and unit vectors of a matrix with any two strides.

use rscl_norm::Array;
use rscl_simd::Cpu;

use super::Axis;
use crate::Scalar;

/// The norms of the vectors, which are also divided by them if there is a `target`.
///
/// # Safety
///
/// The elements along `axes` from `first` are borrowed. A target is `first`, and then they are
/// distinct and borrowed exclusively.
pub(super) unsafe fn norms<T: Scalar>(
    first: *const T,
    target: Option<*mut T>,
    axes: [Axis; 2],
    summed: [bool; 2],
) -> Vec<T::Real> {
    let count = (0..2).filter(|&k| !summed[k]).map(|k| axes[k].0).product();
    let axes = (0..2).map(|k| (axes[k].0, summed[k], [axes[k].1; 2]));
    let mut norms = vec![crate::Real::narrow(0.0); count];
    // SAFETY: the caller's promise.
    let x = unsafe { Array::of_elements(first, target, axes) };
    rscl_norm::of_each_vector(Cpu::best(), x, Some(&mut norms));
    norms
}
