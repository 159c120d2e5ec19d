//! Workloads that can be repeated in place without drifting to zero, infinity or subnormals.

use std::hint::black_box;
use std::time::Instant;

use libm::scalbn;
use num_traits::float::FloatCore;
use rscl_scal::{Complex, Real, Scalar};

use crate::oracle::exact::narrow;

/// Two ordinary scalars whose product is 1 up to rounding. Neither is one that vendors short-cut.
pub fn ordinary_pair<A: Scalar>() -> [A; 2] {
    let a = if A::IS_COMPLEX { Complex::new(0.75, 1.0) } else { Complex::new(1.25, 0.0) };
    [narrow(a), narrow(a.inv())]
}

/// A huge and a subnormal divisor whose product is 1 up to rounding. Each needs two passes.
pub fn two_pass_pair<A: Scalar>() -> [A; 2] {
    let huge = A::Real::max_value().widen();
    let tiny = scalbn(1.0, -A::Real::MAX_EXPONENT - if A::IS_COMPLEX { 2 } else { 1 });
    [narrow(Complex::new(huge, huge)), narrow(Complex::new(tiny, -tiny))]
}

/// Fills `x` with values that stay normal under both pairs.
pub fn fill<T: Scalar>(x: &mut [T]) {
    let magnitude = scalbn(1.0, T::Real::MAX_EXPONENT / 4);
    for (index, element) in x.iter_mut().enumerate() {
        let offset = (index % 61) as f64 / 256.0;
        *element = narrow(Complex::new(1.5 + offset, 0.5 + offset) * magnitude);
    }
}

/// Whether `element` is still about as large as [`fill`] made it.
pub fn is_steady<T: Scalar>(element: T) -> bool {
    let Complex { re, im } = element.to_complex();
    let steady = |part: T::Real| {
        part.is_normal() && (part.exponent() - T::Real::MAX_EXPONENT / 4).abs() < 16
    };
    steady(re) && (!T::IS_COMPLEX || im.is_normal())
}

/// Calls `work` with each of the scalars in turn, `pairs` times over, and gives nanoseconds per call.
#[inline(never)]
pub fn nanoseconds_per_call<A: Copy>(scalars: [A; 2], pairs: u64, mut work: impl FnMut(A)) -> f64 {
    let start = Instant::now();
    // Hiding the table, not each value, keeps a store and a reload out of the timed path.
    for call in 0..2 * pairs {
        work(black_box(&scalars)[(call % 2) as usize]);
    }
    start.elapsed().as_secs_f64() * 1e9 / (2 * pairs) as f64
}

/// `x / a` with the language's operator, which for a complex `a` is num-complex's.
#[inline(always)]
pub fn divide<A: Scalar<Real = T::Real>, T: Scalar>(x: T, a: A) -> T {
    let (x, a) = (x.to_complex(), a.to_complex());
    T::from_complex(if A::IS_COMPLEX { x / a } else { x / a.re })
}
