//! A unit vector on any backend.

use num_traits::Zero;
use rscl_core::Plan;
use rscl_scal::{Real, Scal, Scalar, Strided};
use rscl_simd::{Cpu, Vectors};

/// Divides `x` by its 2-norm with the default algorithm on `backend`, and returns the norm.
///
/// All finite nonzero data gives a unit vector, each part within 3.6 units of roundoff at any
/// length, plus the least subnormal number, even if the norm itself is subnormal or overflows. The
/// norm is correctly rounded.
///
/// | `x` | Returns | `x` becomes |
/// | --- | --- | --- |
/// | zero or empty | 0 | what it was |
/// | has a NaN | NaN | NaN everywhere |
/// | has an infinity and no NaN | ∞ | NaN in its infinite parts, zero in the others |
pub fn normalize<T: Scalar, B: Scal + ?Sized>(backend: &B, mut x: Strided<'_, T>) -> T::Real {
    let norm = rscl_norm::norm(Cpu::best(), T::zero(), Vectors::in_place(x.reborrow()).into());
    if norm.shift != 0 {
        Plan::new(T::Real::power_of_two(-norm.shift)).apply_strided(backend, x.reborrow());
    }
    if !norm.divisor.is_zero() {
        Plan::new(norm.divisor).apply_strided(backend, x);
    }
    norm.value
}
