//! The callers that the algorithm was made for: LU factorisation and Householder reflectors.
//!
//! All are generic over the four element types. They divide through a [`Plan`](crate::Plan) on any
//! backend or, in [`nearest`], with correct rounding.

mod checked;
pub mod nearest;

use rscl_factor::Method;
pub use rscl_factor::{Reflector, Status};
#[doc(inline)]
pub use rscl_scal::MatrixError as Error;

pub use self::checked::Shape;
use crate::{Algorithm, Scal, Scalar, Strided};

/// Factors the **column-major** matrix `a` in place as `P·L·U`, like LAPACK's `?GETF2`.
///
/// A row-major slice, such as that of a default `ndarray`, holds the transpose. `docs/usage.md` has
/// a recipe.
///
/// `U` takes the upper triangle, and `L` the rest without its unit diagonal. At step `k`, row `k` is
/// swapped with row `pivots[k]`, counted from 0: the first with a NaN, or else the first with the
/// largest `|re| + |im|`. A subnormal pivot is not zero.
///
/// # Errors
///
/// If `shape` does not fit `a`, or `pivots` is shorter than `min(rows, columns)`.
pub fn getf2<T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    algorithm: Algorithm,
    shape: Shape,
    a: &mut [T],
    pivots: &mut [usize],
) -> Result<Status, Error> {
    checked::getf2(&Method::Planned(algorithm, backend), shape, a, pivots)
}

/// Overwrites `b` with the solution of `A·x = b`, given the factors and pivots of [`getf2`].
///
/// The factors are **column-major**. Those of a row-major slice solve the transposed system.
///
/// # Errors
///
/// If the matrix is not square, a length does not fit it, a pivot is out of range, or `U` has a
/// zero on its diagonal.
pub fn solve<T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    algorithm: Algorithm,
    shape: Shape,
    factors: &[T],
    pivots: &[usize],
    b: &mut [T],
) -> Result<(), Error> {
    checked::solve(&Method::Planned(algorithm, backend), shape, factors, pivots, b)
}

/// Finds the reflector that takes `(alpha, x)` to `(beta, 0)` with a real `beta`, like LAPACK's
/// `?LARFG`, and overwrites `x` with `v`.
///
/// If `x` is zero and `alpha` real, `H` is the identity. Nothing overflows or underflows on the
/// way: `tau` and `v` are accurate for all finite data, even if `beta` itself is too large to
/// represent. Other non-finite data gives a NaN `tau`, and a `beta` that is NaN if a part is
/// and infinite otherwise.
pub fn larfg<T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    algorithm: Algorithm,
    alpha: T,
    x: Strided<'_, T>,
) -> Reflector<T> {
    rscl_factor::larfg(&Method::Planned(algorithm, backend), alpha, x)
}
