//! The one thing that the factorisations ask of an algorithm.

use rscl_core::Algorithm;
use rscl_nearest::Divisor;
use rscl_scal::{Scal, Scalar, Scales, Strided};

/// A way to divide a vector by a scalar.
pub(crate) trait Division {
    fn divide<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(&self, a: A, x: Strided<'_, T>);
}

impl<B: Scal + ?Sized> Division for (&B, Algorithm) {
    #[inline]
    fn divide<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(&self, a: A, x: Strided<'_, T>) {
        self.1.plan(a).apply_strided(self.0, x);
    }
}

pub(crate) struct Nearest;

impl Division for Nearest {
    #[inline]
    fn divide<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(&self, a: A, x: Strided<'_, T>) {
        Divisor::new(a).apply_strided(x);
    }
}
