//! The conformance check must reject the ways in which real libraries go wrong.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rscl::{Complex32, Complex64, Factor, Native, Scal, Scalar, Strided, conformance};

/// The native backend with some routines that may be faulty.
struct Faulty {
    dscal: fn(f64, Strided<'_, f64>),
    zscal: fn(Complex64, Strided<'_, Complex64>),
    zscal_into: fn(Complex64, &[Complex64], &mut [Complex64]),
    zdscal: fn(f64, Strided<'_, Complex64>),
    dscal_into: fn(f64, &[f64], &mut [f64]),
}

const SOUND: Faulty = Faulty {
    dscal: |alpha, x| Native::new().dscal(alpha, x),
    zscal: |alpha, x| Native::new().zscal(alpha, x),
    zscal_into: |alpha, x, y| Native::new().zscal_into(alpha, x, y),
    zdscal: |alpha, x| Native::new().zdscal(alpha, x),
    dscal_into: |alpha, x, y| Native::new().dscal_into(alpha, x, y),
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
