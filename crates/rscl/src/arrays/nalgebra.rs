//! Division and normalisation of the matrices, vectors and views of `nalgebra` 0.35 in place.

use nalgebra::{Dim, Matrix, RawStorage, RawStorageMut};
use rscl_norm::{COLUMNS, ROWS, WHOLE};

use super::unit::norms;
use crate::{Plan, Prepared, Scalar, Scales, default_backend};

/// Divides every element of `x` by `a`, with one plan and no copy, whatever the strides.
///
/// ```
/// use nalgebra::Matrix2;
///
/// let mut m = Matrix2::new(2.0, 4.0, 6.0, 8.0);
/// rscl::nalgebra::rscl(2.0, &mut m);
/// rscl::nalgebra::rscl(0.5, &mut m.row_mut(1));
/// assert_eq!(m, Matrix2::new(1.0, 2.0, 6.0, 8.0));
/// ```
///
/// # Panics
///
/// As [`rscl::rscl`](crate::rscl()).
pub fn rscl<A, T, R, C, S>(a: A, x: &mut Matrix<T, R, C, S>)
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
    R: Dim,
    C: Dim,
    S: RawStorageMut<T, R, C>,
{
    default_backend::with(|backend| divide(&(&Plan::new(a), backend), x));
}

/// As [`rscl`], with a divisor that is [`Prepared`] for any of the three algorithms.
///
/// # Panics
///
/// With a plan alone, as [`rscl::rscl`](crate::rscl()).
pub fn divide<T, R, C, S>(divisor: &(impl Prepared<T> + ?Sized), x: &mut Matrix<T, R, C, S>)
where
    T: Scalar,
    R: Dim,
    C: Dim,
    S: RawStorageMut<T, R, C>,
{
    let axes = axes(x);
    // SAFETY: mutable storage borrows its elements exclusively, and they are distinct.
    unsafe { super::for_each_lane(x.as_mut_ptr(), axes, |lane| divisor.divide(lane)) };
}

/// The [norm](crate::norm()) of all of `x`, which for a matrix is the Frobenius norm.
pub fn norm<T: Scalar, R: Dim, C: Dim>(x: &Matrix<T, R, C, impl RawStorage<T, R, C>>) -> T::Real {
    read(x, WHOLE)[0]
}

/// The [norm](crate::norm()) of each row.
pub fn norm_rows<T: Scalar, R: Dim, C: Dim>(
    x: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
) -> Vec<T::Real> {
    read(x, ROWS)
}

/// The [norm](crate::norm()) of each column.
pub fn norm_columns<T: Scalar, R: Dim, C: Dim>(
    x: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
) -> Vec<T::Real> {
    read(x, COLUMNS)
}

/// Scales all of `x` to unit length, as [`rscl::normalize`](crate::normalize) does, and returns the norm that it had.
pub fn normalize<T: Scalar, R: Dim, C: Dim>(
    x: &mut Matrix<T, R, C, impl RawStorageMut<T, R, C>>,
) -> T::Real {
    write(x, WHOLE)[0]
}

/// Scales each row to unit length, and returns the norms that they had.
///
/// ```
/// let mut m = nalgebra::Matrix2::new(3.0, 4.0, 0.0, 49.0);
/// assert_eq!(rscl::nalgebra::normalize_rows(&mut m), [5.0, 49.0]);
/// assert_eq!(m, nalgebra::Matrix2::new(0.6, 0.8, 0.0, 1.0));
/// ```
pub fn normalize_rows<T: Scalar, R: Dim, C: Dim>(
    x: &mut Matrix<T, R, C, impl RawStorageMut<T, R, C>>,
) -> Vec<T::Real> {
    write(x, ROWS)
}

/// Scales each column to unit length, and returns the norms that they had.
pub fn normalize_columns<T: Scalar, R: Dim, C: Dim>(
    x: &mut Matrix<T, R, C, impl RawStorageMut<T, R, C>>,
) -> Vec<T::Real> {
    write(x, COLUMNS)
}

fn read<T: Scalar, R: Dim, C: Dim>(
    x: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
    summed: [bool; 2],
) -> Vec<T::Real> {
    // SAFETY: storage borrows its elements.
    unsafe { norms(x.as_ptr(), None, axes(x), summed) }
}

fn write<T: Scalar, R: Dim, C: Dim>(
    x: &mut Matrix<T, R, C, impl RawStorageMut<T, R, C>>,
    summed: [bool; 2],
) -> Vec<T::Real> {
    let (axes, first) = (axes(x), x.as_mut_ptr());
    // SAFETY: mutable storage borrows its elements exclusively, and they are distinct.
    unsafe { norms(first, Some(first), axes, summed) }
}

fn axes<T, R: Dim, C: Dim>(x: &Matrix<T, R, C, impl RawStorage<T, R, C>>) -> [super::Axis; 2] {
    let (row_stride, column_stride) = x.strides();
    [(x.nrows(), row_stride as isize), (x.ncols(), column_stride as isize)]
}
