//! The nearest algorithm, bit for bit against exact arithmetic, on every instruction set.

use std::str::FromStr;

use libm::scalbn;
use rscl::nearest::Divisor;
use rscl::{Complex, Complex64, Isa, Real, Scalar, Scales, Strided};
use rscl_dev::oracle::exact::widen;
use rscl_dev::oracle::families::{Family, Sample};
use rscl_dev::oracle::hard::Hard;
use rscl_dev::oracle::nearest::Nearest;
use rscl_dev::oracle::{PerRoutine, Random, Routine, limits};
use rscl_tests::{cases, scaled};

#[track_caller]
fn assert_nearest<A: Scalar, T: Scalar>(isa: Isa, sample: Sample<A, T>, required: Nearest, y: T) {
    assert!(required.admits(widen(y)), "{isa}: {} gave {y:?}, not {required:?}", sample.to_rust());
}

/// Alone, so that no neighbour sends it to a later tier, and in the main loop. With one divisor,
/// and with one for each element.
fn assert_sample<A, T>(sample: Sample<A, T>, required: Nearest)
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
{
    for isa in Isa::available() {
        // A real divisor has a first tier only from 64 elements on, and `Complex64` a stretch. The
        // portable path has no main loop worth the time.
        let long = if Routine::of::<A, T>() == Routine::C { 16 } else { 64 };
        for len in [1, if isa == Isa::Portable { 2 } else { long }] {
            let [mut by_one, mut by_each] = [[sample.x; 64]; 2];
            Divisor::with_isa(sample.a, isa).unwrap().apply(&mut by_one[..len]);
            rscl_tests::each_on(isa, &[sample.a; 64][..len], &mut by_each[..len]);
            assert_nearest(isa, sample, required, by_one[len / 2]);
            assert_nearest(isa, sample, required, by_each[len / 2]);
        }
    }
}

struct EveryLimit;

impl PerRoutine for EveryLimit {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let mut random = Random::new(13);
        for _ in 0..scaled(20_000) {
            let sample = limits::sample::<A, T>(&mut random);
            assert_sample(sample, Nearest::of(sample.x, sample.a));
        }
    }
}

#[test]
fn both_sides_of_every_limit_are_correctly_rounded() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(EveryLimit));
}

/// The first four elements set the range of a stretch: from 24 exponents below theirs to 7 above.
#[test]
fn so_are_both_ends_of_a_stretch() {
    let mut random = Random::new(46);
    for _ in 0..scaled(20_000) {
        let Sample { x, a } = limits::balanced(&mut random);
        let [least, greatest] = [x.re.abs().min(x.im.abs()), x.re.abs().max(x.im.abs())];
        let first = match random.below(4) {
            0 => scalbn(least, 24 + random.integer(-1..=1)),
            1 => scalbn(greatest, -7),
            _ => scalbn(greatest, -7 + random.integer(-5..=1)),
        };
        let (mut elements, required) = ([x; 64], Nearest::of(x, a));
        elements[..4].fill(Complex::new(first, first * 1.000_001));
        for isa in Isa::available().filter(|&isa| isa != Isa::Portable) {
            let [mut by_one, mut by_each] = [elements; 2];
            Divisor::with_isa(a, isa).unwrap().apply(&mut by_one);
            rscl_tests::each_on(isa, &[a; 64], &mut by_each);
            for y in [by_one[4], by_one[40], by_each[4], by_each[40]] {
                assert_nearest(isa, Sample { x, a }, required, y);
            }
        }
    }
}

#[test]
fn so_is_data_that_leaves_its_stretch() {
    let mut random = Random::new(47);
    let shapes: [fn(i32) -> i32; 4] = [
        |at| at / 40,
        |at| -at / 40,
        |at| 40 * i32::from(at == 9),
        |at| 900 * i32::from(at > 1100),
    ];
    for exponent in shapes {
        let a = random.vector::<Complex64>(2300, -3..=3);
        let x = (0..2300).map(|at| random.complex(exponent(at)..=exponent(at)));
        let x = Vec::from_iter(x);
        for isa in Isa::available() {
            let (mut by_one, mut by_each) = (x.clone(), vec![Complex::ZERO; x.len()]);
            Divisor::with_isa(a[0], isa).unwrap().apply(&mut by_one);
            rscl_tests::each_into_on(isa, &a, &x, &mut by_each);
            for (at, &x) in x.iter().enumerate() {
                for (a, y) in [(a[0], by_one[at]), (a[at], by_each[at])] {
                    assert_nearest(isa, Sample { x, a }, Nearest::of(x, a), y);
                }
            }
        }
    }
}

struct EveryFamily;

impl PerRoutine for EveryFamily {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        for sample in
            Family::ALL.into_iter().flat_map(|family| family.samples::<A, T>(8, scaled(2000)))
        {
            assert_sample(sample, Nearest::of(sample.x, sample.a));
        }
        let mut random = Random::new(9);
        for kind in Hard::ALL.repeat(scaled(100)) {
            let (a, elements) = kind.draw::<A, T>(&mut random, 20);
            elements.into_iter().for_each(|x| assert_sample(Sample { x, a }, Nearest::of(x, a)));
        }
    }
}

#[test]
fn every_family_is_correctly_rounded() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(EveryFamily));
}

fn worked_values<R: Real + FromStr>() {
    for cases::Row { x, a, y } in [cases::nearest::<R>(), cases::limits()].concat() {
        assert_sample(Sample { x, a }, Nearest::Bits(widen(y)));
    }
    for cases::Row { x, a, y } in cases::quotients::<R>() {
        let mut x = [x];
        rscl::nearest::rscl(a, &mut x);
        assert_eq!(x, [y]);
    }
}

#[test]
fn worked_values_are_met() {
    worked_values::<f32>();
    worked_values::<f64>();
}

#[test]
fn the_divisions_that_people_complain_of() {
    let mut random = Random::new(10);
    for a in random.vector::<Complex64>(300, -500..=500) {
        assert_sample(Sample { x: a, a }, Nearest::Bits(Complex::ONE));
    }
    assert_sample(Sample { x: 91.0_f32, a: 7.0_f32 }, Nearest::Bits(13.0.into()));
    let (x, a) = (Complex::new(1.0, 1.0), Complex::new(f64::INFINITY, f64::INFINITY));
    assert_sample(Sample { x, a }, Nearest::Zero);
}

/// Vectors in which the tiers take turns, at every length, offset and several strides.
struct EveryLayout;

impl PerRoutine for EveryLayout {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        const LONGEST: usize = 2500;
        let mut random = Random::new(11);
        for kind in Hard::ALL {
            let (a, mut original) = kind.draw::<A, T>(&mut random, LONGEST);
            for element in original.iter_mut().filter(|_| random.below(4) != 0).skip(40) {
                *element = T::one();
            }
            let required: Vec<Nearest> = original.iter().map(|&x| Nearest::of(x, a)).collect();
            let layouts = (0..=70)
                .chain([131, 300, 800])
                .flat_map(|len| [1, 2, 3].map(|stride| (len, stride)));
            for (isa, (len, stride)) in
                Isa::available().flat_map(|isa| layouts.clone().map(move |layout| (isa, layout)))
            {
                let divisor = Divisor::with_isa(a, isa).unwrap();
                let (start, end) = (len % 16, len % 16 + len * stride);
                let mut x = original[..end + 16].to_vec();
                divisor.apply_strided(Strided::new(&mut x[start..], len, stride).unwrap());
                let mut results = vec![x];
                if stride == 1 {
                    let mut y = original[..end + 16].to_vec();
                    y[start..end].fill(T::zero());
                    divisor.apply_into(&original[start..end], &mut y[start..end]).unwrap();
                    results.push(y);
                }
                for (at, &y) in results.iter().flat_map(|result| result.iter().enumerate()) {
                    let is_element = (start..end).contains(&at) && (at - start) % stride == 0;
                    let required =
                        if is_element { required[at] } else { Nearest::Bits(widen(original[at])) };
                    assert_nearest(isa, Sample { x: original[at], a }, required, y);
                }
            }
        }
    }
}

#[test]
fn every_layout_gives_the_same_bits_and_touches_nothing_else() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(EveryLayout));
}

#[cfg(feature = "rayon")]
#[test]
fn threads_give_the_same_bits() {
    let (a, period) = Hard::Integers.draw::<Complex64, Complex64>(&mut Random::new(12), 1001);
    let required: Vec<Nearest> = period.iter().map(|&x| Nearest::of(x, a)).collect();
    let mut x = period.repeat(1100);
    let mut y = vec![Complex::ZERO; x.len()];
    rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(|| {
        rscl::nearest::rscl_into(a, &x, &mut y).unwrap();
        rscl::nearest::rscl(a, &mut x);
    });
    assert!(
        x.iter().chain(&y).zip(required.iter().cycle()).all(|(&y, required)| required.admits(y))
    );
}
