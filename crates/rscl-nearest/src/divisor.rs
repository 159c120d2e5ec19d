//! A divisor, and the choice of the first tier for it.

use bytemuck::{cast, cast_slice, cast_slice_mut};
use rscl_scal::{
    Complex, Complex32, Complex64, FloatBits, LengthMismatch, Real, Scalar, Scales, Strided,
};
use rscl_simd::{Cpu, Isa, Operation, UnsupportedIsa};

use crate::{complex32, complex64, real, special};

/// A divisor of type `A`, prepared once to divide any number of vectors, correctly rounded.
#[derive(Clone, Copy, Debug)]
pub struct Divisor<A: Scalar> {
    a: A,
    cpu: Cpu,
    tier: FirstTier,
}

#[derive(Clone, Copy, Debug)]
enum FirstTier {
    Complex32(complex32::Widened),
    Complex64(complex64::DoubleWord),
    /// A real divisor has next to nothing to prepare, and an extreme complex one no first tier.
    None,
}

impl<A: Scalar> Divisor<A> {
    /// Prepares the division by `a`, on the fastest instruction set. Every divisor is accepted.
    #[inline]
    pub fn new(a: A) -> Self {
        Self::on(Cpu::best(), a)
    }

    /// As [`new`](Self::new) on the given instruction set, which changes only the speed.
    ///
    /// # Errors
    ///
    /// If it is not among [`Isa::available`].
    #[inline]
    pub fn with_isa(a: A, isa: Isa) -> Result<Self, UnsupportedIsa> {
        Ok(Self::on(Cpu::with(isa)?, a))
    }

    #[inline(always)]
    fn on(cpu: Cpu, a: A) -> Self {
        let tier = match (A::IS_COMPLEX, A::Real::IS_SINGLE) {
            (true, true) => complex32::Widened::new(cast(a)).map(FirstTier::Complex32),
            (true, false) if cpu.fuses() => {
                complex64::DoubleWord::new(cpu, cast(a)).map(FirstTier::Complex64)
            }
            _ => None,
        };
        Self { a, cpu, tier: tier.unwrap_or(FirstTier::None) }
    }

    /// Divides every element of `x`.
    #[inline]
    pub fn apply<T: Scalar<Real = A::Real>>(&self, x: &mut [T])
    where
        A: Scales<T>,
    {
        self.divide(Vectors::InPlace(x.into()));
    }

    /// Divides every element of `x`, and touches nothing between them.
    #[inline]
    pub fn apply_strided<T: Scalar<Real = A::Real>>(&self, x: Strided<'_, T>)
    where
        A: Scales<T>,
    {
        self.divide(Vectors::InPlace(x));
    }

    /// Writes the quotients of the elements of `x` to `y`.
    ///
    /// # Errors
    ///
    /// If the lengths differ. Nothing is written then.
    #[inline]
    pub fn apply_into<T: Scalar<Real = A::Real>>(
        &self,
        x: &[T],
        y: &mut [T],
    ) -> Result<(), LengthMismatch>
    where
        A: Scales<T>,
    {
        LengthMismatch::check(x, y)?;
        self.divide(Vectors::Into(x, y));
        Ok(())
    }

    /// Names the types, so that each kernel is compiled once, here, and not in every caller.
    #[inline(always)]
    fn divide<T: Scalar<Real = A::Real>>(&self, x: Vectors<'_, T>) {
        let (cpu, a) = (self.cpu, self.a);
        match (A::IS_COMPLEX, T::IS_COMPLEX, A::Real::IS_SINGLE) {
            (false, false, true) => divide_s(cpu, cast(a), x.cast()),
            (false, false, false) => divide_d(cpu, cast(a), x.cast()),
            (false, true, true) => divide_cs(cpu, cast(a), x.cast()),
            (false, true, false) => divide_zd(cpu, cast(a), x.cast()),
            (true, _, true) => divide_c(cpu, cast(a), &self.tier, x.cast()),
            (true, _, false) => divide_z(cpu, cast(a), &self.tier, x.cast()),
        }
    }
}

enum Vectors<'a, T> {
    InPlace(Strided<'a, T>),
    Into(&'a [T], &'a mut [T]),
}

impl<'a, T: Scalar> Vectors<'a, T> {
    /// Renames the element type, where `U` is known to be `T`.
    #[inline(always)]
    fn cast<U: Scalar>(self) -> Vectors<'a, U> {
        match self {
            Self::InPlace(x) => Vectors::InPlace(x.cast()),
            Self::Into(x, y) => Vectors::Into(cast_slice(x), cast_slice_mut(y)),
        }
    }

    #[inline(always)]
    fn apply(self, cpu: Cpu, operation: impl Operation<T>) {
        match self {
            Self::InPlace(mut x) => rscl_simd::apply(cpu, operation, x.reborrow()),
            Self::Into(x, y) => rscl_simd::apply(cpu, operation, (x, y)),
        }
    }
}

fn divide_s(cpu: Cpu, a: f32, x: Vectors<'_, f32>) {
    divide_real(cpu, a, x);
}

fn divide_d(cpu: Cpu, a: f64, x: Vectors<'_, f64>) {
    divide_real(cpu, a, x);
}

fn divide_cs(cpu: Cpu, a: f32, x: Vectors<'_, Complex32>) {
    divide_parts(cpu, a, x, divide_s);
}

fn divide_zd(cpu: Cpu, a: f64, x: Vectors<'_, Complex64>) {
    divide_parts(cpu, a, x, divide_d);
}

fn divide_c(cpu: Cpu, a: Complex32, tier: &FirstTier, x: Vectors<'_, Complex32>) {
    match tier {
        FirstTier::Complex32(tier) => x.apply(cpu, tier),
        _ if special::is_special(a) => x.apply(cpu, special::BySpecial(a)),
        _ => x.apply(cpu, complex32::ByOne::new(a)),
    }
}

fn divide_z(cpu: Cpu, a: Complex64, tier: &FirstTier, x: Vectors<'_, Complex64>) {
    match tier {
        FirstTier::Complex64(tier) => x.apply(cpu, tier),
        _ if special::is_special(a) => x.apply(cpu, special::BySpecial(a)),
        _ => x.apply(cpu, &complex64::ByOne::new(cpu, a)),
    }
}

#[inline(always)]
fn divide_real<R: Real>(cpu: Cpu, a: R, x: Vectors<'_, R>) {
    // The divide instruction is the faster way to a few quotients, and to one at a time.
    let is_sparse = matches!(&x, Vectors::InPlace(x) if x.len() < 64 || x.stride() > 2);
    if !is_sparse
        && cpu.fuses()
        && let Some(tier) = real::Corrected::new(a)
    {
        x.apply(cpu, &tier);
    } else {
        x.apply(cpu, real::Quotient(a));
    }
}

/// Divides a contiguous complex vector as a real one.
#[inline(always)]
fn divide_parts<R: Real>(
    cpu: Cpu,
    a: R,
    x: Vectors<'_, Complex<R>>,
    divide_real: fn(Cpu, R, Vectors<'_, R>),
) {
    match x {
        Vectors::Into(..) => divide_real(cpu, a, x.cast()),
        Vectors::InPlace(mut x) => match x.as_mut_slice() {
            Some(elements) => {
                divide_real(cpu, a, Vectors::InPlace(cast_slice_mut(elements).into()))
            }
            None => rscl_simd::apply(cpu, real::Quotient(a), x),
        },
    }
}
