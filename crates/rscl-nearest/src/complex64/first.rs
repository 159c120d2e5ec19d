//! The first tier for one `Complex64` divisor: the product with a double-word `1/a`.
//!
//! Each part is a sum of two products, and its error is relative to their magnitudes. Where they
//! cancel, that is too much, and the general tier takes over. It needs a fused multiply-add.

use rscl_scal::{Complex64, FloatBits, Real};
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Position, Register, Task, Vectors, Window};

use super::{InverseNorm, MARGIN, PLAIN_EXPONENT, biased_sum};
use crate::general::General;

/// With `k` the exponent of the larger part of `a`, and `g` its distance from that of the smaller,
/// this tier needs `|k| + g ≤ REACH`. Beyond, a low word of `1/a` could underflow.
const REACH: i32 = 920;

/// The prepared reciprocal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DoubleWord {
    a: Complex64,
    /// The high and the low words of `a/|a|²`.
    pub(super) high: Complex64,
    low: Complex64,
    /// For the general tier: the words of `1/|a|²`, if `a` is in the plain window.
    inverse_norm: [f64; 2],
    window: Window<f64>,
    /// The exponents at the ends of the window.
    pub(super) limits: [i32; 2],
}

impl DoubleWord {
    /// Unless `a` is zero, not finite, or so extreme that a low word could underflow.
    pub(crate) fn new(cpu: Cpu, a: Complex64) -> Option<Self> {
        cpu.run(Prepare, a, ())
    }

    /// The general tier for the same divisor.
    pub(crate) fn general(&self) -> General<'_, f64> {
        General { divisors: core::slice::from_ref(&self.a), inverse_norm: self.inverse_norm }
    }

    /// The quotients, rounded with the error bound taken off and with it added. Where the two agree,
    /// that is the result. `bias` is as for [`biased_sum`].
    // The order of the signs matters when both products are zero: `bias` is then −0 and `excess` +0,
    // so that the first is the zero which IEEE addition of the two gives.
    #[inline(always)]
    pub(super) fn bounds<L: Lanes>(
        &self,
        x: Register<L, f64>,
        bias: Register<L, f64>,
    ) -> [Register<L, f64>; 2] {
        let swapped = x.swap_parts();
        let (re, re_low) = (x.constant(self.high.re), x.constant(self.low.re));
        let (im, im_low) = (x.alternating(self.high.im), x.alternating(self.low.im));
        let (minus_head, excesses) = biased_sum(bias, [x, re], [swapped, im]);
        let excess = (-x).mul_add(re_low, excesses[0]) + (-swapped).mul_add(im_low, excesses[1]);
        [
            bias.mul_add(x.constant(MARGIN), -excess) - minus_head,
            bias.mul_add(x.constant(-MARGIN), -excess) - minus_head,
        ]
    }
}

struct Prepare;

impl Task<Complex64> for Prepare {
    type Output = Option<DoubleWord>;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, lanes: N, a: Complex64, (): ()) -> Self::Output {
        let [re, im] = [a.re, a.im].map(f64::field_exponent);
        let exponent = re.max(im);
        let spread = if a.re == 0.0 || a.im == 0.0 { 0 } else { exponent - re.min(im) };
        if spread + exponent.abs() > REACH || a.re.is_subnormal() || a.im.is_subnormal() {
            return None;
        }
        let scale = f64::power_of_two(-exponent);
        let parts = Register::load(lanes, &[a * scale]);
        let (inverse, scale) = (InverseNorm::of(parts), parts.constant(scale));
        let (high, error) = parts.two_product(inverse.high * scale);
        let low = parts.mul_add(inverse.low * scale, error);

        let (high, low) = (high.as_slice(), low.as_slice());
        let unscale = f64::power_of_two(-2 * exponent.clamp(-PLAIN_EXPONENT, PLAIN_EXPONENT));
        let limits =
            [spread + exponent.max(0) - REACH - 2, f64::MAX_EXPONENT - 5 + exponent.min(0)];
        Some(DoubleWord {
            a,
            high: Complex64::new(high[0], high[1]),
            low: Complex64::new(low[0], low[1]),
            inverse_norm: [
                inverse.high.as_slice()[0] * unscale,
                inverse.low.as_slice()[0] * unscale,
            ],
            window: Window::between(limits[0], limits[1]),
            limits,
        })
    }
}

impl Operation<Complex64> for &DoubleWord {
    const NEEDS_FUSED: bool = true;
    const UNROLL: usize = 4;
    const COST: usize = 4;
    const FALLBACK_BYTES: usize = 8192;

    #[inline(always)]
    fn admits<L: Lanes, const COUNT: usize>(
        &self,
        x: &[Register<L, f64>; COUNT],
        _: Position<L, COUNT>,
    ) -> bool {
        self.window.holds(x)
    }

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f64>, _: Position<L, 1>) -> Attempt<L, f64> {
        let cross_bias = x.abs().swap_parts() * x.constant(-4.0 * self.high.im.abs());
        let bias = x.abs().mul_add(x.constant(-4.0 * self.high.re.abs()), cross_bias);
        let [low, high] = self.bounds(x, bias);
        // There is no doubt if the two are equal or NaN, which is then the right result.
        Attempt { value: low, doubt: Some(low.less(high)) }
    }

    #[cold]
    fn fallback(self, cpu: Cpu, x: Vectors<'_, Complex64>) {
        x.run(cpu, self.general());
    }
}
