//! Sums of squares, lane by lane. `docs/norm.md` bounds their error.

#![allow(unsafe_code)]

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Kernel, Lanes, Matrix, Position, Register, walk};

use crate::divide::{One, divide_beside};

/// The most parts that are summed in one go. The error of such a sum grows with its length, so a
/// longer vector is cut up, and the sums are [joined](Sums::join).
pub(crate) const CHUNK: usize = 1 << 16;

/// An `f64` part is clamped to two to this power, so that its square cannot overflow.
pub(crate) const CLAMP_EXPONENT: i32 = 450;

/// A sum in each lane: `high + low`. For `f64` parts, `low` gathers what `high` rounds away. The
/// squares of `f32` parts need no such care, and the two hold the halves of each register.
#[derive(Clone, Copy)]
pub(crate) struct Sums<L: Lanes> {
    pub(crate) high: Register<L, f64>,
    pub(crate) low: Register<L, f64>,
}

impl<L: Lanes> Sums<L> {
    #[inline(always)]
    pub(crate) fn zero(lanes: L) -> Self {
        Self::splat(lanes, [0.0; 2])
    }

    #[inline(always)]
    pub(crate) fn splat(lanes: L, [high, low]: [f64; 2]) -> Self {
        Self { high: Register::splat(lanes, high), low: Register::splat(lanes, low) }
    }

    /// The double words `high + low`. Those of `f32` parts have no low word: it is −0, which the
    /// compiler drops from every addition.
    #[inline(always)]
    pub(crate) fn of_words<R: Real>(high: Register<L, f64>, low: Register<L, f64>) -> Self {
        Self { high, low: if R::IS_SINGLE { low.constant(-0.0) } else { low } }
    }

    /// These sums plus the squares of `parts`, of which the first `head` are not aligned. They are
    /// added in `RUNS` runs, so that the additions overlap.
    #[inline(always)]
    pub(crate) fn plus_slice<const RUNS: usize, R: Real, N: Lanes>(
        self,
        lanes: (L, N),
        parts: &[R],
        head: usize,
    ) -> Self {
        let mut kernel = Accumulate::<R, L, RUNS>::new(lanes.0, parts);
        kernel.sums[RUNS - 1] = self;
        walk::<R, _, _, _>(&mut kernel, lanes, head, parts.len());
        kernel.sum()
    }

    /// The sums of the squares of `parts`. In the same loop, `row` is divided: it has as many.
    #[inline(always)]
    pub(crate) fn while_dividing<R: Real, N: Lanes>(
        lanes: (L, N),
        parts: &[R],
        row: Matrix<'_, R>,
        divisor: One<R>,
    ) -> Self {
        let mut kernel = Accumulate::<R, L, 2>::new(lanes.0, &parts[..row.width()]);
        divide_beside(&mut kernel, lanes, row, divisor);
        kernel.sum()
    }

    #[inline(always)]
    pub(crate) fn of_squares<R: Real>(x: Register<L, R>) -> Self {
        if const { R::IS_SINGLE } {
            let [first, second] = x.reinterpret::<f32>().widen();
            return Self { high: first.mul_add(first, second * second), low: first.constant(-0.0) };
        }
        let x = clamped(x.reinterpret());
        let (high, low) = x.two_product(x);
        Self { high, low }
    }

    #[inline(always)]
    pub(crate) fn plus_squares<R: Real>(self, x: Register<L, R>) -> Self {
        let Self { high, low } = self;
        if const { R::IS_SINGLE } {
            let [first, second] = x.reinterpret::<f32>().widen();
            return Self { high: first.mul_add(first, high), low: second.mul_add(second, low) };
        }
        let x = clamped(x.reinterpret());
        if const { L::FUSED } {
            // `added` is `sum − high`, rounded. The low word gets what it lacks of the square, and
            // the error of that rounding, which is exact because `sum ≥ high`.
            let sum = x.mul_add(x, high);
            let added = sum - high;
            Self { high: sum, low: low + (x.mul_sub(x, added) + (high - (sum - added))) }
        } else {
            let (square, square_error) = x.two_product(x);
            let (sum, sum_error) = high.two_sum(square);
            Self { high: sum, low: low + (square_error + sum_error) }
        }
    }

    #[inline(always)]
    pub(crate) fn plus<R: Real>(self, other: Self) -> Self {
        if const { R::IS_SINGLE } {
            return Self { high: self.high + other.high, low: self.low + other.low };
        }
        let (high, error) = self.high.two_sum(other.high);
        Self { high, low: (self.low + other.low) + error }
    }

    /// The sum of two double words, with a `low` that is again below the last place of `high`. So
    /// the error of a join does not depend on how many came before.
    #[inline(always)]
    pub(crate) fn join(self, other: Self) -> Self {
        let sum = self.plus::<f64>(other);
        let (high, low) = sum.high.fast_two_sum(sum.low);
        Self { high, low }
    }

    /// The sums of neighbouring lanes: those of `self`, and then those of `next`.
    #[inline(always)]
    pub(crate) fn fold<R: Real>(self, next: Self) -> Self {
        let (highs, lows) = (self.high.unzip(next.high), self.low.unzip(next.low));
        Self { high: highs[0], low: lows[0] }.plus::<R>(Self { high: highs[1], low: lows[1] })
    }

    /// The same sums as [double words](Self::of_words).
    #[inline(always)]
    pub(crate) fn gathered<R: Real>(self) -> Self {
        if const { R::IS_SINGLE } {
            Self::of_words::<R>(self.high + self.low, self.low)
        } else {
            self
        }
    }

    /// The sum of all lanes, in each lane of the register of `narrow`.
    #[inline(always)]
    pub(crate) fn total<R: Real, N: Lanes>(self, narrow: N) -> Sums<N> {
        let mut sums = self.gathered::<R>();
        for _ in 0..sums.high.as_slice().len().ilog2() {
            sums = sums.fold::<R>(sums);
        }
        Sums::splat(narrow, sums.first())
    }

    #[inline(always)]
    pub(crate) fn first(self) -> [f64; 2] {
        [self.high.as_slice()[0], self.low.as_slice()[0]]
    }
}

#[inline(always)]
fn clamped<L: Lanes>(x: Register<L, f64>) -> Register<L, f64> {
    x.abs().min(x.constant(f64::power_of_two(CLAMP_EXPONENT)))
}

/// The kernel that sums the squares of a slice.
struct Accumulate<'a, R, W: Lanes, const RUNS: usize> {
    wide: W,
    parts: &'a [R],
    sums: [Sums<W>; RUNS],
}

impl<'a, R: Real, W: Lanes, const RUNS: usize> Accumulate<'a, R, W, RUNS> {
    #[inline(always)]
    fn new(wide: W, parts: &'a [R]) -> Self {
        Self { wide, parts, sums: [Sums::zero(wide); RUNS] }
    }

    #[inline(always)]
    fn sum(&self) -> Sums<W> {
        match self.sums[..] {
            [a, b, c, d] => a.plus::<R>(b).plus::<R>(c.plus::<R>(d)),
            [a, b] => a.plus::<R>(b),
            _ => self.sums[0],
        }
    }
}

impl<R: Real, W: Lanes, const RUNS: usize> Kernel for Accumulate<'_, R, W, RUNS> {
    const UNROLL: usize = RUNS;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        // Beside a division, asking for memory ahead is slower than leaving that to the CPU.
        if COUNT > 1 && RUNS == 4 {
            at.prefetch(self.parts.as_ptr());
        }
        // SAFETY: this kernel is walked only over as many parts as it has.
        let parts = unsafe { self.parts.get_unchecked(at.range()) };
        let each = parts.len() / COUNT;
        for index in 0..COUNT {
            // Fewer parts than a wide register holds are followed by zeros, which add nothing.
            let x = Register::load(self.wide, &parts[index * each..][..each]);
            self.sums[index % RUNS] = self.sums[index % RUNS].plus_squares(x);
        }
        at.end()
    }
}
