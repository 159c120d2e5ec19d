//! Correctly rounded division of a vector. [`Divisor`] and the four functions `rscl…` are those of
//! `rscl::nearest`, which documents them, for programs without `std`. The rest serves rscl's own crates.

#![no_std]
#![forbid(unsafe_code)]

// A vector tier computes a candidate and proves it right, or hands the elements to the next tier.
// `docs/nearest.md` derives each proof.
mod batch;
mod complex32;
mod complex64;
mod divisor;
mod exact;
mod general;
mod real;
mod special;
#[cfg(test)]
mod tier_tests;
mod tiers;

pub use batch::Batch;
pub use divisor::{Divisor, divide, divide_each};
use rscl_scal::{LengthMismatch, Scalar, Scales, check_lengths};
use rscl_simd::{Cpu, Vectors};

/// Divides every element of `x` by `a`, correctly rounded.
#[inline]
pub fn rscl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(a: A, x: &mut [T]) {
    Divisor::new(a).apply(x);
}

/// As [`rscl`], but leaves `x` alone and writes the quotients to `y`.
#[inline]
pub fn rscl_into<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    a: A,
    x: &[T],
    y: &mut [T],
) -> Result<(), LengthMismatch> {
    Divisor::new(a).apply_into(x, y)
}

/// Divides each element of `x` by its own divisor: `x[i] ← x[i] / a[i]`, correctly rounded.
#[inline]
pub fn rscl_each<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    a: &[A],
    x: &mut [T],
) -> Result<(), LengthMismatch> {
    divide_each(Cpu::best(), a, Vectors::in_place(x))
}

/// As [`rscl_each`], but leaves `x` alone and writes the quotients to `y`.
#[inline]
pub fn rscl_each_into<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    a: &[A],
    x: &[T],
    y: &mut [T],
) -> Result<(), LengthMismatch> {
    check_lengths(Some(a.len()), x.len(), y.len())?;
    divide_each(Cpu::best(), a, Vectors::apart(x, y)?)
}
