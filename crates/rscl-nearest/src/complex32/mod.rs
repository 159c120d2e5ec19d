//! `Complex32` divisors: the textbook formula in `f64`, where its products are exact.

mod first;
pub(crate) mod general;
mod separated;

use rscl_simd::{Lanes, Register};

pub(crate) use first::Widened;
pub(crate) use separated::Separated;

/// A first tier multiplies `1/|a|²` by `1 ± MARGIN`. That outweighs all its rounding errors, so it
/// knows on which side of the exact quotient its estimate lies.
const MARGIN: f64 = 1.0 / (1_u64 << 50) as f64;

#[inline(always)]
fn is_infinite<L: Lanes>(parts: Register<L, f32>) -> Register<L, f32> {
    parts.matches(u32::MAX >> 1, f32::INFINITY.to_bits())
}
