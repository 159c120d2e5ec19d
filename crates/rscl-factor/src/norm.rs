//! The 2-norm, without overflow or underflow, and with an error that does not grow with the length.

use rscl_scal::{Real, Scalar, Strided};
use rscl_simd::{Cpu, Kernel, Lanes, Position, Register, Task, walk};

/// An `f64` norm between `2^-PLAIN` and `2^PLAIN` needs no scaling of the parts.
const PLAIN: i32 = 450;

/// Outside that range, a scaling by `2^±RESCALE` makes every square that matters normal.
const RESCALE: i32 = 600;

/// The norm `scaled·2^−shift`, which need not be representable.
#[derive(Clone, Copy)]
pub(crate) struct Norm {
    scaled: f64,
    shift: i32,
}

impl Norm {
    /// The norm of `first` followed by `x`. It is NaN if a part is, or else infinite if a part is.
    #[inline]
    pub(crate) fn of<T: Scalar>(first: T, x: &mut Strided<'_, T>) -> Self {
        // Clamping keeps this pass from overflowing, and makes its result too large to be kept.
        let plain = sum_of_squares::<T, true>(first, x, f64::power_of_two(PLAIN));
        let is_plain =
            plain > f64::power_of_two(-2 * PLAIN) && plain < f64::power_of_two(2 * PLAIN);
        if is_plain || T::Real::PRECISION < f64::PRECISION {
            return Self { scaled: plain.sqrt(), shift: 0 };
        }
        let shift = if plain < 1.0 { RESCALE } else { -RESCALE };
        Self {
            scaled: sum_of_squares::<T, false>(first, x, f64::power_of_two(shift)).sqrt(),
            shift,
        }
    }

    /// A shift, and the norm times `2^shift`. The shift is zero if the norm's exponent is within
    /// `reach`; otherwise it brings the norm near 1, but not below, so that scaling the data by it
    /// flushes only elements whose quotient underflows anyway.
    #[inline]
    pub(crate) fn moderated<R: Real>(self, reach: i32) -> (i32, R) {
        if !self.scaled.is_normal() {
            return (0, R::narrow(self.scaled));
        }
        let (exponent, limit) = (self.scaled.exponent() - self.shift, R::MAX_EXPONENT - 1);
        let shift = if exponent.abs() > reach { (-exponent).clamp(-limit, limit) } else { 0 };
        (shift, R::narrow(self.scaled * f64::power_of_two(shift - self.shift)))
    }
}

/// An `f64` part is first limited to `bound` with `CLAMP`, and multiplied by it without. An `f32`
/// part needs neither, as it is squared in `f64`.
#[inline]
fn sum_of_squares<T: Scalar, const CLAMP: bool>(
    first: T,
    x: &mut Strided<'_, T>,
    bound: f64,
) -> f64 {
    // The kernel's own compensation is good for this many parts.
    const CHUNK: usize = 1 << 20;
    let mut sum = Squares::<CLAMP> { bound, high: 0.0, low: 0.0 };
    sum.add_parts::<T::Real>(bytemuck::cast_slice(&[first]));
    if let Some(elements) = x.as_mut_slice() {
        for parts in bytemuck::cast_slice::<T, T::Real>(elements).chunks(CHUNK) {
            sum = Cpu::best().run(sum, parts);
        }
    } else {
        let mut gathered = [T::zero(); 128];
        for mut chunk in x.reborrow().chunks(gathered.len()) {
            gathered.iter_mut().zip(chunk.iter_mut()).for_each(|(slot, element)| *slot = *element);
            sum =
                Cpu::best().run(sum, bytemuck::cast_slice::<T, T::Real>(&gathered[..chunk.len()]));
        }
    }
    // An infinite sum leaves a NaN in its compensation.
    if sum.high.is_finite() { sum.high + sum.low } else { sum.high }
}

/// A running sum of squares, `high + low`, and the task of adding more.
#[derive(Clone, Copy)]
struct Squares<const CLAMP: bool> {
    bound: f64,
    high: f64,
    low: f64,
}

impl<const CLAMP: bool> Squares<CLAMP> {
    #[inline(always)]
    fn add<R: Real>(&mut self, term: f64) {
        let sum = self.high + term;
        if R::PRECISION == f64::PRECISION {
            let share = sum - self.high;
            self.low += (self.high - (sum - share)) + (term - share);
        }
        self.high = sum;
    }

    #[inline(always)]
    fn add_parts<R: Real>(&mut self, parts: &[R]) {
        for part in parts {
            let part = match part.widen().abs() {
                part if R::PRECISION < f64::PRECISION => part,
                part if !CLAMP => part * self.bound,
                part if part < self.bound => part,
                _ => self.bound,
            };
            self.add::<R>(part * part);
        }
    }
}

impl<R: Real, const CLAMP: bool> Task<&[R]> for Squares<CLAMP> {
    type Output = Self;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, parts: &[R]) -> Self {
        let zeros = [Register::splat(wide, 0.0); 4];
        let mut sums = LaneSums { wide, parts, rest: self, highs: zeros, lows: zeros };
        // With no head, the result does not depend on the alignment.
        walk::<R, _, _, _>(&mut sums, (wide, narrow), 0, parts.len());
        sums.total()
    }
}

/// Four registers of sums, so that additions overlap. An `f32` sum needs no compensation, and uses
/// `lows` for the second half of each register.
struct LaneSums<'a, R, W: Lanes, const CLAMP: bool> {
    wide: W,
    parts: &'a [R],
    rest: Squares<CLAMP>,
    highs: [Register<W, f64>; 4],
    lows: [Register<W, f64>; 4],
}

impl<R: Real, W: Lanes, const CLAMP: bool> LaneSums<'_, R, W, CLAMP> {
    #[inline(always)]
    fn total(mut self) -> Squares<CLAMP> {
        let ([a, b, c, d], lows) = (self.highs, self.lows);
        let low = (lows[0] + lows[1]) + (lows[2] + lows[3]);
        let (high, low) = if R::PRECISION < f64::PRECISION {
            ((a + b) + (c + d) + low, low.constant(0.0))
        } else {
            let ((p, p_error), (q, q_error)) = (a.two_sum(b), c.two_sum(d));
            let (high, error) = p.two_sum(q);
            (high, (low + error) + (p_error + q_error))
        };
        for (&high, &low) in high.as_slice().iter().zip(low.as_slice()) {
            self.rest.add::<R>(high);
            self.rest.low += low;
        }
        self.rest
    }
}

impl<R: Real, W: Lanes, const CLAMP: bool> Kernel for LaneSums<'_, R, W, CLAMP> {
    const UNROLL: usize = 4;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        let (parts, each) = (at.of(self.parts), at.range().len() / COUNT);
        for index in 0..COUNT {
            let x = Register::load(self.wide, &parts[index * each..][..each]);
            let (high, low) = (self.highs[index], self.lows[index]);
            (self.highs[index], self.lows[index]) = if R::PRECISION < f64::PRECISION {
                let [first, second] = x.reinterpret::<f32>().widen();
                (first.mul_add(first, high), second.mul_add(second, low))
            } else {
                let (x, bound) = (x.reinterpret::<f64>(), high.constant(self.rest.bound));
                let x = if CLAMP { x.abs().min(bound) } else { x * bound };
                // Either way, what the compensation misses is at most one rounding of the square.
                let (sum, error) = if W::FUSED {
                    let sum = x.mul_add(x, high);
                    (sum, x.mul_add(x, high - sum))
                } else {
                    high.two_sum(x * x)
                };
                (sum, low + error)
            };
        }
        at.end()
    }
}
