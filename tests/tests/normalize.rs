//! `normalize`, against exact sums of squares.

use std::f64::consts::FRAC_1_SQRT_2;

use libm::scalbn;
use rscl::{Complex32, Complex64, Native, Real, Scalar, Strided};
use rscl_oracle::Random;
use rscl_oracle::exact::{Exact, narrow, unit_roundoff, widen};
// Links the provider of the feature `blas`.
use rscl_tests as _;

fn square(value: f64) -> Exact {
    Exact::from(value) * value.into()
}

/// The relative error of `found` against the root of `numerator / denominator`.
fn error(found: f64, numerator: Exact, denominator: &Exact) -> f64 {
    (square(found) * denominator.clone() + -numerator.clone()).ratio(&numerator).abs() / 2.0
}

/// Normalises `period` repeated `repeats` times.
fn assert_normalises<T: Scalar>(period: &[T], repeats: u32, stride: usize) {
    let parts = |x: &[T]| -> Vec<f64> {
        bytemuck::cast_slice(x).iter().map(|&part| T::Real::widen(part)).collect()
    };
    let sum = parts(period).into_iter().fold(square(0.0), |sum, part| sum + square(part))
        * f64::from(repeats).into();
    let mut data: Vec<T> =
        period.repeat(repeats as usize).into_iter().flat_map(|x| vec![x; stride]).collect();
    let x = Strided::new(&mut data, period.len() * repeats as usize, stride).unwrap();
    let norm = rscl::factor::normalize(&Native::new(), x);

    let u = unit_roundoff::<T::Real>();
    if (scalbn(1.0, 1 - T::Real::MAX_EXPONENT)..f64::INFINITY).contains(&norm.widen()) {
        assert!(error(norm.widen(), sum.clone(), &square(1.0)) <= 2.0 * u, "{period:?}");
    }
    let results: Vec<T> = data.into_iter().step_by(stride).take(period.len()).collect();
    for (x, y) in parts(period).into_iter().zip(parts(&results)) {
        // Only a subnormal result may be less accurate.
        if square(x).ratio(&(sum.clone() * square(scalbn(1.0, 2 - T::Real::MAX_EXPONENT)))) > 1.0 {
            assert!(error(y, square(x), &sum) <= 4.0 * u && (x < 0.0) == (y < 0.0), "{x} gave {y}");
        }
    }
}

fn normalises<T: Scalar>() {
    let max = T::Real::MAX_EXPONENT;
    let least = 2 - max - T::Real::PRECISION;
    let mut random = Random::new(15);
    let around = |middle: i32| (middle - 3).max(least)..=(middle + 3).min(max);
    let middles = [least, -max, -max / 2, -max * 11 / 25, 0, max * 11 / 25, max / 2, max - 5, max];
    for exponents in middles.map(around).into_iter().chain([least..=max]) {
        for (len, stride) in [(1, 1), (2, 1), (7, 3), (45, 1), (203, 1), (203, 2)] {
            assert_normalises(&random.vector::<T>(len, exponents.clone()), 1, stride);
        }
    }
    // Equal terms make rounding errors add up instead of cancelling.
    assert_normalises(&[narrow::<T>(Complex64::new(0.1, 0.3))], 1_200_000, 1);
}

#[test]
fn every_element_is_within_4u_at_every_scale_and_length() {
    normalises::<f32>();
    normalises::<f64>();
    normalises::<Complex32>();
    normalises::<Complex64>();
}

#[test]
fn the_ends_of_the_range_give_unit_vectors() {
    for (element, norm) in [(5e-324, 5e-324), (f64::MAX, f64::INFINITY)] {
        let mut x = [element; 2];
        assert_eq!(rscl::normalize(&mut x), norm);
        assert!(x.iter().all(|y| (y - FRAC_1_SQRT_2).abs() <= f64::EPSILON), "{x:?}");
    }
}

#[test]
fn zero_is_left_alone_and_non_finite_data_is_divided_by_its_norm() {
    let mut zero = [0.0_f64, -0.0];
    assert_eq!((rscl::normalize(&mut zero), rscl::normalize::<f32>(&mut [])), (0.0, 0.0));
    assert_eq!(zero.map(f64::to_bits), [0.0, -0.0].map(f64::to_bits));

    fn check<R: Real>(len: usize) {
        let mut x = vec![R::one(); len];
        x[1] = R::neg_infinity();
        let mut with_nan = x.clone();
        with_nan[0] = R::nan();
        assert_eq!(rscl::normalize(&mut x), R::infinity());
        assert!(x[1].is_nan() && widen(x[0]) == Complex64::ZERO);
        assert!(rscl::normalize(&mut with_nan).is_nan() && with_nan.iter().all(|y| y.is_nan()));
    }
    for len in [2, 100] {
        check::<f32>(len);
        check::<f64>(len);
    }
}
