//! The fields of a floating-point number, for rscl's own crates.

use bytemuck::cast;

use crate::Real;

/// Reads and builds a number without arithmetic, and so without raising a flag.
pub trait FloatBits: Real {
    /// Whether it is `f32`.
    const IS_SINGLE: bool = Self::PRECISION == f32::PRECISION;

    /// The exponent that its field stands for: `−MAX_EXPONENT` for zero and the subnormals, and
    /// `MAX_EXPONENT + 1` for infinity and NaN.
    #[inline(always)]
    fn field_exponent(self) -> i32 {
        let bits: u64 = if Self::IS_SINGLE { cast::<_, u32>(self).into() } else { cast(self) };
        ((bits >> (Self::PRECISION - 1)) as i32 & (2 * Self::MAX_EXPONENT + 1)) - Self::MAX_EXPONENT
    }

    /// The number with these bits, or with their lower half.
    #[inline(always)]
    fn with_bits(bits: u64) -> Self {
        if Self::IS_SINGLE { cast(bits as u32) } else { cast(bits) }
    }
}

impl<R: Real> FloatBits for R {}
