//! Division into another vector. `nearest.rs` has the layouts of the nearest algorithm.

use rscl::{Algorithm, Complex64, Native, Plan, Scalar, Scales};
use rscl_dev::oracle::contract::Expected;
use rscl_dev::oracle::exact::widen;
use rscl_dev::oracle::{PerRoutine, Random, Routine};
use rscl_dev::timing::workloads::{ordinary_pair, two_pass_pair};
use rscl_tests::backends;

struct EveryBackend;

impl PerRoutine for EveryBackend {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let (x, backends) = (Random::new(14).vector::<T>(2200, -8..=8), backends());
        for a in ordinary_pair::<A>().into_iter().chain(two_pass_pair()) {
            let expected: Vec<_> =
                x.iter().map(|&x| Expected::<T::Real>::new(widen(x), widen(a))).collect();
            for (backend, len) in backends
                .iter()
                .flat_map(|backend| [0, 1, 7, 67, 300, 2200].map(|len| (backend, len)))
            {
                let mut y = vec![T::one(); len + 2];
                Plan::new(a).apply_into(&**backend, &x[..len], &mut y[1..=len]).unwrap();
                assert!(y[0].is_one() && y[len + 1].is_one());
                for (expected, &y) in expected.iter().zip(&y[1..=len]) {
                    assert_eq!(expected.breach(widen(y)), None, "{}", backend.identity());
                }
            }
            for plan in
                [Algorithm::Default, Algorithm::Published].map(|algorithm| algorithm.plan(a))
            {
                let (mut in_place, mut y) = (x.clone(), vec![T::zero(); x.len()]);
                plan.apply(&Native::new(), &mut in_place);
                plan.apply_into(&Native::new(), &x, &mut y).unwrap();
                assert!(bytemuck::cast_slice::<_, u8>(&y) == bytemuck::cast_slice(&in_place));
            }
        }
    }
}

#[test]
fn the_target_gets_the_quotients_on_every_backend() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(EveryBackend));
}

#[test]
fn a_vector_beyond_the_cache_is_written_whole_at_any_alignment() {
    let x: Vec<Complex64> = (0..2_200_003).map(|at| Complex64::new(at.into(), 2.0)).collect();
    let mut parts = vec![0.0_f64; 2 * x.len() + 1];
    for start in [0, 1] {
        let y = bytemuck::cast_slice_mut(&mut parts[start..][..2 * x.len()]);
        for divide in [rscl::rscl_into, rscl::nearest::rscl_into] {
            y.fill(Complex64::ZERO);
            divide(Complex64::new(0.0, 2.0), &x, y).unwrap();
            assert!(x.iter().zip(&*y).all(|(x, &y)| y == Complex64::new(1.0, -x.re / 2.0)));
        }
    }
}

#[test]
fn unequal_lengths_are_a_typed_error_and_nothing_is_written() {
    for divide in [rscl::rscl_into, rscl::published::rscl_into, rscl::nearest::rscl_into] {
        let mut y = [7.0; 3];
        let error = divide(2.0, &[1.0, 2.0], &mut y).unwrap_err();
        assert_eq!((error.source, error.target, y), (2, 3, [7.0; 3]));
        divide(2.0, &[1.0, 2.0, 3.0], &mut y).unwrap();
        assert_eq!(y, [0.5, 1.0, 1.5]);
    }
}

#[test]
fn every_prepared_divisor_takes_slices() {
    use rscl::Prepared;

    let (plan, native) = (Plan::new(4.0), Native::new());
    for divisor in
        [&plan as &dyn Prepared<f64>, &(&plan, &native), &rscl::nearest::Divisor::new(4.0)]
    {
        let (mut x, mut y) = ([16.0, 32.0], [0.0; 2]);
        divisor.divide_slice(&mut x);
        divisor.divide_into(&x, &mut y).unwrap();
        assert_eq!((x, y), ([4.0, 8.0], [1.0, 2.0]));
        assert!(divisor.divide_into(&x, &mut y[..1]).is_err());
    }
}
