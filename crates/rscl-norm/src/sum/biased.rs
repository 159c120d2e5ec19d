//! The shorter step for a sum of `f64` squares: six operations in place of ten. `docs/norm.md` proves it.
//!
//! The high word starts at a *bias*, a power of two above the whole sum. While it stays below twice the
//! bias, what each step adds to it is known exactly. One test shows that afterwards, for many steps.

use rscl_scal::Real;
use rscl_simd::{Lanes, Register};

use crate::layout::rows::GROUP;
use crate::sum::squares::{CLAMP_EXPONENT, Doubles, Squares, Sums};

/// One vector takes a new bias after this many parts, since the error grows with their square.
pub(crate) const STRETCH: usize = 1 << 13;

/// The error is relative to the bias, which may be at most two to this power times the sum of squares
/// of a sample: for a stretch of one vector, and for the at most 512 parts of a column.
pub(crate) const STRETCH_ROOM: i32 = 11;
pub(crate) const COLUMN_ROOM: i32 = 15;

/// The same for a short row, whose whole sum is tested against it afterwards.
pub(crate) const ROW_ROOM: i32 = 22;

/// In each lane, a bias plus a sum of squares, as `high + low`. It needs a fused multiply-add.
#[derive(Clone, Copy)]
pub(crate) struct Biased<L: Lanes> {
    pub(crate) high: Doubles<L>,
    low: Doubles<L>,
}

impl<L: Lanes> Squares<L> for Biased<L> {
    #[cfg_attr(optimised, inline(always))]
    fn plus_squares(self, x: Doubles<L>) -> Self {
        // This clamps the upper word as an integer, which leaves the floating-point units free. A NaN is
        // clamped too, and so outgrows every bias.
        let most = f64::power_of_two(CLAMP_EXPONENT).to_bits() | u64::from(u32::MAX);
        let x = x.abs().min_words(x.constant(f64::from_bits(most)));
        let high = x.mul_add(x, self.high);
        Self { high, low: self.low + x.mul_sub(x, high - self.high) }
    }
}

impl<L: Lanes> Biased<L> {
    /// With no bias, `high` is a plain sum of squares, as a sample needs.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn zero(lanes: L) -> Self {
        let zero = Register::splat(lanes, 0.0);
        Self { high: zero, low: zero }
    }

    /// An empty sum with the bias for this `sample`, unless a lane's is zero, or so large that it
    /// could hide the square of a clamped part.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn start(sample: Doubles<L>, room: i32) -> Option<Self> {
        let bias =
            (sample & sample.constant(f64::INFINITY)) * sample.constant(f64::power_of_two(room));
        let (zero, most) =
            (bias.constant(0.0), bias.constant(f64::power_of_two(2 * CLAMP_EXPONENT)));
        (!(zero.less(bias) & bias.less(most))).is_clear().then_some(Self { high: bias, low: zero })
    }

    /// The total of `runs` that all began as `self`, unless it has reached the bias. Below the
    /// bias, every step and the additions of the high words here were exact.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn total<R: Real>(self, runs: &[Self]) -> Option<Sums<L, R>> {
        let (mut high, mut low) = (runs[0].high - self.high, runs[0].low);
        for run in &runs[1..] {
            (high, low) = (high + (run.high - self.high), low + run.low);
        }
        // No part was infinite, and the sample was not zero, so any finite peak but zero will do.
        (!high.less(self.high)).is_clear().then_some(Sums::new(high, low, high.constant(1.0)))
    }

    /// As [`total`](Self::total), over the lanes of each of some short rows, and in the lane of its index.
    /// It also fails if a row is too small for the bias, which is the same in all lanes.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn totals<R: Real>(self, rows: [Self; GROUP]) -> Option<Sums<L, R>> {
        // The sums of `f32`s are totalled by plain additions, which is all that these words need.
        let mut words = [[Sums::<L, f32>::new(self.low, self.low, self.low); GROUP]; 2];
        for (at, row) in rows.iter().enumerate() {
            (words[0][at].high, words[1][at].high) = (row.high - self.high, row.low);
        }
        let (high, low) = (Sums::totals(words[0]).high, Sums::totals(words[1]).high);
        let least = self.high * high.constant(f64::power_of_two(-ROW_ROOM));
        (!(least.less(high) & high.less(self.high))).is_clear().then_some(Sums::new(
            high,
            low,
            high.constant(1.0),
        ))
    }
}
