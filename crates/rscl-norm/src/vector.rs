//! One vector: its norm, and its division by that.

use rscl_nearest::Divisor;
use rscl_scal::{FloatBits, Real, Scalar};
use rscl_simd::{Cpu, Matrix};

use crate::norm::Norm;
use crate::short;

/// The norm of all of `x`, which is divided by it if it is written.
pub(crate) fn normalize<T: Scalar>(cpu: Cpu, mut x: Matrix<'_, T>) -> T::Real {
    let mut parts = x.reborrow().parts();
    short::normalize(cpu, &mut parts).unwrap_or_else(|| in_two_calls(cpu, x))
}

#[inline(never)]
fn in_two_calls<T: Scalar>(cpu: Cpu, x: Matrix<'_, T>) -> T::Real {
    let norm = Norm::of(cpu, [T::Real::with_bits(0); 2], &x.read_only().parts());
    divide(cpu, norm, x);
    norm.value
}

/// As [`normalize`], for a row or a column that the first tier could not settle, and that has been
/// divided by 1. The two parts of a complex column are two columns of `x`.
#[cold]
pub(crate) fn settle<R: Real>(cpu: Cpu, x: Matrix<'_, R>) -> R {
    let x = x.results();
    let norm = Norm::of_unsettled(cpu, [R::zero(); 2], &x);
    if norm.value.is_zero() {
        // It is already what it should be.
    } else if x.dense().is_some() {
        divide(cpu, norm, x);
    } else {
        let (first, second) = x.split_columns(1);
        divide(cpu, norm, first);
        divide(cpu, norm, second);
    }
    norm.value
}

/// Divides `x` by `norm`, if it is written. A norm of zero leaves the elements as they are.
pub(crate) fn divide<T: Scalar>(cpu: Cpu, norm: Norm<T::Real>, mut x: Matrix<'_, T>) {
    if norm.shift != 0 {
        by(cpu, T::Real::power_of_two(-norm.shift), x.reborrow());
        x = x.results();
    }
    by(
        cpu,
        if norm.divisor == T::Real::narrow(0.0) { T::Real::narrow(1.0) } else { norm.divisor },
        x,
    );
}

/// Divides `x` by `a`, if it is written. It has no gaps, or is one column to change in place.
#[inline]
pub(crate) fn by<T: Scalar>(cpu: Cpu, a: T::Real, x: Matrix<'_, T>) {
    if x.is_written() && x.width() > 0 {
        let divisor = Divisor::with_isa(a, cpu.isa()).expect("it runs here");
        divisor.divide(x.vectors().expect("it is a vector"));
    }
}

/// Divides the parts of `x`, which has no gaps, each by its own divisor, if it is written.
#[inline]
pub(crate) fn by_each<R: Real>(cpu: Cpu, divisors: &[R], x: Matrix<'_, R>) {
    if let Some(x) = x.vectors() {
        let each = rscl_nearest::Each::with_isa(&divisors[..x.len()], cpu.isa());
        each.expect("it runs here").divide::<R>(x).expect("the lengths are equal");
    }
}
