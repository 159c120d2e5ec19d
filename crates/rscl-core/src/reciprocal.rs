//! The arithmetic of a complex reciprocal whose parts are each almost correctly rounded.

use rscl_scal::{Complex, Complex64, Real};

/// `conj(numerator) / |a|²`. Once rounded to `R`, each part is within `u·(1 + 2^-18)`.
///
/// The caller keeps the squares and the quotients well inside the normal range of `f64`.
#[inline(always)]
pub(crate) fn conjugate_over_norm_sqr<R: Real>(numerator: Complex64, a: Complex64) -> Complex64 {
    let (numerator, a) = ([numerator.re, -numerator.im], [a.re, a.im]);
    let squares = a.map(|part| part * part);
    let rounded_norm = squares[0] + squares[1];
    let [re, im] = if R::PRECISION < f64::PRECISION {
        numerator.map(|part| part / rounded_norm)
    } else {
        // n/norm = q + (n − q·norm)/norm for any q. With q a head, `n − q·norm_head` is exact.
        let inverse = 1.0 / rounded_norm;
        let norm_head = head(rounded_norm);
        let norm_tail = norm_sqr_minus(norm_head, a);
        numerator.map(|part| {
            let q = head(part * inverse);
            q + ((part - q * norm_head) - q * norm_tail) * inverse
        })
    };
    Complex::new(re, im)
}

/// The leading 26 bits of `value`. The product of two heads is exact, which stands in for a fused
/// multiply-add: on baseline x86-64 that is a library call.
#[inline(always)]
fn head(value: f64) -> f64 {
    f64::from_bits(value.to_bits() & (u64::MAX << (f64::PRECISION - 26)))
}

/// `|a|² − norm_head`, with an error of about `2^-74·|a|²`.
#[inline(always)]
fn norm_sqr_minus(norm_head: f64, a: [f64; 2]) -> f64 {
    // Each square is an exact `head²` plus a small rest.
    let heads = a.map(head);
    let [p, q] = heads.map(|head| head * head);
    let rests = [0, 1].map(|part| (a[part] - heads[part]) * (a[part] + heads[part]));
    // The larger square is about half of the norm or more, so the subtraction is exact.
    let (larger, smaller) = (if p > q { p } else { q }, if p < q { p } else { q });
    ((larger - norm_head) + smaller) + (rests[0] + rests[1])
}
