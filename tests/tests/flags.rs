//! Finite data with a result in range raises none of the flags that programs trap on.

#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#![allow(unsafe_code)]

use std::hint::black_box;

use rscl::factor::{Shape, getf2, larfg, nearest};
use rscl::nearest::Divisor;
use rscl::{Algorithm, Isa, Native, Plan, Real, Scalar, Scales};
use rscl_oracle::contract::Expected;
use rscl_oracle::exact::widen;
use rscl_oracle::families::{Family, Sample};
use rscl_oracle::nearest::Nearest;
use rscl_oracle::{PerRoutine, Random, Routine};
// Links the provider of the feature `blas`.
use rscl_tests as _;

/// Invalid, divide-by-zero and overflow.
const TRAPPED: i32 = if cfg!(target_arch = "x86_64") { 0b1101 } else { 0b111 };

// SAFETY: these are the declarations of `fenv.h`, and the functions touch only the flags.
unsafe extern "C" {
    safe fn feclearexcept(flags: i32) -> i32;
    safe fn fetestexcept(flags: i32) -> i32;
}

fn raises_a_flag<T>(mut data: T, work: impl FnOnce(&mut T)) -> bool {
    feclearexcept(TRAPPED);
    work(black_box(&mut data));
    black_box(&mut data);
    fetestexcept(TRAPPED) != 0
}

#[test]
fn the_check_sees_each_flag() {
    for (x, a) in [(1e300, 1e-300), (1.0, 0.0), (0.0, 0.0)] {
        assert!(raises_a_flag((x, a), |(x, a)| *x /= *a));
    }
}

struct Divisions;

impl PerRoutine for Divisions {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        for sample in Family::ALL.into_iter().flat_map(|family| family.samples::<A, T>(17, 500)) {
            let Sample { x, a } = sample;
            let in_range = Expected::<T::Real>::new(widen(x), widen(a)).finite_quotient().is_some();
            let is_finite = widen(a).is_finite()
                && matches!(Nearest::of(x, a), Nearest::Bits(q) if q.is_finite());
            for isa in Isa::available() {
                let native = Native::with_isa(isa).unwrap();
                let default = raises_a_flag((a, [x; 35]), |(a, x)| Plan::new(*a).apply(&native, x));
                let nearest = raises_a_flag((a, [x; 35]), |(a, x)| {
                    Divisor::with_isa(*a, isa).unwrap().apply(x)
                });
                assert!(!(default && in_range), "default, {isa}: {}", sample.to_rust());
                assert!(!(nearest && is_finite), "nearest, {isa}: {}", sample.to_rust());
            }
        }
    }
}

#[test]
fn divisions_raise_none() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(Divisions));
}

struct Factorisations;

impl PerRoutine for Factorisations {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let (max, native) = (T::Real::MAX_EXPONENT, Native::new());
        let least = 2 - max - T::Real::PRECISION;
        let mut random = Random::new(18);
        for exponents in [least..=least + 9, -max - 3..=3 - max, least..=max - 6, max - 8..=max - 6]
        {
            let data = random.vector::<T>(45, exponents);
            // A single column has no update to overflow, however large it is.
            for (shape, a) in [
                (Shape::new(15, 3), data.clone()),
                (Shape::new(45, 1), random.vector(45, max..=max)),
            ] {
                assert!(!raises_a_flag(a, |a| {
                    let _ = getf2(&native, Algorithm::Default, shape, &mut a.clone(), &mut [0; 3]);
                    let _ = nearest::getf2(shape, a, &mut [0; 3]);
                }));
            }
            assert!(!raises_a_flag(data, |x| {
                let _ = black_box(larfg(
                    &native,
                    Algorithm::Default,
                    x[0],
                    x.clone().as_mut_slice().into(),
                ));
                black_box(rscl::factor::normalize(&native, x.as_mut_slice().into()));
            }));
        }
    }
}

#[test]
fn lu_larfg_and_normalize_raise_none() {
    Routine::ALL[..4].iter().for_each(|routine| routine.run(Factorisations));
}
