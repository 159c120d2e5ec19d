//! Norms and unit vectors along an axis.

use ndarray::{Array, ArrayRef, Axis, Dimension, RemoveAxis};
use rscl_norm::array::{self, Arrays};

use super::{Error, IntoViewMut};
use crate::Scalar;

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
    let arrays = unsafe { Arrays::new(x.as_ptr(), None, axes(x, x, axis)?) };
    Ok(with_norms(arrays, x.raw_dim().remove_axis(axis)))
}

/// Scales each vector along `axis` to unit length, as [`crate::normalize`] does. Along `Axis(1)` of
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
    in_place(&mut x.into_view_mut(), axis)?.normalize(None);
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
    let arrays = in_place(&mut x, axis)?;
    Ok(with_norms(arrays, x.raw_dim().remove_axis(axis)))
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
    if x.shape() != y.shape() {
        return Err(Error::Shape { source: x.shape().to_vec(), target: y.shape().to_vec() });
    }
    // SAFETY: `x` is borrowed, and `y` borrows other, distinct elements exclusively.
    unsafe { Arrays::new(x.as_ptr(), Some(y.as_mut_ptr()), axes(x, &y, axis)?) }.normalize(None);
    Ok(())
}

/// The caller uses the result before it touches the elements of `x` again.
fn in_place<T: Scalar, D: Dimension>(
    x: &mut ArrayRef<T, D>,
    axis: Axis,
) -> Result<Arrays<T>, Error> {
    let first = x.as_mut_ptr();
    // SAFETY: a mutable view borrows its elements exclusively, and they are distinct.
    Ok(unsafe { Arrays::new(first, Some(first), axes(x, x, axis)?) })
}

fn axes<T, D: Dimension>(
    x: &ArrayRef<T, D>,
    y: &ArrayRef<T, D>,
    Axis(axis): Axis,
) -> Result<Vec<array::Axis>, Error> {
    let describe = |k: usize| array::Axis {
        len: x.shape()[k],
        is_summed: k == axis,
        strides: [x.strides()[k], y.strides()[k]],
    };
    let axes = x.ndim();
    if axis < axes {
        Ok((0..axes).map(describe).collect())
    } else {
        Err(Error::Axis { axis, axes })
    }
}

fn with_norms<T: Scalar, D: Dimension>(arrays: Arrays<T>, shape: D) -> Array<T::Real, D> {
    let mut norms = Array::zeros(shape);
    arrays.normalize(norms.as_slice_mut());
    norms
}
