//! Conformance and the whole contract, from one body, on every backend.

use std::str::FromStr;
use std::thread;

use rscl::{Complex, Plan, Real, Scal, Scalar, Scales, Strided, conformance};
use rscl_dev::oracle::Random;
use rscl_dev::oracle::contract::Expected;
use rscl_dev::oracle::exact::{narrow, widen};
use rscl_dev::oracle::families::{Family, Sample};
use rscl_dev::oracle::{PerRoutine, Routine};
use rscl_tests::{backends, cases, scaled};

fn assert_contract<A: Scalar, T: Scalar>(
    backend: &dyn Scal,
    sample: Sample<A, T>,
    expected: &Expected<T::Real>,
    y: T,
) {
    if let Some(rule) = expected.breach(widen(y)) {
        panic!("{}: {rule}, but got {y:?} for {}", backend.identity(), sample.to_rust());
    }
}

struct OnFamily(Family);

impl PerRoutine for OnFamily {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let backends = backends();
        for (index, sample) in self.0.samples::<A, T>(1, scaled(10_000)).into_iter().enumerate() {
            let expected = Expected::new(widen(sample.x), widen(sample.a));
            for backend in &backends {
                let y = sample.divide_in_vector(index, |a, x| Plan::new(a).apply(&**backend, x));
                assert_contract(&**backend, sample, &expected, y);
            }
        }
    }
}

#[test]
fn every_family_meets_the_contract() {
    for family in Family::ALL {
        Routine::ALL.into_iter().for_each(|routine| routine.run(OnFamily(family)));
    }
}

#[test]
fn every_backend_conforms() {
    for backend in backends() {
        conformance::check(&*backend)
            .unwrap_or_else(|error| panic!("{}: {error}", backend.identity()));
    }
}

fn worked_quotients<R: Real + FromStr>() {
    for backend in backends() {
        for cases::Row { x, a, .. } in cases::quotients::<R>() {
            let mut y = [x];
            Plan::new(a).apply(&*backend, &mut y);
            assert_contract(&*backend, Sample { x, a }, &Expected::new(widen(x), widen(a)), y[0]);
        }
    }
}

#[test]
fn worked_quotients_meet_the_contract() {
    worked_quotients::<f32>();
    worked_quotients::<f64>();
}

/// Vectors longer than a cache block, in which NaNs and infinities sit among ordinary elements.
struct MixedVectors;

impl PerRoutine for MixedVectors {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let mut before = Random::new(2).vector::<T>(4500, -8..=8);
        let specials = [f64::NAN, f64::INFINITY, 0.0].into_iter().cycle();
        for (element, special) in before.iter_mut().step_by(7).zip(specials) {
            *element = narrow(Complex::new(special, 1.0));
        }
        let huge = 0.7 * libm::scalbn(1.0, T::Real::MAX_EXPONENT) * 2.0;
        let backends = backends();
        for a in
            [Complex::new(3.0, -7.0), Complex::new(huge, huge), huge.into(), f64::INFINITY.into()]
                .map(narrow::<A>)
        {
            let expected: Vec<_> =
                before.iter().map(|&x| Expected::new(widen(x), widen(a))).collect();
            for (backend, stride) in
                backends.iter().flat_map(|backend| [(backend, 1), (backend, 3)])
            {
                let mut after = before.clone();
                let x = Strided::new(&mut after, before.len() / stride, stride).unwrap();
                Plan::new(a).apply_strided(&**backend, x);
                for (at, (&x, y)) in before.iter().zip(after).enumerate() {
                    if at % stride == 0 {
                        assert_contract(&**backend, Sample { x, a }, &expected[at], y);
                    } else {
                        assert_eq!(bytemuck::bytes_of(&x), bytemuck::bytes_of(&y));
                    }
                }
            }
        }
    }
}

#[test]
fn special_elements_affect_no_other() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(MixedVectors));
}

#[test]
fn threads_can_share_a_backend() {
    for backend in backends() {
        thread::scope(|scope| {
            for k in 1..=4 {
                let backend = &*backend;
                scope.spawn(move || {
                    // Dividing by 1 + i and by (1 − i)/2 is exact here, and cancels.
                    let start = vec![Complex::new(f64::from(k), 2.0); 5000];
                    let mut x = start.clone();
                    for _ in 0..scaled(100) {
                        Plan::new(Complex::new(1.0, 1.0)).apply(backend, &mut x);
                        assert_eq!(x[4999], Complex::new(f64::from(k + 2), f64::from(2 - k)) / 2.0);
                        Plan::new(Complex::new(0.5, -0.5)).apply(backend, &mut x);
                    }
                    assert_eq!(x, start);
                });
            }
        });
    }
}

/// Why the overflow rule starts just past `MAX`: `49·fl(1/49)` is the number below 1.
#[test]
fn a_quotient_on_the_overflow_threshold_can_round_to_max() {
    let mut x = [libm::scalbn(49.0, 1018)];
    rscl::rscl(49.0 / 64.0, &mut x);
    assert_eq!(x, [f64::MAX]);
}
