//! Division of the matrices, vectors and views of `nalgebra` 0.35 in place.

use nalgebra::{Dim, Matrix, RawStorageMut};

use crate::{Plan, Prepared, Scal, Scalar, Scales, default_backend};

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
/// As [`crate::rscl()`].
pub fn rscl<A, T, R, C, S>(a: A, x: &mut Matrix<T, R, C, S>)
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
    R: Dim,
    C: Dim,
    S: RawStorageMut<T, R, C>,
{
    default_backend::with(|backend| apply(&Plan::new(a), backend, x));
}

/// As [`rscl`], with a plan and a backend of your choice.
#[doc(hidden)]
pub fn apply<A, T, R, C, S>(
    plan: &Plan<A>,
    backend: &(impl Scal + ?Sized),
    x: &mut Matrix<T, R, C, S>,
) where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
    R: Dim,
    C: Dim,
    S: RawStorageMut<T, R, C>,
{
    divide(&(plan, backend), x);
}

/// As [`rscl`], with a divisor that is [`Prepared`] for any of the three algorithms.
///
/// # Panics
///
/// With a plan alone, as [`crate::rscl()`].
pub fn divide<T, R, C, S>(divisor: &impl Prepared<T>, x: &mut Matrix<T, R, C, S>)
where
    T: Scalar,
    R: Dim,
    C: Dim,
    S: RawStorageMut<T, R, C>,
{
    let (row_stride, column_stride) = x.strides();
    let axes = [(x.nrows(), row_stride as isize), (x.ncols(), column_stride as isize)];
    // SAFETY: mutable storage borrows its elements exclusively, and they are distinct.
    unsafe { super::for_each_lane(x.as_mut_ptr(), axes, |lane| divisor.divide(lane)) };
}
