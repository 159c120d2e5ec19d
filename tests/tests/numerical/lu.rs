//! `getf2` and `solve`.

use libm::scalbn;
use rscl::factor::{Error, Shape, Status, getf2, nearest, solve};
use rscl::{Algorithm, Complex, Complex32, Complex64, Native, Real, Scal, Scalar};
use rscl_dev::oracle::Random;
use rscl_dev::oracle::exact::{narrow, unit_roundoff, widen};
use rscl_tests::backends;
use rscl_tests::exact::ExactComplex;

fn factor<T: Scalar>(shape: Shape, a: &mut [T], pivots: &mut [usize]) -> Result<Status, Error> {
    getf2(&Native::new(), Algorithm::Default, shape, a, pivots)
}

fn paper_matrices<R: Real>(b_exponent: i32) {
    let (m, b) = (scalbn(1.0, R::MAX_EXPONENT), scalbn(1.0, b_exponent));
    let c = Complex64::new;
    let cases = [
        ([c(m, m), c(m, 0.0), c(m, 0.0), c(0.0, 0.0)], c(0.5, -0.5), c(-0.5 * m, 0.5 * m)),
        // Exactly, U22 is 1/b + i; the real part is lost when L21 is rounded.
        ([c(b, 1.0), c(b, 0.0), c(b, 0.0), c(b, 0.0)], c(1.0, -1.0 / b), c(0.0, 1.0)),
    ];
    for backend in backends() {
        for (algorithm, (matrix, l21, u22)) in [Algorithm::Default, Algorithm::Published]
            .into_iter()
            .flat_map(|algorithm| cases.map(|case| (algorithm, case)))
        {
            let (mut a, mut pivots) = (matrix.map(narrow::<Complex<R>>), [9; 2]);
            let status = getf2(&*backend, algorithm, Shape::new(2, 2), &mut a, &mut pivots);
            assert_eq!((status, pivots), (Ok(Status::Regular), [0, 1]));
            assert_eq!(
                a.map(widen),
                [matrix[0], l21, matrix[2], u22],
                "{algorithm:?} on {}",
                backend.identity()
            );
        }
    }
}

#[test]
fn both_matrices_of_the_paper_are_factored_correctly() {
    paper_matrices::<f32>(75);
    paper_matrices::<f64>(600);
}

fn modulus<T: Scalar>(value: T) -> f64 {
    widen(value).re.hypot(widen(value).im)
}

/// Checks `|P·A − L·U| ≤ (steps + 6)·(u·|L|·|U| + η)` in every element, with exact products. A
/// multiplier that underflows adds `η·|U|`.
fn assert_backward_stable<T: Scalar>(
    backend: &dyn Scal,
    rows: usize,
    columns: usize,
    exponent: impl Fn(usize, usize) -> i32,
) {
    let ld = rows + 2;
    let mut random = Random::new((rows * 100 + columns) as u64);
    let mut original = vec![narrow::<T>(Complex::new(7.0, 7.0)); ld * columns];
    for (i, j) in (0..columns).flat_map(|j| (0..rows).map(move |i| (i, j))) {
        original[i + j * ld] = narrow(random.complex(exponent(i, j) - 2..=exponent(i, j)));
    }
    let steps = rows.min(columns);
    let (mut a, mut pivots) = (original.clone(), vec![0; steps]);
    let shape = Shape::new(rows, columns).with_leading_dimension(ld);
    assert_eq!(getf2(backend, Algorithm::Default, shape, &mut a, &mut pivots), Ok(Status::Regular));

    let u = unit_roundoff::<T::Real>();
    let eta = scalbn(1.0, 2 - T::Real::MAX_EXPONENT - T::Real::PRECISION);
    for (j, column) in original.chunks_mut(ld).enumerate() {
        pivots.iter().enumerate().for_each(|(k, &row)| column.swap(k, row));
        assert_eq!(column[rows..], a[j * ld..][rows..ld], "the gaps are untouched");
        for (i, &element) in column[..rows].iter().enumerate() {
            let (mut residual, mut allowed) = (ExactComplex::new(-element), eta);
            for k in 0..steps.min(i + 1).min(j + 1) {
                let (l, r) = (if k == i { T::one() } else { a[i + k * ld] }, a[k + j * ld]);
                assert!(modulus(l) <= 1.4143, "pivoting bounds the multipliers");
                residual = residual.plus_product(&ExactComplex::new(l), &ExactComplex::new(r));
                allowed += (u * modulus(l) + eta) * modulus(r);
            }
            let excess = residual.modulus_over([allowed, (steps + 6) as f64]);
            assert!(
                excess <= 1.0,
                "{rows}×{columns} at ({i}, {j}): {excess} on {}",
                backend.identity()
            );
        }
    }
}

fn backward_error<T: Scalar>() {
    let max = T::Real::MAX_EXPONENT;
    for (rows, columns) in [(1, 1), (1, 5), (5, 1), (2, 2), (7, 7), (35, 35), (40, 9), (9, 40)] {
        assert_backward_stable::<T>(&Native::new(), rows, columns, |_, _| 0);
    }
    for backend in backends() {
        let graded = |k: usize| (k as i32 * 7 % 11 - 5) * max / 13;
        assert_backward_stable::<T>(&*backend, 11, 9, |_, _| 0);
        assert_backward_stable::<T>(&*backend, 11, 9, |i, j| graded(i) + graded(j + 3));
        assert_backward_stable::<T>(&*backend, 11, 9, |_, _| max - 5);
        assert_backward_stable::<T>(&*backend, 11, 9, |_, _| -max - 6);
    }
}

#[test]
fn random_rectangular_badly_scaled_and_subnormal_matrices_have_a_small_backward_error() {
    backward_error::<f32>();
    backward_error::<f64>();
    backward_error::<Complex32>();
    backward_error::<Complex64>();
}

#[test]
fn the_pivot_is_the_first_with_the_largest_sum_of_parts() {
    let mut column =
        [Complex64::new(5.0, 0.0), Complex64::new(3.0, -3.0), Complex64::new(0.0, 6.0)];
    let mut pivots = [0];
    assert_eq!(factor(Shape::new(3, 1), &mut column, &mut pivots), Ok(Status::Regular));
    assert_eq!(pivots, [1]);
}

#[test]
fn the_pivot_of_a_long_column_is_found_wherever_it_is() {
    let (large, equal) = (Complex32::new(2.0, -2.0), Complex32::new(-4.0, 0.0));
    for row in [0, 255, 256, 511, 700, 998] {
        for (last, expected) in [(equal, row), (equal * 2.0, 999), (f32::NAN.into(), 999)] {
            let (mut column, mut pivots) = ([Complex32::new(3.0, 0.5); 1000], [0]);
            (column[row], column[999]) = (large, last);
            let _ = factor(Shape::new(1000, 1), &mut column, &mut pivots).unwrap();
            assert_eq!(pivots, [expected]);
        }
    }
}

#[test]
fn the_pivot_search_neither_overflows_nor_misses_a_nan() {
    fn pivot<T: Scalar>(mut column: Vec<T>) -> usize {
        let mut pivots = [9];
        assert_eq!(
            factor(Shape::new(column.len(), 1), &mut column, &mut pivots),
            Ok(Status::Regular)
        );
        pivots[0]
    }
    let (c, inf, nan) = (Complex64::new, f64::INFINITY, f64::NAN);
    assert_eq!(pivot(vec![c(1e308, 1e308), c(1.7e308, 1.7e308)]), 1);
    assert_eq!(pivot(vec![Complex32::new(2e38, 2e38), Complex32::new(3e38, -3e38)]), 1);
    assert_eq!(pivot(vec![c(1.7e308, 1.7e308), c(0.0, inf), c(inf, inf)]), 1);
    assert_eq!(pivot(vec![c(inf, 0.0), c(1.0, nan), c(nan, nan)]), 1);
    assert_eq!(pivot(vec![c(5e-324, 0.0), c(5e-324, 5e-324)]), 1);
    assert_eq!(pivot(vec![0.0, nan]), 1);
    assert_eq!(
        pivot((0..100).map(|row| if row % 41 == 40 { -2.0_f32 } else { 1.0 }).collect()),
        40
    );
}

fn has_zero_pivot<T: Scalar>(order: usize, mut a: Vec<T>) -> bool {
    nearest::getf2(Shape::new(order, order), &mut a, &mut vec![0; order]) != Ok(Status::Regular)
}

#[test]
fn with_the_nearest_algorithm_equal_rows_are_singular() {
    for (re, im) in (1..=32).flat_map(|re| (1..=32).map(move |im| (re, im))) {
        let p = Complex64::new(re.into(), im.into());
        assert!(has_zero_pivot(2, vec![p, p, Complex::ONE, Complex::ONE]), "{p}");
    }
    let mut random = Random::new(16);
    for p in random.vector::<f64>(1000, -1074..=-1023) {
        assert!(has_zero_pivot(2, vec![p, p, 1.0, 1.0]), "{p}");
    }
    for order in [3, 17, 90] {
        let mut a = random.vector::<Complex32>(order * order, -2..=2);
        assert!(!has_zero_pivot(order, a.clone()));
        a.chunks_mut(order).for_each(|column| column[order - 1] = column[1]);
        assert!(has_zero_pivot(order, a), "order {order}");
    }
}

#[test]
fn equal_rows_go_unreported_only_with_factors_that_overflowed() {
    let m = scalbn(1.0, 1023);
    let mut random = Random::new(17);
    let mut matrices = vec![vec![1.0, -1.0, -1.0, m, m, m, m, m, m]];
    matrices.extend((0..500).map(|_| random.vector::<f64>(9, 1021..=1023)));
    let mut unreported = 0;
    for mut a in matrices {
        a.chunks_mut(3).for_each(|column| column[2] = column[1]);
        if nearest::getf2(Shape::new(3, 3), &mut a, &mut [0; 3]) == Ok(Status::Regular) {
            assert!(a.iter().any(|factor| !factor.is_finite()), "{a:?}");
            unreported += 1;
        }
    }
    assert!((1..500).contains(&unreported));
}

#[test]
fn a_solve_with_the_nearest_algorithm_keeps_whole_quotients_whole() {
    let mut b = [49.0];
    nearest::solve(Shape::new(1, 1), &[49.0], &[0], &mut b).unwrap();
    assert_eq!(b, [1.0]);
}

#[test]
fn the_first_zero_pivot_is_reported_and_the_factorisation_goes_on() {
    let (mut a, mut pivots) = ([0.0, 0.0, 0.0, 1.0, 2.0, 4.0, 1.0, 1.0, 2.0], [9; 3]);
    assert_eq!(factor(Shape::new(3, 3), &mut a, &mut pivots), Ok(Status::ZeroPivot(0)));
    assert_eq!((a, pivots), ([0.0, 0.0, 0.0, 1.0, 4.0, 0.5, 1.0, 2.0, 0.0], [0, 2, 2]));
}

#[test]
fn a_subnormal_pivot_is_not_singular() {
    let mut a = [1e-323, 5e-324];
    assert_eq!(factor(Shape::new(2, 1), &mut a, &mut [0]), Ok(Status::Regular));
    assert_eq!(a, [1e-323, 0.5]);
}

#[test]
fn pivots_stay_in_range_for_every_pattern_of_nans() {
    for (pattern, other) in
        (1..1 << 12).flat_map(|pattern| [(pattern, 0.0), (pattern, 1.0), (pattern, f64::INFINITY)])
    {
        let mut a: [f64; 12] =
            std::array::from_fn(|at| if pattern >> at & 1 == 1 { f64::NAN } else { other });
        let mut pivots = [9; 3];
        let _ = factor(Shape::new(4, 3), &mut a, &mut pivots).unwrap();
        assert!(pivots.iter().enumerate().all(|(k, row)| (k..4).contains(row)));
        assert!(a.iter().any(|element| element.is_nan()));
    }
}

fn solves<T: Scalar>(exponent: i32) {
    const ORDER: usize = 12;
    // Small integers keep `b` exact, and a heavy anti-diagonal keeps the system well conditioned.
    let integer =
        |k: usize| narrow::<T>(Complex::new((k * k % 5) as f64 - 2.0, (k % 3) as f64 - 1.0));
    let scale = narrow::<T>(scalbn(1.0, exponent).into());
    let heavy = |k: usize| {
        narrow::<T>(if k / ORDER + k % ORDER == ORDER - 1 { 64.0.into() } else { 0.0.into() })
    };
    let mut a: Vec<T> = (0..ORDER * ORDER).map(|k| (integer(k) + heavy(k)) * scale).collect();
    let x: Vec<T> = (0..ORDER).map(|k| integer(k + 1)).collect();
    let mut b: Vec<T> = (0..ORDER)
        .map(|i| (0..ORDER).fold(T::zero(), |sum, j| sum + a[i + j * ORDER] * x[j]))
        .collect();

    let (shape, mut pivots) = (Shape::new(ORDER, ORDER), [0; ORDER]);
    assert_eq!(factor(shape, &mut a, &mut pivots), Ok(Status::Regular));
    solve(&Native::new(), Algorithm::Default, shape, &a, &pivots, &mut b).unwrap();
    assert!(
        b.iter()
            .zip(&x)
            .all(|(&found, &x)| modulus(found - x) <= 32.0 * unit_roundoff::<T::Real>()),
        "{b:?}"
    );
}

#[test]
fn a_solve_recovers_a_known_solution() {
    for exponent in [0, 118, -126] {
        solves::<f32>(exponent);
        solves::<Complex32>(exponent);
        solves::<f64>(8 * exponent);
        solves::<Complex64>(8 * exponent);
    }
}

#[test]
fn wrong_dimensions_leave_the_data_untouched() {
    let original = [1.0, 2.0, 3.0, 0.0];
    let square = Shape::new(2, 2);
    for (shape, pivots, error) in [
        (square.with_leading_dimension(1), 2, Error::LeadingDimension { found: 1, needed: 2 }),
        (
            Shape::new(0, 0).with_leading_dimension(0),
            2,
            Error::LeadingDimension { found: 0, needed: 1 },
        ),
        (square.with_leading_dimension(3), 2, Error::MatrixLength { found: 4, needed: 5 }),
        (square.with_leading_dimension(usize::MAX), 2, Error::Overflow),
        (square, 1, Error::PivotsLength { found: 1, needed: 2 }),
    ] {
        let (mut a, mut pivots) = (original, vec![9; pivots]);
        assert_eq!(factor(shape, &mut a, &mut pivots), Err(error));
        assert!(a == original && pivots.iter().all(|&row| row == 9));
    }
    for (shape, pivots, len, error) in [
        (Shape::new(2, 1), [1, 1], 2, Error::NotSquare { rows: 2, columns: 1 }),
        (square, [1, 1], 1, Error::RightHandSideLength { found: 1, needed: 2 }),
        (square, [1, 2], 2, Error::PivotOutOfRange { step: 1, row: 2 }),
        (square, [1, 1], 2, Error::Singular { step: 1 }),
    ] {
        let mut b = [5.0, 6.0];
        assert_eq!(
            solve(&Native::new(), Algorithm::Default, shape, &original, &pivots, &mut b[..len]),
            Err(error)
        );
        assert_eq!(b, [5.0, 6.0]);
    }
    for empty in [Shape::new(0, 3), Shape::new(3, 0)] {
        assert_eq!(factor::<f64>(empty, &mut [], &mut []), Ok(Status::Regular));
    }
}
