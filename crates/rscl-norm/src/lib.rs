//! The correctly rounded 2-norm, and the scaling of vectors to unit length.
//!
//! It serves rscl's own crates, which pin its version, and may change in any release. Each routine
//! takes a [`Matrix`]: it finds norms, and divides by them if the matrix is written.
//!
//! A *first tier* sums the squares with a known error, and accepts the root unless a midpoint
//! between two numbers lies within that. What it leaves *unsettled* is scaled and tried again, and
//! then summed exactly. `docs/norm.md` has the proof.

#[cfg(feature = "arrays")]
pub mod array;
mod blocks;
pub mod checked;
mod columns;
mod divide;
mod exact;
mod norm;
mod roots;
mod rows;
mod short;
mod squares;
mod terms;
#[cfg(test)]
mod tier_tests;
mod vector;

pub use norm::Norm;
use rscl_scal::{Complex32, Complex64, Real, Scalar};
use rscl_simd::{Cpu, Matrix, compiled};

struct PerPrecision<R> {
    norm: fn(Cpu, [R; 2], &Matrix<'_, R>) -> Norm<R>,
    rows: fn(Cpu, Matrix<'_, R>, Norms<'_, R>),
    columns: fn(Cpu, Matrix<'_, R>, usize, Norms<'_, R>),
}

/// A place for each norm, if they are wanted.
type Norms<'a, R> = Option<&'a mut [R]>;
type Whole<T> = fn(Cpu, Matrix<'_, T>) -> <T as Scalar>::Real;

impl<R: Real> PerPrecision<R> {
    const ALL: Self = Self { norm: Norm::of, rows: rows::normalize, columns: columns::normalize };

    #[inline(always)]
    fn compiled() -> &'static Self {
        static S: PerPrecision<f32> = PerPrecision::ALL;
        static D: PerPrecision<f64> = PerPrecision::ALL;
        compiled::<R, R, _>(&[&S, &D])
    }
}

/// The norm of the element `first` together with all of `x`, which is never divided.
#[inline]
pub fn norm<T: Scalar>(cpu: Cpu, first: T, x: Matrix<'_, T>) -> Norm<T::Real> {
    let first = first.to_complex();
    (PerPrecision::compiled().norm)(cpu, [first.re, first.im], &x.parts())
}

/// Takes all of `x` as one vector, and returns its norm. If `x` is written, it has no gaps or is one
/// column to change in place.
#[inline]
pub fn whole<T: Scalar>(cpu: Cpu, x: Matrix<'_, T>) -> T::Real {
    static S: Whole<f32> = vector::normalize;
    static D: Whole<f64> = vector::normalize;
    static C: Whole<Complex32> = vector::normalize;
    static Z: Whole<Complex64> = vector::normalize;
    compiled::<T, T, Whole<T>>(&[&S, &D, &C, &Z])(cpu, x)
}

/// Takes each row of `x`, which has no gaps and is not empty.
#[inline]
pub fn rows<T: Scalar>(cpu: Cpu, x: Matrix<'_, T>, norms: Norms<'_, T::Real>) {
    (PerPrecision::compiled().rows)(cpu, x.parts(), norms);
}

/// Takes each column of `x`, which is not empty.
#[inline]
pub fn columns<T: Scalar>(cpu: Cpu, x: Matrix<'_, T>, norms: Norms<'_, T::Real>) {
    (PerPrecision::compiled().columns)(cpu, x.parts(), 1 + usize::from(T::IS_COMPLEX), norms);
}

/// What the work on `x` costs, as [`rscl_simd::share`] counts it.
fn cost<T>(x: &Matrix<'_, T>) -> usize {
    let passes = 1 + usize::from(x.is_written());
    x.rows().saturating_mul(x.width()).saturating_mul(passes * size_of::<T>())
}

fn split_norms<R>(norms: Norms<'_, R>, mid: usize) -> (Norms<'_, R>, Norms<'_, R>) {
    norms.map(|norms| norms.split_at_mut(mid.min(norms.len()))).unzip()
}
