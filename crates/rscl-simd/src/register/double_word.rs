//! Sums and products with their rounding errors, which together are exact.

use crate::{Lanes, Register};

impl<L: Lanes> Register<L, f64> {
    /// The rounded sum and its error.
    #[cfg_attr(optimised, inline(always))]
    pub fn two_sum(self, other: Self) -> (Self, Self) {
        let sum = self + other;
        let other_share = sum - self;
        (sum, (self - (sum - other_share)) + (other - other_share))
    }

    /// As [`two_sum`](Self::two_sum), if the exponent of `self` is at least that of `other`.
    #[cfg_attr(optimised, inline(always))]
    pub fn fast_two_sum(self, other: Self) -> (Self, Self) {
        let sum = self + other;
        (sum, other - (sum - self))
    }

    /// The rounded product and its error, for numbers well inside the range.
    #[cfg_attr(optimised, inline(always))]
    pub fn two_product(self, other: Self) -> (Self, Self) {
        let product = self * other;
        if L::FUSED {
            return (product, self.mul_add(other, -product));
        }
        // Dekker's product: those of the halves are exact.
        let ((a, b), (c, d)) = (self.halves(), other.halves());
        (product, (((a * c - product) + a * d) + b * c) + b * d)
    }

    /// `self − quotient·divisor` exactly, where `quotient` is the rounded `self / divisor`.
    #[cfg_attr(optimised, inline(always))]
    pub fn remainder(self, divisor: Self, quotient: Self) -> Self {
        if L::FUSED {
            return (-divisor).mul_add(quotient, self);
        }
        let (product, error) = divisor.two_product(quotient);
        (self - product) - error
    }

    /// Two numbers of 26 bits that add up to it.
    #[cfg_attr(optimised, inline(always))]
    fn halves(self) -> (Self, Self) {
        let spread = self * self.constant(f64::from((1 << 27) + 1));
        let high = spread - (spread - self);
        (high, self - high)
    }
}
