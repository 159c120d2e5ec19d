//! Complex division by zero, and with infinities and NaNs, as in Annex G of the C standard.
//!
//! Each mask here covers both lanes of an element, or neither.

use rscl_simd::{Lanes, Register};

/// The elements with an infinite part. Such a number is an infinity even if its other part is NaN.
#[inline(always)]
pub(crate) fn is_infinite<L: Lanes>(z: Register<L, f64>) -> Register<L, f64> {
    let parts = z.abs().equals(f64::INFINITY);
    parts | parts.swap_parts()
}

#[inline(always)]
fn is_finite<L: Lanes>(z: Register<L, f64>) -> Register<L, f64> {
    let parts = z.abs().less(z.constant(f64::INFINITY));
    parts & parts.swap_parts()
}

#[inline(always)]
fn is_zero<L: Lanes>(z: Register<L, f64>) -> Register<L, f64> {
    let parts = z.equals(0.0);
    parts & parts.swap_parts()
}

/// The divisors that are zero or not finite.
#[inline(always)]
pub(crate) fn is_special_divisor<L: Lanes>(a: Register<L, f64>) -> Register<L, f64> {
    is_zero(a) | !is_finite(a)
}

/// `values`, with `x / a` in the elements that are `special`: `a` is zero, or either is not finite.
#[inline(always)]
pub(crate) fn settle<L: Lanes>(
    values: Register<L, f64>,
    special: Register<L, f64>,
    [x, a]: [Register<L, f64>; 2],
) -> Register<L, f64> {
    let (x, infinity) = (special & x, x.constant(f64::INFINITY));
    let (toward, [re, im]) = (direction(x), direction(a).conjugate_factors());
    let signs = toward * re + toward.swap_parts() * im;

    // `signs` has the direction of the quotient. An infinity over a finite number is infinite in
    // that direction, and a finite number over an infinity is a zero with those signs.
    let quotient = (is_infinite(x) & is_finite(a)).select(
        signs * infinity,
        (is_finite(x) & is_infinite(a)).select(signs.signs(), x.constant(f64::NAN)),
    );
    let by_zero = x * (infinity | a.transpose(a)[0].signs());
    special.select(is_zero(a).select(by_zero, quotient), values)
}

/// An infinity as ±1 in its infinite parts and ±0 in the others. Other numbers stay as they are.
#[inline(always)]
fn direction<L: Lanes>(z: Register<L, f64>) -> Register<L, f64> {
    is_infinite(z).select((z.abs().equals(f64::INFINITY) & z.constant(1.0)) | z.signs(), z)
}
