//! The exponents of a register of `f64`s, as integers that cannot leave their range.

use core::ops::{Add, Sub};

use crate::{Lanes, Register};

/// The place of the exponent in the upper word of an `f64`.
const FIELD: i32 = 20;
const BIAS: i32 = 1023;

/// A signed integer in the upper word of each lane.
#[derive(Clone, Copy)]
pub struct Exponents<L: Lanes>(Register<L, f64>);

impl<L: Lanes> Exponents<L> {
    /// Zero gets about this exponent. It is so low that a product with zero is always the smaller.
    const OF_ZERO: i32 = -8192;

    /// Each finite lane as `significand·2^(exponent − 1024)`. The significand's magnitude is in
    /// `[2, 4)`, or from 2⁻⁵¹ for a subnormal.
    #[cfg_attr(optimised, inline(always))]
    pub fn split(x: Register<L, f64>) -> (Register<L, f64>, Self) {
        let all_ones = x.constant(f64::INFINITY);
        let field = (x & all_ones).max_words(x.constant(f64::MIN_POSITIVE));
        let exponents = Self(field.shift_words(-FIELD));
        let lowered = x.equals(0.0) & exponents.constant(Self::OF_ZERO).0;
        (x * all_ones.sub_bits(field), Self(exponents.0 | lowered))
    }

    /// `value` in every lane of a register like this one.
    #[cfg_attr(optimised, inline(always))]
    pub fn constant(self, value: i32) -> Self {
        Self(self.0.constant(f64::from_bits(u64::from(value as u32) << 32)))
    }

    /// The greater of each pair of lanes.
    #[cfg_attr(optimised, inline(always))]
    pub fn max(self, other: Self) -> Self {
        Self(Register::new(self.0.lanes, self.0.lanes.max_signed_words(self.0.bits, other.0.bits)))
    }

    /// The nearest integers from `least` to `greatest`.
    #[cfg_attr(optimised, inline(always))]
    pub fn clamp(self, least: i32, greatest: i32) -> Self {
        let (lanes, raised) = (self.0.lanes, self.max(self.constant(least)));
        Self(Register::new(
            lanes,
            lanes.min_signed_words(raised.0.bits, self.constant(greatest).0.bits),
        ))
    }

    /// As [`Register::swap_parts`].
    #[cfg_attr(optimised, inline(always))]
    pub fn swap_parts(self) -> Self {
        Self(self.0.swap_parts())
    }

    /// Those of the real parts and of the imaginary parts, each in both lanes of its element.
    #[cfg_attr(optimised, inline(always))]
    pub fn parts(self) -> [Self; 2] {
        let [re, im] = self.0.transpose(self.0);
        [Self(re), Self(im)]
    }

    /// `2^self`, for the exponents of normal numbers.
    #[cfg_attr(optimised, inline(always))]
    pub fn power_of_two(self) -> Register<L, f64> {
        (self + self.constant(BIAS)).0.shift_words(FIELD)
    }

    /// `x·2^self`, in two steps. It is exact if the result is a finite `f64`.
    #[cfg_attr(optimised, inline(always))]
    pub fn scale(self, x: Register<L, f64>) -> Register<L, f64> {
        let fields = self.clamp(2 - 2 * BIAS, 2 * BIAS) + self.constant(2 * BIAS);
        let half = fields.0.shift_words(-1);
        x * half.shift_words(FIELD) * fields.0.sub_bits(half).shift_words(FIELD)
    }
}

impl<L: Lanes> Add for Exponents<L> {
    type Output = Self;

    #[cfg_attr(optimised, inline(always))]
    fn add(self, other: Self) -> Self {
        Self(self.0.add_words(other.0))
    }
}

impl<L: Lanes> Sub for Exponents<L> {
    type Output = Self;

    #[cfg_attr(optimised, inline(always))]
    fn sub(self, other: Self) -> Self {
        Self(self.0.sub_bits(other.0))
    }
}
