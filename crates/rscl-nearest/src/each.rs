//! A divisor for each element, and the choice of the first tier for them.

use bytemuck::{cast_slice, cast_slice_mut};
use rscl_scal::{Complex32, Complex64, FloatBits, LengthMismatch, Scalar, Scales};
use rscl_simd::{Cpu, Isa, Operation, UnsupportedIsa};

use crate::{complex32, complex64, real};

/// The divisors of [`rscl_each`](crate::rscl_each), on an instruction set that tests can choose.
#[derive(Clone, Copy, Debug)]
pub struct Each<'a, A> {
    a: &'a [A],
    cpu: Cpu,
}

impl<'a, A: Scalar> Each<'a, A> {
    #[inline]
    pub(crate) fn new(a: &'a [A]) -> Self {
        Self { a, cpu: Cpu::best() }
    }

    /// As [`Divisor::with_isa`](crate::Divisor::with_isa).
    pub fn with_isa(a: &'a [A], isa: Isa) -> Result<Self, UnsupportedIsa> {
        Ok(Self { a, cpu: Cpu::with(isa)? })
    }

    /// As [`rscl_each`](crate::rscl_each).
    #[inline]
    pub fn apply<T: Scalar<Real = A::Real>>(self, x: &mut [T]) -> Result<(), LengthMismatch>
    where
        A: Scales<T>,
    {
        LengthMismatch::check_each(self.a.len(), x.len(), x.len())?;
        self.divide(None, x);
        Ok(())
    }

    /// As [`rscl_each_into`](crate::rscl_each_into).
    #[inline]
    pub fn apply_into<T: Scalar<Real = A::Real>>(
        self,
        x: &[T],
        y: &mut [T],
    ) -> Result<(), LengthMismatch>
    where
        A: Scales<T>,
    {
        LengthMismatch::check_each(self.a.len(), x.len(), y.len())?;
        self.divide(Some(x), y);
        Ok(())
    }

    /// Names the types, so that each kernel is compiled once, here, and not in every caller.
    #[inline(always)]
    fn divide<T: Scalar>(self, x: Option<&[T]>, y: &mut [T]) {
        match (A::IS_COMPLEX, T::IS_COMPLEX, A::Real::IS_SINGLE) {
            (false, false, true) => self.call(divide_s, x, y),
            (false, false, false) => self.call(divide_d, x, y),
            (false, true, true) => self.call(divide_cs, x, y),
            (false, true, false) => self.call(divide_zd, x, y),
            (true, _, true) => self.call(divide_c, x, y),
            (true, _, false) => self.call(divide_z, x, y),
        }
    }

    /// Renames the types, where `B` is known to be `A` and `U` to be `T`.
    #[inline(always)]
    fn call<T: Scalar, B: Scalar, U: Scalar>(
        self,
        routine: impl Fn(Cpu, &[B], Option<&[U]>, &mut [U]),
        x: Option<&[T]>,
        y: &mut [T],
    ) {
        routine(self.cpu, cast_slice(self.a), x.map(cast_slice), cast_slice_mut(y));
    }
}

/// Writes the quotients of `x` to `y`, or with no `x` divides `y` in place.
#[inline(always)]
fn apply<T: Scalar>(cpu: Cpu, tier: impl Operation<T>, x: Option<&[T]>, y: &mut [T]) {
    match x {
        Some(x) => rscl_simd::apply(cpu, tier, (x, y)),
        None => rscl_simd::apply(cpu, tier, y),
    }
}

fn divide_s(cpu: Cpu, a: &[f32], x: Option<&[f32]>, y: &mut [f32]) {
    apply(cpu, real::Quotients(a), x, y);
}

fn divide_d(cpu: Cpu, a: &[f64], x: Option<&[f64]>, y: &mut [f64]) {
    apply(cpu, real::Quotients(a), x, y);
}

fn divide_cs(cpu: Cpu, a: &[f32], x: Option<&[Complex32]>, y: &mut [Complex32]) {
    apply(cpu, real::Quotients(a), x, y);
}

fn divide_zd(cpu: Cpu, a: &[f64], x: Option<&[Complex64]>, y: &mut [Complex64]) {
    apply(cpu, real::Quotients(a), x, y);
}

fn divide_c(cpu: Cpu, a: &[Complex32], x: Option<&[Complex32]>, y: &mut [Complex32]) {
    apply(cpu, complex32::ByEach(a), x, y);
}

fn divide_z(cpu: Cpu, a: &[Complex64], x: Option<&[Complex64]>, y: &mut [Complex64]) {
    if cpu.fuses() {
        apply(cpu, complex64::Paired(a), x, y);
    } else {
        x.inspect(|x| y.copy_from_slice(x));
        rscl_simd::apply(cpu, complex64::ByEach(a), y);
    }
}
