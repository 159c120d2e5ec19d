//! Sums of squares, lane by lane, with an error that does not grow with the number of terms.

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Kernel, Lanes, Position, Register, walk};

/// An `f64` norm between `2^-UNSCALED_EXPONENT` and `2^UNSCALED_EXPONENT` needs no scaling of the parts.
pub(crate) const UNSCALED_EXPONENT: i32 = 450;

/// Whether a sum of squares of `R`s lost nothing to the range of `f64`, and so needs no second try.
#[inline(always)]
pub(crate) fn is_plain<R: Real>(sum: f64) -> bool {
    R::IS_SINGLE
        || (sum > f64::power_of_two(-2 * UNSCALED_EXPONENT)
            && sum < f64::power_of_two(2 * UNSCALED_EXPONENT))
}

/// What is done to an `f64` part before it is squared. An `f32` part is squared in `f64` as it is.
pub(crate) trait Guard: Copy {
    fn guard<L: Lanes>(self, x: Register<L, f64>) -> Register<L, f64>;
}

/// Keeps a square from overflowing, and makes its sum too large to be [plain](is_plain).
#[derive(Clone, Copy)]
pub(crate) struct Clamp;

impl Guard for Clamp {
    #[inline(always)]
    fn guard<L: Lanes>(self, x: Register<L, f64>) -> Register<L, f64> {
        x.abs().min(x.constant(f64::power_of_two(UNSCALED_EXPONENT)))
    }
}

/// Multiplies by a power of two.
#[derive(Clone, Copy)]
pub(crate) struct Scale(pub(crate) f64);

impl Guard for Scale {
    #[inline(always)]
    fn guard<L: Lanes>(self, x: Register<L, f64>) -> Register<L, f64> {
        x * x.constant(self.0)
    }
}

/// A sum in each lane: `high + low`. For `f64` parts, `low` gathers what `high` rounds away. Squares
/// of `f32` parts need no such care, and the two hold the halves of each register.
#[derive(Clone, Copy)]
pub(crate) struct Sums<L: Lanes> {
    pub(crate) high: Register<L, f64>,
    pub(crate) low: Register<L, f64>,
}

impl<L: Lanes> Sums<L> {
    #[inline(always)]
    pub(crate) fn zero(lanes: L) -> Self {
        Self { high: Register::splat(lanes, 0.0), low: Register::splat(lanes, 0.0) }
    }

    /// The sums of the squares of `parts`, in `ACCUMULATORS` runs so that additions overlap. With
    /// no head, they do not depend on the alignment.
    #[inline(always)]
    pub(crate) fn of<const ACCUMULATORS: usize, R: Real, N: Lanes>(
        lanes: (L, N),
        parts: &[R],
        guard: impl Guard,
    ) -> Self {
        let mut kernel =
            Accumulate { wide: lanes.0, parts, guard, sums: [Self::zero(lanes.0); ACCUMULATORS] };
        walk::<R, _, _, _>(&mut kernel, lanes, 0, parts.len());
        match kernel.sums[..] {
            [a, b, c, d] => a.plus::<R>(b).plus::<R>(c.plus::<R>(d)),
            _ => kernel.sums[0],
        }
    }

    #[inline(always)]
    pub(crate) fn plus_squares<R: Real>(self, x: Register<L, R>, guard: impl Guard) -> Self {
        let Self { high, low } = self;
        if R::IS_SINGLE {
            let [first, second] = x.reinterpret::<f32>().widen();
            return Self { high: first.mul_add(first, high), low: second.mul_add(second, low) };
        }
        let x = guard.guard(x.reinterpret());
        // Either way, what the compensation misses is at most one rounding of the square.
        let (sum, error) = if L::FUSED {
            let sum = x.mul_add(x, high);
            (sum, x.mul_add(x, high - sum))
        } else {
            high.two_sum(x * x)
        };
        Self { high: sum, low: low + error }
    }

    #[inline(always)]
    pub(crate) fn plus<R: Real>(self, other: Self) -> Self {
        if R::IS_SINGLE {
            return Self { high: self.high + other.high, low: self.low + other.low };
        }
        let (high, error) = self.high.two_sum(other.high);
        Self { high, low: (self.low + other.low) + error }
    }

    /// The sums of neighbouring lanes: those of `self`, and then those of `next`.
    #[inline(always)]
    pub(crate) fn fold<R: Real>(self, next: Self) -> Self {
        let (highs, lows) = (self.high.unzip(next.high), self.low.unzip(next.low));
        Self { high: highs[0], low: lows[0] }.plus::<R>(Self { high: highs[1], low: lows[1] })
    }

    /// For `f32` parts, the same sums with nothing in `low`, which later steps then skip.
    #[inline(always)]
    pub(crate) fn gathered<R: Real>(self) -> Self {
        if R::IS_SINGLE {
            Self { high: self.high + self.low, low: self.low.constant(-0.0) }
        } else {
            self
        }
    }

    /// The sum of all lanes, as two words.
    #[inline(always)]
    pub(crate) fn total<R: Real>(self) -> [f64; 2] {
        let mut sums = self.gathered::<R>();
        for _ in 0..sums.high.as_slice().len().ilog2() {
            sums = sums.fold::<R>(sums);
        }
        [sums.high.as_slice()[0], sums.low.as_slice()[0]]
    }
}

struct Accumulate<'a, R, W: Lanes, G, const ACCUMULATORS: usize> {
    wide: W,
    parts: &'a [R],
    guard: G,
    sums: [Sums<W>; ACCUMULATORS],
}

impl<R: Real, W: Lanes, G: Guard, const ACCUMULATORS: usize> Kernel
    for Accumulate<'_, R, W, G, ACCUMULATORS>
{
    const UNROLL: usize = ACCUMULATORS;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        if COUNT > 1 {
            at.prefetch(self.parts.as_ptr());
        }
        for (index, sums) in self.sums.iter_mut().enumerate().take(COUNT) {
            // Fewer parts than a wide register holds are followed by zeros, which add nothing.
            *sums = sums
                .plus_squares(Register::load(self.wide, at.nth(index).of(self.parts)), self.guard);
        }
        at.end()
    }
}

/// `sum + term` as two words, each given as two.
#[inline(always)]
pub(crate) fn add_double_words([high, low]: [f64; 2], term: [f64; 2]) -> [f64; 2] {
    let sum = high + term[0];
    let share = sum - high;
    [sum, (low + term[1]) + ((high - (sum - share)) + (term[0] - share))]
}

/// The nearest number to two words. An infinite sum leaves a NaN in its lower one.
#[inline(always)]
pub(crate) fn rounded([high, low]: [f64; 2]) -> f64 {
    if high.is_finite() { high + low } else { high }
}
