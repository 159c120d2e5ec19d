//! The factors and elements that the check tries.

use core::array;

use num_complex::Complex;
use num_traits::{Zero, float::FloatCore};

use crate::{Factor, Real, Scalar};

/// A long vector repeats this many elements. A prime keeps them out of step with any block or register.
pub(super) const PERIOD: usize = 251;

fn number<T: Scalar>([re, im]: [f64; 2]) -> T {
    T::from_complex(Complex::new(T::Real::narrow(re), T::Real::narrow(im)))
}

/// `value·2^exponent`, where that power may itself be out of range.
fn scaled(value: f64, exponent: i32) -> f64 {
    value * f64::power_of_two(exponent / 2) * f64::power_of_two(exponent - exponent / 2)
}

/// The largest power of two, and a subnormal one.
fn extremes<R: Real>() -> [f64; 2] {
    [f64::power_of_two(R::MAX_EXPONENT), R::min_positive_value().widen() / 4.0]
}

/// A number with all its digits, and with both parts if its type has them.
pub(super) fn ordinary<T: Scalar>() -> T {
    number([-0.82, 1.41])
}

/// Zero, round numbers, the ends of the range, infinities and NaN, in every combination of parts.
pub(super) fn special<T: Scalar>() -> impl Iterator<Item = T> + Clone {
    let [huge, subnormal] = extremes::<T::Real>();
    let parts = [0.0, 1.0, -3.0, 0.5, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, huge, subnormal];
    let imaginary = parts.into_iter().take(if T::IS_COMPLEX { parts.len() } else { 1 });
    imaginary.flat_map(move |im| parts.map(|re| number([re, im])))
}

/// The factors for which a library is tempted to skip the multiplication.
pub(super) fn shortcuts<T: Scalar>() -> impl Iterator<Item = T> {
    [0.0, -0.0, 1.0, -1.0, f64::INFINITY, f64::NAN].into_iter().map(|re| number([re, 0.0]))
}

/// Factors of each kind that a vector of `T` takes. The product of two may be 1, be rounded,
/// overflow or underflow.
pub(super) fn for_pairs<T: Scalar>() -> impl Iterator<Item = Factor<T::Real>> {
    let [huge, subnormal] = extremes::<T::Real>();
    let sizes = [
        0.0,
        1.0,
        -0.82,
        1.41,
        huge / 2.0,
        2.0 / huge,
        0.7 * huge,
        subnormal,
        f64::INFINITY,
        f64::NAN,
    ];
    let real = sizes.map(|size| Factor::Real(T::Real::narrow(size)));
    // On the axes each part of a product is rounded once, so the second product is known exactly too.
    let axes = sizes
        .into_iter()
        .enumerate()
        .map(|(at, size)| if at % 2 == 0 { [size, 0.0] } else { [0.0, size] });
    let complex =
        axes.chain([[2.0, -1.0], [-0.82, 1.41]]).map(|parts| Factor::new(number::<T>(parts)));
    real.into_iter().chain(complex.filter(|_| T::IS_COMPLEX))
}

/// A fixed sequence that looks random: SplitMix64.
pub(super) struct Random(u64);

impl Random {
    pub(super) fn new() -> Self {
        Self(0)
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    fn below(&mut self, limit: i32) -> i32 {
        (((self.bits() >> 32) * limit as u64) >> 32) as i32
    }

    /// A number with this exponent, or the nearest that `R` has. Half have all their digits. The
    /// others have fewer, and give exact products and ties.
    fn part<R: Real>(&mut self, exponent: i32) -> f64 {
        let digits = if self.below(2) == 0 { R::PRECISION } else { 1 + self.below(R::PRECISION) };
        let fraction = (self.bits() >> 12) & (u64::MAX << (f64::PRECISION - digits));
        let significand = f64::from_bits(1.0_f64.to_bits() | fraction);
        let exponent = exponent.clamp(2 - R::MAX_EXPONENT - R::PRECISION, R::MAX_EXPONENT);
        let size = scaled(significand, exponent);
        if self.below(2) == 0 { size } else { -size }
    }

    /// A number whose larger part has this exponent. The other is as large, far smaller, or zero.
    fn number<T: Scalar>(&mut self, exponent: i32) -> T {
        let larger = self.part::<T::Real>(exponent);
        let gap = match self.below(6) {
            0 | 1 => return self.either_way([larger, 0.0]),
            2 => self.below(2 * T::Real::PRECISION),
            3 => self.below(T::Real::MAX_EXPONENT),
            _ => 0,
        };
        let smaller = self.part::<T::Real>(exponent - gap);
        self.either_way([larger, smaller])
    }

    fn either_way<T: Scalar>(&mut self, [first, second]: [f64; 2]) -> T {
        number(if T::IS_COMPLEX && self.below(2) == 0 { [second, first] } else { [first, second] })
    }

    /// An element whose product with `alpha` ends in half of the least subnormal number.
    fn tie<T: Scalar>(&mut self, alpha: T::Real) -> T {
        let (significand, exponent, _) = alpha.integer_decode();
        let last_digit = i32::from(exponent) + significand.trailing_zeros() as i32;
        let half_of_least = 1 - T::Real::MAX_EXPONENT - T::Real::PRECISION;
        let odd = f64::from(2 * self.below(64) - 63);
        self.either_way([scaled(odd, (half_of_least - last_digit).max(-2000)), 0.0])
    }

    /// A factor near 1, or from anywhere in the range.
    pub(super) fn factor<T: Scalar>(&mut self) -> T {
        let reach = if self.below(2) == 0 { 4 } else { T::Real::MAX_EXPONENT + T::Real::PRECISION };
        let exponent = self.below(2 * reach) - reach;
        self.number(exponent)
    }
}

/// Elements to multiply by `factors`. One in `rarity` is special, or makes a product near an end of
/// the range; a CPU can take a hundred times as long over those.
pub(super) fn elements<T: Scalar>(
    (first, second): (Factor<T::Real>, Option<Factor<T::Real>>),
    rarity: usize,
) -> [T; PERIOD] {
    let exponent = |alpha: Factor<T::Real>| {
        let size = alpha.value().re.abs().max(alpha.value().im.abs());
        if size.is_finite() && !size.is_zero() { size.exponent() } else { 0 }
    };
    let growths = [exponent(first), exponent(first) + second.map_or(0, exponent)];
    let mut random = Random(first.value().re.widen().to_bits() ^ growths[1] as u64);
    // With a step that shares no divisor with their number, a few are as varied as all.
    let mut special = special::<T>().cycle().step_by(7);
    array::from_fn(|at| {
        let (top, growth) = (T::Real::MAX_EXPONENT, growths[random.below(2) as usize]);
        let product = match (at % rarity, at / rarity % 3) {
            (0, 0) => return special.next().expect("they repeat"),
            (0, 1) if random.below(4) == 0 => return random.tie(first.value().re),
            (0, 1) if random.below(3) == 0 => top - random.below(3),
            (0, 1) if random.below(2) == 0 => 1 - top - random.below(3),
            (0, 1) => 1 - top - random.below(T::Real::PRECISION + 2),
            _ => random.below(16) - 8,
        };
        random.number(product - growth)
    })
}
