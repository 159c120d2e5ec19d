//! The published algorithm: the paper's branches, LAPACK's values and the known losses.

use std::cell::RefCell;
use std::str::FromStr;

use rscl::{Complex, Complex32, Complex64, Plan, Real, Scal, Scalar, Scales, Strided};
use rscl_dev::oracle::contract::{Expected, paper_bound};
use rscl_dev::oracle::exact::{Quotient, widen};
use rscl_dev::oracle::families::Family;
use rscl_tests::{backends, cases, scaled};

type Call = (&'static str, Complex64);

/// Notes each call and changes nothing.
#[derive(Default)]
struct Recorder(RefCell<Vec<Call>>);

impl Scal for Recorder {
    fn sscal(&self, alpha: f32, _: Strided<'_, f32>) {
        self.0.borrow_mut().push(("sscal", widen(alpha)));
    }
    fn dscal(&self, alpha: f64, _: Strided<'_, f64>) {
        self.0.borrow_mut().push(("dscal", widen(alpha)));
    }
    fn cscal(&self, alpha: Complex32, _: Strided<'_, Complex32>) {
        self.0.borrow_mut().push(("cscal", widen(alpha)));
    }
    fn zscal(&self, alpha: Complex64, _: Strided<'_, Complex64>) {
        self.0.borrow_mut().push(("zscal", alpha));
    }
    fn csscal(&self, alpha: f32, _: Strided<'_, Complex32>) {
        self.0.borrow_mut().push(("csscal", widen(alpha)));
    }
    fn zdscal(&self, alpha: f64, _: Strided<'_, Complex64>) {
        self.0.borrow_mut().push(("zdscal", widen(alpha)));
    }
}

fn calls<T: Scalar, A: Scalar<Real = T::Real> + Scales<T>>(a: A) -> Vec<Call> {
    let recorder = Recorder::default();
    Plan::published(a).apply(&recorder, &mut [T::one()]);
    recorder.0.into_inner()
}

fn branches<R: Real>([real, mixed, complex]: [&'static str; 3]) {
    let p = |exponent: i32| libm::scalbn(1.0, exponent);
    let m = R::MAX_EXPONENT - 1;
    let (s, big, inf) = (p(-m), p(m), f64::INFINITY);
    let by = |alpha: f64| (mixed, Complex64::from(alpha));
    let by_complex = |re: f64, im: f64| (complex, Complex64::new(re, im));
    let h = m / 2;
    for (case, re, im, expected) in [
        ("1", 4.0, 0.0, vec![by(0.25)]),
        ("1, at SFMIN", s, 0.0, vec![by(big)]),
        ("1, at 1/SFMIN", big, 0.0, vec![by(s)]),
        ("1, large", 2.0 * big, 0.0, vec![by(s), by(0.5)]),
        ("1, small", s / 4.0, 0.0, vec![by(big), by(4.0)]),
        ("1, infinite", inf, 0.0, vec![by(s), by(0.0)]),
        ("1, zero", 0.0, 0.0, vec![by(big), by(inf)]),
        ("2", 0.0, 4.0, vec![by_complex(0.0, -0.25)]),
        ("2, large", 0.0, 2.0 * big, vec![by(s), by_complex(0.0, -0.5)]),
        ("2, small", 0.0, s / 4.0, vec![by_complex(0.0, -4.0), by(big)]),
        ("3(a)", 2.0, 2.0, vec![by_complex(0.25, -0.25)]),
        ("3(b)", s / 8.0, s / 8.0, vec![by_complex(4.0, -4.0), by(big)]),
        ("3(c)i", inf, 1.0, vec![by_complex(0.0, 0.0)]),
        ("3(c)ii, tie", 2.0 * big, 2.0 * big, vec![by(s), by_complex(0.25, -0.25)]),
        ("3(c)ii, real larger", p(h + 4), 1.0, vec![by(s), by_complex(p(m - h - 4), -p(-8))]),
        ("3(c)ii, imaginary larger", 1.0, p(h + 4), vec![by(s), by_complex(p(-8), -p(m - h - 4))]),
        ("3(c)iii", big, big, vec![by(s), by_complex(0.5, -0.5)]),
    ] {
        let a = Complex::new(R::narrow(re), R::narrow(im));
        assert_eq!(calls::<Complex<R>, _>(a), expected, "case {case}");
        if im == 0.0 {
            assert_eq!(calls::<Complex<R>, _>(a.re), expected, "case {case}");
            let on_real: Vec<Call> = expected.iter().map(|&(_, alpha)| (real, alpha)).collect();
            assert_eq!(calls::<R, _>(a.re), on_real, "case {case}");
        }
    }
    for a in [Complex::new(R::nan(), R::one()), Complex::new(R::infinity(), R::infinity())] {
        let calls = calls::<Complex<R>, _>(a);
        assert!(matches!(calls[..], [(routine, alpha)] if routine == complex && alpha.is_nan()));
    }
}

#[test]
fn each_branch_makes_the_calls_of_the_paper() {
    branches::<f32>(["sscal", "csscal", "cscal"]);
    branches::<f64>(["dscal", "zdscal", "zscal"]);
}

fn equals_lapack<R: Real + FromStr>() {
    let same = |p: R, q: R| p == q || (p.is_nan() && q.is_nan());
    for backend in backends() {
        for row in cases::lapack::<R>() {
            let mut x = [row.x];
            Plan::published(row.a).apply(&*backend, &mut x);
            assert!(
                same(x[0].re, row.y.re) && same(x[0].im, row.y.im),
                "{}: {row:?} gave {x:?}",
                backend.identity()
            );
        }
    }
}

#[test]
fn factors_equal_those_of_lapack_3_12() {
    // The elements are powers of two, so each product shows the factor and no rounding.
    equals_lapack::<f32>();
    equals_lapack::<f64>();
}

/// A fused product rounds differently from a plain one, so only the same SCAL gives the same bits.
#[cfg(feature = "dynamic")]
#[test]
#[allow(unsafe_code)]
fn results_equal_those_of_lapack_on_the_same_scal() {
    let openblas = rscl_tests::load(&rscl_dev::vendors::SCIPY_OPENBLAS.require()).unwrap();
    // SAFETY: these are the arguments of `ZRSCL`, in a library with 32-bit integers.
    let zrscl: unsafe extern "C" fn(&i32, &Complex64, *mut Complex64, &i32) =
        unsafe { std::mem::transmute(openblas.symbol("zrscl_").unwrap()) };
    let portable = rscl::Native::with_isa(rscl::Isa::Portable).unwrap();
    let (native, mut sees_fusing) = (rscl::Native::new(), false);
    for family in [Family::Ordinary, Family::Lopsided, Family::Subnormal] {
        for sample in family.samples::<Complex64, Complex64>(5, 2000) {
            let (plan, [mut theirs, mut ours, mut plain, mut fused]) =
                (Plan::published(sample.a), [[sample.x; 32]; 4]);
            // SAFETY: the length is that of the vector.
            unsafe { zrscl(&32, &sample.a, theirs.as_mut_ptr(), &1) };
            plan.apply(openblas.bare(), &mut ours);
            plan.apply(&portable, &mut plain);
            plan.apply(&native, &mut fused);
            assert!(ours == theirs || ours[0].is_nan() && theirs[0].is_nan(), "{sample:?}");
            sees_fusing |= family == Family::Ordinary && plain != fused;
        }
    }
    assert_eq!(
        sees_fusing,
        native.isa() != rscl::Isa::Portable,
        "these inputs tell two SCALs apart"
    );
}

#[test]
fn ordinary_values_keep_the_bound_of_the_paper() {
    for sample in Family::Ordinary.samples::<Complex64, Complex64>(4, scaled(10_000)) {
        let y = sample.divide_in_vector(0, rscl::published::rscl);
        assert!(Quotient::new(sample.x, sample.a).unwrap().error::<f64>(y) <= paper_bound::<f64>());
    }
}

/// The published result, once the default algorithm is seen to get the same division right.
fn known_loss(x: Complex64, a: Complex64) -> Complex64 {
    let (mut published, mut default) = ([x], [x]);
    rscl::published::rscl(a, &mut published);
    rscl::rscl(a, &mut default);
    assert_eq!(Expected::<f64>::new(x, a).breach(default[0]), None);
    published[0]
}

#[test]
fn known_loss_scaling_down_first_flushes_a_small_element() {
    assert_eq!(known_loss(Complex::new(1e-30, 1e-30), Complex::new(1e200, 1.0)), Complex::ZERO);
}

#[test]
fn known_loss_a_subnormal_divisor_is_eight_percent_off() {
    let (x, a) = (Complex::new(1e-300, 0.0), Complex::new(3.0, 2.0) * 5e-324);
    let error = Quotient::new(x, a).unwrap().error::<f64>(known_loss(x, a)) * f64::EPSILON / 2.0;
    assert!((0.075..0.085).contains(&error), "{error}");
}

#[test]
fn known_loss_a_small_lopsided_divisor_overflows() {
    assert!(known_loss(Complex::new(1.0, 1.0), Complex::new(0.1, 1e-315)).re.is_infinite());
}

#[test]
fn the_published_algorithm_can_keep_a_part_that_the_default_rounds_away() {
    let a = Complex64::new(libm::scalbn(1.0, 60), libm::scalbn(1.0, -1020));
    let (mut published, mut default) =
        ([libm::scalbn(1.0, 1000).into()], [libm::scalbn(1.0, 1000).into()]);
    rscl::published::rscl::<_, Complex64>(a, &mut published);
    rscl::rscl::<_, Complex64>(a, &mut default);
    assert_eq!((published[0].im, default[0].im), (-libm::scalbn(1.0, -140), 0.0));
}
