//! The contract of the default algorithm, as a judge of one result.

use std::marker::PhantomData;

use rscl_scal::{Complex, Complex64, Real};

use crate::oracle::exact::{Quotient, unit_roundoff};

/// The bound on `|y − q| / |q|`, in units of `u`.
pub const NORMWISE_BOUND: f64 = 3.3;

/// The bound on each part, where the contract gives one, in units of `u`.
const PARTWISE_BOUND: f64 = 2.1;

/// The paper's bound `√2·γ6`, in units of `u`.
pub fn paper_bound<R: Real>() -> f64 {
    std::f64::consts::SQRT_2 * 6.0 / (1.0 - 6.0 * unit_roundoff::<R>())
}

/// What the contract requires of `x / a` in precision `R`.
#[derive(Clone, Copy, Debug)]
pub struct Expected<R> {
    x: Complex64,
    a: Complex64,
    quotient: Option<Quotient>,
    precision: PhantomData<R>,
}

impl<R: Real> Expected<R> {
    /// Computes the exact quotient, if there is one.
    pub fn new(x: Complex64, a: Complex64) -> Self {
        Self { x, a, quotient: Quotient::new(x, a), precision: PhantomData }
    }

    /// The exact quotient, if it is at most `MAX·(1−8u)` and so the result must be finite.
    pub fn finite_quotient(&self) -> Option<Quotient> {
        self.quotient
            .filter(|q| q.modulus_over(R::max_value().widen()) <= 1.0 - 8.0 * unit_roundoff::<R>())
    }

    /// The exact quotient, if it is in the normal range. Error statistics count only these.
    pub fn normal_quotient(&self) -> Option<Quotient> {
        self.finite_quotient().filter(|q| q.modulus_over(R::min_positive_value().widen()) >= 1.0)
    }

    /// The rule that the result `y` breaks, if any.
    pub fn breach(&self, y: Complex64) -> Option<&'static str> {
        let Self { x, a, .. } = *self;
        if let Some(quotient) = self.quotient {
            self.breach_of_bounds(quotient, y)
        } else if a.is_nan() || (a.re.is_infinite() && a.im.is_infinite()) {
            require(y.is_nan(), "a NaN or doubly infinite divisor gives a NaN")
        } else if !x.is_finite() {
            require(y.is_nan() || !x.is_nan(), "a NaN element keeps a NaN")
                .or(require(!y.is_finite(), "an infinite element stays non-finite"))
                .or_else(|| self.breach_of_finite_part(y))
        } else if !a.is_finite() {
            require(y == Complex::ZERO, "an infinite divisor gives zero")
        } else if x == Complex::ZERO {
            require(y.is_nan(), "zero over zero is NaN")
        } else {
            require(has_infinite_part(y), "a zero divisor gives an infinite part")
        }
    }

    fn breach_of_bounds(&self, quotient: Quotient, y: Complex64) -> Option<&'static str> {
        if !y.is_finite() {
            return require(self.finite_quotient().is_none(), "a quotient in range is finite")
                .or(require(has_infinite_part(y), "an overflow gives an infinite part"));
        }
        let [re, im] = quotient.parts_over(R::max_value().widen());
        let partwise = !self.has_partwise_bound() || quotient.part_error::<R>(y) <= PARTWISE_BOUND;
        require(
            re.max(im) <= 1.0 + 5.0 * unit_roundoff::<R>(),
            "an overflow gives an infinite part",
        )
        .or(require(quotient.error::<R>(y) <= NORMWISE_BOUND, "the error is within 3.3u"))
        .or(require(partwise, "each part is within 2.1u"))
    }

    fn has_partwise_bound(&self) -> bool {
        let (re, im) = (self.a.re.abs(), self.a.im.abs());
        let (smaller, larger) = (re.min(im), re.max(im));
        smaller == 0.0
            || (self.x.im == 0.0 && smaller / larger >= 8.0 * R::min_positive_value().widen())
    }

    /// With a real divisor, each part of a non-finite element is a division of its own.
    fn breach_of_finite_part(&self, y: Complex64) -> Option<&'static str> {
        let alone = |x: f64, y: f64| {
            if x.is_finite() {
                Self::new(x.into(), self.a).breach(y.into()).is_none()
            } else {
                x.is_nan() || !self.a.is_finite() || y.is_infinite()
            }
        };
        // A real vector has no imaginary part for a zero divisor to turn into a NaN.
        let im_alone = (self.x.im == 0.0 && y.im == 0.0) || alone(self.x.im, y.im);
        require(
            self.a.im != 0.0 || (alone(self.x.re, y.re) && im_alone),
            "a real divisor never mixes the parts",
        )
    }
}

fn has_infinite_part(y: Complex64) -> bool {
    y.re.is_infinite() || y.im.is_infinite()
}

fn require(holds: bool, rule: &'static str) -> Option<&'static str> {
    (!holds).then_some(rule)
}
