//! The conformance check must reject the ways in which real libraries go wrong.

use std::panic::{AssertUnwindSafe, catch_unwind};

// MinGW's own is wrong for subnormal results.
use libm::fma;
use rscl::{Complex32, Complex64, Factor, Native, Scal, Scalar, Strided, conformance};

/// The native backend with some routines that may be faulty.
struct Faulty {
    dscal: fn(f64, Strided<'_, f64>),
    zscal: fn(Complex64, Strided<'_, Complex64>),
    zscal_into: fn(Complex64, &[Complex64], &mut [Complex64]),
    zdscal: fn(f64, Strided<'_, Complex64>),
    dscal_into: fn(f64, &[f64], &mut [f64]),
    dscal_twice: fn(f64, f64, Strided<'_, f64>),
    zscal_twice: fn(Factor<f64>, Factor<f64>, Strided<'_, Complex64>),
}

const SOUND: Faulty = Faulty {
    dscal: |alpha, x| Native::new().dscal(alpha, x),
    zscal: |alpha, x| Native::new().zscal(alpha, x),
    zscal_into: |alpha, x, y| Native::new().zscal_into(alpha, x, y),
    zdscal: |alpha, x| Native::new().zdscal(alpha, x),
    dscal_into: |alpha, x, y| Native::new().dscal_into(alpha, x, y),
    dscal_twice: |first, second, x| Native::new().dscal_twice(first, second, x),
    zscal_twice: |first, second, x| Native::new().zscal_twice(first, second, x),
};

impl Scal for Faulty {
    fn sscal(&self, alpha: f32, x: Strided<'_, f32>) {
        Native::new().sscal(alpha, x);
    }
    fn dscal(&self, alpha: f64, x: Strided<'_, f64>) {
        (self.dscal)(alpha, x);
    }
    fn cscal(&self, alpha: Complex32, x: Strided<'_, Complex32>) {
        Native::new().cscal(alpha, x);
    }
    fn zscal(&self, alpha: Complex64, x: Strided<'_, Complex64>) {
        (self.zscal)(alpha, x);
    }
    fn csscal(&self, alpha: f32, x: Strided<'_, Complex32>) {
        Native::new().csscal(alpha, x);
    }
    fn zdscal(&self, alpha: f64, x: Strided<'_, Complex64>) {
        (self.zdscal)(alpha, x);
    }
    fn zscal_into(&self, alpha: Complex64, x: &[Complex64], y: &mut [Complex64]) {
        (self.zscal_into)(alpha, x, y);
    }
    fn dscal_into(&self, alpha: f64, x: &[f64], y: &mut [f64]) {
        (self.dscal_into)(alpha, x, y);
    }
    fn dscal_twice(&self, first: f64, second: f64, x: Strided<'_, f64>) {
        (self.dscal_twice)(first, second, x);
    }
    fn zscal_twice(&self, first: Factor<f64>, second: Factor<f64>, x: Strided<'_, Complex64>) {
        (self.zscal_twice)(first, second, x);
    }
}

#[test]
fn faults_are_found_and_named() {
    let erases_nan: fn(f64, Strided<'_, Complex64>) = |alpha, mut x| {
        x.iter_mut().for_each(|x| *x = if alpha == 0.0 { Complex64::ZERO } else { *x * alpha })
    };
    for zdscal in [
        erases_nan,
        // It mixes the parts, skips the tail, or flushes the factor.
        |alpha, x| Native::new().zscal(alpha.into(), x),
        |alpha, x| Native::new().zdscal(alpha, x.split_at(64).0),
        |alpha, x| Native::new().zdscal(if alpha.is_subnormal() { 0.0 } else { alpha }, x),
    ] {
        let violation = conformance::check(&Faulty { zdscal, ..SOUND }).unwrap_err();
        assert!(violation.to_string().starts_with("zdscal: each part"), "{violation}");
    }
    conformance::check(&SOUND).unwrap();
}

#[test]
fn a_faulty_product_into_another_vector_is_found() {
    let reads_the_target: fn(f64, &[f64], &mut [f64]) =
        |alpha, _, y| Native::new().dscal(alpha, y.into());
    let skips_the_tail: fn(f64, &[f64], &mut [f64]) =
        |alpha, x, y| y.iter_mut().zip(x).take(64).for_each(|(y, x)| *y = alpha * x);
    for dscal_into in [reads_the_target, skips_the_tail] {
        let violation = conformance::check(&Faulty { dscal_into, ..SOUND }).unwrap_err();
        assert_eq!(violation.routine, "dscal_into");
    }
}

/// `value` with 24 bits, unless it is not a normal number.
fn cut(value: f64) -> f64 {
    if value.is_normal() { f64::from_bits(value.to_bits() & (u64::MAX << 29)) } else { value }
}

/// A sound product, unless its length is from `LEAST` to `MOST`: then the last element is skipped.
fn skips_at<const LEAST: usize, const MOST: usize, T: Scalar>(alpha: T, x: &[T], y: &mut [T]) {
    let len = x.len() - usize::from((LEAST..=MOST).contains(&x.len()));
    y[..len].copy_from_slice(&x[..len]);
    Factor::new(alpha).scal(&Native::new(), (&mut y[..len]).into());
}

#[test]
fn lost_digits_and_faults_at_a_few_lengths_are_found() {
    let cuts =
        Faulty { dscal: |alpha, mut x| x.iter_mut().for_each(|x| *x = cut(*x * alpha)), ..SOUND };
    let cuts_general_products: fn(Complex64, Strided<'_, Complex64>) = |alpha, mut x| {
        for x in x.iter_mut() {
            let is_general = [alpha.re, alpha.im, x.re, x.im].iter().all(|&part| cut(part) != part);
            Native::new().zscal(alpha, std::slice::from_mut(x).into());
            *x = if is_general { Complex64::new(cut(x.re), cut(x.im)) } else { *x };
        }
    };
    let drops_a_small_part: fn(Complex64, Strided<'_, Complex64>) = |alpha, x| {
        let is_small = (1e-100..1e-17).contains(&(alpha.im / alpha.re).abs());
        Native::new().zscal(if is_small { alpha.re.into() } else { alpha }, x);
    };
    for (backend, routine) in [
        (cuts, "dscal"),
        (Faulty { zscal: cuts_general_products, ..SOUND }, "zscal"),
        (Faulty { zscal: drops_a_small_part, ..SOUND }, "zscal"),
        (Faulty { dscal_into: skips_at::<4, 6, _>, ..SOUND }, "dscal_into"),
        (Faulty { dscal_into: skips_at::<48, 48, _>, ..SOUND }, "dscal_into"),
        (Faulty { zscal_into: skips_at::<96, { usize::MAX }, _>, ..SOUND }, "zscal_into"),
        (Faulty { zscal_into: skips_at::<1000, { usize::MAX }, _>, ..SOUND }, "zscal_into"),
    ] {
        assert_eq!(conformance::check(&backend).unwrap_err().routine, routine);
    }
}

fn each<T: Copy>(mut x: Strided<'_, T>, product: impl Fn(T) -> T) {
    x.iter_mut().for_each(|x| *x = product(*x));
}

/// A sound product, but for the last element if `is_faulty`.
fn skips_if(is_faulty: bool, alpha: f64, x: Strided<'_, f64>) {
    let len = x.len().saturating_sub(is_faulty.into());
    Native::new().dscal(alpha, x.split_at(len).0);
}

fn assert_broken(backend: &Faulty, routine: &str, rule: &str) {
    let violation = conformance::check(backend).unwrap_err();
    assert!(violation.routine == routine && violation.rule.contains(rule), "{violation}");
}

#[test]
fn faults_at_some_offsets_strides_and_sizes_are_found() {
    let faults: [fn(f64, Strided<'_, f64>); 8] = [
        |alpha, mut x| skips_if(x.as_mut_ptr().addr() % 64 == 56, alpha, x),
        |alpha, x| skips_if(x.stride() == 4, alpha, x),
        |alpha, x| skips_if(x.stride() > usize::from(u16::MAX), alpha, x),
        |alpha, x| skips_if(x.len() == 4096, alpha, x),
        |alpha, x| skips_if(x.len() > 1 << 20, alpha, x),
        |alpha, x| skips_if(x.len() > 1 << 16 && x.stride() > 1, alpha, x),
        |alpha, x| skips_if(x.len() > 1 << 16 && alpha.is_nan(), alpha, x),
        |alpha, x| {
            let erases = alpha == 0.0 && x.len() > 1 << 16;
            each(x, |x| if erases { 0.0 } else { alpha * x });
        },
    ];
    for dscal in faults {
        assert_broken(&Faulty { dscal, ..SOUND }, "dscal", "each part");
    }
    let needs_whole_elements: fn(Complex64, Strided<'_, Complex64>) = |alpha, mut x| {
        if x.as_mut_ptr().addr().is_multiple_of(16) {
            Native::new().zscal(alpha, x);
        }
    };
    assert_broken(&Faulty { zscal: needs_whole_elements, ..SOUND }, "zscal", "");
}

#[test]
fn subnormal_products_must_be_rounded_once_and_ties_to_even() {
    /// `alpha·x` in units of the least subnormal, if it is subnormal and both are normal.
    fn in_units(alpha: f64, x: f64) -> Option<f64> {
        let is_case = alpha.is_normal() && x.is_normal() && (alpha * x).is_subnormal();
        is_case.then(|| {
            libm::scalbn(alpha, -libm::ilogb(alpha)) * libm::scalbn(x, 1074 + libm::ilogb(alpha))
        })
    }
    const LEAST: f64 = 5e-324;
    let faults: [fn(f64, Strided<'_, f64>); 3] = [
        |a, x| each(x, |x| in_units(a, x).map_or(a * x, |units| units.trunc() * LEAST)),
        |a, x| each(x, |x| in_units(a, x).map_or(a * x, |units| units.round_ties_even() * LEAST)),
        |a, x| {
            let is_tie = |units: &f64| units.abs() < 1e6 && units.fract().abs() == 0.5;
            each(x, |x| in_units(a, x).filter(is_tie).map_or(a * x, |units| units.round() * LEAST));
        },
    ];
    for dscal in faults {
        assert_broken(&Faulty { dscal, ..SOUND }, "dscal", "each part");
    }
}

#[test]
fn two_factors_must_be_applied_in_turn() {
    let faults: [fn(f64, f64, Strided<'_, f64>); 5] = [
        |p, q, x| each(x, |x| x * q * p),
        |p, q, x| {
            each(x, |x| if (p * q).is_normal() && p * q != 1.0 { x * (p * q) } else { x * p * q })
        },
        |p, q, x| each(x, |x| if (x * p * q).is_infinite() { f64::NAN } else { x * p * q }),
        |p, q, x| each(x, |x| if (x * p * q).is_infinite() { f64::INFINITY } else { x * p * q }),
        |p, q, x| each(x, |x| if q == 0.0 { 0.0 } else { x * p * q }),
    ];
    for dscal_twice in faults {
        assert_broken(&Faulty { dscal_twice, ..SOUND }, "dscal_twice", "each part");
    }
    let mixes_the_parts: fn(Factor<f64>, Factor<f64>, Strided<'_, Complex64>) =
        |p, q, x| each(x, |x| x * p.value() * q.value());
    assert_broken(&Faulty { zscal_twice: mixes_the_parts, ..SOUND }, "zscal_twice", "each part");
}

#[test]
fn another_vector_is_never_read_and_its_length_is_checked_first() {
    let truncates: fn(f64, &[f64], &mut [f64]) =
        |alpha, x, y| y.iter_mut().zip(x).for_each(|(y, x)| *y = alpha * x);
    let panics_late: fn(f64, &[f64], &mut [f64]) = |alpha, x, y| {
        y.iter_mut().zip(x).for_each(|(y, x)| *y = alpha * x);
        assert_eq!(x.len(), y.len());
    };
    let takes_a_longer_target: fn(f64, &[f64], &mut [f64]) =
        |alpha, x, y| Native::new().dscal_into(alpha, x, &mut y[..x.len()]);
    for dscal_into in [truncates, panics_late, takes_a_longer_target] {
        assert_broken(&Faulty { dscal_into, ..SOUND }, "dscal_into", "unequal lengths");
    }
    let adds_zero_times_the_target: fn(f64, &[f64], &mut [f64]) =
        |alpha, x, y| y.iter_mut().zip(x).for_each(|(y, x)| *y = alpha * x + 0.0 * *y);
    assert_broken(
        &Faulty { dscal_into: adds_zero_times_the_target, ..SOUND },
        "dscal_into",
        "each part",
    );
}

#[test]
fn a_complex_product_may_fuse_either_term_or_none() {
    let ways: [fn(Complex64, Strided<'_, Complex64>); 3] = [
        |a, x| each(x, |x| a * x),
        |a, x| {
            each(x, |x| Complex64::new(fma(a.re, x.re, -a.im * x.im), fma(a.re, x.im, a.im * x.re)))
        },
        |a, x| {
            each(x, |x| Complex64::new(fma(a.im, -x.im, a.re * x.re), fma(a.im, x.re, a.re * x.im)))
        },
    ];
    for zscal in ways {
        conformance::check(&Faulty { zscal, ..SOUND }).unwrap();
    }
}

#[test]
fn unequal_lengths_panic_before_anything_is_written() {
    // The mock has the provided `sscal_into`, which works through 2048 elements at a time.
    for backend in [&Native::new() as &dyn Scal, &SOUND] {
        for len in [4999, 5001] {
            let mut y = vec![7.0; len];
            let call = AssertUnwindSafe(|| backend.sscal_into(2.0, &[1.0; 5000], &mut y));
            let message = catch_unwind(call).unwrap_err().downcast::<String>().unwrap();
            assert!(message.contains("5000") && y == vec![7.0; len], "{message}");
        }
    }
}
