//! A `Complex32` divisor: the textbook formula in `f64`, where its products are exact.

use rscl_scal::{Complex32, Real, Strided};
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Register, Window};

use crate::exact;

/// More than the five roundings between the exact quotient and a bound on it.
const MARGIN: f64 = 1.0 / (1_u64 << 50) as f64;

/// The first tier: a bound just beyond the quotient, accepted unless a midpoint between two `f32`s
/// lies just before it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Widened {
    a: Complex32,
    /// `|a|²`, rounded.
    norm: f64,
    /// `1/|a|²`, nudged up.
    inverse_norm: f64,
    /// No quotient of parts below `2^limit` overflows.
    limit: i32,
    /// Nor is one subnormal, however its products cancel.
    window: Window<f32>,
}

impl Widened {
    /// Unless `a` is zero, not finite, or so lopsided that no element is safe from underflow.
    #[inline]
    pub(crate) fn new(a: Complex32) -> Option<Self> {
        let (re, im) = (a.re.widen().abs(), a.im.widen().abs());
        let norm = re * re + im * im;
        if !norm.is_normal() {
            return None;
        }
        let exponent = |normal: f64| (normal.to_bits() >> 52) as i32 - 1023;
        let smaller = if re == 0.0 || (im != 0.0 && im < re) { im } else { re };
        let greatest = f32::MAX_EXPONENT;
        let limit = (greatest - 1 + (exponent(norm) >> 1)).min(greatest + 1);
        let floor =
            (2 * f32::PRECISION + 1 + exponent(norm) - exponent(smaller)).max(0) + 1 - greatest;
        (floor + 2 <= limit).then(|| Self {
            a,
            norm,
            inverse_norm: (1.0 + MARGIN) / norm,
            limit,
            window: Window::between(floor, limit),
        })
    }

    /// The factors of `x` and of its swapped parts in `x·conj(a)`.
    #[inline(always)]
    fn factors<L: Lanes>(&self, like: Register<L, f64>) -> [Register<L, f64>; 2] {
        [like.constant(self.a.re.widen()), like.alternating(self.a.im.widen())]
    }

    /// `x·conj(a)`, rounded once, times `inverse_norm`.
    #[inline(always)]
    fn bound<L: Lanes>(&self, x: Register<L, f32>, inverse_norm: f64) -> [Register<L, f64>; 2] {
        let mut halves = x.widen();
        for half in &mut halves {
            let [re, im] = self.factors(*half);
            *half = half.mul_add(re, half.swap_parts() * im) * half.constant(inverse_norm);
        }
        halves
    }
}

impl Operation<Complex32> for &Widened {
    const UNROLL: usize = 4;
    const PREFETCHES: bool = true;

    #[inline(always)]
    fn window(&self) -> Option<Window<f32>> {
        Some(self.window)
    }

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f32>) -> Attempt<L, f32> {
        // Narrowing drops 29 bits. At a midpoint they are a one and 28 zeros, and the bound is less
        // than 16 last places beyond the quotient.
        let [first, second] = self.bound(x, self.inverse_norm);
        let doubt = Register::low_words(first, second).matches((1 << 29) - 16, 1 << 28);
        Attempt { value: Register::narrow(first, second), doubt: Some(doubt) }
    }

    #[cold]
    fn fallback(self, cpu: Cpu, x: Strided<'_, Complex32>) {
        rscl_simd::apply_on_this_thread(cpu, Ties::new(self), x);
    }
}

/// The second tier: two bounds, accepted if they round alike, subnormal or not. It also accepts a
/// quotient that is exact in `f64`, as a tie is; dividing by `1 + i` gives one in every few elements.
#[derive(Clone, Copy)]
pub(crate) struct Ties<'a> {
    first: &'a Widened,
    norm_is_exact: bool,
}

impl<'a> Ties<'a> {
    pub(crate) fn new(first: &'a Widened) -> Self {
        let [p, q] = [first.a.re, first.a.im].map(|part| part.widen() * part.widen());
        Self { first, norm_is_exact: first.norm - p.max(q) == p.min(q) }
    }

    /// The quotient, and a doubt in the lanes that have a `gap` and may not be exact.
    #[inline(always)]
    fn half<L: Lanes>(&self, x: Register<L, f64>, gap: Register<L, f64>) -> [Register<L, f64>; 2] {
        let ([re, im], norm) = (self.first.factors(x), x.constant(self.first.norm));
        let (numerator, lost) = (x * re).two_sum(x.swap_parts() * im);
        let quotient = numerator / norm;
        let inexact = lost.abs() + quotient.mul_add(norm, -numerator).abs();
        [quotient, if L::FUSED && self.norm_is_exact { gap.min(inexact) } else { gap }]
    }
}

impl Operation<Complex32> for Ties<'_> {
    const UNROLL: usize = 1;

    #[inline(always)]
    fn window(&self) -> Option<Window<f32>> {
        Some(Window::between(-f32::MAX_EXPONENT, self.first.limit))
    }

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f32>) -> Attempt<L, f32> {
        let inner = self.first.bound(x, (1.0 - MARGIN) / self.first.norm);
        let outer = self.first.bound(x, self.first.inverse_norm);
        let gap = Register::narrow(outer[0], outer[1]) - Register::narrow(inner[0], inner[1]);
        let (x, gaps) = (x.widen(), gap.abs().widen());
        let (first, second) = (self.half(x[0], gaps[0]), self.half(x[1], gaps[1]));
        Attempt {
            value: Register::narrow(first[0], second[0]),
            doubt: Some((first[1] | second[1]).reinterpret()),
        }
    }

    fn fallback(self, _: Cpu, x: Strided<'_, Complex32>) {
        exact::divide(self.first.a, x);
    }
}
