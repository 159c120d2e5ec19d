//! The arithmetic of a complex reciprocal whose parts are each almost correctly rounded.

use rscl_scal::{Complex, Complex64, Real};

/// `conj(numerator) / |a|²`. Once rounded to `R`, each part is within `u·(1 + 2^-18)`.
///
/// The caller keeps the squares and the quotients well inside the normal range of `f64`.
#[inline(always)]
pub(crate) fn conjugate_over_norm_sqr<R: Real>(numerator: Complex64, a: Complex64) -> Complex64 {
    let (re, im, rounded_norm) = (numerator.re, -numerator.im, a.re * a.re + a.im * a.im);
    if R::PRECISION < f64::PRECISION {
        return Complex::new(re / rounded_norm, im / rounded_norm);
    }
    // n/norm = q + (n − q·norm)/norm for any q. With q a head, `n − q·norm_head` is exact.
    let inverse = 1.0 / rounded_norm;
    let norm_head = head(rounded_norm);
    let norm_tail = norm_sqr_minus(norm_head, a);
    let quotient = |part: f64| {
        let q = head(part * inverse);
        q + ((part - q * norm_head) - q * norm_tail) * inverse
    };
    Complex::new(quotient(re), quotient(im))
}

/// The leading 26 bits of `value`. The product of two heads is exact, which stands in for a fused
/// multiply-add: on baseline x86-64 that is a library call.
#[inline(always)]
fn head(value: f64) -> f64 {
    f64::from_bits(value.to_bits() & (u64::MAX << (f64::PRECISION - 26)))
}

/// `|a|² − norm_head`, with an error of about `2^-74·|a|²`.
#[inline(always)]
fn norm_sqr_minus(norm_head: f64, a: Complex64) -> f64 {
    // Each square is an exact `head²` plus a small rest.
    let (p, q) = (head(a.re) * head(a.re), head(a.im) * head(a.im));
    let rest = |part: f64| (part - head(part)) * (part + head(part));
    // The larger square is about half of the norm or more, so the subtraction is exact.
    let (larger, smaller) = (if p > q { p } else { q }, if p < q { p } else { q });
    ((larger - norm_head) + smaller) + (rest(a.re) + rest(a.im))
}
