//! One multiplier, and the choice of the BLAS routine that applies it.

use core::fmt;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;

use crate::strided::cache_block_pairs;
use crate::{Real, Scal, Scalar, Strided};

/// The `alpha` of one SCAL call.
///
/// A real factor differs from a complex one with a zero imaginary part: it never mixes the two
/// parts of an element, so `2·(∞ + i)` is `∞ + 2i`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Factor<R> {
    /// Applied with `sscal`, `dscal`, `csscal` or `zdscal`.
    Real(R),
    /// Applied with `cscal` or `zscal`.
    Complex(Complex<R>),
}

impl<R: Real> Factor<R> {
    /// A real factor if `A` is a real type, a complex one otherwise.
    #[inline]
    pub fn new<A: Scalar<Real = R>>(alpha: A) -> Self {
        let alpha = alpha.to_complex();
        if A::IS_COMPLEX { Self::Complex(alpha) } else { Self::Real(alpha.re) }
    }

    /// The factor as a complex number.
    #[inline]
    pub fn value(self) -> Complex<R> {
        match self {
            Self::Real(alpha) => Complex::new(alpha, R::zero()),
            Self::Complex(alpha) => alpha,
        }
    }

    /// Multiplies `x` by the factor with the routine of `backend` that fits their types.
    /// A real vector takes the factor's real part.
    #[inline(always)]
    pub fn scal<T: Scalar<Real = R>, B: Scal + ?Sized>(self, backend: &B, x: Strided<'_, T>) {
        match self {
            _ if !T::IS_COMPLEX => R::real(backend, self.value().re, x.cast()),
            Self::Real(alpha) => R::mixed(backend, alpha, x.cast()),
            Self::Complex(alpha) => R::complex(backend, alpha, x.cast()),
        }
    }

    /// As [`scal`](Self::scal) with this factor and then with `second`, in one trip through memory.
    #[inline]
    pub fn scal_twice<T, B>(self, second: Self, backend: &B, x: Strided<'_, T>)
    where
        T: Scalar<Real = R>,
        B: Scal + ?Sized,
    {
        if T::IS_COMPLEX {
            R::complex_twice(backend, self, second, x.cast());
        } else {
            R::real_twice(backend, self.value().re, second.value().re, x.cast());
        }
    }

    /// Writes `x` times this factor, and then times `second` if there is one, to `y` of the same
    /// length, in one trip through memory.
    #[doc(hidden)]
    #[inline(always)]
    pub fn scal_into<T, B>(self, second: Option<Self>, backend: &B, x: &[T], y: &mut [T])
    where
        T: Scalar<Real = R>,
        B: Scal + ?Sized,
    {
        let first = |x: &[T], y: &mut [T]| match self {
            Self::Complex(alpha) if T::IS_COMPLEX => {
                R::complex_into(backend, alpha, cast_slice(x), cast_slice_mut(y))
            }
            _ => R::real_into(backend, self.value().re, cast_slice(x), cast_slice_mut(y)),
        };
        let Some(second) = second else { return first(x, y) };
        for (x, y) in cache_block_pairs(x, y) {
            first(x, y);
            second.scal(backend, y.into());
        }
    }
}

impl<R: Real> fmt::Display for Factor<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Real(alpha) => write!(f, "{alpha:e}"),
            Self::Complex(Complex { re, im }) => {
                let sign = if *im < R::zero() { '-' } else { '+' };
                write!(f, "({re:e} {sign} {:e}i)", im.abs())
            }
        }
    }
}

pub(crate) use routines::Routines;

mod routines {
    use super::{Complex, Factor, Scal, Strided};

    /// The routines of one precision. Other crates cannot name it, which seals `Real`.
    pub trait Routines: Sized {
        fn real<B: Scal + ?Sized>(backend: &B, alpha: Self, x: Strided<'_, Self>);
        fn mixed<B: Scal + ?Sized>(backend: &B, alpha: Self, x: Strided<'_, Complex<Self>>);
        fn complex<B: Scal + ?Sized>(
            backend: &B,
            alpha: Complex<Self>,
            x: Strided<'_, Complex<Self>>,
        );
        fn real_twice<B: Scal + ?Sized>(
            backend: &B,
            first: Self,
            second: Self,
            x: Strided<'_, Self>,
        );
        fn complex_twice<B: Scal + ?Sized>(
            backend: &B,
            first: Factor<Self>,
            second: Factor<Self>,
            x: Strided<'_, Complex<Self>>,
        );
        fn real_into<B: Scal + ?Sized>(backend: &B, alpha: Self, x: &[Self], y: &mut [Self]);
        fn complex_into<B: Scal + ?Sized>(
            backend: &B,
            alpha: Complex<Self>,
            x: &[Complex<Self>],
            y: &mut [Complex<Self>],
        );
    }

    impl Routines for f32 {
        #[inline(always)]
        fn real<B: Scal + ?Sized>(backend: &B, alpha: f32, x: Strided<'_, f32>) {
            backend.sscal(alpha, x);
        }
        #[inline(always)]
        fn mixed<B: Scal + ?Sized>(backend: &B, alpha: f32, x: Strided<'_, Complex<f32>>) {
            backend.csscal(alpha, x);
        }
        #[inline(always)]
        fn complex<B: Scal + ?Sized>(
            backend: &B,
            alpha: Complex<f32>,
            x: Strided<'_, Complex<f32>>,
        ) {
            backend.cscal(alpha, x);
        }
        fn real_twice<B: Scal + ?Sized>(backend: &B, first: f32, second: f32, x: Strided<'_, f32>) {
            backend.sscal_twice(first, second, x);
        }
        fn complex_twice<B: Scal + ?Sized>(
            backend: &B,
            first: Factor<f32>,
            second: Factor<f32>,
            x: Strided<'_, Complex<f32>>,
        ) {
            backend.cscal_twice(first, second, x);
        }
        fn real_into<B: Scal + ?Sized>(backend: &B, alpha: f32, x: &[f32], y: &mut [f32]) {
            backend.sscal_into(alpha, x, y);
        }
        fn complex_into<B: Scal + ?Sized>(
            backend: &B,
            alpha: Complex<f32>,
            x: &[Complex<f32>],
            y: &mut [Complex<f32>],
        ) {
            backend.cscal_into(alpha, x, y);
        }
    }

    impl Routines for f64 {
        #[inline(always)]
        fn real<B: Scal + ?Sized>(backend: &B, alpha: f64, x: Strided<'_, f64>) {
            backend.dscal(alpha, x);
        }
        #[inline(always)]
        fn mixed<B: Scal + ?Sized>(backend: &B, alpha: f64, x: Strided<'_, Complex<f64>>) {
            backend.zdscal(alpha, x);
        }
        #[inline(always)]
        fn complex<B: Scal + ?Sized>(
            backend: &B,
            alpha: Complex<f64>,
            x: Strided<'_, Complex<f64>>,
        ) {
            backend.zscal(alpha, x);
        }
        fn real_twice<B: Scal + ?Sized>(backend: &B, first: f64, second: f64, x: Strided<'_, f64>) {
            backend.dscal_twice(first, second, x);
        }
        fn complex_twice<B: Scal + ?Sized>(
            backend: &B,
            first: Factor<f64>,
            second: Factor<f64>,
            x: Strided<'_, Complex<f64>>,
        ) {
            backend.zscal_twice(first, second, x);
        }
        fn real_into<B: Scal + ?Sized>(backend: &B, alpha: f64, x: &[f64], y: &mut [f64]) {
            backend.dscal_into(alpha, x, y);
        }
        fn complex_into<B: Scal + ?Sized>(
            backend: &B,
            alpha: Complex<f64>,
            x: &[Complex<f64>],
            y: &mut [Complex<f64>],
        ) {
            backend.zscal_into(alpha, x, y);
        }
    }
}
