//! A divisor for each element.

use rscl_scal::{LengthMismatch, Scalar, Scales};
use rscl_simd::{Cpu, Isa, UnsupportedIsa, Vectors};

use crate::tiers::routines;

/// The divisors of [`rscl_each`](crate::rscl_each), on an instruction set that tests can choose.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Each<'a, A> {
    a: &'a [A],
    cpu: Cpu,
}

impl<'a, A: Scalar> Each<'a, A> {
    /// On the fastest instruction set.
    #[inline]
    pub fn new(a: &'a [A]) -> Self {
        Self { a, cpu: Cpu::best() }
    }

    /// As [`Divisor::with_isa`](crate::Divisor::with_isa).
    pub fn with_isa(a: &'a [A], isa: Isa) -> Result<Self, UnsupportedIsa> {
        Ok(Self { a, cpu: Cpu::with(isa)? })
    }

    /// As [`rscl_each`](crate::rscl_each).
    #[inline]
    pub fn apply<T: Scalar<Real = A::Real>>(self, x: &mut [T]) -> Result<(), LengthMismatch>
    where
        A: Scales<T>,
    {
        self.divide(Vectors::in_place(x))
    }

    /// As [`rscl_each_into`](crate::rscl_each_into).
    #[inline]
    pub fn apply_into<T: Scalar<Real = A::Real>>(
        self,
        x: &[T],
        y: &mut [T],
    ) -> Result<(), LengthMismatch>
    where
        A: Scales<T>,
    {
        LengthMismatch::check_each(self.a.len(), x.len(), y.len())?;
        self.divide(Vectors::apart(x, y)?)
    }

    /// Divides in place or into another vector. `x` has no gaps.
    #[inline(always)]
    pub fn divide<T: Scalar<Real = A::Real>>(self, x: Vectors<'_, T>) -> Result<(), LengthMismatch>
    where
        A: Scales<T>,
    {
        LengthMismatch::check_each(self.a.len(), x.len(), x.len())?;
        (routines().by_each)(self.cpu, self.a, x);
        Ok(())
    }
}
