//! The first tier for one `Complex64` divisor, with one bound on the parts of a whole stretch of elements.
//!
//! Finding each element's own bias is the start of a long chain of steps. A larger bias is as exact,
//! and only widens the margin, which has room to spare. In cache that is 1.35 times as fast.

use rscl_scal::{Complex64, FloatBits, Real};
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Position, Register, Vectors, Window};

use super::DoubleWord;

/// A shorter vector does not repay the search for a bound.
const LEAST_LEN: usize = 64;

/// The first elements, which stand for the others.
const SAMPLE: usize = 4;

/// A stretch admits parts with this many exponents, of which `HEADROOM` are above the sample's.
const EXPONENTS: i32 = 32;
const HEADROOM: i32 = 7;

#[derive(Clone, Copy)]
pub(crate) struct Stretch<'a> {
    tier: &'a DoubleWord,
    window: Window<f64>,
    bias: f64,
    /// Whether it is for elements that another stretch has declined.
    is_second: bool,
}

impl<'a> Stretch<'a> {
    /// The stretch that starts with `x`, if its first parts are alike in size and none is zero. A long
    /// vector gets one in any case, since what that declines may start others.
    #[inline]
    pub(crate) fn of(tier: &'a DoubleWord, x: &[Complex64]) -> Option<Self> {
        let sample = x.first_chunk::<SAMPLE>().filter(|_| x.len() >= LEAST_LEN)?;
        let exponents = sample.iter().flat_map(|z| [z.re, z.im]).map(f64::field_exponent);
        let (least, greatest) =
            exponents.fold((i32::MAX, i32::MIN), |(p, q), it| (p.min(it), q.max(it)));
        let [above, below] = tier.limits;
        let top = (greatest + 1 + HEADROOM).clamp(above + 1 + EXPONENTS, below);
        let (bottom, is_long) = (top - EXPONENTS, size_of_val(x) > Self::FALLBACK_BYTES);
        (is_long || (least >= bottom && greatest < top)).then(|| Self {
            tier,
            // Its core is the exponents from `bottom` to `top − 1`.
            window: Window::between(bottom - 1, top),
            bias: -4.0 * f64::power_of_two(top) * (tier.high.re.abs() + tier.high.im.abs()),
            is_second: false,
        })
    }
}

impl Operation<Complex64> for Stretch<'_> {
    const NEEDS_FUSED: bool = true;
    const TAKES_STRIDES: bool = false;
    const UNROLL: usize = 4;
    const COST: usize = 4;
    const FALLBACK_BYTES: usize = 16 << 10;

    #[inline(always)]
    fn admits<L: Lanes, const COUNT: usize>(
        &self,
        x: &[Register<L, f64>; COUNT],
        _: Position<L, COUNT>,
    ) -> bool {
        self.window.core_holds(x)
    }

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f64>, _: Position<L, 1>) -> Attempt<L, f64> {
        let [low, high] = self.tier.bounds(x, x.constant(self.bias));
        Attempt { value: low, doubt: Some(low ^ high) }
    }

    /// Data that grows or decays gets a new bound, and anything else a bias for each element.
    #[cold]
    fn fallback(self, cpu: Cpu, mut x: Vectors<'_, Complex64>) {
        match x.source().filter(|_| !self.is_second).and_then(|x| Self::of(self.tier, x)) {
            Some(next) => x.run(cpu, Self { is_second: true, ..next }),
            None => x.run(cpu, self.tier),
        }
    }
}
