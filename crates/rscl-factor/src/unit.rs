//! A unit vector on any backend.

use rscl_core::Plan;
use rscl_scal::{Scal, Scalar, Strided};

/// Divides `x` by its 2-norm with the default algorithm on `backend`, and returns the norm.
///
/// All finite nonzero data gives a unit vector, each part within 3.6 units of roundoff at any
/// length, plus the least subnormal number, even if the norm itself is subnormal or overflows to infinity.
///
/// | `x` | Returns | `x` becomes |
/// | --- | --- | --- |
/// | zero or empty | 0 | what it was |
/// | has a NaN | NaN | NaN everywhere |
/// | has an infinity and no NaN | ∞ | NaN in its infinite parts, zero in the others |
pub fn normalize<T: Scalar, B: Scal + ?Sized>(backend: &B, x: Strided<'_, T>) -> T::Real {
    rscl_norm::to_unit_length(x, |a, x| Plan::new(a).apply_strided(backend, x))
}
