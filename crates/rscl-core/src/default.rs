//! The default algorithm: one accurate reciprocal and at most one power of two.
//!
//! `docs/algorithm.md` derives its bound. Planning for a finite, nonzero divisor never overflows,
//! not even on the way, so that programs can trap on overflow.

use rscl_scal::{Complex, Complex64, Factor, FloatBits, Real, Scalar};

use crate::passes::Passes::{self, One, Two};
use crate::reciprocal::conjugate_over_norm_sqr;
use crate::unbounded::Unbounded;

#[inline(always)]
pub(crate) fn passes<A: Scalar>(a: A) -> Passes<A::Real> {
    let a = a.to_complex();
    let direct = if A::IS_COMPLEX { general_reciprocal(a) } else { None };
    direct.or_else(|| axis_reciprocal(a)).map_or_else(|| extreme(a), One)
}

/// The reciprocal of an everyday divisor with two nonzero parts, which needs no handling of
/// exponents.
#[inline(always)]
fn general_reciprocal<R: Real>(a: Complex<R>) -> Option<Factor<R>> {
    // `f32` is computed in `f64`, so only its result must be normal. `f64` needs room for the rests.
    let reach = R::MAX_EXPONENT / if R::PRECISION < f64::PRECISION { 3 } else { 4 } - 1;
    (within(a.re, reach) && within(a.im, reach))
        .then(|| Factor::Complex(narrow(conjugate_over_norm_sqr::<R>(widen(a), widen(a)))))
}

/// The reciprocal of a real or imaginary divisor, if it is normal.
#[inline(always)]
fn axis_reciprocal<R: Real>(a: Complex<R>) -> Option<Factor<R>> {
    let reach = R::MAX_EXPONENT - 1;
    if a.im.is_zero() && within(a.re, reach) {
        Some(Factor::Real(a.re.recip()))
    } else if a.re.is_zero() && within(a.im, reach) {
        Some(Factor::Complex(Complex::new(R::zero(), -a.im.recip())))
    } else {
        None
    }
}

/// Whether `2^−reach ≤ |part| < 2^reach`. Testing the bits leaves the floating-point units free.
#[inline(always)]
fn within<R: Real>(part: R, reach: i32) -> bool {
    (-reach..reach).contains(&part.field_exponent())
}

#[inline(always)]
fn narrow<R: Real>(z: Complex64) -> Complex<R> {
    Complex::new(R::narrow(z.re), R::narrow(z.im))
}

#[inline(always)]
fn widen<R: Real>(z: Complex<R>) -> Complex64 {
    Complex::new(z.re.widen(), z.im.widen())
}

#[inline(never)]
fn extreme<R: Real>(a: Complex<R>) -> Passes<R> {
    if !a.is_finite() || (a.re.is_zero() && a.im.is_zero()) {
        return One(Factor::Real(degenerate_reciprocal(a)));
    }
    let parts = [Unbounded::new(a.re.widen()), Unbounded::new(a.im.widen())];
    let exponent = parts[0].exponent.max(parts[1].exponent);
    let [re, im] = reciprocal::<R>(parts, exponent);

    let shift = if re.exponent.max(im.exponent) > R::MAX_EXPONENT {
        // Growing in two steps overflows only if the quotient does.
        exponent + R::MAX_EXPONENT - 1
    } else if exponent > 1 && (re.underflows::<R>() || im.underflows::<R>()) {
        // A modulus of at most 1/2 cannot overflow any `x`, and shrinking last flushes nothing
        // that the quotient keeps. For a smaller `a`, the reciprocal is about that large already.
        exponent - 1
    } else {
        0
    };
    let part = |part: Unbounded| part.times_power_of_two(shift).rounded::<R>();
    let first = if a.im.is_zero() {
        Factor::Real(part(re))
    } else {
        Factor::Complex(Complex::new(part(re), part(im)))
    };
    if shift == 0 { One(first) } else { Two(first, Factor::Real(R::power_of_two(-shift))) }
}

/// The parts of `1/a`, rounded to the precision of `R` but not to its range. `exponent` is that of
/// the larger part of `a`.
#[inline(always)]
fn reciprocal<R: Real>([re, im]: [Unbounded; 2], exponent: i32) -> [Unbounded; 2] {
    // A part this far below the other adds nothing to the norm, so it need not underflow.
    let relative = |part: Unbounded| {
        part.significand * f64::power_of_two((part.exponent - exponent).max(-2 * R::PRECISION))
    };
    let significands = conjugate_over_norm_sqr::<R>(
        Complex::new(re.significand, im.significand),
        Complex::new(relative(re), relative(im)),
    );
    let part = |significand: f64, of_a: Unbounded| {
        Unbounded::new(R::narrow(significand).widen())
            .times_power_of_two(of_a.exponent - 2 * exponent)
    };
    [part(significands.re, re), part(significands.im, im)]
}

/// The reciprocal of a zero, infinite or NaN divisor.
#[cold]
fn degenerate_reciprocal<R: Real>(a: Complex<R>) -> R {
    if a.is_nan() || (a.re.is_infinite() && a.im.is_infinite()) {
        R::nan()
    } else if a.im.is_infinite() {
        R::zero()
    } else {
        a.re.recip()
    }
}
