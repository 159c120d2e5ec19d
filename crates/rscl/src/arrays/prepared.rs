//! What the array adapters divide with.

use crate::nearest::Divisor;
use crate::{Plan, Scal, Scalar, Scales, Strided, default_backend};

/// A divisor that is ready to divide arrays of `T`, with any of the three algorithms. Sealed.
///
/// It is a [`Divisor`], a [`Plan`] on the default backend, or a pair of references to a plan and a
/// backend.
pub trait Prepared<T>: sealed::Divide<T> {}

impl<T, P: sealed::Divide<T>> Prepared<T> for P {}

mod sealed {
    pub trait Divide<T> {
        fn divide(&self, lane: crate::Strided<'_, T>);
    }
}

impl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar> sealed::Divide<T> for Divisor<A> {
    fn divide(&self, lane: Strided<'_, T>) {
        self.apply_strided(lane);
    }
}

impl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar> sealed::Divide<T> for Plan<A> {
    fn divide(&self, lane: Strided<'_, T>) {
        default_backend::with(|backend| self.apply_strided(backend, lane));
    }
}

impl<A, T, B> sealed::Divide<T> for (&Plan<A>, &B)
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
    B: Scal + ?Sized,
{
    fn divide(&self, lane: Strided<'_, T>) {
        self.0.apply_strided(self.1, lane);
    }
}
