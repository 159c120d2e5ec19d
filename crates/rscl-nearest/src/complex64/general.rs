//! The general tier for `Complex64`, which takes every input. The few parts that it cannot prove
//! right go to the integers in `exact`.

use rscl_scal::{Complex64, Real};
use rscl_simd::{Attempt, Cpu, Exponents, Lanes, Operation, Position, Register, Task};

use super::fraction::{FewBits, Fraction, NEGLIGIBLE, lowering};
use super::{InverseNorm, PLAIN_EXPONENT, plain};
use crate::{exact, special};

/// The tier for one divisor, which is finite and not zero.
#[derive(Clone, Copy)]
pub(crate) struct ByOne {
    a: Complex64,
    /// `1/|a|²`, if `a` is in the plain window.
    plain_inverse: Option<[f64; 2]>,
    /// Each part of `a` is its significand, in `[1, 2)`, times two to its exponent.
    significands: Complex64,
    exponents: [Option<i32>; 2],
    /// `2^(2·larger) / |a|²`, where `larger` is the greater of those exponents.
    inverse: [f64; 2],
    larger: i32,
    has_few_bits: bool,
}

impl ByOne {
    pub(crate) fn new(cpu: Cpu, a: Complex64) -> Self {
        Self::prepared(a, |significands, gaps| {
            let [re, im] = gaps.map(|gap| f64::power_of_two(-gap.min(NEGLIGIBLE)));
            cpu.run(Invert, Complex64::new(significands.re * re, significands.im * im), ())
        })
    }

    /// As [`new`](Self::new), where the first tier has already found the field `inverse`.
    pub(super) fn with_inverse(a: Complex64, inverse: [f64; 2]) -> Self {
        Self::prepared(a, |_, _| inverse)
    }

    /// `invert` gives the field `inverse`. It gets the significands, and `larger` minus each exponent.
    fn prepared(a: Complex64, invert: impl FnOnce(Complex64, [i32; 2]) -> [f64; 2]) -> Self {
        let exponents = [a.re, a.im].map(|part| (part != 0.0).then(|| part.exponent()));
        let larger = exponents[0].max(exponents[1]).unwrap_or(0);
        let significand = |part: f64, exponent: Option<i32>| {
            let exponent = exponent.unwrap_or(0);
            part * f64::power_of_two(-exponent / 2) * f64::power_of_two(exponent / 2 - exponent)
        };
        let significands =
            Complex64::new(significand(a.re, exponents[0]), significand(a.im, exponents[1]));
        let inverse = invert(significands, exponents.map(|own| larger - own.unwrap_or(larger)));
        let is_short = |part: f64, exponent: Option<i32>| {
            exponent.is_none_or(|own| {
                (part.to_bits() | 1 << 52).trailing_zeros() as i32 >= 36 + larger - own
            })
        };
        let is_plain = exponents.iter().flatten().all(|exponent| exponent.abs() < PLAIN_EXPONENT);
        // The compiler may multiply by this even if `a` is not plain. Clamped, it cannot overflow.
        let unscaled = f64::power_of_two(-2 * larger.clamp(-PLAIN_EXPONENT, PLAIN_EXPONENT));
        Self {
            a,
            plain_inverse: is_plain.then_some(inverse.map(|word| word * unscaled)),
            significands,
            exponents,
            inverse,
            larger,
            has_few_bits: is_short(significands.re, exponents[0])
                && is_short(significands.im, exponents[1]),
        }
    }
}

struct Invert;

impl Task<Complex64> for Invert {
    type Output = [f64; 2];

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, narrow: N, a: Complex64, (): ()) -> [f64; 2] {
        InverseNorm::of(Register::repeat(narrow, a)).first_element()
    }
}

impl Operation<Complex64> for &ByOne {
    const COST: usize = 8;
    const IS_LONG: bool = true;
    const PREFETCHES: bool = true;

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f64>, at: Position<L, 1>) -> Attempt<L, f64> {
        let (lanes, mut finite, mut special) = (at.lanes(), x, None);
        let mut is_plain = self.plain_inverse.is_some() && plain().core_holds(&[x]);
        if !is_plain {
            if !x.abs().equals(f64::INFINITY).is_clear() {
                let is_infinite = special::is_infinite(x);
                (finite, special) = (is_infinite.select(x.constant(1.0), x), Some(is_infinite));
            }
            is_plain = self.plain_inverse.is_some() && is_extreme(finite).is_clear();
        }
        let a = Register::repeat(lanes, self.a);
        let fraction = match self.plain_inverse {
            Some(inverse) if is_plain => {
                Fraction::plain(finite, a, InverseNorm::splat(lanes, inverse))
            }
            _ => {
                let [re, im] =
                    self.exponents.map(|exponent| exponent.unwrap_or(Exponents::<L>::OF_ZERO));
                let exponents = [Exponents::splat(lanes, re), Exponents::splat(lanes, im)];
                Fraction::scaled(
                    finite,
                    (Register::repeat(lanes, self.significands), exponents),
                    (
                        InverseNorm::splat(lanes, self.inverse),
                        Exponents::splat(lanes, 2 * self.larger + 1024),
                    ),
                )
            }
        };
        settled::<false, L>(fraction, self.has_few_bits, special, [x, a]).into()
    }
}

/// The tier for a divisor in each element.
#[derive(Clone, Copy)]
pub(crate) struct ByEach<'a>(pub(crate) &'a [Complex64]);

impl Operation<Complex64> for ByEach<'_> {
    const COST: usize = 8;
    const IS_LONG: bool = true;
    const OTHER_BYTES: usize = size_of::<Complex64>();
    const PREFETCHES: bool = true;

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f64>, at: Position<L, 1>) -> Attempt<L, f64> {
        at.prefetch(self.0.as_ptr());
        let ([a], one) = (at.load(self.0), x.constant(1.0));
        let (mut finite, mut divisor, mut special) = (x, a, None);
        let mut is_plain = plain().core_holds(&[x, a]);
        if !is_plain {
            let is_special = special::is_special_divisor(a) | special::is_infinite(x);
            if !is_special.is_clear() {
                (finite, divisor) = (is_special.select(one, x), is_special.select(one, a));
                special = Some(is_special);
            }
            is_plain = (is_extreme(finite) | is_extreme(divisor)).is_clear();
        }
        let fraction = if is_plain {
            Fraction::plain(finite, divisor, InverseNorm::of(divisor))
        } else {
            let (significands, exponents) = Exponents::split(divisor);
            let [of_re, of_im] = exponents.parts();
            let larger = of_re.max(of_im);
            divisor = significands * lowering(exponents - larger);
            Fraction::scaled(
                finite,
                (significands, [of_re, of_im]),
                (InverseNorm::of(divisor), larger + larger),
            )
        };
        settled::<true, L>(fraction, divisor, special, [x, a]).into()
    }

    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self(&self.0[count..])
    }
}

/// The lanes that are too large or too small for the plain window.
#[inline(always)]
fn is_extreme<L: Lanes>(z: Register<L, f64>) -> Register<L, f64> {
    let is_small = z.abs().less(z.constant(f64::power_of_two(-PLAIN_EXPONENT))) & !z.equals(0.0);
    is_small | z.constant(f64::power_of_two(PLAIN_EXPONENT)).less(z.abs())
}

/// The quotients of `operands`. In `fraction`, ordinary numbers stand in for the `special` elements.
#[inline(always)]
fn settled<const ANY_DIVISOR: bool, L: Lanes>(
    fraction: Fraction<L>,
    divisor: impl FewBits<L>,
    special: Option<Register<L, f64>>,
    operands: [Register<L, f64>; 2],
) -> Register<L, f64> {
    let (mut value, doubt) = fraction.rounded(divisor);
    if let Some(doubt) = doubt {
        value = exact::settle::<f64, L>(
            value,
            doubt & !special.unwrap_or(value.constant(0.0)),
            operands,
        );
    }
    match special {
        Some(special) => special::settle::<ANY_DIVISOR, L>(value, special, operands),
        None => value,
    }
}
