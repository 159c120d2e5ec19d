//! The same routines with correctly rounded divisions, which use no backend.

use rscl_factor::NEAREST;

use super::{Error, Reflector, Shape, Status, checked};
use crate::{Scalar, Strided};

/// As [`factor::getf2`](super::getf2), on a **column-major** matrix. A row that equals the pivot's gets the
/// multiplier 1 exactly, so a square matrix with two equal rows has a zero pivot at every order,
/// unless the elimination overflows and leaves an infinity or a NaN in the factors.
///
/// ```
/// use rscl::factor::{Shape, Status, nearest};
///
/// let status = nearest::getf2(Shape::new(2, 2), &mut [49.0, 49.0, 1.0, 1.0], &mut [0; 2]);
/// assert_eq!(status, Ok(Status::ZeroPivot(1)));
/// ```
///
/// # Errors
///
/// As [`factor::getf2`](super::getf2).
pub fn getf2<T: Scalar>(shape: Shape, a: &mut [T], pivots: &mut [usize]) -> Result<Status, Error> {
    checked::getf2(NEAREST, shape, a, pivots)
}

/// As [`factor::solve`](super::solve), with **column-major** factors.
///
/// ```
/// use rscl::factor::{Shape, nearest};
///
/// let (shape, mut a, mut pivots) = (Shape::new(2, 2), [1.0, 2.0, 3.0, 4.0], [0; 2]);
/// let _ = nearest::getf2(shape, &mut a, &mut pivots).unwrap();
/// let mut b = [7.0, 10.0];
/// nearest::solve(shape, &a, &pivots, &mut b).unwrap();
/// assert_eq!(b, [1.0, 2.0]);
/// ```
///
/// # Errors
///
/// As [`factor::solve`](super::solve).
pub fn solve<T: Scalar>(
    shape: Shape,
    factors: &[T],
    pivots: &[usize],
    b: &mut [T],
) -> Result<(), Error> {
    checked::solve(NEAREST, shape, factors, pivots, b)
}

/// As [`factor::larfg`](super::larfg).
///
/// ```
/// let mut x = [4.0];
/// let reflector = rscl::factor::nearest::larfg(3.0, x.as_mut_slice().into());
/// assert_eq!((reflector.beta, reflector.tau, x), (-5.0, 1.6, [0.5]));
/// ```
pub fn larfg<T: Scalar>(alpha: T, x: Strided<'_, T>) -> Reflector<T> {
    rscl_factor::larfg(NEAREST, alpha, x)
}
