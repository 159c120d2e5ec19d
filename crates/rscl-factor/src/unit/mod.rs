//! Scaling a vector to unit length.

use num_traits::Zero;
use rscl_core::Plan;
use rscl_scal::{Factor, Real, Scal, Scalar, Strided};

use crate::norm::Norm;

/// Divides `x` by its 2-norm on `backend`, and returns the norm.
///
/// All finite nonzero data gives a unit vector, each element within 4 units of roundoff at any
/// length, even if the norm itself is subnormal or overflows to infinity.
///
/// | `x` | Returns | `x` becomes |
/// | --- | --- | --- |
/// | zero or empty | 0 | what it was |
/// | has a NaN | NaN | NaN everywhere |
/// | has an infinity and no NaN | ∞ | NaN in its infinite parts, zero in the others |
pub fn normalize<T: Scalar, B: Scal + ?Sized>(backend: &B, mut x: Strided<'_, T>) -> T::Real {
    let (shift, norm) = Norm::of(T::zero(), &mut x).moderated::<T::Real>(T::Real::MAX_EXPONENT - 2);
    if shift != 0 {
        Factor::Real(T::Real::power_of_two(shift)).scal(backend, x.reborrow());
    }
    if !norm.is_zero() {
        Plan::new(norm).apply_strided(backend, x);
    }
    norm * T::Real::power_of_two(-shift)
}
