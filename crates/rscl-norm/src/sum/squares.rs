//! Sums of squares, lane by lane. `docs/norm.md` bounds their error.

use std::marker::PhantomData;

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Lanes, Register};

use crate::layout::rows::GROUP;

/// The most parts that are summed in one go. The error of such a sum grows with its length, so a
/// longer vector is cut up, and the sums are [joined](Sums::join).
pub(crate) const CHUNK: usize = 1 << 16;

/// An `f64` part is clamped to two to this power, so that its square cannot overflow.
pub(crate) const CLAMP_EXPONENT: i32 = 450;

/// A register of `f64`s, which is what parts of either precision are summed in.
pub(crate) type Doubles<L> = Register<L, f64>;

/// The magnitudes, of which those beyond the clamp are lowered to it. A NaN stays.
#[cfg_attr(optimised, inline(always))]
fn clamped<L: Lanes>(x: Doubles<L>) -> Doubles<L> {
    x.constant(f64::power_of_two(CLAMP_EXPONENT)).min(x.abs())
}

/// A sum of squares in each lane.
pub(crate) trait Squares<L: Lanes>: Copy {
    /// How many such sums keep the CPU busy. The longer a step is, the fewer.
    const USEFUL_RUNS: usize;

    fn plus_squares(self, x: Doubles<L>) -> Self;

    /// The same, for a sum that is still empty.
    #[cfg_attr(optimised, inline(always))]
    fn first_squares(self, x: Doubles<L>) -> Self {
        self.plus_squares(x)
    }
}

/// In each lane, a sum of squares of `R`s: `high + low`, where `low` gathers what `high` rounds
/// away. The square of an `f32` is exact, so there only a join changes `low`.
#[derive(Clone, Copy)]
pub(crate) struct Sums<L: Lanes, R> {
    pub(crate) high: Doubles<L>,
    pub(crate) low: Doubles<L>,
    /// For `f64`, the greatest upper and lower 32 bits among the magnitudes. It tells zero from a
    /// part whose square underflows, and infinity from one that was clamped.
    pub(crate) peak: Doubles<L>,
    parts: PhantomData<R>,
}

impl<L: Lanes, R: Real> Sums<L, R> {
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new(high: Doubles<L>, low: Doubles<L>, peak: Doubles<L>) -> Self {
        Self { high, low, peak, parts: PhantomData }
    }

    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn zero(lanes: L) -> Self {
        let zero = Register::splat(lanes, 0.0);
        Self::new(zero, zero, zero)
    }

    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn of_squares(x: Doubles<L>) -> Self {
        let (high, low) = clamped(x).two_product(clamped(x));
        if R::IS_SINGLE {
            Self::new(x * x, x.constant(0.0), x)
        } else {
            Self::new(high, low, x.abs())
        }
    }

    /// The sum of two sums within a chunk.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn plus(self, other: Self) -> Self {
        if const { R::IS_SINGLE } {
            return Self { high: self.high + other.high, low: self.low.constant(0.0), ..self };
        }
        let (high, error) = self.high.two_sum(other.high);
        Self::new(high, (self.low + other.low) + error, self.peak.max_words(other.peak))
    }

    /// The sum of any two, with a `low` that is again below the last place of `high`. So the error
    /// of a join does not depend on how many came before.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn join(self, other: Self) -> Self {
        let (sum, error) = self.high.two_sum(other.high);
        let (high, low) = sum.fast_two_sum((self.low + other.low) + error);
        if const { R::IS_SINGLE } {
            // The error of an infinite sum is NaN, and must not reach the high word.
            return Self { high: sum.equals(f64::INFINITY).select(sum, high), low, ..self };
        }
        Self::new(high, low, self.peak.max_words(other.peak))
    }

    /// One step towards the totals of several registers, which halves the lanes that each takes. Step
    /// 0 adds neighbouring lanes, and each later one neighbouring pairs of lanes. Either costs one shuffle.
    #[cfg_attr(optimised, inline(always))]
    fn fold(self, next: Self, step: usize) -> Self {
        #[cfg_attr(optimised, inline(always))]
        fn halves<L: Lanes>(both: [Doubles<L>; 2], step: usize) -> [Doubles<L>; 2] {
            if step == 0 {
                return both[0].transpose(both[1]);
            }
            let even = |lane: usize| lane / 2 * 4 + lane % 2;
            [Register::shuffled(&both, even), Register::shuffled(&both, |lane| even(lane) + 2)]
        }
        let highs = halves([self.high, next.high], step);
        let (lows, peaks) =
            (halves([self.low, next.low], step), halves([self.peak, next.peak], step));
        Self::new(highs[0], lows[0], peaks[0]).plus(Self::new(highs[1], lows[1], peaks[1]))
    }

    /// The total of each of the first sums, in the lane of its index.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn totals(mut group: [Self; GROUP]) -> Self {
        for step in 0..Doubles::<L>::LEN.ilog2() as usize {
            for index in 0..Doubles::<L>::LEN >> (step + 1) {
                group[index] = group[2 * index].fold(group[2 * index + 1], step);
            }
        }
        group[0]
    }

    /// The sum of all lanes, in each lane.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn total(mut self) -> Self {
        for step in 0..Doubles::<L>::LEN.ilog2() as usize {
            self = self.fold(self, step);
        }
        self
    }

    /// Its first lane, in each lane of another register.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn first<N: Lanes>(self, lanes: N) -> Sums<N, R> {
        Sums::new(
            Register::splat(lanes, self.high.as_slice()[0]),
            Register::splat(lanes, self.low.as_slice()[0]),
            Register::splat(lanes, self.peak.as_slice()[0]),
        )
    }
}

impl<L: Lanes, R: Real> Squares<L> for Sums<L, R> {
    const USEFUL_RUNS: usize = if R::IS_SINGLE { 8 } else { 2 };

    #[cfg_attr(optimised, inline(always))]
    fn first_squares(self, x: Doubles<L>) -> Self {
        Self::of_squares(x)
    }

    #[cfg_attr(optimised, inline(always))]
    fn plus_squares(self, x: Doubles<L>) -> Self {
        let Self { high, low, .. } = self;
        if const { R::IS_SINGLE } {
            return Self { high: x.mul_add(x, high), ..self };
        }
        let peak = self.peak.max_words(x.abs());
        let x = clamped(x);
        if const { L::FUSED } {
            // `added` is `sum − high`, rounded. The low word gets what it lacks of the square, and
            // the error of that rounding, which is exact because `sum ≥ high`.
            let sum = x.mul_add(x, high);
            let added = sum - high;
            Self::new(sum, low + (x.mul_sub(x, added) + (high - (sum - added))), peak)
        } else {
            let (square, square_error) = x.two_product(x);
            let (sum, sum_error) = high.two_sum(square);
            Self::new(sum, low + (square_error + sum_error), peak)
        }
    }
}
