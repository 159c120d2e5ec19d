//! The shorter step for a sum of `f64` squares: four to six operations in place of ten. `docs/norm.md` proves it.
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

/// In each lane, a bias plus a sum of squares, as `high − minus_low`. It needs a fused multiply-add.
#[derive(Clone, Copy)]
pub(crate) struct Biased<L: Lanes> {
    high: Doubles<L>,
    minus_low: Doubles<L>,
}

impl<L: Lanes> Squares<L> for Biased<L> {
    const USEFUL_RUNS: usize = 4;

    #[cfg_attr(optimised, inline(always))]
    fn plus_squares(self, x: Doubles<L>) -> Self {
        // Arithmetic that may overflow with no flag needs no clamp, and is then 1.3 times as fast.
        let x = if L::IS_AVX512 { x } else { clamped(x.abs(), CLAMP_EXPONENT) };
        let high = x.quiet_square_add(self.high);
        let lost = x.quiet_square_add(self.high.quiet_sub(high));
        Self { high, minus_low: self.minus_low.quiet_sub(lost) }
    }
}

/// `x`, which is not negative, lowered to about `2^exponent`. A NaN is lowered too, and so outgrows every
/// bias. It compares the upper words as integers, which leaves the floating-point units free.
#[cfg_attr(optimised, inline(always))]
fn clamped<L: Lanes>(x: Doubles<L>, exponent: i32) -> Doubles<L> {
    let most = f64::power_of_two(exponent).to_bits() | u64::from(u32::MAX);
    x.min_words(x.constant(f64::from_bits(most)))
}

impl<L: Lanes> Biased<L> {
    /// With no bias, `high` is a plain sum of squares, as a sample needs.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn zero(lanes: L) -> Self {
        let zero = Register::splat(lanes, 0.0);
        Self { high: zero, minus_low: zero }
    }

    /// The high word, which is finite and safe to add to.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn high(self) -> Doubles<L> {
        if L::IS_AVX512 { clamped(self.high, 2 * CLAMP_EXPONENT + 1) } else { self.high }
    }

    /// An empty sum with the bias for this `sample`, unless a lane's is zero, or so large that it
    /// could hide the square of a clamped part.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn start(sample: Doubles<L>, room: i32) -> Option<Self> {
        let bias =
            (sample & sample.constant(f64::INFINITY)) * sample.constant(f64::power_of_two(room));
        let (zero, most) =
            (bias.constant(0.0), bias.constant(f64::power_of_two(2 * CLAMP_EXPONENT)));
        (!(zero.less(bias) & bias.less(most)))
            .is_clear()
            .then_some(Self { high: bias, minus_low: zero })
    }

    /// As [`start`](Self::start), with the total of the sample's lanes in each lane.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn start_from_total(sample: Doubles<L>, room: i32) -> Option<Self> {
        // A sum of `f32`s is totalled by plain additions, which is all that a sample needs.
        Self::start(Sums::<L, f32>::new(sample, sample, sample).total().high, room)
    }

    /// The total of `runs` that all began as `self`. It is right only if it [`holds`](Self::holds).
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn total<R: Real>(self, runs: &[Self]) -> Sums<L, R> {
        let (mut high, mut low) = (runs[0].high() - self.high, -runs[0].minus_low);
        for run in &runs[1..] {
            (high, low) = (high + (run.high() - self.high), low - run.minus_low);
        }
        // No part was infinite, and the sample was not zero, so any finite peak but zero will do.
        Sums::new(high, low, high.constant(1.0))
    }

    /// Whether a `total` is below the bias. Every step and every addition of high words was then exact.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn holds<R>(self, total: Sums<L, R>) -> bool {
        (!total.high.less(self.high)).is_clear()
    }

    /// As [`total`](Self::total), over the lanes of each of some short rows, and in the lane of its index.
    /// It also fails if a row is too small for the bias, which is the same in all lanes.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn totals<R: Real>(self, rows: [Self; GROUP]) -> Option<Sums<L, R>> {
        // The sums of `f32`s are totalled by plain additions, which is all that these words need.
        let mut words = [[Sums::<L, f32>::new(self.high, self.high, self.high); GROUP]; 2];
        for (at, row) in rows.iter().enumerate() {
            (words[0][at].high, words[1][at].high) = (row.high() - self.high, row.minus_low);
        }
        let (high, low) = (Sums::totals(words[0]).high, -Sums::totals(words[1]).high);
        let least = self.high * high.constant(f64::power_of_two(-ROW_ROOM));
        let holds = (!(least.less(high) & high.less(self.high))).is_clear();
        holds.then_some(Sums::new(high, low, high.constant(1.0)))
    }
}
