//! Division element by element, bit for bit against exact arithmetic, on every instruction set.

use rscl::nearest::{Divisor, rscl_each, rscl_each_into};
use rscl::{Isa, Scalar, Scales};
use rscl_dev::oracle::exact::widen;
use rscl_dev::oracle::families::{Family, Sample};
use rscl_dev::oracle::hard::Hard;
use rscl_dev::oracle::nearest::Nearest;
use rscl_dev::oracle::{PerRoutine, Random, Routine};
use rscl_tests::scaled;

/// Checks every element, in place and into another vector, against the oracle and one divisor.
fn assert_each<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(a: &[A], x: &[T]) {
    let required = Vec::from_iter(x.iter().zip(a).map(|(&x, &a)| Nearest::of(x, a)));
    for isa in Isa::available() {
        // The guards on both sides also move the results off the alignment of the data.
        let guarded = || [&[T::one()], x, &[T::one()]].concat();
        let (mut in_place, mut into) = (guarded(), guarded());
        into[1..=x.len()].fill(T::zero());
        rscl_tests::each_on(isa, a, &mut in_place[1..=x.len()]);
        rscl_tests::each_into_on(isa, a, x, &mut into[1..=x.len()]);
        assert!([&in_place, &into].iter().all(|y| y[0].is_one() && y[x.len() + 1].is_one()));

        for (at, (&x, &a)) in x.iter().zip(a).enumerate() {
            let mut alone = [x];
            Divisor::with_isa(a, isa).unwrap().apply(&mut alone);
            for y in [in_place[1 + at], into[1 + at]].map(widen) {
                let is_right = required[at].admits(y) && Nearest::Bits(widen(alone[0])).admits(y);
                assert!(is_right, "{isa}: {} gave {y:?} at {at}", Sample { x, a }.to_rust());
            }
        }
    }
}

struct Mixtures;

impl PerRoutine for Mixtures {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let mut random = Random::new(21);
        for len in (0..=70).chain([300, scaled(20_000)]) {
            let (mut a, mut x) = Hard::mixture::<A, T>(&mut random, len);
            assert_each(&a, &x);
            // Among mostly ordinary pairs, a hard one meets the first tier.
            for at in (0..len).filter(|at| at % 97 != len % 23) {
                (a[at], x[at]) = (random.vector(1, -4..=4)[0], random.vector(1, -4..=4)[0]);
            }
            assert_each(&a, &x);
        }
    }
}

#[test]
fn hard_special_and_ordinary_pairs_share_a_register() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(Mixtures));
}

struct Runs;

impl PerRoutine for Runs {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        for family in Family::ALL {
            let samples = family.samples::<A, T>(22, scaled(1000));
            let (a, x): (Vec<A>, Vec<T>) =
                samples.iter().map(|sample| (sample.a, sample.x)).unzip();
            assert_each(&a, &x);
        }
        let mut random = Random::new(23);
        for kind in Hard::ALL.repeat(scaled(30)) {
            let (a, x) = kind.draw::<A, T>(&mut random, 40);
            assert_each(&[a; 40], &x);
        }
    }
}

#[test]
fn every_family_is_correctly_rounded() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(Runs));
}

#[test]
fn unequal_lengths_are_named_and_nothing_is_written() {
    let mut y = [7.0; 3];
    for (error, cause) in [
        (rscl_each(&[2.0; 2], &mut y), "3 elements, but there are 2 divisors"),
        (rscl_each_into(&[2.0; 4], &[1.0; 3], &mut y), "3 elements, but there are 4 divisors"),
        (
            rscl_each_into(&[2.0; 2], &[1.0; 2], &mut y),
            "2 elements, but the one for the quotients has 3",
        ),
    ] {
        assert!(error.unwrap_err().to_string().ends_with(cause), "{error:?}");
    }
    assert_eq!(y, [7.0; 3]);
}

#[cfg(feature = "rayon")]
#[test]
fn threads_keep_each_element_with_its_divisor() {
    use rscl::Complex64;

    let (a, x) = Hard::mixture::<Complex64, Complex64>(&mut Random::new(24), 1001);
    let required = Vec::from_iter(x.iter().zip(&a).map(|(&x, &a)| Nearest::of(x, a)));
    let (a, mut x) = (a.repeat(700), x.repeat(700));
    let mut y = vec![Complex64::ZERO; x.len()];
    rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(|| {
        rscl_each_into(&a, &x, &mut y).unwrap();
        rscl_each(&a, &mut x).unwrap();
    });
    assert!(
        x.iter().chain(&y).zip(required.iter().cycle()).all(|(&y, required)| required.admits(y))
    );
}
