//! `larfg`.

use libm::scalbn;
use rscl::factor::{Reflector, larfg};
use rscl::{Algorithm, Complex, Complex32, Complex64, Native, Real, Scal, Scalar, Strided};
use rscl_dev::oracle::Random;
use rscl_dev::oracle::exact::{Exact, narrow, unit_roundoff, widen};
use rscl_tests::exact::ExactComplex;
use rscl_tests::{backends, scaled};

fn reflect<T: Scalar>(alpha: T, x: &mut [T]) -> Reflector<T> {
    larfg(&Native::new(), Algorithm::Default, alpha, x.into())
}

/// Applies `Hᴴ` to the original vector with exact arithmetic.
fn assert_reflects<T: Scalar>(backend: &dyn Scal, algorithm: Algorithm, original: &[T]) {
    let mut data: Vec<T> = original[1..].iter().flat_map(|&element| [element, T::one()]).collect();
    let x = Strided::new(&mut data, original.len() - 1, 2).unwrap();
    let Reflector { beta, tau } = larfg(backend, algorithm, original[0], x);
    assert!(data.iter().skip(1).step_by(2).all(T::is_one));
    let v: Vec<Complex64> =
        [T::one()].iter().chain(data.iter().step_by(2)).map(|&element| widen(element)).collect();

    let (u, tau, beta) = (unit_roundoff::<T::Real>(), widen(tau), beta.widen());
    assert!((1.0..=2.0).contains(&tau.re) && (tau - 1.0).norm_sqr() <= 1.0 + 8.0 * u, "{tau}");
    assert_ne!(beta.is_sign_negative(), widen(original[0]).re.is_sign_negative());

    let exact = ExactComplex::new::<Complex64>;
    let dot = v.iter().zip(original).fold(exact(0.0.into()), |sum, (v, &x)| {
        sum.plus_product(&exact(v.conj()), &ExactComplex::new(x))
    });
    let weight = exact(0.0.into()).plus_product(&exact(-tau.conj()), &dot);
    // Only `beta` can be subnormal, and so less accurate.
    let eta = scalbn(1.0, 2 - T::Real::MAX_EXPONENT - T::Real::PRECISION);
    for (at, (&v, &x)) in v.iter().zip(original).enumerate() {
        let target = exact(if at == 0 { -beta } else { 0.0 }.into());
        let residual = ExactComplex::new(x)
            .plus_product(&weight, &exact(v))
            .plus_product(&target, &exact(1.0.into()));
        let allowed = 12.0 * u + if at == 0 { eta / beta.abs() } else { 0.0 };
        assert!(
            residual.modulus_over([beta.abs(), allowed]) <= 1.0,
            "{original:?} on {}",
            backend.identity()
        );
    }
}

fn reflects<T: Scalar>() {
    let max = T::Real::MAX_EXPONENT;
    let least = 2 - max - T::Real::PRECISION;
    let mut random = Random::new(7);
    for backend in backends() {
        for len in [2, 3, 40] {
            assert_reflects(&*backend, Algorithm::Published, &random.vector::<T>(len, -2..=2));
            for exponents in [
                -2..=2,
                max - 6..=max - 4,
                least..=least + 5,
                -max - 3..=-max + 3,
                least..=max - 4,
                max / 4 - 2..=max / 4,
            ] {
                assert_reflects(&*backend, Algorithm::Default, &random.vector::<T>(len, exponents));
            }
        }
    }
    assert_reflects(
        &Native::new(),
        Algorithm::Default,
        &[narrow::<T>(Complex64::new(0.1, 0.3)); 20_000],
    );
}

#[test]
fn the_reflector_zeroes_the_vector_at_every_scale() {
    reflects::<f32>();
    reflects::<f64>();
    reflects::<Complex32>();
    reflects::<Complex64>();
}

#[test]
fn conventions_are_those_of_lapack() {
    let mut x = [4.0];
    assert_eq!((reflect(3.0, &mut x), x), (Reflector { beta: -5.0, tau: 1.6 }, [0.5]));
    assert_eq!(reflect(3.0, &mut [0.0, -0.0]), Reflector { beta: 3.0, tau: 0.0 });
    assert_eq!(reflect(-3.0, &mut []), Reflector { beta: -3.0, tau: 0.0 });
    assert_eq!(reflect(0.0, &mut [49.0]), Reflector { beta: -49.0, tau: 1.0 });
    assert_eq!(reflect(-0.0, &mut [2.0]), Reflector { beta: 2.0, tau: 1.0 });
    // A complex `alpha` is made real even with nothing below it.
    assert_eq!(
        reflect(Complex64::new(0.0, 2.0), &mut []),
        Reflector { beta: -2.0, tau: Complex64::new(1.0, 1.0) }
    );
}

#[test]
fn tau_leaves_the_unit_circle_by_rounding_alone() {
    fn check<R: Real>() {
        let mut alphas = Random::new(19).vector::<Complex<R>>(scaled(20_000), -2..=2);
        alphas.push(narrow(Complex::new(3.0, 4.0)));
        let squares = alphas.into_iter().flat_map(|alpha| {
            let nearest = rscl::factor::nearest::larfg(alpha, <&mut [_]>::default().into());
            [reflect(alpha, &mut []).tau, nearest.tau].map(|tau| {
                let tau = widen(tau);
                assert!((1.0..=2.0).contains(&tau.re), "{tau}");
                let square = |part: f64| Exact::from(part) * part.into();
                (square(tau.re - 1.0) + square(tau.im) + (-1.0).into())
                    .ratio(&unit_roundoff::<R>().into())
            })
        });
        // The square of `1 + 5u`, less 1, in units of `u`.
        let excess = squares.fold(0.0, f64::max);
        assert!(excess > 0.0 && excess <= 10.0, "{excess}");
    }
    check::<f32>();
    check::<f64>();
}

#[test]
fn the_top_of_the_range_does_not_overflow() {
    // `alpha − beta` is 2^1024.
    let unit = scalbn(1.0, 1021);
    let mut x = [4.0 * unit];
    assert_eq!(
        (reflect(3.0 * unit, &mut x), x),
        (Reflector { beta: -5.0 * unit, tau: 1.6 }, [0.5])
    );
    // Here the norm itself overflows, which spoils `beta` alone.
    let mut x = [4.0 * unit; 3];
    assert_eq!(reflect(4.0 * unit, &mut x), Reflector { beta: f64::NEG_INFINITY, tau: 1.5 });
    assert_eq!(x, [1.0 / 3.0; 3]);
}

#[test]
fn non_finite_data_gives_a_nan() {
    for (alpha, x) in [
        (1.0, f64::NAN),
        (f64::NAN, 1.0),
        (0.0, f64::NAN),
        (f64::INFINITY, 1.0),
        (1.0, f64::INFINITY),
    ] {
        assert!(reflect(alpha, &mut [x]).tau.is_nan());
    }
}

#[test]
fn an_infinity_gives_the_infinite_beta_of_lapack() {
    for len in [1, 100] {
        assert_eq!(reflect(f64::INFINITY, &mut vec![1.0; len]).beta, f64::NEG_INFINITY);
        assert_eq!(reflect(f32::NEG_INFINITY, &mut vec![1.0; len]).beta, f32::INFINITY);
        assert_eq!(reflect(1.0, &mut vec![f64::INFINITY; len]).beta, f64::NEG_INFINITY);
    }
}

#[test]
fn the_nearest_algorithm_rounds_v_correctly() {
    // `alpha − beta` is 49.
    let mut x = [7.0];
    let reflector = rscl::factor::nearest::larfg(24.0, x.as_mut_slice().into());
    assert_eq!((reflector, x), (Reflector { beta: -25.0, tau: 1.0 + 24.0 / 25.0 }, [7.0 / 49.0]));
}
