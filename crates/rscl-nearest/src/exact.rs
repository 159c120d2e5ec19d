//! The last tier for a complex divisor: integer arithmetic, which is right for every input.

use core::cmp::{Ordering, Reverse};

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Lanes, Register};

/// `values`, with the part of `x / a` rounded to `R` in each lane that is in `doubt`. There both
/// are finite, and `a` is not zero.
#[inline(always)]
pub(crate) fn settle<R: Real, L: Lanes>(
    values: Register<L, f64>,
    doubt: Register<L, f64>,
    [x, a]: [Register<L, f64>; 2],
) -> Register<L, f64> {
    let [mut values, doubt, x, a] =
        [values.detached(), doubt.detached(), x.detached(), a.detached()];
    settle_lanes::<R>(values.as_mut_slice(), doubt.as_slice(), x.as_slice(), a.as_slice());
    values.detached()
}

#[cold]
#[inline(never)]
fn settle_lanes<R: Real>(values: &mut [f64], doubt: &[f64], x: &[f64], a: &[f64]) {
    let mut lanes =
        doubt.iter().rev().fold(0_u32, |lanes, mask| 2 * lanes + (mask.to_bits() >> 63) as u32);
    while lanes != 0 {
        let lane = lanes.trailing_zeros() as usize;
        lanes &= lanes - 1;
        let [ar, ai] = [a[lane & !1], a[lane | 1]].map(Term::of);
        let other = if lane.is_multiple_of(2) { x[lane ^ 1] } else { -x[lane ^ 1] };
        let squares = [ar.times(ar), ai.times(ai)];
        let norm = Norm { squares, leading: Term::sum(squares).leading() };
        let products = [Term::of(x[lane]).times(ar), Term::of(other).times(ai)];
        values[lane] = rounded_ratio::<R>(products, &norm).widen();
    }
    #[cfg(test)]
    crate::tier_tests::INTEGER_CALLS.with(|calls| calls.set(calls.get() + 1));
}

/// `±magnitude·2^exponent`. A zero keeps its sign.
#[derive(Clone, Copy)]
struct Term {
    negative: bool,
    magnitude: u128,
    exponent: i32,
}

impl Term {
    /// A finite number, with its magnitude shifted to exactly 53 bits. Zero gets an exponent so low
    /// that it is always the smaller term of a sum.
    fn of(value: f64) -> Self {
        let exponent = value.field_exponent();
        let significand = value.to_bits() << 12 >> 12 | u64::from(exponent > -1023) << 52;
        let shift = significand.leading_zeros() - 11;
        Self {
            negative: value.is_sign_negative(),
            magnitude: u128::from(significand << shift),
            exponent: if significand == 0 {
                -10_000
            } else {
                exponent.max(-1022) - 52 - shift as i32
            },
        }
    }

    /// The product of two terms of at most 64 bits.
    fn times(self, other: Self) -> Self {
        Self {
            negative: self.negative != other.negative,
            magnitude: u128::from(self.magnitude as u64) * u128::from(other.magnitude as u64),
            exponent: self.exponent + other.exponent,
        }
    }

    fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }

    fn signed(self) -> i128 {
        if self.negative { -(self.magnitude as i128) } else { self.magnitude as i128 }
    }

    /// The sum of two products. It is exact if their sizes are near enough to cancel. Otherwise the
    /// smaller loses its last bits, and the first 120 bits of the sum are still good.
    fn sum([p, q]: [Self; 2]) -> Self {
        const ROOM: i32 = 20;
        let (larger, smaller) = if p.exponent >= q.exponent { (p, q) } else { (q, p) };
        let gap = (larger.exponent - smaller.exponent).min(127);
        let sum = (larger.signed() << ROOM) + (smaller.signed() << ROOM >> gap);
        Self {
            negative: sum < 0 || (p.negative && q.negative),
            magnitude: sum.unsigned_abs(),
            exponent: larger.exponent - ROOM,
        }
    }

    /// The first 64 bits.
    fn leading(self) -> Self {
        let zeros = self.magnitude.leading_zeros().min(127);
        Self {
            magnitude: self.magnitude << zeros >> 64,
            exponent: self.exponent + 64 - zeros as i32,
            ..self
        }
    }

    /// A product of two numbers as two terms of at most 53 bits.
    fn halves(self) -> [Self; 2] {
        [
            Self { magnitude: self.magnitude >> 53, exponent: self.exponent + 53, ..self },
            Self { magnitude: self.magnitude % (1 << 53), ..self },
        ]
    }
}

/// `|a|²`: exactly, and to 64 bits.
struct Norm {
    squares: [Term; 2],
    leading: Term,
}

/// The nearest number to the sum of `products` over `norm`.
#[inline(always)]
fn rounded_ratio<R: Real>(products: [Term; 2], norm: &Norm) -> R {
    /// The estimate is off by less than 5, in its last place.
    const UNCERTAINTY: u128 = 8;

    let numerator = Term::sum(products).leading();
    if numerator.magnitude == 0 {
        return assemble(numerator.negative, 0);
    }
    let estimate = (numerator.magnitude << 63) / norm.leading.magnitude;
    let exponent = numerator.exponent - norm.leading.exponent - 63;

    let least_place = 2 - R::MAX_EXPONENT - R::PRECISION;
    let last_place = (exponent + estimate.ilog2() as i32 + 1 - R::PRECISION).max(least_place);
    let dropped = (last_place - exponent).min(100);
    let (kept, rest, half) = (estimate >> dropped, estimate % (1 << dropped), 1 << (dropped - 1));
    let side = if rest.abs_diff(half) > UNCERTAINTY {
        rest.cmp(&half)
    } else {
        let midpoint = Term { magnitude: 2 * kept + 1, exponent: last_place - 1, ..numerator };
        side_of(midpoint, products, norm)
    };
    let rounds_up = side == Ordering::Greater || (side == Ordering::Equal && kept % 2 == 1);

    // The implicit bit, and a carry out of the significand, add to the exponent field.
    let field = ((last_place - least_place) as u128) << (R::PRECISION - 1);
    assemble(numerator.negative, field + kept + u128::from(rounds_up))
}

/// The number with this sign, whose exponent and fraction fields are `bits`. Past the largest
/// finite number it is infinity.
fn assemble<R: Real>(negative: bool, bits: u128) -> R {
    let infinity = ((2 * R::MAX_EXPONENT + 1) as u128) << (R::PRECISION - 1);
    let magnitude = R::with_bits(bits.min(infinity) as u64);
    if negative { -magnitude } else { magnitude }
}

/// Compares the magnitude of the quotient with that of `midpoint`, which has the same sign, by the
/// sign of `numerator − midpoint·norm`.
#[cold]
fn side_of(midpoint: Term, [p, q]: [Term; 2], norm: &Norm) -> Ordering {
    let [[a, b], [c, d]] =
        norm.squares.map(|square| square.halves().map(|half| half.times(midpoint.negated())));
    let mut terms = [p, q, a, b, c, d];
    terms.sort_unstable_by_key(|term| Reverse(term.exponent));

    let (mut sum, mut exponent) = (0_i128, terms[0].exponent);
    for term in terms {
        if sum != 0 {
            let gap = exponent - term.exponent;
            // Each remaining term is below 2^107 at its own exponent. Once the sum is 2^110 there,
            // all of them together cannot change its sign.
            if sum.unsigned_abs().ilog2() as i32 + gap >= 110 {
                break;
            }
            sum <<= gap;
        }
        (sum, exponent) = (sum + term.signed(), term.exponent);
    }
    if midpoint.negative { 0.cmp(&sum) } else { sum.cmp(&0) }
}
