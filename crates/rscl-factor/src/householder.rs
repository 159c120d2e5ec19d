//! The elementary reflector.

use num_traits::float::FloatCore;
use num_traits::{One, Zero};
use rscl_norm::Norm;
use rscl_scal::{Complex, FloatBits, Real, Scal, Scalar, Strided};
use rscl_simd::{Cpu, Vectors};

use crate::method::Method;

/// The scalars of a reflector `H = I − tau·(1, v)·(1, v)ᴴ`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Reflector<T: Scalar> {
    /// The first element of `Hᴴ·(alpha, x)`, whose others are zero. Unless `H` is the identity, its
    /// sign is opposite to that of the real part of `alpha`.
    pub beta: T::Real,
    /// Zero for the identity. Otherwise `1 ≤ re(tau) ≤ 2`, and `|tau − 1|` exceeds 1 by at most
    /// five units of roundoff.
    pub tau: T,
}

/// Overwrites `x` with the vector of the reflector that takes `(alpha, x)` to `(beta, 0)`.
pub fn larfg<T: Scalar>(
    method: &Method<'_, impl Scal + ?Sized>,
    alpha: T,
    mut x: Strided<'_, T>,
) -> Reflector<T> {
    let alpha = alpha.to_complex();
    if alpha.im.is_zero() && x.iter_mut().all(|element| element.is_zero()) {
        return Reflector { beta: alpha.re, tau: T::zero() };
    }

    // `tau` and `v` do not change when the data is scaled by a power of two.
    let parts = Vectors::in_place(x.reborrow()).into();
    let (shift, norm) = moderated(rscl_norm::norm(Cpu::best(), T::from_complex(alpha), parts));
    if shift != 0 {
        method.divide(T::Real::power_of_two(-shift), x.reborrow());
    }
    let alpha = alpha * T::Real::power_of_two(shift);
    let beta = if alpha.re.is_sign_negative() { norm } else { -norm };

    // As `1 − alpha/beta`, the real part of `tau` cannot round to below 1.
    let mut ratio = [alpha];
    method.divide::<_, Complex<T::Real>>(beta, ratio.as_mut_slice().into());
    method.divide(T::from_complex(alpha - beta), x);
    let tau =
        if norm.is_finite() { Complex::<T::Real>::one() - ratio[0] } else { T::Real::nan().into() };
    Reflector { beta: beta * T::Real::power_of_two(-shift), tau: T::from_complex(tau) }
}

/// A shift, and the norm times `2^shift`. Far from 1, the shift brings the norm near 1 but not below,
/// so that scaling the data by it flushes only elements whose quotient underflows anyway.
#[inline]
fn moderated<R: Real>(Norm { divisor, shift, .. }: Norm<R>) -> (i32, R) {
    let exponent = divisor.field_exponent() - shift;
    if exponent.abs() <= R::MAX_EXPONENT / 4 || !divisor.is_normal() {
        return (0, divisor);
    }
    let wanted = (-exponent).clamp(1 - R::MAX_EXPONENT, R::MAX_EXPONENT - 1);
    (wanted, divisor * R::power_of_two(wanted - shift))
}
