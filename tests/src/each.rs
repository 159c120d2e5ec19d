//! Element-by-element division on a chosen instruction set.

use rscl::{Isa, Scalar, Scales};
use rscl_simd::{Cpu, Vectors};

/// As `rscl::nearest::rscl_each`.
pub fn each_on<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(isa: Isa, a: &[A], x: &mut [T]) {
    rscl_nearest::divide_each(Cpu::with(isa).unwrap(), a, Vectors::in_place(x)).unwrap();
}

/// As `rscl::nearest::rscl_each_into`.
pub fn each_into_on<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    isa: Isa,
    a: &[A],
    x: &[T],
    y: &mut [T],
) {
    rscl_nearest::divide_each(Cpu::with(isa).unwrap(), a, Vectors::apart(x, y).unwrap()).unwrap();
}
