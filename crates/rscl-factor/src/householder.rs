//! The elementary reflector.

use num_traits::float::FloatCore;
use num_traits::{One, Zero};
use rscl_core::Algorithm;
use rscl_scal::{Complex, Real, Scal, Scalar, Strided};

use crate::division::Division;

/// The scalars of a reflector `H = I − tau·(1, v)·(1, v)ᴴ`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Reflector<T: Scalar> {
    /// The first element of `Hᴴ·(alpha, x)`, whose others are zero. Unless `H` is the identity, its
    /// sign is opposite to that of the real part of `alpha`.
    pub beta: T::Real,
    /// Zero for the identity. Otherwise `1 ≤ re(tau) ≤ 2` and `|tau − 1| ≤ 1`.
    pub tau: T,
}

/// Finds the reflector that takes `(alpha, x)` to `(beta, 0)` with a real `beta`, like LAPACK's
/// `?LARFG`, and overwrites `x` with `v`.
///
/// If `x` is zero and `alpha` real, `H` is the identity. Nothing overflows or underflows on the
/// way: `tau` and `v` are accurate for all finite data, even if `beta` itself is too large to
/// represent. Other non-finite data gives a NaN `tau`.
pub fn larfg<T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    algorithm: Algorithm,
    alpha: T,
    x: Strided<'_, T>,
) -> Reflector<T> {
    reflect(&(backend, algorithm), alpha, x)
}

pub(crate) fn reflect<T: Scalar>(
    division: &impl Division,
    alpha: T,
    mut x: Strided<'_, T>,
) -> Reflector<T> {
    let alpha = alpha.to_complex();
    if alpha.im.is_zero() && x.iter_mut().all(|element| element.is_zero()) {
        return Reflector { beta: alpha.re, tau: T::zero() };
    }

    // `tau` and `v` do not change when the data is scaled by a power of two.
    let shift = shift_to_moderate(alpha, &mut x);
    let scale = T::Real::power_of_two(shift);
    if shift != 0 {
        division.divide(T::Real::power_of_two(-shift), x.reborrow());
    }
    let alpha = alpha * scale;
    let norm = T::Real::narrow(sum_of_squares(alpha, &mut x).sqrt());
    let beta = if alpha.re.is_sign_negative() { norm } else { -norm };

    // As `1 − alpha/beta`, the real part of `tau` cannot round to below 1.
    let mut ratio = [alpha];
    division.divide::<_, Complex<T::Real>>(beta, ratio.as_mut_slice().into());
    division.divide(T::from_complex(alpha - beta), x);
    let tau =
        if norm.is_finite() { Complex::<T::Real>::one() - ratio[0] } else { T::Real::nan().into() };
    Reflector { beta: beta * T::Real::power_of_two(-shift), tau: T::from_complex(tau) }
}

/// The exponent that brings the largest part near 1, or zero if the squares are safe as they are.
/// Shrinking stops at 1, so it flushes only elements whose `v` underflows anyway.
fn shift_to_moderate<T: Scalar>(alpha: Complex<T::Real>, x: &mut Strided<'_, T>) -> i32 {
    let larger = |so_far: T::Real, z: Complex<T::Real>| so_far.max(z.re.abs().max(z.im.abs()));
    let largest = x
        .iter_mut()
        .map(|element| element.to_complex())
        .chain([alpha])
        .fold(T::Real::zero(), larger);
    let limit = T::Real::MAX_EXPONENT - 1;
    if largest.is_finite() && largest.exponent().abs() > limit / 4 {
        (-largest.exponent()).clamp(-limit, limit)
    } else {
        0
    }
}

/// Compensated, so that the error does not grow with the length.
fn sum_of_squares<T: Scalar>(alpha: Complex<T::Real>, x: &mut Strided<'_, T>) -> f64 {
    let square = |z: Complex<T::Real>| Complex::new(z.re.widen(), z.im.widen()).norm_sqr();
    let (mut sum, mut lost) = (square(alpha), 0.0);
    for term in x.iter_mut().map(|element| square(element.to_complex())) {
        let next = sum + term;
        lost += (sum.max(term) - next) + sum.min(term);
        sum = next;
    }
    sum + lost
}
