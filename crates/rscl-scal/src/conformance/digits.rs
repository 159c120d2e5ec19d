//! Factors and elements with all their digits, whose products are the same with and without fused
//! multiply-adds.

use num_complex::Complex;

use crate::{Real, Scalar};

fn number<T: Scalar>([re, im]: [f64; 2]) -> T {
    T::from_complex(Complex::new(T::Real::narrow(re), T::Real::narrow(im)))
}

/// A factor with both parts, if its type has them.
pub(super) fn factor<A: Scalar>() -> A {
    number([-0.82, 1.41])
}

/// Elements that all differ. Each has a zero part, so each part of a product is rounded just once.
pub(super) fn distinct<T: Scalar>() -> impl Iterator<Item = T> {
    (1..).map(|k: u32| {
        let part = 0.93 * f64::from(k);
        number(if T::IS_COMPLEX && k.is_multiple_of(3) { [0.0, part] } else { [part, 0.0] })
    })
}

/// Factors, each with an element.
pub(super) fn pairs<A: Scalar, T: Scalar>() -> impl Iterator<Item = (A, T)> {
    // In both precisions, these were found to round alike however their products are summed.
    let general = [
        [[-0.82, 1.41], [-0.21, 1.14]],
        [[-1.57, -0.21], [0.93, 0.66]],
        [[-1.11, -1.07], [-0.23, 0.82]],
    ];
    // In the others, one product in each sum is zero, or both are exact.
    let axes = [[[0.82, 0.0], [-0.21, 1.14]], [[0.0, 0.82], [-0.21, 1.14]]];
    let gaps = [1, 12, 20, 26, 40, 55, 70, 100, 200, 500, 900].into_iter();
    let gaps = gaps.filter(|&gap| T::IS_COMPLEX && gap < T::Real::MAX_EXPONENT);
    let lopsided = gaps.flat_map(|gap| {
        let small = 1.41 * f64::power_of_two(-gap);
        [[0.82, small], [small, 0.82]]
            .into_iter()
            .flat_map(|z| [[z, [0.93, 0.0]], [[0.0, 0.93], z], [[2.0, -1.0], z]])
    });
    general.into_iter().chain(axes).chain(lopsided).map(|[alpha, x]| (number(alpha), number(x)))
}
