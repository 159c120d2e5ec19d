//! The general tier's work on a register of `Complex32`s.

use rscl_simd::{Lanes, Register};

use super::is_infinite;
use crate::{exact, special};

/// `x / a`.
#[inline(always)]
pub(crate) fn quotients<L: Lanes>(x: Register<L, f32>, a: Register<L, f32>) -> Register<L, f32> {
    let infinite = is_infinite(x) | is_infinite(a);
    let (x, a) = (x.widen(), a.widen());
    let [re, im] = a[0].transpose(a[1]);
    let norm = re.mul_add(re, im * im);
    let inverse = re.constant(1.0) / norm;
    let [first, second] = inverse.transpose(inverse);
    // These are within four roundings. With no infinity and no zero divisor, a NaN is the right result.
    let (mut first, mut second) = (numerator(x[0], a[0]) * first, numerator(x[1], a[1]) * second);
    let is_near = is_near_midpoint(Register::low_words(aligned(first), aligned(second)));
    if !(is_near | infinite | norm.equals(0.0).reinterpret()).is_clear() {
        (first, second) = (mended(first, x[0], a[0]), mended(second, x[1], a[1]));
    }
    Register::narrow(first, second)
}

/// `x·conj(a)`, rounded once.
#[inline(always)]
fn numerator<L: Lanes>(x: Register<L, f64>, a: Register<L, f64>) -> Register<L, f64> {
    let [re, im] = a.conjugate_factors();
    x.mul_add(re, x.swap_parts() * im)
}

/// Takes the lower 32 bits of `f64`s, and masks those within 8 last places of a midpoint between two
/// `f32`s. Rounding to `f32` drops the last 29 bits, which at a midpoint are 2²⁸.
#[inline(always)]
fn is_near_midpoint<L: Lanes>(words: Register<L, f32>) -> Register<L, f32> {
    words.add_words(words.constant(f32::from_bits(8))).matches((1 << 29) - 16, 1 << 28)
}

/// The magnitudes, plus the least normal `f32` if they are below that. A subnormal `f32` keeps fewer
/// bits, and the addition moves its last place to where the test for a midpoint expects it.
#[inline(always)]
fn aligned<L: Lanes>(value: Register<L, f64>) -> Register<L, f64> {
    let least = value.constant(f32::MIN_POSITIVE.into());
    value.abs() + (value.abs().less(least) & least)
}

/// `estimate`, with the lanes that are special or near a midpoint put right.
#[inline(always)]
fn mended<L: Lanes>(
    estimate: Register<L, f64>,
    x: Register<L, f64>,
    a: Register<L, f64>,
) -> Register<L, f64> {
    let special = !estimate.abs().less(x.constant(f64::INFINITY));
    let is_near = is_near_midpoint(aligned(estimate).reinterpret()).reinterpret()
        & x.constant(f64::from_bits(1));
    let is_near = !(is_near | x.constant(1.0)).equals(1.0) & !special;
    let mut value = estimate;
    if !is_near.is_clear() {
        // It is a tie if the numerator is exactly that midpoint times `|a|²`.
        let [re, im] = a.conjugate_factors();
        let (numerator, lost) = (x * re).two_sum(x.swap_parts() * im);
        let (norm, lost_from_norm) = (re * re).two_sum(im * im);
        let midpoint = leading_bits(estimate);
        let errors = lost.abs() + lost_from_norm.abs() + numerator.remainder(norm, midpoint).abs();
        value = is_near.select(midpoint, value);
        let doubt = is_near & !errors.equals(0.0);
        if !doubt.is_clear() {
            value = exact::settle::<f32, L>(value, doubt, [x, a]);
        }
    }
    if special.is_clear() { value } else { special::settle(value, special, [x, a]) }
}

/// Rounds to 25 bits. A midpoint between two `f32`s has no more, so this finds the one that is near.
#[inline(always)]
fn leading_bits<L: Lanes>(value: Register<L, f64>) -> Register<L, f64> {
    let spread = value * value.constant(f64::from((1 << 28) + 1));
    spread - (spread - value)
}
