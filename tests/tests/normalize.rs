//! `normalize`, against exact sums of squares.

use std::f64::consts::FRAC_1_SQRT_2;

use libm::scalbn;
use rscl::factor::Error;
use rscl::{Complex32, Complex64, Native, Real, Scalar, Strided};
use rscl_oracle::Random;
use rscl_oracle::exact::{Exact, narrow, unit_roundoff, widen};
use rscl_tests::{scaled, thinned};

/// What the manual derives, in units of roundoff.
const NEAREST_BOUND: f64 = 3.1;

fn square(value: f64) -> Exact {
    Exact::from(value) * value.into()
}

/// The relative error of `found` against the root of `numerator / denominator`.
fn error(found: f64, numerator: Exact, denominator: &Exact) -> f64 {
    (square(found) * denominator.clone() + -numerator.clone()).ratio(&numerator).abs() / 2.0
}

fn parts<T: Scalar>(x: &[T]) -> Vec<f64> {
    bytemuck::cast_slice(x).iter().map(|&part| T::Real::widen(part)).collect()
}

/// Checks the norm and the first `results` of `period` repeated `repeats` times.
fn assert_unit<T: Scalar>(period: &[T], repeats: u32, results: &[T], norm: T::Real, bound: f64) {
    let sum = parts(period).into_iter().fold(square(0.0), |sum, part| sum + square(part))
        * f64::from(repeats).into();
    let u = unit_roundoff::<T::Real>();
    if (scalbn(1.0, 1 - T::Real::MAX_EXPONENT)..f64::INFINITY).contains(&norm.widen()) {
        assert!(error(norm.widen(), sum.clone(), &square(1.0)) <= 2.0 * u, "{period:?}");
    }
    let least = scalbn(1.0, 2 - T::Real::MAX_EXPONENT - T::Real::PRECISION);
    for (x, y) in parts(period).into_iter().zip(parts(results)) {
        let in_least_units = square(x).ratio(&(sum.clone() * square(least))).sqrt();
        if in_least_units > 4.0 / u {
            assert!(
                error(y, square(x), &sum) <= bound * u && (x < 0.0) == (y < 0.0),
                "{x} gave {y}"
            );
        } else {
            // A result near the subnormals may be off by one of them more. This check rounds too.
            let allowed = 1.0 + (bound * u + f64::EPSILON) * in_least_units;
            assert!(((y / least).abs() - in_least_units).abs() <= allowed, "{x} gave {y}");
        }
    }
}

/// Normalises `period` repeated `repeats` times, with each algorithm.
fn assert_normalises<T: Scalar>(period: &[T], repeats: u32, stride: usize) {
    for is_nearest in [false, true] {
        let mut data: Vec<T> =
            period.repeat(repeats as usize).into_iter().flat_map(|x| vec![x; stride]).collect();
        let x = Strided::new(&mut data, period.len() * repeats as usize, stride).unwrap();
        let (norm, bound) = if is_nearest {
            (rscl::factor::nearest::normalize(x), NEAREST_BOUND)
        } else {
            (rscl::factor::normalize(&Native::new(), x), 3.6)
        };
        let results: Vec<T> = data.into_iter().step_by(stride).take(period.len()).collect();
        assert_unit(period, repeats, &results, norm, bound);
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
fn every_element_is_within_its_bound_at_every_scale_and_length() {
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

/// Normalises `vectors` as the rows of a matrix and as its columns. Gives the vectors and norms.
fn both_ways<T: Scalar>(vectors: &[Vec<T>]) -> [Vec<(Vec<T>, T::Real)>; 2] {
    let (count, len) = (vectors.len(), vectors[0].len());
    let (mut rows, mut norms) = (vectors.concat(), vec![T::Real::narrow(9.0); count]);
    let mut columns = Vec::from_iter((0..len * count).map(|at| vectors[at % count][at / count]));
    let mut without_norms = [rows.clone(), columns.clone()];
    rscl::normalize_rows(&mut without_norms[0], len, None).unwrap();
    rscl::normalize_columns(&mut without_norms[1], count, None).unwrap();

    rscl::normalize_rows(&mut rows, len, Some(&mut norms)).unwrap();
    let by_rows = rows.chunks(len).map(<[T]>::to_vec).zip(norms.clone()).collect();
    norms.fill(T::Real::narrow(9.0));
    rscl::normalize_columns(&mut columns, count, Some(&mut norms)).unwrap();
    let column = |k: usize| columns.iter().skip(k).step_by(count).copied().collect();
    assert_eq!(format!("{without_norms:?}"), format!("{:?}", [&rows, &columns]));
    [by_rows, (0..count).map(column).zip(norms).collect()]
}

fn many_vectors<T: Scalar>() {
    let (max, mut random) = (T::Real::MAX_EXPONENT, Random::new(26));
    let least = 2 - max - T::Real::PRECISION;
    let short = thinned(1..=70).map(|len| (1 + len * 7 % 75, len));
    for (count, len) in short.chain([(19, 384), (3, 1025), (2, 2500), (scaled(1100), 3)]) {
        let ordinary = Vec::from_iter((0..count).map(|_| random.vector::<T>(len, -9..=9)));
        let mut mixed = ordinary.clone();
        for (k, vector) in mixed.iter_mut().enumerate().skip(len % 3).step_by(3) {
            match (k / 3 + len) % 6 {
                0 => vector.fill(T::zero()),
                1 => vector[len / 2] = narrow(f64::NAN.into()),
                2 => vector[0] = narrow(f64::INFINITY.into()),
                3 => *vector = random.vector(len, max - 2..=max),
                4 => *vector = random.vector(len, least..=least + 9),
                _ => *vector = random.vector(len, least..=max),
            }
        }
        for (results, undisturbed) in both_ways(&mixed).into_iter().zip(both_ways(&ordinary)) {
            for (k, (unit, norm)) in results.into_iter().enumerate() {
                let (mut alone, values) = (mixed[k].clone(), parts(&mixed[k]));
                if values.iter().all(|part| part.is_finite())
                    && values.iter().any(|&part| part != 0.0)
                {
                    assert_unit(&mixed[k], 1, &unit, norm, NEAREST_BOUND);
                } else {
                    let its_norm = rscl::normalize(&mut alone);
                    assert_eq!(format!("{:?}", (&unit, norm)), format!("{:?}", (alone, its_norm)));
                }
                assert!(
                    mixed[k] != ordinary[k] || (unit, norm) == undisturbed[k],
                    "{count} of {len}"
                );
            }
        }
    }
    // Equal terms make rounding errors add up instead of cancelling.
    let (element, rows) = (narrow::<T>(Complex64::new(0.1, 0.3)), scaled(600_000));
    let (mut tall, mut norms) = (vec![element; 2 * rows], [T::Real::narrow(0.0); 2]);
    rscl::normalize_columns(&mut tall, 2, Some(&mut norms)).unwrap();
    assert_unit(&[element], rows as u32, &tall[2 * rows - 1..], norms[1], NEAREST_BOUND);
}

#[test]
fn each_row_and_column_keeps_the_contract_whatever_its_neighbours() {
    many_vectors::<f32>();
    many_vectors::<f64>();
    many_vectors::<Complex32>();
    many_vectors::<Complex64>();
}

fn easy_data<R: Real>(sqrt: fn(R) -> R) {
    let mut random = Random::new(27);
    for len in [1, 2, 3, 16, 100, 700] {
        let mut cases = Vec::new();
        for _ in 0..scaled(100) {
            let whole = Vec::from_iter((0..len).map(|_| R::narrow(random.integer(1..=99).into())));
            let norm = sqrt(whole.iter().fold(R::zero(), |sum, &x| sum + x * x));
            cases.push((whole.clone(), (Vec::from_iter(whole.iter().map(|&x| x / norm)), norm)));

            let reach = if random.below(2) == 0 { 9 } else { R::MAX_EXPONENT + R::PRECISION - 2 };
            let length = R::narrow(random.real(-reach..=reach.min(R::MAX_EXPONENT)));
            let mut axis = [(); 2].map(|()| vec![R::zero(); len]);
            let along = random.below(len as u32) as usize;
            (axis[0][along], axis[1][along]) = (length, length.signum());
            cases.push((axis[0].clone(), (axis[1].clone(), length.abs())));
        }
        let (vectors, expected): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
        assert_eq!(both_ways(&vectors), [expected.clone(), expected.clone()]);
        for (mut x, expected) in vectors.into_iter().zip(expected) {
            let norm = rscl::normalize(&mut x);
            assert_eq!((x, norm), expected);
        }
    }
}

#[test]
fn an_axis_gives_exactly_one_and_whole_numbers_the_obvious_formula() {
    easy_data(f32::sqrt);
    easy_data(f64::sqrt);
}

#[test]
fn a_wrong_width_or_number_of_norms_leaves_the_data_untouched() {
    let (mut x, mut norms) = ([2.0; 6], [7.0; 4]);
    for (normalize, needed) in [
        (rscl::normalize_rows as fn(&mut [f64], usize, Option<&mut [f64]>) -> _, 2),
        (rscl::normalize_columns, 3),
    ] {
        for width in [0, 4] {
            assert_eq!(normalize(&mut x, width, None), Err(Error::Width { len: 6, width }));
        }
        assert_eq!(
            normalize(&mut x, 3, Some(&mut norms)),
            Err(Error::NormsLength { found: 4, needed })
        );
        assert_eq!((x, norms), ([2.0; 6], [7.0; 4]));
        assert_eq!([normalize(&mut [], 0, None), normalize(&mut [], 5, None)], [Ok(()); 2]);
    }
    rscl::normalize_columns::<f64>(&mut [], 4, Some(&mut norms)).unwrap();
    assert_eq!(norms, [0.0; 4]);
}
