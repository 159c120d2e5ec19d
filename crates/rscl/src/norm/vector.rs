//! The 2-norm and the unit vector of one vector.

use rscl_simd::{Cpu, Tile, Vectors};

use crate::{LayoutError, LengthMismatch, Scalar, Strided};

/// The exact 2-norm of `x`, correctly rounded. So every CPU gives the same bits.
///
/// Nothing overflows or underflows on the way. It is NaN if a part is, or else infinite if a part is.
///
/// ```
/// assert_eq!(rscl::norm(&[3.0, 4.0]), 5.0);
/// assert_eq!(rscl::norm(&[rscl::Complex32::new(0.0, 1e30)]), 1e30); // its square overflows
/// ```
#[inline]
pub fn norm<T: Scalar>(x: &[T]) -> T::Real {
    rscl_norm::of_vector(Cpu::best(), Tile::column(x, 1))
}

/// The [`norm`] of `x[0]`, `x[stride]` and so on, `len` elements in all.
///
/// ```
/// assert_eq!(rscl::norm_strided(&[3.0, 9.0, 4.0, 9.0], 2, 2), Ok(5.0));
/// ```
///
/// # Errors
///
/// If `stride` is zero, or the last element lies outside `x`.
#[inline]
pub fn norm_strided<T: Scalar>(x: &[T], len: usize, stride: usize) -> Result<T::Real, LayoutError> {
    let span = rscl_scal::vector_span(len, stride, x.len())?;
    Ok(rscl_norm::of_vector(Cpu::best(), Tile::column(&x[..span], stride)))
}

/// Scales `x` to unit length, and returns the [`norm`] that it had.
///
/// Each part becomes its quotient by that norm, correctly rounded. Where the norm overflows or is
/// subnormal, the divisor is the norm as it would be rounded if exponents had no limit.
///
/// | `x` | Returns | `x` becomes |
/// | --- | --- | --- |
/// | zero or empty | 0 | what it was |
/// | has a NaN | NaN | NaN everywhere |
/// | has an infinity and no NaN | ∞ | NaN in its infinite parts, zero in the others |
///
/// ```
/// let mut x = [3.0, 4.0];
/// assert_eq!((rscl::normalize(&mut x), x), (5.0, [0.6, 0.8]));
///
/// let mut x = [f64::MAX; 4];
/// assert_eq!((rscl::normalize(&mut x), x), (f64::INFINITY, [0.5; 4]));
/// ```
#[inline]
pub fn normalize<T: Scalar>(x: &mut [T]) -> T::Real {
    normalize_strided(x.into())
}

/// As [`normalize`], and touches nothing between the elements.
///
/// ```
/// let mut x = [3.0, 9.0, 4.0];
/// let norm = rscl::normalize_strided(rscl::Strided::new(&mut x, 2, 2).unwrap());
/// assert_eq!((norm, x), (5.0, [0.6, 9.0, 0.8]));
/// ```
#[inline]
pub fn normalize_strided<T: Scalar>(x: Strided<'_, T>) -> T::Real {
    rscl_norm::of_vector(Cpu::best(), Vectors::in_place(x).into())
}

/// As [`normalize`], but leaves `x` alone and writes the unit vector to `y`.
///
/// ```
/// let mut y = [0.0; 2];
/// assert_eq!((rscl::normalize_into(&[3.0, 4.0], &mut y), y), (Ok(5.0), [0.6, 0.8]));
/// ```
///
/// # Errors
///
/// If the lengths differ. Nothing is written then.
#[inline]
pub fn normalize_into<T: Scalar>(x: &[T], y: &mut [T]) -> Result<T::Real, LengthMismatch> {
    Vectors::apart(x, y).map(|x| rscl_norm::of_vector(Cpu::best(), x.into()))
}
