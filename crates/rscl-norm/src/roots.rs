//! From sums of squares to norms, with the proof that they are correctly rounded.

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Lanes, Register};

use crate::squares::{CLAMP_EXPONENT, Sums};

/// The root of each lane's sum.
#[derive(Clone, Copy)]
pub(crate) struct Roots<L: Lanes> {
    /// Once it is narrowed to the parts' precision, this is the norm.
    value: Register<L, f64>,
    /// The mask of the lanes where it may not be: the sum is zero, not finite or too near an end of
    /// the range, or its root is too near a midpoint.
    pub(crate) unsettled: Register<L, f64>,
}

impl<L: Lanes> Roots<L> {
    /// For double words that are each the sum of `len` squares of `R`s.
    #[inline(always)]
    pub(crate) fn of<R: Real>(Sums { high, low }: Sums<L>, len: usize) -> Self {
        let reach = if R::IS_SINGLE { R::MAX_EXPONENT - 2 } else { CLAMP_EXPONENT - 1 };
        let least = high.constant(f64::power_of_two(-2 * reach));
        let most = high.constant(f64::power_of_two(2 * reach));
        let sum = high + low;
        let is_in_range = least.less(sum) & sum.less(most);
        // A lane that is out of range must raise no flag, though its result is not used.
        let sum = sum.max(least).min(most);
        let root = sum.sqrt();

        // Twice the relative error of the root: that of a chunk, and that of the joins.
        let of_chunk = f64::power_of_two(if R::IS_SINGLE { -37 } else { -74 });
        let margin = root.constant(of_chunk + len as f64 * f64::power_of_two(-104));
        let (value, [below, above]) = if const { R::IS_SINGLE } {
            let bounds = Register::narrow(root.mul_add(-margin, root), root.mul_add(margin, root));
            (root, bounds.widen())
        } else {
            // One step of Newton's method. Its division need not wait for the root.
            let residual = is_in_range & (high.remainder(root, root) + low);
            let step = residual * (root * (sum.constant(0.5) / sum));
            let below = root + root.mul_add(-margin, step);
            (below, [below, root + root.mul_add(margin, step)])
        };
        Self { value, unsettled: below.less(above) | !is_in_range }
    }

    /// The norm in the first lane, if that is settled.
    #[inline(always)]
    pub(crate) fn first<R: Real>(self) -> Option<R> {
        (self.unsettled.as_slice()[0].to_bits() == 0).then_some(R::narrow(self.value.as_slice()[0]))
    }

    /// Stores the first norms in `places`, and 1 for each that is unsettled.
    #[inline(always)]
    pub(crate) fn store<R: Real>(self, places: &mut [R]) {
        let value = self.unsettled.select(self.value.constant(1.0), self.value);
        let norms: Register<L, R> = if const { R::IS_SINGLE } {
            Register::narrow(value, value).reinterpret()
        } else {
            value.reinterpret()
        };
        places.copy_from_slice(&norms.as_slice()[..places.len()]);
    }
}
