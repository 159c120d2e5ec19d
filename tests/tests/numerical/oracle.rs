//! The judge itself: it must agree with outside values, and it must be able to fail.

use std::str::FromStr;

use rscl::{Complex, Complex64, Real};
use rscl_dev::oracle::Random;
use rscl_dev::oracle::contract::Expected;
use rscl_dev::oracle::exact::{Quotient, narrow, widen};
use rscl_dev::oracle::nearest::Nearest;
use rscl_tests::cases;

const INF: f64 = f64::INFINITY;
const NAN: f64 = f64::NAN;

fn matches_the_table<R: Real + FromStr>() {
    for row in cases::quotients::<R>() {
        let quotient = Quotient::new(widen(row.x), widen(row.a)).unwrap();
        assert_eq!(narrow::<Complex<R>>(quotient.rounded()), row.y, "{row:?}");
        assert!(quotient.part_error::<R>(widen(row.y)) <= 1.0, "{row:?}");
    }
}

#[test]
fn quotients_match_rational_arithmetic() {
    matches_the_table::<f32>();
    matches_the_table::<f64>();
}

#[test]
fn errors_are_in_units_of_roundoff() {
    let one = Quotient::new(3.0.into(), 3.0.into()).unwrap();
    assert_eq!(one.error::<f64>((1.0 + f64::EPSILON).into()), 2.0);
    // The double nearest to 1/3 is (1 − 2^-54)/3.
    let third = Quotient::new(1.0.into(), 3.0.into()).unwrap();
    assert!((third.error::<f64>((1.0 / 3.0).into()) - 0.5).abs() < 1e-12);
}

#[test]
fn every_rule_can_be_broken() {
    let c = Complex64::new;
    let eps = f64::EPSILON;
    for (x, a, y, rule) in [
        (c(1.0, 1.0), c(1.0, 1.0), c(1.0 + 2.0 * eps, 0.0), "within 3.3u"),
        (c(1.0, 1e-20), c(1.0, 0.0), c(1.0, 0.0), "within 2.1u"),
        (c(1.0, 0.0), c(1.0, 1e-20), c(1.0, 0.0), "within 2.1u"),
        (c(2e-323, 0.0), c(1.0, 0.0), c(0.0, 0.0), "within 3.3u"),
        (c(1.0, 0.0), c(1.0, 1.0), c(INF, 0.0), "is finite"),
        (c(1e308, 0.0), c(0.5, 0.0), c(f64::MAX, 0.0), "overflow"),
        (c(1e308, 0.0), c(0.5, 0.0), c(NAN, NAN), "overflow"),
        (c(1.0, 0.0), c(INF, INF), c(0.0, 0.0), "gives a NaN"),
        (c(1.0, 0.0), c(INF, 1.0), c(NAN, 0.0), "gives zero"),
        (c(1.0, 0.0), c(0.0, 0.0), c(NAN, NAN), "zero divisor"),
        (c(0.0, 0.0), c(0.0, 0.0), c(0.0, 0.0), "zero over zero"),
        (c(NAN, 0.0), c(INF, 0.0), c(0.0, 0.0), "keeps a NaN"),
        (c(INF, 0.0), c(INF, 0.0), c(0.0, 0.0), "non-finite"),
        (c(INF, 1.0), c(0.5, 0.0), c(INF, NAN), "never mixes"),
        (c(INF, INF), c(0.5, 0.0), c(NAN, INF), "never mixes"),
    ] {
        let breach = Expected::<f64>::new(x, a).breach(y);
        assert!(breach.is_some_and(|found| found.contains(rule)), "{x} / {a} = {y}: {breach:?}");
    }
}

fn rounds_as_the_table<R: Real + FromStr>() {
    for row in cases::nearest::<R>() {
        let (required, y) = (Nearest::of(row.x, row.a), widen(row.y));
        assert!(required.admits(y), "{row:?}: {required:?}");
        assert!(
            !required.admits(y.conj()) && !required.admits(Complex::new(y.re.next_down(), y.im))
        );
    }
}

#[test]
fn the_judge_of_correct_rounding_admits_the_table_and_nothing_beside_it() {
    rounds_as_the_table::<f32>();
    rounds_as_the_table::<f64>();
}

#[test]
fn a_seed_gives_the_samples_of_stored_reports() {
    // From the ChaCha8 of the crate rand_chacha, which drew the samples of formats 1 and 2.
    let mut random = Random::new(7);
    assert_eq!((random.permutation(6), random.below(1000)), (vec![0, 3, 5, 2, 4, 1], 157));
    assert_eq!(random.vector::<f64>(1000, -9..=9)[999], -26.93387244072772);
}
