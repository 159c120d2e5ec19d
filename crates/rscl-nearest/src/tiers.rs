//! The choice of the first tier, for one divisor or for many.

use rscl_scal::{Complex, Complex32, Complex64, Real, Scalar};
use rscl_simd::{Cpu, Vectors, compiled};

use crate::{complex32, complex64, real, special};

/// What a vector is divided by.
#[derive(Clone, Copy)]
pub(crate) enum Divisors<'a, A> {
    One(A, &'a FirstTier),
    /// One for each element of a slice.
    Each(&'a [A]),
}

/// What is prepared for one divisor.
#[derive(Clone, Copy, Debug)]
pub(crate) enum FirstTier {
    Complex32(complex32::Widened),
    Complex64(complex64::DoubleWord),
    /// A real divisor has next to nothing to prepare, and an extreme complex one no first tier.
    None,
}

type Divide<A, T> = fn(Cpu, Divisors<'_, A>, Vectors<'_, T>);

static S: Divide<f32, f32> = reals;
static D: Divide<f64, f64> = reals;
static C: Divide<Complex32, Complex32> = by_complex32;
static Z: Divide<Complex64, Complex64> = by_complex64;
static CS: Divide<f32, Complex32> = by_real;
static ZD: Divide<f64, Complex64> = by_real;

#[inline(always)]
pub(crate) fn divide<A: Scalar, T: Scalar>(cpu: Cpu, a: Divisors<'_, A>, x: Vectors<'_, T>) {
    compiled::<A, T, Divide<A, T>>(&[&S, &D, &C, &Z, &CS, &ZD])(cpu, a, x);
}

fn reals<R: Real>(cpu: Cpu, a: Divisors<'_, R>, x: Vectors<'_, R>) {
    // The divide instruction is the faster way to a few quotients, and to one at a time.
    let repays_reciprocal = x.len() >= 64 && x.stride() <= 2 && cpu.fuses();
    match a {
        Divisors::One(a, _) => match repays_reciprocal.then(|| real::Corrected::new(a)).flatten() {
            Some(tier) => x.apply(cpu, &tier),
            None => x.apply(cpu, real::Quotient(a)),
        },
        Divisors::Each(a) => x.apply(cpu, real::Quotients(a)),
    }
}

fn by_real<R: Real>(cpu: Cpu, a: Divisors<'_, R>, mut x: Vectors<'_, Complex<R>>) {
    match (a, x.parts()) {
        (Divisors::One(..), Some(parts)) => reals(cpu, a, parts),
        (Divisors::One(a, _), None) => x.apply(cpu, real::Quotient(a)),
        (Divisors::Each(a), _) => x.apply(cpu, real::Quotients(a)),
    }
}

fn by_complex32(cpu: Cpu, a: Divisors<'_, Complex32>, x: Vectors<'_, Complex32>) {
    match a {
        Divisors::One(_, FirstTier::Complex32(tier)) => x.apply(cpu, tier),
        Divisors::One(a, _) if special::is_special(a) => x.apply(cpu, special::BySpecial(a)),
        Divisors::One(a, _) => x.apply(cpu, complex32::ByOne::new(a)),
        Divisors::Each(a) => x.apply(cpu, complex32::ByEach(a)),
    }
}

fn by_complex64(cpu: Cpu, a: Divisors<'_, Complex64>, x: Vectors<'_, Complex64>) {
    match a {
        Divisors::One(_, FirstTier::Complex64(tier)) => x.apply(cpu, tier),
        Divisors::One(a, _) if special::is_special(a) => x.apply(cpu, special::BySpecial(a)),
        Divisors::One(a, _) => x.apply(cpu, &complex64::ByOne::new(cpu, a)),
        Divisors::Each(a) if cpu.fuses() => x.apply(cpu, complex64::Paired(a)),
        Divisors::Each(a) => x.apply(cpu, complex64::ByEach(a)),
    }
}
