//! The default algorithm: one accurate reciprocal and at most one power of two.
//!
//! `docs/algorithm.md` derives its bound.

use rscl_scal::{Complex, Factor, Real};

use crate::passes::Passes::{self, One, Two};
use crate::reciprocal::conjugate_over_norm_sqr;

#[inline(always)]
pub(crate) fn passes<R: Real>(a: Complex<R>) -> Passes<R> {
    direct_reciprocal(a).map_or_else(|| extreme(a), One)
}

/// The reciprocal of an everyday divisor, which needs no handling of exponents.
#[inline(always)]
fn direct_reciprocal<R: Real>(a: Complex<R>) -> Option<Factor<R>> {
    let within = |part: R, exponent: i32| {
        part.abs() >= R::power_of_two(-exponent) && part.abs() <= R::power_of_two(exponent)
    };
    let safe = R::MAX_EXPONENT - 1;
    if a.im.is_zero() {
        within(a.re, safe).then(|| Factor::Real(a.re.recip()))
    } else if a.re.is_zero() {
        within(a.im, safe).then(|| Factor::Complex(Complex::new(R::zero(), -a.im.recip())))
    } else if R::PRECISION < f64::PRECISION {
        // No `f32` can overflow or underflow the `f64` arithmetic, so only the result needs a check.
        let reciprocal = conjugate_over_norm_sqr(a, a);
        (within(reciprocal.re, safe) && within(reciprocal.im, safe))
            .then_some(Factor::Complex(reciprocal))
    } else {
        (within(a.re, safe / 4) && within(a.im, safe / 4))
            .then(|| Factor::Complex(conjugate_over_norm_sqr(a, a)))
    }
}

#[cold]
fn extreme<R: Real>(a: Complex<R>) -> Passes<R> {
    if let Some(factor) = degenerate_reciprocal(a) {
        return One(Factor::Real(factor));
    }
    let reciprocal = Reciprocal::of(a);
    let factor =
        |z: Complex<R>| if a.im.is_zero() { Factor::Real(z.re) } else { Factor::Complex(z) };
    let with_shift =
        |shift: i32| Two(factor(reciprocal.scaled(shift)), Factor::Real(R::power_of_two(-shift)));

    let plain = reciprocal.scaled(0);
    let underflows = |part: R, of_a: R| !part.is_normal() && !of_a.is_zero();
    let exponent = reciprocal.exponent_of_a;
    if !plain.is_finite() {
        // Growing in two steps overflows only if the quotient does.
        with_shift(exponent + R::MAX_EXPONENT - 1)
    } else if exponent > 1 && (underflows(plain.re, a.re) || underflows(plain.im, a.im)) {
        // A modulus of at most 1/2 cannot overflow any `x`, and shrinking last flushes nothing
        // that the quotient keeps. For a smaller `a`, the reciprocal is about that large already.
        with_shift(exponent - 1)
    } else {
        One(factor(plain))
    }
}

/// The reciprocal of a zero, infinite or NaN divisor.
fn degenerate_reciprocal<R: Real>(a: Complex<R>) -> Option<R> {
    if a.is_nan() || (a.re.is_infinite() && a.im.is_infinite()) {
        Some(R::nan())
    } else if a.im.is_infinite() {
        Some(R::zero())
    } else if a.re.is_infinite() || (a.re.is_zero() && a.im.is_zero()) {
        Some(a.re.recip())
    } else {
        None
    }
}

/// `1/a` with an exponent of its own for each part, so that neither can leave the range.
struct Reciprocal<R> {
    significands: Complex<R>,
    exponents: Complex<i32>,
    /// The exponent of the larger part of `a`.
    exponent_of_a: i32,
}

impl<R: Real> Reciprocal<R> {
    /// Inverts a finite, nonzero `a`.
    fn of(a: Complex<R>) -> Self {
        let exponent_of_a = a.re.abs().max(a.im.abs()).exponent();
        let own = |part: R| if part.is_zero() { exponent_of_a } else { part.exponent() };
        let (re, im) = (own(a.re), own(a.im));
        let numerator = Complex::new(times_power_of_two(a.re, -re), times_power_of_two(a.im, -im));

        // A part this far below the other adds nothing to the norm, so it need not underflow.
        let relative =
            |exponent: i32| R::power_of_two((exponent - exponent_of_a).max(-2 * R::PRECISION));
        let scaled_a = Complex::new(numerator.re * relative(re), numerator.im * relative(im));
        Self {
            significands: conjugate_over_norm_sqr(numerator, scaled_a),
            exponents: Complex::new(re - 2 * exponent_of_a, im - 2 * exponent_of_a),
            exponent_of_a,
        }
    }

    /// `2^shift / a`.
    fn scaled(&self, shift: i32) -> Complex<R> {
        Complex::new(
            times_power_of_two(self.significands.re, self.exponents.re + shift),
            times_power_of_two(self.significands.im, self.exponents.im + shift),
        )
    }
}

/// `value·2^exponent`, exact unless the result leaves the normal range. One of `value` and the
/// result is near 1, so two steps reach any result that is not zero or infinite.
fn times_power_of_two<R: Real>(value: R, exponent: i32) -> R {
    let step = R::MAX_EXPONENT - 1;
    let exponent = exponent.clamp(-2 * step, 2 * step);
    value * R::power_of_two(exponent / 2) * R::power_of_two(exponent - exponent / 2)
}
