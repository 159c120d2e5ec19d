//! The arithmetic of the general tier for `Complex64`: an accurate `x·conj(a)` times `1/|a|²`. Its
//! error is relative to the result, so cancellation does no harm.

use rscl_scal::Real;
use rscl_simd::{Exponents, Lanes, Register};

use super::{InverseNorm, MARGIN};

/// A term below `2^−NEGLIGIBLE` times another cannot change how their sum rounds. It is scaled down
/// no further than that, so that it cannot underflow.
const NEGLIGIBLE: i32 = 300;

/// The mask of the divisors that have *few bits*: none, in either part, more than 16 places below the
/// larger part's first. `1 + i` is one.
#[inline(always)]
fn has_few_bits<L: Lanes>(a: Register<L, f64>) -> Register<L, f64> {
    let binade = a & a.constant(f64::INFINITY);
    let rounder = binade.max(binade.swap_parts()) * a.constant(f64::power_of_two(36));
    let parts = (((a.abs() + rounder) - rounder) - a.abs()).equals(0.0);
    parts & parts.swap_parts()
}

/// `2^exponents`, which are not positive.
#[inline(always)]
pub(super) fn lowering<L: Lanes>(exponents: Exponents<L>) -> Register<L, f64> {
    exponents.max(exponents.constant(-NEGLIGIBLE)).power_of_two()
}

/// In each lane, a part of the quotient: `(x[0]·a[0] + x[1]·a[1])·inverse·2^shift`.
pub(super) struct Fraction<L: Lanes> {
    x: [Register<L, f64>; 2],
    a: [Register<L, f64>; 2],
    inverse: InverseNorm<L>,
    shift: Option<Exponents<L>>,
}

impl<L: Lanes> Fraction<L> {
    /// For parts in the plain window.
    #[inline(always)]
    pub(super) fn plain(x: Register<L, f64>, a: Register<L, f64>, inverse: InverseNorm<L>) -> Self {
        Self { x: [x, x.swap_parts()], a: a.conjugate_factors(), inverse, shift: None }
    }

    /// For any finite parts. It computes with their significands, and keeps the exponents apart as
    /// integers. `a` comes split in that way, and `1/|a|²` as `inverse·2^−of_norm`.
    #[inline(always)]
    pub(super) fn scaled(
        x: Register<L, f64>,
        (a, [of_re, of_im]): (Register<L, f64>, [Exponents<L>; 2]),
        (inverse, of_norm): (InverseNorm<L>, Exponents<L>),
    ) -> Self {
        let (x, of_x) = Exponents::split(x);
        let (first, second) = (of_x + of_re, of_x.swap_parts() + of_im);
        let of_numerator = first.max(second);
        Self {
            x: [
                x * lowering(first - of_numerator),
                x.swap_parts() * lowering(second - of_numerator),
            ],
            a: a.conjugate_factors(),
            inverse,
            shift: Some(of_numerator - of_norm),
        }
    }

    /// The quotients. If some may be wrong, also the mask of those.
    #[inline(always)]
    pub(super) fn rounded(
        self,
        divisor: Register<L, f64>,
    ) -> (Register<L, f64>, Option<Register<L, f64>>) {
        let (p, p_error) = self.x[0].two_product(self.a[0]);
        let (q, q_error) = self.x[1].two_product(self.a[1]);

        // The accurate sum of two double words, by Joldes, Muller and Popescu, less its last step.
        let (sum, sum_error) = p.two_sum(q);
        let (errors, errors_error) = p_error.two_sum(q_error);
        let (numerator, low) = sum.fast_two_sum(sum_error + errors);
        let numerator_low = errors_error + low;

        let InverseNorm { high: inverse, low: inverse_low, .. } = self.inverse;
        let (mut head, tail) = numerator.two_product(inverse);
        let mut tail = numerator_low.mul_add(inverse, numerator.mul_add(inverse_low, tail));
        // The sums above give +0 for −0 + −0. The result is negative if `head` is, or both products are.
        let signs = ((p & q) | head).signs();

        // A subnormal result has fewer bits, and must not be rounded twice. Adding the least normal
        // number makes the sum round at the subnormal's last place. It is taken off again below.
        let mut bias = head.constant(0.0);
        if let Some(shift) = self.shift {
            let least =
                (shift.constant(1 - f64::MAX_EXPONENT) - shift).clamp(-500, 500).power_of_two();
            let (high, low) = head.fast_two_sum(tail);
            bias = high.abs().less(least) & (least | signs);
            (head, tail) = bias.fast_two_sum(high);
            tail = tail + low;
        }

        let inner = head + head.mul_add(head.constant(-MARGIN), tail);
        let outer = head + head.mul_add(head.constant(MARGIN), tail);
        let (mut value, mut doubt) = (inner, None);
        if !(inner ^ outer).is_clear() {
            // A quotient is very near a midpoint. If the divisor has few bits and neither product is
            // tiny, it can only be exactly on it, and `(inner + outer) / 2` rounds that tie to even.
            let smaller = p.abs().min(q.abs()) * (inverse * head.constant(f64::power_of_two(26)));
            let is_tie = has_few_bits(divisor) & head.abs().less(smaller);
            value = is_tie.select((inner + outer) * head.constant(0.5), inner);
            let gap = inner.abs().less(outer.abs()) & !is_tie;
            if !gap.is_clear() {
                doubt = Some(gap);
            }
        }
        if let Some(shift) = self.shift {
            value = shift.scale(value - bias);
        }
        (value | signs, doubt)
    }
}
