//! The rules for one product, and the report of a broken one.

use core::fmt;

use num_complex::{Complex, Complex64};
use num_traits::float::FloatCore;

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
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { routine, rule, len, stride, .. } = self;
        let [alpha, before, after] = [self.alpha, self.before, self.after].map(Factor::Complex);
        write!(f, "{routine}: {rule}, but alpha = {alpha} turned {before} into {after}")?;
        write!(f, " (length {len}, stride {stride})")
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
        Self { routine, rule, alpha, before, after, len, stride }
    }
}

pub(super) fn broken_rule<T: Scalar>(
    alpha: Factor<T::Real>,
    before: T,
    after: T,
) -> Option<&'static str> {
    let (x, y) = (before.to_complex(), after.to_complex());
    let (holds, rule) = match alpha {
        Factor::Real(alpha) => {
            let same = |p: T::Real, q: T::Real| p == q || (p.is_nan() && q.is_nan());
            let holds = same(y.re, alpha * x.re) && (!T::IS_COMPLEX || same(y.im, alpha * x.im));
            (holds, "each part is its IEEE product with a real factor")
        }
        Factor::Complex(alpha) if alpha.is_nan() || x.is_nan() => (y.is_nan(), "a NaN is kept"),
        Factor::Complex(alpha) if !(alpha.is_finite() && x.is_finite()) => {
            (!y.is_finite(), "an infinity gives a non-finite result")
        }
        Factor::Complex(alpha) if (alpha * x).is_finite() => {
            (y == alpha * x, "a finite product is correct")
        }
        Factor::Complex(_) => {
            (y.re.is_infinite() || y.im.is_infinite(), "an overflow gives an infinite part")
        }
    };
    (!holds).then_some(rule)
}
