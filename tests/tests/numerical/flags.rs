//! Finite data with a result in range raises none of the flags that programs trap on.

#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#![allow(unsafe_code)]

use std::hint::black_box;
use std::iter::repeat;

use rscl::factor::{Shape, Status, getf2, larfg, nearest};
use rscl::nearest::Divisor;
use rscl::{Algorithm, Complex, Isa, Native, Plan, Real, Scalar, Scales, Strided};
use rscl_dev::oracle::contract::Expected;
use rscl_dev::oracle::exact::{narrow, widen};
use rscl_dev::oracle::families::{Family, Sample};
use rscl_dev::oracle::hard::Hard;
use rscl_dev::oracle::nearest::Nearest;
use rscl_dev::oracle::{PerRoutine, Random, Routine};
use rscl_norm::Array;
use rscl_simd::{Cpu, Tile, Vectors};
use rscl_tests::{norm_shapes, scaled};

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
        let samples = |family: Family| family.samples::<A, T>(17, scaled(500));
        let (a, x) = Hard::mixture::<A, T>(&mut Random::new(20), scaled(6000));
        let hard = a.into_iter().zip(x).map(|(a, x)| Sample { x, a });
        let mut finite = (Vec::new(), Vec::new());
        for sample in Family::ALL.into_iter().flat_map(samples).chain(hard) {
            let Sample { x, a } = sample;
            let in_range = Expected::<T::Real>::new(widen(x), widen(a)).finite_quotient().is_some();
            let is_finite = widen(a).is_finite()
                && matches!(Nearest::of(x, a), Nearest::Bits(q) if q.is_finite());
            for isa in Isa::available() {
                let native = Native::with_isa(isa).unwrap();
                let default = raises_a_flag((a, [x; 67]), |(a, x)| Plan::new(*a).apply(&native, x));
                let nearest = raises_a_flag((a, [x; 67]), |(a, x)| {
                    let mut y = *x;
                    Divisor::with_isa(*a, isa).unwrap().apply(x);
                    rscl_tests::each_on(isa, &[*a; 67], &mut y);
                });
                assert!(!(default && in_range), "default, {isa}: {}", sample.to_rust());
                assert!(!(nearest && is_finite), "nearest, {isa}: {}", sample.to_rust());
            }
            finite.extend(is_finite.then_some((a, x)));
        }
        for isa in Isa::available() {
            let divide = |(a, x): &mut (Vec<A>, Vec<T>)| rscl_tests::each_on(isa, a, x);
            assert!(!raises_a_flag(finite.clone(), divide), "all in one vector, {isa}");
        }
    }
}

#[test]
fn divisions_raise_none() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(Divisions));
}

/// The spare lanes of a tail are where a compiler could compute `0/0`.
struct EveryLength;

impl PerRoutine for EveryLength {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let (a, x) = (narrow::<A>(Complex::new(3.0, 0.7)), narrow::<T>(Complex::new(1.5, -1.1)));
        for (isa, len) in Isa::available().flat_map(|isa| (1..=140).map(move |len| (isa, len))) {
            let (native, divisor) = (Native::with_isa(isa).unwrap(), Divisor::with_isa(a, isa));
            let raised = raises_a_flag((a, vec![x; 3 * len], vec![x; len]), |(a, x, y)| {
                let (plan, divisor) = (Plan::new(*a), divisor.unwrap());
                plan.apply_into(&native, &x[..len], y).unwrap();
                divisor.apply_into(&x[..len], y).unwrap();
                rscl_tests::each_into_on(isa, &vec![*a; len], &x[..len], y);
                for stride in 1..=3 {
                    plan.apply_strided(&native, Strided::new(x, len, stride).unwrap());
                    divisor.apply_strided(Strided::new(x, len, stride).unwrap());
                }
            });
            assert!(!raised, "{isa}, length {len}");
        }
    }
}

#[test]
fn no_length_or_stride_raises_one() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(EveryLength));
}

struct Factorisations;

impl PerRoutine for Factorisations {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let (max, native) = (T::Real::MAX_EXPONENT, Native::new());
        let least = 2 - max - T::Real::PRECISION;
        let mut random = Random::new(18);
        let scales =
            [-2..=2, least..=least + 9, -max - 3..=3 - max, least..=max - 6, max - 8..=max - 6];
        for (exponents, rows) in scales.iter().flat_map(|scale| (3..=45).map(move |n| (scale, n))) {
            let data = random.vector::<T>(3 * rows, exponents.clone());
            // A single column has no update to overflow, however large it is.
            for (shape, a) in [
                (Shape::new(rows, 3), data.clone()),
                (Shape::new(rows, 1), random.vector(rows, max..=max)),
            ] {
                let raised = raises_a_flag([a.clone(), a], |[a, b]| {
                    let default = getf2(&native, Algorithm::Default, shape, a, &mut [0; 3]);
                    let nearest = nearest::getf2(shape, b, &mut [0; 3]);
                    assert_eq!([default, nearest], [Ok(Status::Regular); 2]);
                    assert!(a.iter().chain(&*b).all(|&factor| widen(factor).is_finite()));
                });
                assert!(!raised, "LU, {shape:?}, exponents {exponents:?}");
            }
            let raised = raises_a_flag([(); 3].map(|()| data[..rows].to_vec()), |[x, y, z]| {
                let _ = black_box(larfg(&native, Algorithm::Default, x[0], (&mut x[1..]).into()));
                let _ = black_box(nearest::larfg(y[0], (&mut y[1..]).into()));
                black_box(rscl::normalize_strided(Strided::new(z, rows / 2, 2).unwrap()));
                black_box(rscl::normalize(&mut data[..rows].to_vec()));
                for width in [3, rows] {
                    rscl::normalize_rows(black_box(&mut data.clone()), width, None).unwrap();
                    rscl::normalize_columns(black_box(&mut data.clone()), width, None).unwrap();
                }
            });
            assert!(!raised, "{rows} elements, exponents {exponents:?}");
        }
    }
}

#[test]
fn lu_larfg_and_normalize_raise_none() {
    Routine::ALL[..4].iter().for_each(|routine| routine.run(Factorisations));
}

/// With flush-to-zero or denormals-are-zero no digit is promised, but every call must return.
#[cfg(target_arch = "x86_64")]
struct WithoutSubnormals;

#[cfg(target_arch = "x86_64")]
impl PerRoutine for WithoutSubnormals {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        // SAFETY: it changes only this thread's rounding of subnormals, as a C program may.
        let set_mode =
            |mode: u32| unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &(0x1F80 | mode)) };
        let (max, mut random) = (T::Real::MAX_EXPONENT, Random::new(38));
        let (least, len) = (2 - max - T::Real::PRECISION, 24);
        let ranges = [
            least..=-max,
            least..=least + 2,
            -max - 3..=5 - max,
            least..=max,
            max - 2..=max,
            -2..=2,
        ];
        let (mut a, mut x) = Hard::mixture::<A, T>(&mut random, scaled(100) * len);
        for at in 0..scaled(10) * 36 {
            a.extend(random.vector::<A>(len, ranges[at % 6].clone()));
            x.extend(random.vector::<T>(len, ranges[at / 6 % 6].clone()));
        }
        for (mode, isa) in
            [0x8000, 0x40, 0x8040].into_iter().flat_map(|mode| repeat(mode).zip(Isa::available()))
        {
            let (native, cpu) = (Native::with_isa(isa).unwrap(), Cpu::with(isa).unwrap());
            set_mode(mode);
            assert!(black_box(f64::MIN_POSITIVE) / 2.0 * black_box(2.0) == 0.0, "the mode is set");
            for (a, x) in a.chunks(len).zip(x.chunks(len)) {
                let fresh = || black_box(x.to_vec());
                Plan::new(a[0]).apply(&native, &mut fresh());
                Plan::published(a[0]).apply(&native, &mut fresh());
                Divisor::with_isa(a[0], isa).unwrap().apply(&mut fresh());
                rscl_tests::each_on(isa, a, &mut fresh());
                for (width, summed) in [
                    (1, [false, true]),
                    (2, [false, true]),
                    (8, [false, true]),
                    (8, [true, false]),
                    (1, [true; 2]),
                ] {
                    let mut x = fresh();
                    rscl_norm::of_each_vector(
                        cpu,
                        Array::matrix::<T>(Vectors::in_place(&mut x[..]).into(), width, summed),
                        None,
                    );
                }
                rscl::normalize_ragged(&mut fresh(), &[0, 1, 3, 24], None).unwrap();
                black_box(rscl::normalize_strided(Strided::new(&mut fresh(), 12, 2).unwrap()));
                let _ = black_box(nearest::larfg(x[0], (&mut fresh()[..2]).into()));
                let _ = black_box(larfg(
                    &native,
                    Algorithm::Default,
                    x[0],
                    fresh().as_mut_slice().into(),
                ));
                let _ = nearest::getf2(Shape::new(6, 4), &mut fresh(), &mut [0; 4]).unwrap();
                let _ = getf2(
                    &native,
                    Algorithm::Published,
                    Shape::new(6, 4),
                    &mut fresh(),
                    &mut [0; 4],
                )
                .unwrap();
            }
            set_mode(0);
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn no_call_panics_or_hangs_without_subnormals() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(WithoutSubnormals));
}

struct Norms;

impl PerRoutine for Norms {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let (max, mut random) = (T::Real::MAX_EXPONENT, Random::new(19));
        let least = 2 - max - T::Real::PRECISION;
        // The norms of the first kind overflow, but their unit vectors are in range.
        let kinds = [max..=max, least..=least, least - 9..=least - 9, least..=max, 0..=0];
        for [rows, width] in norm_shapes() {
            // After one kind at a time, rows or columns of each kind lie side by side.
            let mut mixed = [(); 2].map(|()| vec![T::zero(); rows * width]);
            let mut all =
                Vec::from_iter(kinds.clone().map(|it| random.vector::<T>(rows * width, it)));
            for at in 0..rows * width {
                (mixed[0][at], mixed[1][at]) = (all[at / width % 5][at], all[at % width % 5][at]);
            }
            all.extend(mixed);
            for (isa, (kind, x)) in
                Isa::available().flat_map(|isa| repeat(isa).zip(all.iter().enumerate()))
            {
                let cpu = Cpu::with(isa).unwrap();
                let raised = raises_a_flag([(); 4].map(|()| x.clone()), |[x, y, z, w]| {
                    black_box(rscl_norm::of_vector(cpu, Vectors::in_place(&mut x[..]).into()));
                    let column = Strided::new(w, rows, width).unwrap();
                    black_box(rscl_norm::of_vector(cpu, Vectors::in_place(column).into()));
                    for (x, summed) in [(y, [false, true]), (z, [true, false])] {
                        let x = Tile::from(Vectors::in_place(&mut x[..]));
                        rscl_norm::of_each_vector(cpu, Array::matrix::<T>(x, width, summed), None);
                    }
                });
                assert!(!raised, "{isa}, {rows} rows of {width}, kind {kind}");
            }
        }
    }
}

#[test]
fn no_norm_raises_one_even_if_it_overflows() {
    Routine::ALL[..4].iter().for_each(|routine| routine.run(Norms));
}

/// The shorter step meets these only after it has taken its bias from ordinary parts.
#[test]
fn nor_do_huge_parts_among_ordinary_ones() {
    let cpus = Isa::available().map(|isa| Cpu::with(isa).unwrap());
    // The squares of the first kinds are finite, and overflow only as sums of them are added.
    let kinds = [(1.3e154, 8), (1.3e154, 32), (3e153, 100), (-1e200, 1), (f64::MAX, 100)];
    for (cpu, (huge, count)) in cpus.flat_map(|cpu| repeat(cpu).zip(kinds)) {
        let mut x = vec![0.7; 64 * 40];
        x[920..][..count].fill(huge);
        for summed in [[true, true], [false, true], [true, false]] {
            let norms = |x: &mut &Vec<f64>| {
                rscl_norm::of_each_vector(
                    cpu,
                    Array::matrix::<f64>(Tile::column(x, 1), 40, summed),
                    None,
                );
            };
            assert!(!raises_a_flag(&x, norms), "{cpu:?}: {huge:e}, summed along {summed:?}");
        }
    }
}
