//! The multiplications, as operations of the vector loop.

use rscl_scal::{Complex, Real, Scalar};
use rscl_simd::{Attempt, Lanes, Operation, Position, Register};

/// Multiplication by a real factor.
#[derive(Clone, Copy)]
pub(crate) struct ByReal<R>(pub(crate) R);

impl<T: Scalar> Operation<T> for ByReal<T::Real> {
    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, T::Real>, _: Position<L, 1>) -> Attempt<L, T::Real> {
        (x.constant(self.0) * x).into()
    }
}

/// Multiplication by a complex factor.
#[derive(Clone, Copy)]
pub(crate) struct ByComplex<R>(pub(crate) Complex<R>);

impl<R: Real> Operation<Complex<R>> for ByComplex<R> {
    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, R>, _: Position<L, 1>) -> Attempt<L, R> {
        x.mul_complex::<true>(self.0).into()
    }
}

/// One multiplication and then another, with no store in between. In cache that is 1.3 to 1.45 times as
/// fast as two passes, which is what the vendors' own divisions make.
#[derive(Clone, Copy)]
pub(crate) struct Twice<First, Second>(pub(crate) First, pub(crate) Second);

impl<T: Scalar, First: Operation<T>, Second: Operation<T>> Operation<T> for Twice<First, Second> {
    const UNROLL: usize = 4;

    #[inline(always)]
    fn attempt<L: Lanes>(
        &self,
        x: Register<L, T::Real>,
        at: Position<L, 1>,
    ) -> Attempt<L, T::Real> {
        self.1.attempt(self.0.attempt(x, at).value, at)
    }
}
