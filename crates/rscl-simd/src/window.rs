//! A range of magnitudes, tested with integer instructions so that no flag is raised.

use rscl_scal::Real;

use crate::{Lanes, Register};

/// Zero, and the magnitudes strictly between two powers of two.
#[derive(Clone, Copy, Debug)]
pub struct Window<R> {
    above: R,
    below: R,
    /// The core is a run of `2^k` exponents inside the window, which takes half the work to test.
    core_start: R,
    /// The bits of the exponent above the lowest `k`.
    core_mask: R,
}

impl<R: Real> Window<R> {
    /// Between `2^above` and `2^below`. `−MAX_EXPONENT` stands for zero and `MAX_EXPONENT + 1` for
    /// infinity. They differ by 2 or more.
    #[inline(always)]
    pub fn between(above: i32, below: i32) -> Self {
        let width = 1 << (below - above - 1).max(1).ilog2();
        let start = (-width / 2).max(above + 1).min(below - width);
        let field = |biased: i32| -> R {
            let bits = (biased as u64) << (R::PRECISION - 1);
            if R::PRECISION == f32::PRECISION {
                bytemuck::cast(bits as u32)
            } else {
                bytemuck::cast(bits)
            }
        };
        Self {
            above: field(above + R::MAX_EXPONENT),
            below: field(below + R::MAX_EXPONENT),
            core_start: field(start + R::MAX_EXPONENT),
            core_mask: field(2 * (R::MAX_EXPONENT + 1) - width),
        }
    }

    /// Whether every lane is inside. As the limits are powers of two, the lower word of an `f64`
    /// never decides.
    #[inline(always)]
    pub(crate) fn holds<L: Lanes, const COUNT: usize>(
        self,
        group: &[Register<L, R>; COUNT],
    ) -> bool {
        let mut offsets = group[0].constant(R::zero());
        for &register in group {
            offsets = offsets | register.sub_words(register.constant(self.core_start));
        }
        if (offsets & offsets.constant(self.core_mask)).is_clear() {
            return true;
        }
        let floor = offsets.constant(self.above);
        let ceiling = offsets.constant(self.below).predecessor();
        let (mut least, mut greatest) = (floor, ceiling);
        for register in group {
            least = least.min_words(register.abs().predecessor());
            greatest = greatest.max_words(register.abs());
        }
        ((least ^ floor) | (greatest ^ ceiling)).is_clear()
    }
}
