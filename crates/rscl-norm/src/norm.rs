//! The 2-norm, without overflow or underflow, and with an error that does not grow with the length.

use bytemuck::cast_slice;
use rscl_scal::{Complex32, Complex64, FloatBits, Real, Scalar, Strided};
use rscl_simd::{Cpu, Lanes, Register, Task, compiled};

use crate::squares::{self, Clamp, Guard, Scale, Sums};

/// Where a sum is not plain, a scaling by `2^±RESCALE` makes every square that matters normal.
const RESCALE: i32 = 600;

/// One kernel's own compensation is good for this many parts.
const CHUNK: usize = 1 << 20;

/// The norm `scaled·2^−shift`, which need not be representable.
#[derive(Clone, Copy)]
pub struct Norm {
    scaled: f64,
    shift: i32,
}

type Of<T> = fn(Option<T>, &mut Strided<'_, T>) -> Norm;

static S: Of<f32> = Norm::find;
static D: Of<f64> = Norm::find;
static C: Of<Complex32> = Norm::find;
static Z: Of<Complex64> = Norm::find;

impl Norm {
    /// The norm of `first`, if any, and `x`. It is NaN if a part is, or else infinite if a part is.
    #[inline(always)]
    pub fn of<T: Scalar>(first: Option<T>, x: &mut Strided<'_, T>) -> Self {
        compiled::<T, T, Of<T>>(&[&S, &D, &C, &Z])(first, x)
    }

    fn find<T: Scalar>(first: Option<T>, x: &mut Strided<'_, T>) -> Self {
        let plain = match x.as_mut_slice() {
            Some(x) if x.len() < CHUNK => squares::rounded(sum_of_chunk(first, x, Clamp)),
            _ => sum_of_squares(first, x, Clamp),
        };
        if squares::is_plain::<T::Real>(plain) {
            return Self { scaled: plain.sqrt(), shift: 0 };
        }
        let shift = if plain < 1.0 { RESCALE } else { -RESCALE };
        Self { scaled: sum_of_squares(first, x, Scale(f64::power_of_two(shift))).sqrt(), shift }
    }

    /// A shift, and the norm times `2^shift`. The shift is zero if the norm's exponent is within
    /// `reach`; otherwise it brings the norm near 1, but not below, so that scaling the data by it
    /// flushes only elements whose quotient underflows anyway.
    #[inline]
    pub fn moderated<R: Real>(self, reach: i32) -> (i32, R) {
        let is_moderate = self.shift == 0 && self.scaled.field_exponent().abs() <= reach;
        if is_moderate || !self.scaled.is_normal() {
            return (0, R::narrow(self.scaled));
        }
        let (exponent, limit) = (self.scaled.exponent() - self.shift, R::MAX_EXPONENT - 1);
        let shift = if exponent.abs() > reach { (-exponent).clamp(-limit, limit) } else { 0 };
        (shift, R::narrow(self.scaled * f64::power_of_two(shift - self.shift)))
    }
}

#[inline(never)]
fn sum_of_squares<T: Scalar>(first: Option<T>, x: &mut Strided<'_, T>, guard: impl Guard) -> f64 {
    let mut sum = if first.is_some() { sum_of_chunk(first, &[], guard) } else { [0.0; 2] };
    if let Some(elements) = x.as_mut_slice() {
        for chunk in elements.chunks(CHUNK) {
            sum = squares::add_double_words(sum, sum_of_chunk(None, chunk, guard));
        }
    } else {
        let mut gathered = [T::zero(); 128];
        for mut chunk in x.reborrow().chunks(gathered.len()) {
            gathered.iter_mut().zip(chunk.iter_mut()).for_each(|(slot, element)| *slot = *element);
            sum =
                squares::add_double_words(sum, sum_of_chunk(None, &gathered[..chunk.len()], guard));
        }
    }
    squares::rounded(sum)
}

#[inline(always)]
fn sum_of_chunk<T: Scalar>(first: Option<T>, x: &[T], guard: impl Guard) -> [f64; 2] {
    let cpu = Cpu::best().for_size(size_of_val(x));
    match first {
        Some(first) => cpu.run(Squares(guard), [first], cast_slice::<T, T::Real>(x)),
        None => cpu.run(Squares(guard), (), cast_slice::<T, T::Real>(x)),
    }
}

/// The task of summing squares.
struct Squares<G>(G);

impl<R: Real, G: Guard> Task<(), &[R]> for Squares<G> {
    type Output = [f64; 2];

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, (): (), parts: &[R]) -> [f64; 2] {
        Sums::of::<4, R, N>((wide, narrow), parts, self.0).total::<R>()
    }
}

impl<T: Scalar, G: Guard> Task<[T; 1], &[T::Real]> for Squares<G> {
    type Output = [f64; 2];

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        wide: W,
        narrow: N,
        first: [T; 1],
        parts: &[T::Real],
    ) -> [f64; 2] {
        let sums = Sums::of::<4, T::Real, N>((wide, narrow), parts, self.0);
        sums.plus_squares(Register::load(wide, &first), self.0).total::<T::Real>()
    }
}
