//! The way from one divisor, or one for each element, to its kernel.

use bytemuck::cast;
use rscl_scal::{FloatBits, LengthMismatch, Scalar, Scales, Strided, check_lengths};
use rscl_simd::{Cpu, Isa, UnsupportedIsa, Vectors};

use crate::tiers::{FirstTier, routines};
use crate::{complex32, complex64};

/// A divisor of type `A`, prepared once to divide any number of vectors, correctly rounded.
#[derive(Clone, Copy, Debug)]
pub struct Divisor<A: Scalar> {
    a: A,
    cpu: Cpu,
    tier: FirstTier,
}

impl<A: Scalar> Divisor<A> {
    /// Prepares the division by `a`, on the fastest instruction set. Every divisor is accepted.
    #[inline]
    pub fn new(a: A) -> Self {
        Self::on(Cpu::best(), a)
    }

    /// As [`new`](Self::new) on the given instruction set, which changes only the speed.
    ///
    /// # Errors
    ///
    /// If it is not among [`Isa::available`].
    #[inline]
    pub fn with_isa(a: A, isa: Isa) -> Result<Self, UnsupportedIsa> {
        Ok(Self::on(Cpu::with(isa)?, a))
    }

    #[inline(always)]
    fn on(cpu: Cpu, a: A) -> Self {
        let tier = match (A::IS_COMPLEX, A::Real::IS_SINGLE) {
            (true, true) => complex32::Widened::new(cast(a)).map(FirstTier::Complex32),
            (true, false) => complex64::DoubleWord::new(cpu, cast(a)).map(FirstTier::Complex64),
            _ => None,
        };
        Self { a, cpu, tier: tier.unwrap_or(FirstTier::None) }
    }

    /// Divides every element of `x`.
    #[inline]
    pub fn apply<T: Scalar<Real = A::Real>>(&self, x: &mut [T])
    where
        A: Scales<T>,
    {
        self.divide(Vectors::in_place(x));
    }

    /// Divides every element of `x`, and touches nothing between them.
    #[inline]
    pub fn apply_strided<T: Scalar<Real = A::Real>>(&self, x: Strided<'_, T>)
    where
        A: Scales<T>,
    {
        self.divide(Vectors::in_place(x));
    }

    /// Writes the quotients of the elements of `x` to `y`.
    ///
    /// # Errors
    ///
    /// If the lengths differ. Nothing is written then.
    #[inline]
    pub fn apply_into<T: Scalar<Real = A::Real>>(
        &self,
        x: &[T],
        y: &mut [T],
    ) -> Result<(), LengthMismatch>
    where
        A: Scales<T>,
    {
        Vectors::apart(x, y).map(|x| self.divide(x))
    }

    #[inline(always)]
    fn divide<T: Scalar<Real = A::Real>>(&self, x: Vectors<'_, T>) {
        (routines().by_one)(self.cpu, self.a, &self.tier, x);
    }
}

/// Divides every element by `a`, in place or into another vector.
#[inline(always)]
pub fn divide<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(cpu: Cpu, a: A, x: Vectors<'_, T>) {
    Divisor::on(cpu, a).divide(x);
}

/// Divides each element by its own of `a`, unless their numbers differ. `x` has no gaps.
#[inline(always)]
pub fn divide_each<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    cpu: Cpu,
    a: &[A],
    x: Vectors<'_, T>,
) -> Result<(), LengthMismatch> {
    check_lengths(Some(a.len()), x.len(), x.len()).map(|()| (routines().by_each)(cpu, a, x))
}
