//! A `Complex32` divisor: the textbook formula in `f64`, where its products are exact.

use rscl_scal::{Complex32, Real, Strided};
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Register, Window};

use crate::exact;

/// More than the five roundings between the exact quotient and either bound.
const MARGIN: f64 = 1.0 / (1_u64 << 50) as f64;

/// The first tier: two bounds on the quotient, accepted if they round to the same `f32`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Widened {
    a: Complex32,
    /// `|a|²`, rounded.
    norm: f64,
    /// `1/|a|²`, nudged down and up.
    inverse_norms: [f64; 2],
    /// No quotient of smaller parts overflows.
    limit: f32,
}

impl Widened {
    /// Unless `a` is zero or not finite.
    #[inline]
    pub(crate) fn new(a: Complex32) -> Option<Self> {
        let norm = a.re.widen() * a.re.widen() + a.im.widen() * a.im.widen();
        if !norm.is_normal() {
            return None;
        }
        let exponent = f32::MAX_EXPONENT - 1 + norm.exponent().div_euclid(2);
        let limit =
            if exponent > f32::MAX_EXPONENT { f32::INFINITY } else { f32::power_of_two(exponent) };
        let inverse = norm.recip();
        Some(Self {
            a,
            norm,
            inverse_norms: [inverse * (1.0 - MARGIN), inverse * (1.0 + MARGIN)],
            limit,
        })
    }

    /// The factors of `x` and of its swapped parts in `x·conj(a)`.
    #[inline(always)]
    fn factors<L: Lanes>(&self, like: Register<L, f64>) -> [Register<L, f64>; 2] {
        [like.constant(self.a.re.widen()), like.alternating(self.a.im.widen())]
    }

    /// `x·conj(a)`, rounded once.
    #[inline(always)]
    fn numerator<L: Lanes>(&self, x: Register<L, f64>) -> Register<L, f64> {
        let [re, im] = self.factors(x);
        x.mul_add(re, x.swap_parts() * im)
    }

    /// The bound nearer to zero and the one further from it.
    #[inline(always)]
    fn bounds<L: Lanes>(&self, x: Register<L, f32>) -> [Register<L, f32>; 2] {
        let [first, second] = x.widen();
        let (first, second) = (self.numerator(first), self.numerator(second));
        let (down, up) =
            (first.constant(self.inverse_norms[0]), first.constant(self.inverse_norms[1]));
        [Register::narrow(first * down, second * down), Register::narrow(first * up, second * up)]
    }
}

impl Operation<Complex32> for &Widened {
    const UNROLL: usize = 4;

    #[inline(always)]
    fn window(&self) -> Option<Window<f32>> {
        Some(Window { above: 0.0, below: self.limit })
    }

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f32>) -> Attempt<L, f32> {
        let [inner, outer] = self.bounds(x);
        Attempt { value: inner, doubt: Some(inner ^ outer) }
    }

    #[cold]
    fn fallback(&self, cpu: Cpu, x: Strided<'_, Complex32>) {
        rscl_simd::apply_on_this_thread(cpu, Ties::new(self), x);
    }
}

/// The second tier: it also accepts a quotient that is exact in `f64`, as a tie is. Dividing by
/// `1 + i` gives one in every few elements.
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
        self.first.window()
    }

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, f32>) -> Attempt<L, f32> {
        let [inner, outer] = self.first.bounds(x);
        let (x, gaps) = (x.widen(), (outer - inner).abs().widen());
        let (first, second) = (self.half(x[0], gaps[0]), self.half(x[1], gaps[1]));
        Attempt {
            value: Register::narrow(first[0], second[0]),
            doubt: Some((first[1] | second[1]).reinterpret()),
        }
    }

    fn fallback(&self, _: Cpu, x: Strided<'_, Complex32>) {
        exact::divide(self.first.a, x);
    }
}
