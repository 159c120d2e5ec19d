//! Division of a vector by a scalar, or element by element, in which every part of every quotient is
//! correctly rounded.
//!
//! ```
//! use rscl::Complex64;
//!
//! let a = Complex64::new(0.1, 0.7);
//! let mut x = [a];
//! rscl::nearest::rscl(a, &mut x);
//! assert_eq!(x, [Complex64::new(1.0, 0.0)]);
//! ```
//!
//! It runs on rscl's own kernels whatever backend is selected, never allocates, and shares long
//! vectors among threads with the feature `rayon`. The result is unique, so every CPU gives the
//! same bits. The [contract](crate::contract) says what zeros, infinities and NaNs give.

pub use rscl_nearest::Divisor;

use crate::{LengthMismatch, Scalar, Scales};

/// Divides every element of `x` by `a`, correctly rounded.
///
/// `T` is `f32`, `f64`, `Complex32` or `Complex64`, and `a` is a `T` or its real type.
///
/// ```
/// let mut x = [49.0, 147.0];
/// rscl::nearest::rscl(49.0, &mut x);
/// assert_eq!(x, [1.0, 3.0]);
/// ```
#[inline]
pub fn rscl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(a: A, x: &mut [T]) {
    rscl_nearest::rscl(a, x);
}

/// As [`rscl`], but leaves `x` alone and writes the quotients to `y`.
///
/// ```
/// let mut y = [0.0; 2];
/// rscl::nearest::rscl_into(49.0, &[49.0, 147.0], &mut y).unwrap();
/// assert_eq!(y, [1.0, 3.0]);
/// ```
///
/// # Errors
///
/// If the lengths differ. Nothing is written then.
#[inline]
pub fn rscl_into<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    a: A,
    x: &[T],
    y: &mut [T],
) -> Result<(), LengthMismatch> {
    rscl_nearest::rscl_into(a, x, y)
}

/// Divides each element of `x` by its own divisor: `x[i] ← x[i] / a[i]`, correctly rounded.
///
/// The types are those of [`rscl`], and so are the bits of each quotient.
///
/// ```
/// let mut x = [49.0, 1.0];
/// rscl::nearest::rscl_each(&[49.0, 4.0], &mut x).unwrap();
/// assert_eq!(x, [1.0, 0.25]);
/// ```
///
/// # Errors
///
/// If the lengths differ. Nothing is written then.
#[inline]
pub fn rscl_each<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    a: &[A],
    x: &mut [T],
) -> Result<(), LengthMismatch> {
    rscl_nearest::rscl_each(a, x)
}

/// As [`rscl_each`], but leaves `x` alone and writes the quotients to `y`.
///
/// ```
/// let mut y = [0.0; 2];
/// rscl::nearest::rscl_each_into(&[49.0, 4.0], &[49.0, 1.0], &mut y).unwrap();
/// assert_eq!(y, [1.0, 0.25]);
/// ```
///
/// # Errors
///
/// If the three lengths are not all equal. Nothing is written then.
#[inline]
pub fn rscl_each_into<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    a: &[A],
    x: &[T],
    y: &mut [T],
) -> Result<(), LengthMismatch> {
    rscl_nearest::rscl_each_into(a, x, y)
}
