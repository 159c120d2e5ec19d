//! The choice among the three algorithms, for callers that make it at run time.

use rscl_core::Algorithm;
use rscl_scal::{Scal, Scalar, Scales, Strided};
use rscl_simd::{Cpu, Vectors};

/// A way to divide a vector by a scalar. The factorisations, C and Python all choose through it.
#[derive(Debug)]
pub enum Method<'a, B: ?Sized> {
    /// The default or the published algorithm, on a backend.
    Planned(Algorithm, &'a B),
    /// The nearest algorithm.
    Nearest,
}

/// The nearest algorithm, where no backend is at hand to name.
pub const NEAREST: &Method<'_, dyn Scal> = &Method::Nearest;

impl<B: Scal + ?Sized> Method<'_, B> {
    /// Divides every element by `a`, in place or into another vector.
    #[inline(always)]
    pub fn apply<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(&self, a: A, x: Vectors<'_, T>) {
        let Self::Planned(algorithm, backend) = *self else {
            return rscl_nearest::divide(Cpu::best(), a, x);
        };
        let (plan, (source, mut target)) = (algorithm.plan(a), x.into_inner());
        match source.zip(target.as_mut_slice()) {
            Some((x, y)) => plan.apply_into(backend, x, y).expect("the lengths are equal"),
            None => plan.apply_strided(backend, target),
        }
    }

    /// Divides every element of `x`, which has just been read, by `a`.
    #[inline(always)]
    pub fn divide<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
        &self,
        a: A,
        x: Strided<'_, T>,
    ) {
        match (self, Vectors::in_place(x)) {
            // A backend has its own order, and complex division is not bound by memory.
            (Self::Nearest, x) if !A::IS_COMPLEX => x.from_the_end(|block| self.apply(a, block)),
            (_, x) => self.apply(a, x),
        }
    }
}
