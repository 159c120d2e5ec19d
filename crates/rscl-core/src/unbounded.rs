//! A number whose exponent cannot leave the range.

use rscl_scal::{FloatBits, Real};

const FRACTION_BITS: i32 = 52;
const BIAS: i32 = 1023;

/// `significand·2^exponent`. The significand's magnitude is in `[1, 2)`, or it is zero.
///
/// Its arithmetic is on the bits, so it raises no flag and never multiplies a subnormal.
#[derive(Clone, Copy)]
pub(crate) struct Unbounded {
    pub(crate) significand: f64,
    pub(crate) exponent: i32,
}

impl Unbounded {
    /// A finite `value`. Zero gets an exponent below every other.
    #[inline(always)]
    pub(crate) fn new(value: f64) -> Self {
        let exponent = value.field_exponent();
        if exponent != -BIAS {
            Self { significand: shifted(value, -exponent), exponent }
        } else if value == 0.0 {
            Self { significand: value, exponent: -100_000 }
        } else {
            // A subnormal is a whole number of least units.
            let units = (value.abs().to_bits() as i64 as f64).copysign(value);
            let places = units.field_exponent();
            Self {
                significand: shifted(units, -places),
                exponent: places + 1 - BIAS - FRACTION_BITS,
            }
        }
    }

    #[inline(always)]
    pub(crate) fn times_power_of_two(self, exponent: i32) -> Self {
        Self { exponent: self.exponent + exponent, ..self }
    }

    /// Whether it is neither zero nor as large as a normal `R`.
    #[inline(always)]
    pub(crate) fn underflows<R: Real>(self) -> bool {
        self.exponent < 1 - R::MAX_EXPONENT && self.significand != 0.0
    }

    /// The nearest `R`, for a number that is not too large for one.
    #[inline(always)]
    pub(crate) fn rounded<R: Real>(self) -> R {
        const LEAST: i32 = 1 - BIAS;
        R::narrow(if self.exponent >= LEAST {
            shifted(self.significand, self.exponent)
        } else {
            self.significand
                * f64::power_of_two((self.exponent - LEAST).max(-64))
                * f64::MIN_POSITIVE
        })
    }
}

/// `value·2^exponent`, where both that and `value` are normal.
#[inline(always)]
fn shifted(value: f64, exponent: i32) -> f64 {
    f64::from_bits(value.to_bits().wrapping_add_signed(i64::from(exponent) << FRACTION_BITS))
}
