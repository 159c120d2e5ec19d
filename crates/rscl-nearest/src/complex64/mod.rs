//! `Complex64` divisors: double-word arithmetic, in which a number is the sum of two `f64`s.

mod first;
mod fraction;
pub(crate) mod general;
mod paired;
mod stretch;

use rscl_simd::{Lanes, Register, Window};

pub(crate) use self::first::DoubleWord;
pub(crate) use self::paired::Paired;
pub(crate) use self::stretch::Stretch;

/// `128u²`, which is more than any tier's relative error.
const MARGIN: f64 = 1.0 / (1_u128 << 99) as f64;

/// Parts of `x` and `a` between `2^±PLAIN_EXPONENT` need no scaling.
const PLAIN_EXPONENT: i32 = 200;

#[inline(always)]
fn plain() -> Window<f64> {
    Window::between(-PLAIN_EXPONENT, PLAIN_EXPONENT)
}

/// `1/|a|²` as the double word `high + low`, in both lanes of each element.
#[derive(Clone, Copy)]
struct InverseNorm<L: Lanes> {
    high: Register<L, f64>,
    low: Register<L, f64>,
}

impl<L: Lanes> InverseNorm<L> {
    #[inline(always)]
    fn of(a: Register<L, f64>) -> Self {
        let (squares, square_errors) = a.two_product(a);
        let (norm, sum_error) = squares.two_sum(squares.swap_parts());
        let norm_low = sum_error + (square_errors + square_errors.swap_parts());
        let high = a.constant(1.0) / norm;
        let residual = (-norm_low).mul_add(high, a.constant(1.0).remainder(norm, high));
        Self { high, low: residual * high }
    }
}

/// Returns `(−head, [e, f])`, where `x·a + y·b = head − e − f` but for the rounding of `e` and `f`.
///
/// `bias` is about `−4·(|x·a| + |y·b|)`, or further below zero. Adding the products to it keeps every partial sum within a
/// factor of 2 of the others. So their differences are exact, and show what each addition rounded away.
#[inline(always)]
fn biased_sum<L: Lanes>(
    bias: Register<L, f64>,
    [x, a]: [Register<L, f64>; 2],
    [y, b]: [Register<L, f64>; 2],
) -> (Register<L, f64>, [Register<L, f64>; 2]) {
    let first = x.mul_add(a, bias);
    let second = y.mul_add(b, first);
    (bias - second, [(-x).mul_add(a, first - bias), (-y).mul_add(b, second - first)])
}
