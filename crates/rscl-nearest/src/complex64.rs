//! A `Complex64` divisor: double-word arithmetic, in which a number is the sum of two `f64`s.

use rscl_scal::{Complex64, Real, Strided};
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Register, Task, Window};

use crate::exact;

/// `128u²`, which is more than either tier's relative error.
const MARGIN: f64 = 1.0 / (1_u128 << 99) as f64;

/// The most that the exponent of `a` and the distance between its parts' exponents may add up to.
const REACH: i32 = 800;

/// The first tier: the product with a double-word `1/a`. Its error is relative to the two products
/// in each part, so it declines where they cancel. It needs a fused multiply-add.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DoubleWord {
    a: Complex64,
    /// The high and the low words of `a/|a|²`.
    high: Complex64,
    low: Complex64,
    /// `a` times the power of two that brings its larger part into `[1, 2)`.
    scaled: Complex64,
    /// That power of two over `|scaled|²`, as two words.
    inverse_norm: [f64; 2],
    window: Window<f64>,
}

impl DoubleWord {
    /// Unless `a` is zero, not finite, or so extreme that a low word could underflow.
    pub(crate) fn new(cpu: Cpu, a: Complex64) -> Option<Self> {
        cpu.run(Prepare, a)
    }
}

struct Prepare;

impl Task<Complex64> for Prepare {
    type Output = Option<DoubleWord>;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, lanes: N, a: Complex64) -> Self::Output {
        let [re, im] = [a.re, a.im].map(|part| (part.abs().to_bits() >> 52) as i32 - 1023);
        let exponent = re.max(im);
        let spread = if a.re == 0.0 || a.im == 0.0 { 0 } else { exponent - re.min(im) };
        if spread + exponent.abs() > REACH || a.re.is_subnormal() || a.im.is_subnormal() {
            return None;
        }
        let scale = f64::power_of_two(-exponent);
        let scaled = a * scale;

        // The two lanes hold the two parts.
        let parts = Register::load(lanes, &[scaled]);
        let (squares, square_errors) = parts.two_product(parts);
        let (norm, sum_error) = squares.two_sum(squares.swap_parts());
        let norm_low = sum_error + (square_errors + square_errors.swap_parts());
        let one = parts.constant(1.0);
        let inverse = one / norm;
        let residual = (-norm_low).mul_add(inverse, (-norm).mul_add(inverse, one));
        let inverse = inverse * parts.constant(scale);
        let inverse_low = residual * inverse;
        let (high, error) = parts.two_product(inverse);
        let low = parts.mul_add(inverse_low, error);

        let (high, low) = (high.as_slice(), low.as_slice());
        Some(DoubleWord {
            a,
            high: Complex64::new(high[0], high[1]),
            low: Complex64::new(low[0], low[1]),
            scaled,
            inverse_norm: [inverse.as_slice()[0], inverse_low.as_slice()[0]],
            window: Window::between(
                spread + exponent.max(0) - REACH - 2,
                f64::MAX_EXPONENT - 5 + exponent.min(0),
            ),
        })
    }
}

impl Operation<Complex64> for &DoubleWord {
    const UNROLL: usize = 4;
    const FALLBACK_BYTES: usize = 4096;
    const PREFETCHES: bool = true;

    #[inline(always)]
    fn window(&self) -> Option<Window<f64>> {
        Some(self.window)
    }

    // The signs are arranged for two zero products: `bias` is then −0, `excess` is +0, and `low`
    // comes out as their IEEE sum.
    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f64>) -> Attempt<L, f64> {
        let swapped = x.swap_parts();
        let (re, re_low) = (x.constant(self.high.re), x.constant(self.low.re));
        let (im, im_low) = (x.alternating(self.high.im), x.alternating(self.low.im));

        // Added to a bias four times their size, the products are cut at a common last place. So
        // the differences below are exact, and no two-sum is needed.
        let cross_bias = x.abs().swap_parts() * x.constant(-4.0 * self.high.im.abs());
        let bias = x.abs().mul_add(x.constant(-4.0 * self.high.re.abs()), cross_bias);
        let first = x.mul_add(re, bias);
        let second = swapped.mul_add(im, first);
        let minus_head = bias - second;

        // By how much the head exceeds the quotient.
        let lows = swapped.mul_add(im_low, x * re_low);
        let excess =
            ((-x).mul_add(re, first - bias) - lows) + (-swapped).mul_add(im, second - first);
        let low = bias.mul_add(x.constant(MARGIN), -excess) - minus_head;
        let high = bias.mul_add(x.constant(-MARGIN), -excess) - minus_head;
        Attempt { value: low, doubt: Some(high - low) }
    }

    #[cold]
    fn fallback(self, cpu: Cpu, x: Strided<'_, Complex64>) {
        rscl_simd::apply_on_this_thread(cpu, Relative::new(self), x);
    }
}

/// The second tier: an accurate `x·conj(a)` times `1/|a|²`. Its error is relative to the result, so
/// cancellation does no harm. It also settles the ties of a divisor with few bits, such as `1 + i`.
#[derive(Clone, Copy)]
pub(crate) struct Relative {
    first: DoubleWord,
    /// Whether both parts of the scaled divisor are multiples of 2⁻¹⁶.
    has_few_bits: bool,
}

impl Relative {
    pub(crate) fn new(first: &DoubleWord) -> Self {
        let is_short = |part: f64| f64::from((part * 65536.0) as i32) == part * 65536.0;
        Self { first: *first, has_few_bits: is_short(first.scaled.re) && is_short(first.scaled.im) }
    }
}

impl Operation<Complex64> for Relative {
    const UNROLL: usize = 2;
    const PREFETCHES: bool = true;

    #[inline(always)]
    fn window(&self) -> Option<Window<f64>> {
        Some(self.first.window)
    }

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f64>) -> Attempt<L, f64> {
        let DoubleWord { scaled, inverse_norm, .. } = self.first;
        let (p, p_error) = x.two_product(x.constant(scaled.re));
        let (q, q_error) = x.swap_parts().two_product(x.alternating(scaled.im));

        // The accurate sum of two double words, by Joldes, Muller and Popescu.
        let (sum, sum_error) = p.two_sum(q);
        let (errors, errors_error) = p_error.two_sum(q_error);
        let (high, low) = sum.fast_two_sum(sum_error + errors);
        let (numerator, numerator_low) = high.fast_two_sum(errors_error + low);

        let (inverse, inverse_low) = (x.constant(inverse_norm[0]), x.constant(inverse_norm[1]));
        let (head, tail) = numerator.two_product(inverse);
        let tail = numerator_low.mul_add(inverse, numerator.mul_add(inverse_low, tail));
        let inner = head + head.mul_add(x.constant(-MARGIN), tail);
        let outer = head + head.mul_add(x.constant(MARGIN), tail);

        // A zero comes out as +0 so far. Two negative products make any result negative.
        let sign = p & q & x.constant(-0.0);
        let gap = outer - inner;
        if !self.has_few_bits {
            return Attempt { value: inner | sign, doubt: Some(gap) };
        }
        // Unless a part of `x` is tiny, a quotient this close to a midpoint is that midpoint, and
        // adding its two neighbours rounds it to even.
        let threshold = numerator.abs() * x.constant(1.0 / f64::from(1 << 27));
        let tininess = (threshold - x.abs().min(x.abs().swap_parts())).max(x.constant(0.0));
        let value = (inner + outer) * x.constant(0.5);
        Attempt { value: value | sign, doubt: Some(gap.abs().min(tininess)) }
    }

    fn fallback(self, _: Cpu, x: Strided<'_, Complex64>) {
        exact::divide(self.first.a, x);
    }
}
