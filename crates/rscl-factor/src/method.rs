//! The choice among the three algorithms, for callers that make it at run time.

use rscl_core::Algorithm;
use rscl_nearest::Divisor;
use rscl_scal::{LengthMismatch, Scal, Scalar, Scales, Strided};

/// A way to divide a vector by a scalar. The factorisations, C and Python all choose through it.
#[derive(Debug)]
pub enum Method<'a, B: ?Sized> {
    /// The default or the published algorithm, on a backend.
    Planned(Algorithm, &'a B),
    /// The nearest algorithm.
    Nearest,
}

/// The nearest algorithm, where no backend is at hand to name.
pub(crate) const NEAREST: &Method<'_, dyn Scal> = &Method::Nearest;

impl<B: Scal + ?Sized> Method<'_, B> {
    /// Divides every element of `x` by `a`.
    #[inline(always)]
    pub fn divide<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
        &self,
        a: A,
        x: Strided<'_, T>,
    ) {
        match *self {
            Self::Planned(algorithm, backend) => algorithm.plan(a).apply_strided(backend, x),
            Self::Nearest => Divisor::new(a).apply_strided(x),
        }
    }

    /// Writes the quotients to `y`, unless the lengths differ.
    #[inline(always)]
    pub fn divide_into<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
        &self,
        a: A,
        x: &[T],
        y: &mut [T],
    ) -> Result<(), LengthMismatch> {
        match *self {
            Self::Planned(algorithm, backend) => algorithm.plan(a).apply_into(backend, x, y),
            Self::Nearest => Divisor::new(a).apply_into(x, y),
        }
    }
}
