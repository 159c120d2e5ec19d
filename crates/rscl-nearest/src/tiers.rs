//! The choice of the first tier, for one divisor or for many.

use rscl_scal::{Complex, Complex32, Complex64, Real, Scalar};
use rscl_simd::{Cpu, Vectors, compiled};

use crate::general::General;
use crate::{complex32, complex64, real};

/// What is prepared for one divisor.
#[derive(Clone, Copy, Debug)]
pub(crate) enum FirstTier {
    Complex32(complex32::Widened),
    Complex64(complex64::DoubleWord),
    /// For a real divisor, which is prepared at each call, or a complex one that is too extreme for
    /// a first tier.
    None,
}

/// The divisions of vectors of `T` by scalars of `A`.
pub(crate) struct Routines<A, T> {
    pub(crate) by_one: fn(Cpu, A, &FirstTier, Vectors<'_, T>),
    /// The vector must be contiguous.
    pub(crate) by_each: fn(Cpu, &[A], Vectors<'_, T>),
}

static S: Routines<f32, f32> = Routines { by_one: by_real, by_each: by_reals };
static D: Routines<f64, f64> = Routines { by_one: by_real, by_each: by_reals };
static C: Routines<Complex32, Complex32> = Routines { by_one: by_complex32, by_each: by_each32 };
static Z: Routines<Complex64, Complex64> = Routines { by_one: by_complex64, by_each: by_each64 };
static CS: Routines<f32, Complex32> = Routines { by_one: parts_by_real, by_each: by_reals };
static ZD: Routines<f64, Complex64> = Routines { by_one: parts_by_real, by_each: by_reals };

#[inline(always)]
pub(crate) fn routines<A: Scalar, T: Scalar>() -> &'static Routines<A, T> {
    compiled::<A, T, _>(&[&S, &D, &C, &Z, &CS, &ZD])
}

fn by_real<R: Real>(cpu: Cpu, a: R, _: &FirstTier, x: Vectors<'_, R>) {
    // The divide instruction is the faster way to a few quotients, and to one at a time.
    if x.len() >= 64
        && x.stride() == 1
        && cpu.fuses()
        && let Some(tier) = real::Corrected::new(a)
    {
        x.apply(cpu, &tier);
    } else {
        x.apply(cpu, real::Quotient(a));
    }
}

fn parts_by_real<R: Real>(cpu: Cpu, a: R, tier: &FirstTier, mut x: Vectors<'_, Complex<R>>) {
    match x.parts() {
        Some(parts) => by_real(cpu, a, tier, parts),
        None => x.apply(cpu, real::Quotient(a)),
    }
}

fn by_reals<T: Scalar>(cpu: Cpu, a: &[T::Real], x: Vectors<'_, T>) {
    x.apply(cpu, real::Quotients(a));
}

fn without_first_tier<R: Real>(cpu: Cpu, a: Complex<R>, x: Vectors<'_, Complex<R>>) {
    match a.re.is_zero() && a.im.is_zero() {
        // Each part is then divided by the zero alone, as the general tier would do more slowly.
        true => x.apply(cpu, real::Quotient(a.re)),
        false => x.apply(cpu, General::new(&[a])),
    }
}

fn by_complex32(cpu: Cpu, a: Complex32, tier: &FirstTier, x: Vectors<'_, Complex32>) {
    match tier {
        FirstTier::Complex32(tier) => x.apply(cpu, tier),
        _ => without_first_tier(cpu, a, x),
    }
}

fn by_each32(cpu: Cpu, a: &[Complex32], x: Vectors<'_, Complex32>) {
    x.apply(cpu, complex32::Separated(a));
}

fn by_complex64(cpu: Cpu, a: Complex64, tier: &FirstTier, mut x: Vectors<'_, Complex64>) {
    match tier {
        FirstTier::Complex64(tier) if !cpu.fuses() => x.apply(cpu, tier.general()),
        FirstTier::Complex64(tier) => {
            match x.source().and_then(|x| complex64::Stretch::of(tier, x)) {
                Some(stretch) => x.apply(cpu, stretch),
                None => x.apply(cpu, tier),
            }
        }
        _ => without_first_tier(cpu, a, x),
    }
}

fn by_each64(cpu: Cpu, a: &[Complex64], x: Vectors<'_, Complex64>) {
    if cpu.fuses() {
        x.apply(cpu, complex64::Paired(a));
    } else {
        x.apply(cpu, General::new(a));
    }
}
