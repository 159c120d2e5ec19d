//! Division of the matrices, columns, rows and views of `faer` 0.24 in place.

use faer::mat::AsMatMut;

use crate::{Plan, Prepared, Scal, Scalar, Scales, default_backend};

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
/// As [`crate::rscl()`].
pub fn rscl<A, T>(a: A, x: impl AsMatMut<T = T>)
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
{
    default_backend::with(|backend| apply(&Plan::new(a), backend, x));
}

/// As [`rscl`], with a plan and a backend of your choice.
#[doc(hidden)]
pub fn apply<A, T>(plan: &Plan<A>, backend: &(impl Scal + ?Sized), x: impl AsMatMut<T = T>)
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
{
    divide(&(plan, backend), x);
}

/// As [`rscl`], with a divisor that is [`Prepared`] for any of the three algorithms.
///
/// # Panics
///
/// With a plan alone, as [`crate::rscl()`].
pub fn divide<T: Scalar>(divisor: &impl Prepared<T>, mut x: impl AsMatMut<T = T>) {
    let x = x.as_mat_mut().as_dyn_mut();
    let axes = [(x.nrows(), x.row_stride()), (x.ncols(), x.col_stride())];
    // SAFETY: a mutable view borrows its elements exclusively, and they are distinct.
    unsafe { super::for_each_lane(x.as_ptr_mut(), axes, |lane| divisor.divide(lane)) };
}
