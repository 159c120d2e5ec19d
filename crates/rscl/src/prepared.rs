//! One way to call a prepared divisor of any algorithm.

#[cfg(feature = "nearest")]
use crate::nearest::Divisor;
use crate::{LengthMismatch, Plan, Scal, Scalar, Scales, Strided, default_backend};

/// A divisor that is ready to divide vectors and arrays of `T`, with any of the three algorithms.
/// Sealed.
///
/// It is a [`Divisor`], a [`Plan`] on the default backend, or a pair of references to a plan and a
/// backend. A plan alone panics as [`rscl`](crate::rscl()) does.
///
/// ```
/// use rscl::{Plan, Prepared, nearest::Divisor};
///
/// let exact = true;
/// let divisor: &dyn Prepared<f64> = if exact { &Divisor::new(49.0) } else { &Plan::new(49.0) };
/// let mut x = [49.0, 98.0];
/// divisor.divide_slice(&mut x);
/// assert_eq!(x, [1.0, 2.0]);
/// ```
pub trait Prepared<T>: sealed::Sealed {
    /// Divides every element of `x`, and touches nothing between them.
    fn divide(&self, x: Strided<'_, T>);

    /// Divides every element of `x`.
    fn divide_slice(&self, x: &mut [T]) {
        self.divide(x.into());
    }

    /// Writes the quotients of the elements of `x` to `y`.
    ///
    /// # Errors
    ///
    /// If the lengths differ. Nothing is written then.
    fn divide_into(&self, x: &[T], y: &mut [T]) -> Result<(), LengthMismatch>;

    /// Itself, if it runs on rscl's own kernels, which any thread may call.
    #[doc(hidden)]
    fn for_threads(&self) -> Option<&(dyn Prepared<T> + Sync)> {
        None
    }
}

mod sealed {
    use super::{Plan, Scalar};

    pub trait Sealed {}
    #[cfg(feature = "nearest")]
    impl<A: Scalar> Sealed for super::Divisor<A> {}
    impl<A: Scalar> Sealed for Plan<A> {}
    impl<A: Scalar, B: ?Sized> Sealed for (&Plan<A>, &B) {}
}

#[cfg(feature = "nearest")]
impl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar> Prepared<T> for Divisor<A> {
    fn divide(&self, x: Strided<'_, T>) {
        self.apply_strided(x);
    }

    fn divide_into(&self, x: &[T], y: &mut [T]) -> Result<(), LengthMismatch> {
        self.apply_into(x, y)
    }

    fn for_threads(&self) -> Option<&(dyn Prepared<T> + Sync)> {
        Some(self)
    }
}

impl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar> Prepared<T> for Plan<A> {
    fn divide(&self, x: Strided<'_, T>) {
        default_backend::with(|backend| self.apply_strided(backend, x));
    }

    fn divide_into(&self, x: &[T], y: &mut [T]) -> Result<(), LengthMismatch> {
        default_backend::with(|backend| self.apply_into(backend, x, y))
    }

    fn for_threads(&self) -> Option<&(dyn Prepared<T> + Sync)> {
        default_backend::is_native().then_some(self)
    }
}

impl<A, T, B> Prepared<T> for (&Plan<A>, &B)
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
    B: Scal + ?Sized,
{
    fn divide(&self, x: Strided<'_, T>) {
        self.0.apply_strided(self.1, x);
    }

    fn divide_into(&self, x: &[T], y: &mut [T]) -> Result<(), LengthMismatch> {
        self.0.apply_into(self.1, x, y)
    }
}
