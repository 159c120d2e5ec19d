//! A norm that may lie outside the normal range.

use rscl_scal::Real;

/// A norm, and what a unit vector needs of it: `x·2^shift / divisor`.
#[derive(Clone, Copy, Debug)]
pub struct Norm<R> {
    /// The norm, correctly rounded. It is NaN if a part is, or else infinite if a part is.
    pub value: R,
    /// The norm times `2^shift`, correctly rounded.
    pub divisor: R,
    /// Zero, unless `value` has overflowed or is subnormal.
    pub shift: i32,
}

impl<R: Real> Norm<R> {
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn unshifted(value: R) -> Self {
        Self { value, divisor: value, shift: 0 }
    }

    /// The norm `root·2^exponent`, where `root` has the precision of `R`. A subnormal `value` is
    /// left for the caller to fill in.
    pub(crate) fn new(root: f64, exponent: i32) -> Self {
        // This shift takes every norm back into range. It is exact, except on parts so small beside
        // an overflowing norm that their quotient is zero anyway.
        const SHIFT: i32 = 64;
        let significand = root * f64::power_of_two(-root.exponent());
        let exponent = exponent + root.exponent();
        let shift = SHIFT
            * (i32::from(exponent <= -R::MAX_EXPONENT) - i32::from(exponent > R::MAX_EXPONENT));
        let divisor = R::narrow(significand * f64::power_of_two(exponent + shift));
        // An infinity that no arithmetic made raises no flag.
        Self { value: if shift < 0 { R::infinity() } else { divisor }, divisor, shift }
    }

    pub(crate) fn is_subnormal(self) -> bool {
        self.shift > 0
    }
}
