//! Normalisation along an axis.

use std::cmp::Reverse;

use ndarray::{Array, ArrayViewMut, ArrayViewMutD, Axis, Dimension, RemoveAxis};

use super::{Error, IntoViewMut};
use crate::{Real, Scalar, factor, normalize_columns, normalize_rows};

/// A matrix with fewer elements does not repay setting up its columns' sums.
const LEAST_FOR_COLUMNS: usize = 256;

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
    along(checked(x.into_view_mut(), axis)?.into_dyn(), axis, None);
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
    let x = checked(x.into_view_mut(), axis)?;
    let mut norms = Array::zeros(x.raw_dim().remove_axis(axis));
    along(x.into_dyn(), axis, Some(norms.view_mut().into_dyn().insert_axis(axis)));
    Ok(norms)
}

fn checked<T, D: Dimension>(
    x: ArrayViewMut<'_, T, D>,
    Axis(axis): Axis,
) -> Result<ArrayViewMut<'_, T, D>, Error> {
    if axis < x.ndim() { Ok(x) } else { Err(Error::Axis { axis, axes: x.ndim() }) }
}

/// `norms` has the shape of `x`, but length 1 along `axis`.
fn along<T: Scalar>(
    mut x: ArrayViewMutD<'_, T>,
    Axis(axis): Axis,
    mut norms: Option<ArrayViewMutD<'_, T::Real>>,
) {
    if x.is_empty() {
        return;
    }
    // Both are turned so that the indices of `x` run in the order of memory.
    for k in (0..x.ndim()).map(Axis) {
        if x.stride_of(k) < 0 {
            x.invert_axis(k);
            norms.iter_mut().for_each(|norms| norms.invert_axis(k));
        }
    }
    let mut order = Vec::from_iter(0..x.ndim());
    order.sort_by_key(|&k| Reverse(x.strides()[k]));
    let axis = order.iter().position(|&k| k == axis).expect("the axis was checked");
    let mut norms = norms.map(|norms| norms.permuted_axes(&order[..]));
    let x = x.permuted_axes(&order[..]);

    let mut in_order = norms.as_ref().map(|norms| vec![T::Real::narrow(0.0); norms.len()]);
    in_memory_order(x, axis, in_order.as_deref_mut());
    for (norms, in_order) in norms.iter_mut().zip(in_order) {
        norms.iter_mut().zip(in_order).for_each(|(place, norm)| *place = norm);
    }
}

fn in_memory_order<T: Scalar>(
    mut x: ArrayViewMutD<'_, T>,
    axis: usize,
    mut norms: Option<&mut [T::Real]>,
) {
    const FITS: &str = "the sizes are those of the array";
    let (len, stride) = (x.shape()[axis], x.strides()[axis]);
    let width: usize = x.shape()[axis + 1..].iter().product();
    let mut next_norms =
        |count: usize| norms.as_mut().and_then(|norms| norms.split_off_mut(..count));
    match x.as_slice_mut() {
        Some(rows) if width == 1 => normalize_rows(rows, len, norms).expect(FITS),
        Some(matrices) if len * width >= LEAST_FOR_COLUMNS => {
            for matrix in matrices.chunks_mut(len * width) {
                normalize_columns(matrix, width, next_norms(width)).expect(FITS);
            }
        }
        _ => {
            for mut lane in x.lanes_mut(Axis(axis)) {
                // SAFETY: a mutable view borrows its elements exclusively, and they are distinct.
                let norm = factor::nearest::normalize(unsafe {
                    crate::arrays::lane(lane.as_mut_ptr(), (len, stride))
                });
                next_norms(1).into_iter().for_each(|place| place[0] = norm);
            }
        }
    }
}
