//! What a divisor turns into, and how that is applied.

use core::{fmt, iter};

use rscl_scal::{Factor, LengthMismatch, Scal, Scalar, Scales, Strided, check_lengths, scal_into};

use crate::passes::Passes;
use crate::{default, published};

/// A way to turn a divisor into a [`Plan`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Accurate to 3.3 units of roundoff for every finite divisor. See [`Plan::new`].
    #[default]
    Default,
    /// The algorithm of the paper and of LAPACK 3.12, losses included. See [`Plan::published`].
    Published,
}

impl Algorithm {
    /// Plans the division by `a`.
    #[inline]
    pub fn plan<A: Scalar>(self, a: A) -> Plan<A> {
        match self {
            Self::Default => Plan::new(a),
            Self::Published => Plan::published(a),
        }
    }
}

/// The one or two multiplications that divide by a scalar of type `A`.
///
/// Compute it once, then apply it to any number of vectors on any backend. Its `Display` says what
/// it will do, such as `scale by (5e-1 - 5e-1i)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan<A: Scalar>(Passes<A::Real>);

impl<A: Scalar> Plan<A> {
    /// Plans the division by `a` with the default algorithm.
    ///
    /// Every divisor is accepted. A quotient in range is finite, and its error is at most 3.3 units
    /// of roundoff relative to its modulus. The page `rscl::contract` has the whole
    /// contract, with zeros, infinities and NaNs.
    #[inline(always)]
    pub fn new(a: A) -> Self {
        Self(default::passes(a))
    }

    /// Plans the division by `a` exactly as Weslley da Silva Pereira's "An algorithm for scaling
    /// vectors by the reciprocal of a complex number" does, and LAPACK 3.12's `?RSCL`.
    ///
    /// Use it to reproduce LAPACK. It can lose every digit when `a` is subnormal, or when the parts
    /// of `a` differ widely in magnitude.
    #[inline]
    pub fn published(a: A) -> Self {
        Self(published::passes(a.to_complex()))
    }

    /// The factors, in the order in which they are applied.
    pub fn factors(&self) -> impl Iterator<Item = Factor<A::Real>> + use<A> {
        match self.0 {
            Passes::One(only) => iter::once(only).chain(None),
            Passes::Two(first, second) => iter::once(first).chain(Some(second)),
        }
    }

    /// Divides every element of `x`.
    #[inline(always)]
    pub fn apply<T, B>(&self, backend: &B, x: &mut [T])
    where
        A: Scales<T>,
        T: Scalar<Real = A::Real>,
        B: Scal + ?Sized,
    {
        self.apply_strided(backend, x.into());
    }

    /// Divides every element of `x`, and touches nothing between them.
    #[inline(always)]
    pub fn apply_strided<T, B>(&self, backend: &B, x: Strided<'_, T>)
    where
        A: Scales<T>,
        T: Scalar<Real = A::Real>,
        B: Scal + ?Sized,
    {
        match self.0 {
            Passes::One(only) => only.scal(backend, x),
            Passes::Two(first, second) => first.scal_twice(second, backend, x),
        }
    }

    /// Writes the quotients of the elements of `x` to `y`, in one trip through memory.
    ///
    /// # Errors
    ///
    /// If the lengths differ. Nothing is written then.
    #[inline]
    pub fn apply_into<T, B>(&self, backend: &B, x: &[T], y: &mut [T]) -> Result<(), LengthMismatch>
    where
        A: Scales<T>,
        T: Scalar<Real = A::Real>,
        B: Scal + ?Sized,
    {
        check_lengths(None, x.len(), y.len())?;
        match self.0 {
            Passes::One(only) => scal_into((only, None), backend, x, y),
            Passes::Two(first, second) => scal_into((first, Some(second)), backend, x, y),
        }
        Ok(())
    }
}

impl<A: Scalar> fmt::Display for Plan<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Passes::One(only) => write!(f, "scale by {only}"),
            Passes::Two(first, second) => write!(f, "scale by {first}, then by {second}"),
        }
    }
}
