//! The first tier for a `Complex32` divisor in each element.
//!
//! Real and imaginary parts go into registers of their own, so one division serves a whole register
//! of elements, and no `f64` is shuffled.

use rscl_scal::{Complex32, Strided};
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Position, Register, Vectors};

use super::{ByEach, MARGIN, is_infinite};

/// A bound just short of the quotient, accepted unless a midpoint between two `f32`s lies just beyond
/// it. Being short, it overflows only if the quotient does, so it needs no window.
#[derive(Clone, Copy)]
pub(crate) struct Separated<'a>(pub(crate) &'a [Complex32]);

impl Operation<Complex32> for Separated<'_> {
    const UNROLL: usize = 2;
    const COST: usize = 4;
    const OTHER_BYTES: usize = size_of::<Complex32>();
    const FALLBACK_BYTES: usize = 8192;
    const PREFETCHES: bool = true;

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f32>, at: Position<L, 1>) -> Attempt<L, f32> {
        /// The upper word of the least normal `f32`, as an `f64`.
        const LEAST_NORMAL: u32 = ((f32::MIN_POSITIVE as f64).to_bits() >> 32) as u32;

        let [a] = at.load(self.0);
        let ([xr, xi], [ar, ai]) = (x.separate_parts().widen(), a.separate_parts().widen());
        let norm = ar.mul_add(ar, ai * ai);
        let inverse = norm.constant(1.0 - MARGIN) / norm;
        let (re, im) = (xr.mul_add(ar, xi * ai) * inverse, xi.mul_sub(ar, xr * ai) * inverse);

        // Narrowing drops 29 bits. At a midpoint they are a one and 28 zeros, and the bound is less
        // than 16 last places short of the quotient.
        let dropped = Register::low_words(re, im).add_words(x.constant(f32::from_bits(15)));
        let is_near = dropped.matches((1 << 29) - 16, 1 << 28);
        let is_subnormal = Register::high_words(re, im).is_nonzero_below(LEAST_NORMAL);
        // A NaN among finite numbers is its own answer.
        let is_special = is_infinite(x) | is_infinite(a) | norm.equals(0.0).reinterpret();
        let value = Register::narrow(re, im).interleave_parts();
        Attempt { value, doubt: Some(is_near | is_special | is_subnormal) }
    }

    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self(&self.0[count..])
    }

    #[cold]
    fn fallback(self, cpu: Cpu, x: Strided<'_, Complex32>) {
        Vectors::in_place(x).run(cpu, ByEach(self.0));
    }
}
