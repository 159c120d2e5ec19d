//! A range of magnitudes, tested with integer instructions so that no flag is raised.

use rscl_scal::{FloatBits, Real};

use crate::{Lanes, Register};

/// Zero, a quiet NaN, and the magnitudes strictly between two powers of two.
#[derive(Clone, Copy, Debug)]
pub struct Window<R> {
    above: R,
    below: R,
    /// The *core* is a range of `2^k` exponents inside the window, which starts here. A number is in
    /// it if, after taking off this start, no exponent bit above the lowest `k` is set. That test
    /// takes half the work of the full one, which makes a real division 1.3 to 1.5 times as fast.
    core_start: R,
    /// The bits of the exponent above the lowest `k`.
    core_mask: R,
}

impl<R: Real> Window<R> {
    /// Between `2^above` and `2^below`. `−MAX_EXPONENT` stands for zero and `MAX_EXPONENT + 1` for
    /// infinity. They differ by 2 or more.
    #[cfg_attr(optimised, inline(always))]
    pub fn between(above: i32, below: i32) -> Self {
        let width = 1 << (below - above - 1).max(1).ilog2();
        let start = (-width / 2).max(above + 1).min(below - width);
        let field = |biased: i32| R::with_bits((biased as u64) << (R::PRECISION - 1));
        Self {
            above: field(above + R::MAX_EXPONENT),
            below: field(below + R::MAX_EXPONENT),
            core_start: field(start + R::MAX_EXPONENT),
            core_mask: field(2 * (R::MAX_EXPONENT + 1) - width),
        }
    }

    /// Whether every lane is in the core, and so inside, and neither zero nor NaN.
    #[cfg_attr(optimised, inline(always))]
    pub fn core_holds<L: Lanes, const COUNT: usize>(self, group: &[Register<L, R>; COUNT]) -> bool {
        let mut offsets = group[0].constant(R::zero());
        for &register in group {
            offsets = offsets | register.sub_bits(register.constant(self.core_start));
        }
        (offsets & offsets.constant(self.core_mask)).is_clear()
    }

    /// Whether every lane is inside. As the limits are powers of two, the lower word of an `f64`
    /// never decides.
    #[cfg_attr(optimised, inline(always))]
    pub fn holds<L: Lanes, const COUNT: usize>(self, group: &[Register<L, R>; COUNT]) -> bool {
        if self.core_holds(group) {
            return true;
        }
        // This finds the least and the greatest magnitude, as unsigned integers, but must pass over
        // zero and NaN. Adding the bit that marks a quiet NaN carries a NaN into the sign bit, which
        // `abs` clears: it becomes tiny, and so is never the greatest. Taking that bit and 1 more off
        // again makes both zero and NaN negative, and so huge as unsigned: neither is the least.
        let quiet = group[0].constant(R::with_bits(1 << (R::PRECISION - 2)));
        let one = group[0].constant(R::with_bits(1));
        let floor = group[0].constant(self.above);
        let ceiling = group[0].constant(self.below).add_words(quiet).sub_bits(one);
        let (mut least, mut greatest) = (floor, ceiling);
        for register in group {
            let turned = register.add_words(quiet).abs();
            least = least.min_words(turned.sub_bits(quiet | one));
            greatest = greatest.max_words(turned);
        }
        ((least ^ floor) | (greatest ^ ceiling)).is_clear()
    }
}
