//! The last tier for a complex divisor: integer arithmetic, which is right for every input.

use core::cmp::{Ordering, Reverse};

use rscl_scal::{Complex, Complex64, Real, Strided};
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Register};

use crate::special;

/// The tier as an operation that declines everything, for a divisor that no vector tier serves.
#[derive(Clone, Copy)]
pub(crate) struct Exact<R>(pub(crate) Complex<R>);

impl<R: Real> Operation<Complex<R>> for Exact<R> {
    const UNROLL: usize = 1;
    const FALLBACK_BYTES: usize = 4096;

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, R>) -> Attempt<L, R> {
        Attempt { value: x, doubt: Some(x.constant(R::one())) }
    }

    fn fallback(self, _: Cpu, x: Strided<'_, Complex<R>>) {
        divide(self.0, x);
    }
}

/// Divides every element of `x` by `a`.
#[inline(never)]
pub(crate) fn divide<R: Real>(a: Complex<R>, mut x: Strided<'_, Complex<R>>) {
    let widen = |z: Complex<R>| Complex64::new(z.re.widen(), z.im.widen());
    let a = widen(a);
    let is_regular = a.is_finite() && a != Complex::ZERO;
    let (ar, ai) = (Term::of(a.re), Term::of(a.im));
    let squares = [ar.times(ar), ai.times(ai)];
    let norm = Norm { squares, leading: Term::sum(squares).leading() };

    for element in x.iter_mut() {
        let x = widen(*element);
        *element = if is_regular && x.is_finite() {
            let (xr, xi) = (Term::of(x.re), Term::of(x.im));
            Complex::new(
                rounded_ratio([xr.times(ar), xi.times(ai)], &norm),
                rounded_ratio([xi.times(ar), xr.times(ai).negated()], &norm),
            )
        } else {
            let quotient = special::quotient(x, a);
            Complex::new(R::narrow(quotient.re), R::narrow(quotient.im))
        };
    }
}

/// `±magnitude·2^exponent`. A zero keeps its sign.
#[derive(Clone, Copy)]
struct Term {
    negative: bool,
    magnitude: u128,
    exponent: i32,
}

impl Term {
    /// A finite number, with a magnitude of exactly 53 bits, or a zero far below all others.
    fn of(value: f64) -> Self {
        let (biased, fraction) =
            ((value.abs().to_bits() >> 52) as i32, value.to_bits() << 12 >> 12);
        let significand = fraction | u64::from(biased != 0) << 52;
        let shift = significand.leading_zeros() - 11;
        Self {
            negative: value.is_sign_negative(),
            magnitude: u128::from(significand << shift),
            exponent: if significand == 0 { -10_000 } else { biased.max(1) - 1075 - shift as i32 },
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

    /// The sum of two products. It is exact if they can cancel, and has 120 good bits otherwise.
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

/// The number with this sign and these other bits, or infinity if they are too many.
fn assemble<R: Real>(negative: bool, bits: u128) -> R {
    let infinity = ((2 * R::MAX_EXPONENT + 1) as u128) << (R::PRECISION - 1);
    let bits = bits.min(infinity) as u64;
    let magnitude: R = if R::PRECISION == f32::PRECISION {
        bytemuck::cast(bits as u32)
    } else {
        bytemuck::cast(bits)
    };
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
            // Each term is below 2^107, so those that are left cannot change the sign of this.
            if sum.unsigned_abs().ilog2() as i32 + gap >= 110 {
                break;
            }
            sum <<= gap;
        }
        (sum, exponent) = (sum + term.signed(), term.exponent);
    }
    if midpoint.negative { 0.cmp(&sum) } else { sum.cmp(&0) }
}
