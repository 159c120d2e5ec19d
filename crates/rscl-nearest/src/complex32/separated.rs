//! The first tier for a `Complex32` divisor in each element.
//!
//! Real and imaginary parts go into registers of their own, so one division serves a whole register
//! of elements, and no `f64` is shuffled.

use rscl_scal::Complex32;
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Position, Register, Vectors};

use super::{MARGIN, is_infinite};
use crate::general::General;

/// It computes each part in `f64`, slightly too small in magnitude. That rounds to the same `f32` as
/// the exact part, unless a midpoint between two `f32`s lies between them. Being too small, it
/// overflows only if the quotient does, so the inputs need no test of their range.
#[derive(Clone, Copy)]
pub(crate) struct Separated<'a>(pub(crate) &'a [Complex32]);

impl Operation<Complex32> for Separated<'_> {
    const UNROLL: usize = 2;
    const COST: usize = 4;
    const OTHER_BYTES: usize = size_of::<Complex32>();
    const FALLBACK_BYTES: usize = 8192;

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f32>, at: Position<L, 1>) -> Attempt<L, f32> {
        /// The upper word of the least normal `f32`, as an `f64`.
        const LEAST_NORMAL: u32 = ((f32::MIN_POSITIVE as f64).to_bits() >> 32) as u32;

        let [a] = at.load(self.0);
        let ([xr, xi], [ar, ai]) = (x.separate_parts().widen(), a.separate_parts().widen());
        let norm = ar.mul_add(ar, ai * ai);
        let inverse = norm.constant(1.0 - MARGIN) / norm;
        let (re, im) = (xr.mul_add(ar, xi * ai) * inverse, xi.mul_sub(ar, xr * ai) * inverse);

        // Rounding to `f32` drops the last 29 bits, which at a midpoint are 2²⁸. The estimate is too
        // small by less than 16 in its last place, so there is doubt if they are 2²⁸ − 15 to 2²⁸.
        let dropped = Register::low_words(re, im).add_words(x.constant(f32::from_bits(15)));
        let is_near = dropped.matches((1 << 29) - 16, 1 << 28);
        let is_subnormal = Register::high_words(re, im).is_nonzero_below(LEAST_NORMAL);
        // With a NaN and no infinity, the formula gives NaN, which is right. So a NaN is not special.
        let is_special = is_infinite(x) | is_infinite(a) | norm.equals(0.0).reinterpret();
        let value = Register::narrow(re, im).interleave_parts();
        Attempt { value, doubt: Some(is_near | is_special | is_subnormal) }
    }

    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self(&self.0[count..])
    }

    #[cold]
    fn fallback(self, cpu: Cpu, x: Vectors<'_, Complex32>) {
        x.run(cpu, General::new(self.0));
    }
}
