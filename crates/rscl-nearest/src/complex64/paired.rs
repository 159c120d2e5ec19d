//! The first tier for a `Complex64` divisor in each element: a double-word numerator over a
//! double-word `|a|²`. It declines where products cancel, and needs a fused multiply-add.
//!
//! Two registers become one of real and one of imaginary parts, so that `|a|²` is computed once.

use rscl_scal::Complex64;
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Position, Register, Vectors};

use super::{MARGIN, biased_sum, plain};
use crate::general::General;

#[derive(Clone, Copy)]
pub(crate) struct Paired<'a>(pub(crate) &'a [Complex64]);

impl Operation<Complex64> for Paired<'_> {
    const NEEDS_FUSED: bool = true;
    const UNROLL: usize = 2;
    const COST: usize = 4;
    const OTHER_BYTES: usize = size_of::<Complex64>();
    const FALLBACK_BYTES: usize = 1024;

    #[inline(always)]
    fn admits<L: Lanes, const COUNT: usize>(
        &self,
        x: &[Register<L, f64>; COUNT],
        at: Position<L, COUNT>,
    ) -> bool {
        at.prefetch(self.0.as_ptr());
        let a = at.load(self.0);
        plain().holds(&[x[0], x[COUNT - 1], a[0], a[COUNT - 1]])
    }

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f64>, at: Position<L, 1>) -> Attempt<L, f64> {
        let ([value, _], doubt) = Divisors::of([at.load(self.0)[0]; 2]).quotients([x; 2]);
        Attempt { value, doubt: Some(doubt) }
    }

    #[inline(always)]
    fn transform<L: Lanes, const COUNT: usize>(
        &self,
        x: &mut [Register<L, f64>; COUNT],
        at: Position<L, COUNT>,
    ) -> bool {
        let a = at.load(self.0);
        let (values, doubt) = Divisors::of([a[0], a[COUNT - 1]]).quotients([x[0], x[COUNT - 1]]);
        [x[0], x[COUNT - 1]] = values;
        doubt.is_clear()
    }

    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self(&self.0[count..])
    }

    #[cold]
    fn fallback(self, cpu: Cpu, x: Vectors<'_, Complex64>) {
        x.run(cpu, General::new(self.0));
    }
}

/// The divisors of two registers, with `|a|² = norm + norm_low`.
#[derive(Clone, Copy)]
struct Divisors<L: Lanes> {
    parts: [Register<L, f64>; 2],
    norm: Register<L, f64>,
    norm_low: Register<L, f64>,
    inverse: Register<L, f64>,
}

impl<L: Lanes> Divisors<L> {
    #[inline(always)]
    fn of(a: [Register<L, f64>; 2]) -> Self {
        let parts @ [ar, ai] = a[0].transpose(a[1]);
        // As `norm` is at most twice `square`, their difference is exact. `max` and `min` may drop a
        // NaN in `a`, but it still reaches the result through the numerator.
        let (larger, smaller) = (ar.abs().max(ai.abs()), ar.abs().min(ai.abs()));
        let (square, square_error) = larger.two_product(larger);
        let norm = smaller.mul_add(smaller, square);
        let norm_low = square_error + smaller.mul_add(smaller, square - norm);
        Self { parts, norm, norm_low, inverse: norm.constant(1.0) / norm }
    }

    /// The quotients of two registers, and a mask that is clear if all are sure to be right.
    #[inline(always)]
    fn quotients(self, x: [Register<L, f64>; 2]) -> ([Register<L, f64>; 2], Register<L, f64>) {
        let (Self { parts: [ar, ai], norm, norm_low, inverse }, [xr, xi]) =
            (self, x[0].transpose(x[1]));
        let (re_bias, im_bias) = (ar.abs() * ar.constant(-4.0), ai.abs() * ai.constant(-4.0));
        let (mut parts, mut doubt) = ([[xr, xi], [xi, -xr]], norm.equals(0.0));
        for [x, y] in &mut parts {
            let bias = x.abs().mul_add(re_bias, y.abs() * im_bias);
            let (minus_head, excesses) = biased_sum(bias, [*x, ar], [*y, ai]);
            let minus_quotient = minus_head * inverse;
            // `excess = quotient·|a|² − numerator`. If both products are zero, it is +0 and `bias` is
            // −0, so that `low` is the zero which IEEE addition of the two gives.
            let excess = (excesses[0] + excesses[1]) + (-minus_quotient).mul_add(norm, minus_head);
            let excess = (-minus_quotient).mul_add(norm_low, excess);
            let low = bias.mul_add(x.constant(MARGIN), -excess).mul_add(inverse, -minus_quotient);
            let high = bias.mul_add(x.constant(-MARGIN), -excess).mul_add(inverse, -minus_quotient);
            (*x, doubt) = (low, doubt | low.less(high));
        }
        (parts[0][0].transpose(parts[1][0]), doubt)
    }
}
