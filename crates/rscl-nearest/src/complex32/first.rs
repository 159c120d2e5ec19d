//! The first tier for one `Complex32` divisor.

use rscl_scal::{Complex32, FloatBits, Real};
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Position, Register, Vectors, Window};

use super::MARGIN;
use crate::general::General;

/// It computes each part in `f64`, slightly too large in magnitude. That rounds to the same `f32` as
/// the exact part, unless a midpoint between two `f32`s lies between them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Widened {
    a: Complex32,
    /// `1/|a|²`, nudged up.
    inverse_norm: f64,
    /// The parts of `x` whose quotients are sure to be normal or zero, even if the products cancel.
    window: Window<f32>,
}

impl Widened {
    /// Unless `a` is zero, not finite, or so lopsided that no element is safe from underflow.
    #[inline]
    pub(crate) fn new(a: Complex32) -> Option<Self> {
        let (re, im) = (a.re.widen().abs(), a.im.widen().abs());
        let norm = re * re + im * im;
        if !norm.is_normal() {
            return None;
        }
        let exponent = f64::field_exponent;
        let smaller = if re == 0.0 || (im != 0.0 && im < re) { im } else { re };
        let greatest = f32::MAX_EXPONENT;
        let limit = (greatest - 1 + (exponent(norm) >> 1)).min(greatest + 1);
        let floor =
            (2 * f32::PRECISION + 1 + exponent(norm) - exponent(smaller)).max(0) + 1 - greatest;
        (floor + 2 <= limit).then(|| Self {
            a,
            inverse_norm: (1.0 + MARGIN) / norm,
            window: Window::between(floor, limit),
        })
    }
}

impl Operation<Complex32> for &Widened {
    const UNROLL: usize = 4;
    const COST: usize = 4;
    const FALLBACK_BYTES: usize = 4096;

    #[inline(always)]
    fn admits<L: Lanes, const COUNT: usize>(
        &self,
        x: &[Register<L, f32>; COUNT],
        _: Position<L, COUNT>,
    ) -> bool {
        self.window.holds(x)
    }

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f32>, _: Position<L, 1>) -> Attempt<L, f32> {
        let mut bounds = x.widen();
        for x in &mut bounds {
            let (re, im) = (x.constant(self.a.re.widen()), x.alternating(self.a.im.widen()));
            *x = x.mul_add(re, x.swap_parts() * im) * x.constant(self.inverse_norm);
        }
        // Rounding to `f32` drops the last 29 bits, which at a midpoint are 2²⁸. The estimate is too
        // large by less than 16 in its last place, so there is doubt if they are 2²⁸ to 2²⁸ + 15.
        let [first, second] = bounds;
        let doubt = Register::low_words(first, second).matches((1 << 29) - 16, 1 << 28);
        Attempt { value: Register::narrow(first, second), doubt: Some(doubt) }
    }

    #[cold]
    fn fallback(self, cpu: Cpu, x: Vectors<'_, Complex32>) {
        x.run(cpu, General::new(&[self.a]));
    }
}
