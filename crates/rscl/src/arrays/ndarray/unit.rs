//! Norms and unit vectors along an axis, or of a whole array.

use ndarray::{Array, ArrayRef, Axis, Dimension, RemoveAxis};
use rscl_simd::Cpu;

use super::{Error, IntoViewMut};
use crate::{Real, Scalar};

/// The [norm](crate::norm()) of each vector along `axis`. They have the shape of `x` without that axis.
///
/// ```
/// use ndarray::{Axis, array};
///
/// let m = array![[3.0, 4.0], [0.0, 49.0]];
/// assert_eq!(rscl::ndarray::norm(&m, Axis(1))?, array![5.0, 49.0]);
/// # Ok::<(), rscl::ndarray::Error>(())
/// ```
///
/// # Errors
///
/// If there is no such axis.
pub fn norm<T: Scalar, D: RemoveAxis>(
    x: &ArrayRef<T, D>,
    axis: Axis,
) -> Result<Array<T::Real, D::Smaller>, Error> {
    // SAFETY: `x` is borrowed, and is only read.
    let arrays = unsafe { array(x, None, Some(checked(x, axis)?)) };
    Ok(with_norms(arrays, x.raw_dim().remove_axis(axis)))
}

/// Scales each vector along `axis` to unit length, as [`rscl::normalize`](crate::normalize) does. Along `Axis(1)` of
/// a matrix, those are its rows.
///
/// ```
/// use ndarray::{Axis, array};
///
/// let mut m = array![[3.0, 4.0], [0.0, 49.0]];
/// rscl::ndarray::normalize(&mut m, Axis(1))?;
/// assert_eq!(m, array![[0.6, 0.8], [0.0, 1.0]]);
/// # Ok::<(), rscl::ndarray::Error>(())
/// ```
///
/// # Errors
///
/// If there is no such axis.
pub fn normalize<'a, T: Scalar, D>(x: impl IntoViewMut<'a, T, D>, axis: Axis) -> Result<(), Error> {
    let mut x = x.into_view_mut();
    let axis = checked(&x, axis)?;
    rscl_norm::of_each_vector(Cpu::best(), in_place(&mut x, Some(axis)), None);
    Ok(())
}

/// As [`normalize`], and returns the norms. They have the shape of `x` without that axis.
///
/// # Errors
///
/// If there is no such axis.
pub fn normalize_with_norms<'a, T: Scalar, D, E: RemoveAxis>(
    x: impl IntoViewMut<'a, T, D, Dimension = E>,
    axis: Axis,
) -> Result<Array<T::Real, E::Smaller>, Error> {
    let mut x = x.into_view_mut();
    let shape = x.raw_dim().remove_axis(checked(&x, axis)?);
    Ok(with_norms(in_place(&mut x, Some(axis)), shape))
}

/// As [`normalize`], but leaves `x` alone and writes the unit vectors to `y`.
///
/// ```
/// use ndarray::{Array2, Axis, array};
///
/// let mut y = Array2::zeros((1, 2));
/// rscl::ndarray::normalize_into(&array![[3.0, 4.0]], &mut y, Axis(1))?;
/// assert_eq!(y, array![[0.6, 0.8]]);
/// # Ok::<(), rscl::ndarray::Error>(())
/// ```
///
/// # Errors
///
/// If there is no such axis, or the shapes differ.
pub fn normalize_into<'a, T: Scalar, D, E: Dimension>(
    x: &ArrayRef<T, E>,
    y: impl IntoViewMut<'a, T, D, Dimension = E>,
    axis: Axis,
) -> Result<(), Error> {
    let mut y = y.into_view_mut();
    Error::check_shapes(x.shape(), y.shape())?;
    // SAFETY: `x` is borrowed, and `y` borrows other, distinct elements exclusively.
    let arrays = unsafe { array(x, Some((y.as_mut_ptr(), y.strides())), Some(checked(x, axis)?)) };
    rscl_norm::of_each_vector(Cpu::best(), arrays, None);
    Ok(())
}

/// The [norm](crate::norm()) of all of `x`, which for a matrix is the Frobenius norm.
///
/// ```
/// assert_eq!(rscl::ndarray::norm_whole(&ndarray::array![3.0, 4.0]), 5.0);
/// ```
pub fn norm_whole<T: Scalar, D: Dimension>(x: &ArrayRef<T, D>) -> T::Real {
    // SAFETY: `x` is borrowed, and is only read.
    only_norm(unsafe { array(x, None, None) })
}

/// Scales all of `x` to unit length, as [`rscl::normalize`](crate::normalize) does, and returns the norm that it had.
///
/// ```
/// let mut w = ndarray::array![3.0, 4.0];
/// assert_eq!(rscl::ndarray::normalize_whole(&mut w), 5.0);
/// assert_eq!(w, ndarray::array![0.6, 0.8]);
/// ```
pub fn normalize_whole<'a, T: Scalar, D>(x: impl IntoViewMut<'a, T, D>) -> T::Real {
    only_norm(in_place(&mut x.into_view_mut(), None))
}

fn checked<T, D: Dimension>(x: &ArrayRef<T, D>, axis: Axis) -> Result<Axis, Error> {
    if axis.0 < x.ndim() { Ok(axis) } else { Err(Error::Axis { axis: axis.0, axes: x.ndim() }) }
}

fn in_place<T: Scalar, D: Dimension>(
    x: &mut ArrayRef<T, D>,
    axis: Option<Axis>,
) -> rscl_norm::Array<'_, T::Real> {
    let first = x.as_mut_ptr();
    // SAFETY: a mutable view borrows its elements exclusively, and they are distinct.
    unsafe { array(x, Some((first, x.strides())), axis) }
}

/// The vectors along `axis`, or else all of `x` as one.
///
/// # Safety
///
/// The target, a first element and its strides, is as [`rscl_norm::Array::from_raw_parts`] asks.
unsafe fn array<'a, T: Scalar, D: Dimension>(
    x: &'a ArrayRef<T, D>,
    target: Option<(*mut T, &[isize])>,
    axis: Option<Axis>,
) -> rscl_norm::Array<'a, T::Real> {
    let (first, strides) = target.unzip();
    let strides = [x.strides(), strides.unwrap_or(x.strides())];
    let is_summed = |k| axis.is_none_or(|axis| axis == Axis(k));
    let axes =
        (0..x.ndim()).map(|k| (x.shape()[k], is_summed(k), strides.map(|strides| strides[k])));
    // SAFETY: `x` is borrowed, and the caller vouches for the target.
    unsafe { rscl_norm::Array::of_elements(x.as_ptr(), first, axes) }
}

fn only_norm<R: Real>(x: rscl_norm::Array<'_, R>) -> R {
    let mut norm = [R::zero()];
    rscl_norm::of_each_vector(Cpu::best(), x, Some(&mut norm));
    norm[0]
}

fn with_norms<R: Real, D: Dimension>(x: rscl_norm::Array<'_, R>, shape: D) -> Array<R, D> {
    let mut norms = Array::zeros(shape);
    rscl_norm::of_each_vector(Cpu::best(), x, norms.as_slice_mut());
    norms
}
