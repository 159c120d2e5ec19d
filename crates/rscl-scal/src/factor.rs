//! One multiplier.

use core::fmt;

use num_complex::Complex;

use crate::{Real, Scalar};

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
