//! The ways to divide that rscl competes with.

use rscl::{Complex, Complex32, Complex64, Real, Scalar};
use rscl_dev::oracle::exact::{narrow, widen};
use rscl_dev::timing::workloads;

use crate::results::Method;

/// One of them.
pub(super) type Divide<A, T> = fn(T, A) -> T;

/// Those that apply to a divisor of type `A`.
pub(super) fn list<A: Scalar<Real = T::Real>, T: Scalar>() -> Vec<(Method, Divide<A, T>)> {
    let mut methods: Vec<(Method, Divide<A, T>)> =
        vec![(Method::Operator, workloads::divide), (Method::Reciprocal, times_reciprocal)];
    if A::IS_COMPLEX {
        methods.push((Method::Fdiv, fdiv));
        methods
            .push((Method::Smith, |x, a| T::from_complex(smith(x.to_complex(), a.to_complex()))));
    }
    methods
}

fn times_reciprocal<A: Scalar<Real = T::Real>, T: Scalar>(x: T, a: A) -> T {
    let (x, reciprocal) = (x.to_complex(), (A::one() / a).to_complex());
    T::from_complex(if A::IS_COMPLEX { x * reciprocal } else { x * reciprocal.re })
}

fn fdiv<A: Scalar, T: Scalar>(x: T, a: A) -> T {
    let (x, a): (Complex64, Complex64) = (widen(x), widen(a));
    narrow(if T::Real::PRECISION == f32::PRECISION {
        widen(narrow::<Complex32>(x).fdiv(narrow(a)))
    } else {
        x.fdiv(a)
    })
}

/// Robert L. Smith's division, which takes the ratio of the divisor's parts instead of their squares.
fn smith<R: Real>(x: Complex<R>, a: Complex<R>) -> Complex<R> {
    if a.re.abs() >= a.im.abs() {
        let ratio = a.im / a.re;
        Complex::new(x.re + x.im * ratio, x.im - x.re * ratio) / (a.re + a.im * ratio)
    } else {
        let ratio = a.re / a.im;
        Complex::new(x.re * ratio + x.im, x.im * ratio - x.re) / (a.re * ratio + a.im)
    }
}
