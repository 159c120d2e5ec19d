//! The rules for one product, and the report of a broken one.

use core::fmt;

use num_complex::{Complex, Complex64};
use num_traits::Zero;

use crate::{Factor, Real, Scalar};

/// The first rule that a backend was seen to break.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// The routine, such as `zdscal`.
    pub routine: &'static str,
    /// The rule.
    pub rule: &'static str,
    /// The (first) factor.
    pub alpha: Complex64,
    /// The element before the call.
    pub before: Complex64,
    /// The element after the call.
    pub after: Complex64,
    /// The length of the vector.
    pub len: usize,
    /// Its stride.
    pub stride: usize,
    /// Bytes from a cache line to its first element, where the check chose that.
    pub(super) offset: usize,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { routine, rule, len, stride, .. } = self;
        let [alpha, before, after] = [self.alpha, self.before, self.after].map(Factor::Complex);
        write!(f, "{routine}: {rule}, but alpha = {alpha} turned {before} into {after}")?;
        write!(f, " (length {len}, stride {stride}")?;
        if self.offset > 0 {
            write!(f, ", {} bytes into a cache line", self.offset)?;
        }
        f.write_str(")")
    }
}

impl core::error::Error for Violation {}

impl Violation {
    pub(super) fn new<T: Scalar>(
        routine: &'static str,
        rule: &'static str,
        alpha: Factor<T::Real>,
        [before, after]: [T; 2],
        (len, stride): (usize, usize),
    ) -> Self {
        let widen = |z: Complex<T::Real>| Complex::new(z.re.widen(), z.im.widen());
        let [alpha, before, after] =
            [alpha.value(), before.to_complex(), after.to_complex()].map(widen);
        Self { routine, rule, alpha, before, after, len, stride, offset: 0 }
    }
}

/// What the rules promise of one product.
#[derive(Clone, Copy)]
pub(super) enum Promise<R> {
    /// These parts, each the IEEE product with a real factor.
    Parts(Complex<R>),
    /// This finite product, or one that is off in each part by no more than `slack`.
    Finite {
        product: Complex<R>,
        slack: Complex<R>,
    },
    HasNan,
    HasInfinity,
    NotFinite,
    /// The rules leave it open.
    Anything,
}

impl<R: Real> Promise<R> {
    pub(super) fn of<T: Scalar<Real = R>>(alpha: Factor<R>, x: T) -> Self {
        let x = x.to_complex();
        let alpha = match alpha {
            Factor::Real(alpha) => return Self::Parts(T::from_complex(x * alpha).to_complex()),
            Factor::Complex(alpha) if alpha.is_nan() || x.is_nan() => return Self::HasNan,
            Factor::Complex(alpha) if alpha.is_finite() && x.is_finite() => alpha,
            Factor::Complex(_) => return Self::NotFinite,
        };
        let product = alpha * x;
        if product.is_finite() {
            let (re, im) =
                ([(alpha.re, x.re), (alpha.im, x.im)], [(alpha.re, x.im), (alpha.im, x.re)]);
            return Self::Finite { product, slack: Complex::new(slack(re), slack(im)) };
        }
        // A term can overflow where the sum does not, and only a fused multiply-add sees that.
        let four = R::narrow(4.0);
        if (alpha / four * x * four).is_finite() { Self::Anything } else { Self::HasInfinity }
    }

    /// The promise for whatever keeps this one, times `alpha`.
    pub(super) fn times<T: Scalar<Real = R>>(self, alpha: Factor<R>) -> Self {
        match self {
            Self::Parts(product) => Self::of(alpha, T::from_complex(product)),
            Self::Finite { product, slack } if slack.is_zero() => {
                Self::of(alpha, T::from_complex(product))
            }
            _ if alpha.value().is_nan() => Self::HasNan,
            Self::HasInfinity if matches!(alpha, Factor::Real(alpha) if !alpha.is_zero()) => self,
            Self::HasInfinity | Self::NotFinite => Self::NotFinite,
            Self::HasNan => self,
            Self::Finite { .. } | Self::Anything => Self::Anything,
        }
    }

    /// The rule that `result` breaks, if any.
    #[inline]
    pub(super) fn broken_by<T: Scalar<Real = R>>(self, result: T) -> Option<&'static str> {
        let y = result.to_complex();
        let (holds, rule) = match self {
            Self::Parts(parts) => {
                let same = |p: R, q: R| p == q || (p.is_nan() && q.is_nan());
                let holds = same(y.re, parts.re) && same(y.im, parts.im);
                (holds, "each part is its IEEE product with a real factor")
            }
            Self::Finite { product, slack } => {
                let error = y - product;
                (
                    error.re.abs() <= slack.re && error.im.abs() <= slack.im,
                    "a finite product is correct",
                )
            }
            Self::HasNan => (y.is_nan(), "a NaN is kept"),
            Self::HasInfinity => {
                (y.re.is_infinite() || y.im.is_infinite(), "an overflow gives an infinite part")
            }
            Self::NotFinite => (!y.is_finite(), "an infinity gives a non-finite result"),
            Self::Anything => return None,
        };
        (!holds).then_some(rule)
    }
}

/// How far the sum of two products can move if one of them is fused with it. It cannot move if
/// either has a zero factor, or if neither is rounded.
fn slack<R: Real>(terms: [(R, R); 2]) -> R {
    let digits = |x: R| {
        let significand = x.integer_decode().0;
        (significand >> significand.trailing_zeros()).ilog2() as i32 + 1
    };
    let is_exact = |&(a, b): &(R, R)| {
        (a * b).is_normal()
            && (digits(a) + digits(b) <= R::PRECISION || digits(a).min(digits(b)) == 1)
    };
    if terms.iter().any(|(a, b)| a.is_zero() || b.is_zero()) || terms.iter().all(is_exact) {
        return R::zero();
    }
    // A term's rounding and the sum's in each of the two results, and the same among the subnormals.
    let [first, second] = terms.map(|(a, b)| (a * b).abs() * R::epsilon());
    (first + second + R::min_positive_value() * R::epsilon()) * R::narrow(1.5)
}
