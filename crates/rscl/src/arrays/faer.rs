//! Division and normalisation of the matrices, columns, rows and views of `faer` 0.24 in place.

use faer::ColMut;
use faer::mat::{AsMatMut, AsMatRef, MatRef};
use rscl_norm::{COLUMNS, ROWS, WHOLE};

use super::unit::norms;
use crate::{Plan, Prepared, Scalar, Scales, Strided, default_backend};

/// Divides every element of `x` by `a`, with one plan and no copy, whatever the strides.
///
/// ```
/// let mut m = faer::mat![[2.0, 4.0], [6.0, 8.0]];
/// rscl::faer::rscl(2.0, &mut m);
/// rscl::faer::rscl(0.5, m.row_mut(1));
/// assert_eq!([m[(0, 0)], m[(0, 1)], m[(1, 0)], m[(1, 1)]], [1.0, 2.0, 6.0, 8.0]);
/// ```
///
/// # Panics
///
/// As [`rscl::rscl`](crate::rscl()).
pub fn rscl<A, T>(a: A, x: impl AsMatMut<T = T>)
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
{
    default_backend::with(|backend| divide(&(&Plan::new(a), backend), x));
}

/// As [`rscl`], with a divisor that is [`Prepared`] for any of the three algorithms.
///
/// # Panics
///
/// With a plan alone, as [`rscl::rscl`](crate::rscl()).
pub fn divide<T: Scalar>(divisor: &(impl Prepared<T> + ?Sized), mut x: impl AsMatMut<T = T>) {
    let x = x.as_mat_mut().as_dyn_mut();
    let axes = axes(x.as_ref());
    // SAFETY: a mutable view borrows its elements exclusively, and they are distinct.
    unsafe { super::for_each_lane(x.as_ptr_mut(), axes, |lane| divisor.divide(lane)) };
}

/// A column, or a transposed row, for [`larfg`](crate::factor::larfg) and whatever else takes a
/// [`Strided`]. Its elements are in the order of their addresses, so a reversed view is turned round.
///
/// ```
/// let mut m = faer::mat![[3.0, 9.0], [4.0, 9.0]];
/// let reflector = rscl::factor::nearest::larfg(m[(0, 0)], rscl::faer::strided(m.get_mut(1.., 0)));
/// assert_eq!((reflector.beta, m[(1, 0)]), (-5.0, 0.5));
/// ```
pub fn strided<T>(x: ColMut<'_, T>) -> Strided<'_, T> {
    let axis = (x.nrows(), x.row_stride());
    // SAFETY: a mutable view borrows its elements exclusively, and they are distinct.
    unsafe { super::lane(x.as_ptr_mut(), axis) }
}

/// The [norm](crate::norm()) of all of `x`, which for a matrix is the Frobenius norm.
pub fn norm<T: Scalar>(x: impl AsMatRef<T = T>) -> T::Real {
    read(x, WHOLE)[0]
}

/// The [norm](crate::norm()) of each row.
pub fn norm_rows<T: Scalar>(x: impl AsMatRef<T = T>) -> Vec<T::Real> {
    read(x, ROWS)
}

/// The [norm](crate::norm()) of each column.
pub fn norm_columns<T: Scalar>(x: impl AsMatRef<T = T>) -> Vec<T::Real> {
    read(x, COLUMNS)
}

/// Scales all of `x` to unit length, as [`rscl::normalize`](crate::normalize) does, and returns the norm that it had.
pub fn normalize<T: Scalar>(x: impl AsMatMut<T = T>) -> T::Real {
    write(x, WHOLE)[0]
}

/// Scales each row to unit length, and returns the norms that they had.
///
/// ```
/// let mut m = faer::mat![[3.0, 4.0], [0.0, 49.0]];
/// assert_eq!(rscl::faer::normalize_rows(&mut m), [5.0, 49.0]);
/// assert_eq!([m[(0, 0)], m[(0, 1)], m[(1, 1)]], [0.6, 0.8, 1.0]);
/// ```
pub fn normalize_rows<T: Scalar>(x: impl AsMatMut<T = T>) -> Vec<T::Real> {
    write(x, ROWS)
}

/// Scales each column to unit length, and returns the norms that they had.
pub fn normalize_columns<T: Scalar>(x: impl AsMatMut<T = T>) -> Vec<T::Real> {
    write(x, COLUMNS)
}

fn read<T: Scalar>(x: impl AsMatRef<T = T>, summed: [bool; 2]) -> Vec<T::Real> {
    let x = x.as_mat_ref().as_dyn();
    // SAFETY: a view borrows its elements.
    unsafe { norms(x.as_ptr(), None, axes(x), summed) }
}

fn write<T: Scalar>(mut x: impl AsMatMut<T = T>, summed: [bool; 2]) -> Vec<T::Real> {
    let x = x.as_mat_mut().as_dyn_mut();
    let (first, axes) = (x.as_ptr_mut(), axes(x.as_ref()));
    // SAFETY: a mutable view borrows its elements exclusively, and they are distinct.
    unsafe { norms(first, Some(first), axes, summed) }
}

fn axes<T>(x: MatRef<'_, T>) -> [super::Axis; 2] {
    [(x.nrows(), x.row_stride()), (x.ncols(), x.col_stride())]
}
