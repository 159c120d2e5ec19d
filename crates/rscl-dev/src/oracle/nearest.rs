//! The contract of the nearest algorithm, as a judge of one result.

use rscl_scal::{Complex, Complex64, Real, Scalar};

use crate::oracle::exact::{Exact, widen};

/// What the contract requires of a quotient.
#[derive(Clone, Copy, Debug)]
pub enum Nearest {
    /// These bits, except that any NaN stands for any other.
    Bits(Complex64),
    /// An infinite part.
    Infinity,
    /// Two zeros, of either sign.
    Zero,
    /// A NaN in some part.
    Nan,
}

impl Nearest {
    /// The requirement for `x / a`.
    pub fn of<A: Scalar<Real = T::Real>, T: Scalar>(x: T, a: A) -> Self {
        if !A::IS_COMPLEX {
            return Self::Bits(widen(T::from_complex(x.to_complex() / a.to_complex().re)));
        }
        let (x, a) = (widen(x), widen(a));
        let is_infinite = |z: Complex64| z.re.is_infinite() || z.im.is_infinite();
        let is_nonzero = is_infinite(x) || (x.is_finite() && x != Complex::ZERO);
        if x.is_finite() && a.is_finite() && a != Complex::ZERO {
            let part = rounded_part::<T::Real>;
            Self::Bits(Complex::new(part([x.re, x.im], a), part([x.im, -x.re], a)))
        } else if a.is_finite() && is_nonzero {
            Self::Infinity
        } else if x.is_finite() && is_infinite(a) {
            Self::Zero
        } else {
            Self::Nan
        }
    }

    /// Whether `y` meets it.
    pub fn admits(self, y: Complex64) -> bool {
        let same = |p: f64, q: f64| p.to_bits() == q.to_bits() || (p.is_nan() && q.is_nan());
        match self {
            Self::Bits(bits) => same(bits.re, y.re) && same(bits.im, y.im),
            Self::Infinity => y.re.is_infinite() || y.im.is_infinite(),
            Self::Zero => y == Complex::ZERO,
            Self::Nan => y.is_nan(),
        }
    }
}

/// `(p·ar + q·ai) / |a|²`, rounded to `R`.
fn rounded_part<R: Real>([p, q]: [f64; 2], a: Complex64) -> f64 {
    let dot = |p: f64, q: f64| Exact::from(p) * a.re.into() + Exact::from(q) * a.im.into();
    let numerator = dot(p, q);
    if numerator.is_zero() {
        // Two negative products that add up to zero are both −0.
        let is_negative = |p: f64, q: f64| p.is_sign_negative() != q.is_sign_negative();
        return if is_negative(p, a.re) && is_negative(q, a.im) { -0.0 } else { 0.0 };
    }
    numerator.nearest_ratio::<R>(&dot(a.re, a.im))
}
