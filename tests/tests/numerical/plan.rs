//! The factors that the default algorithm chooses, and the public ways to apply them.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use rscl::{Complex, Complex32, Complex64, Factor, LayoutError, Plan, Real, Strided};
use rscl_dev::oracle::exact::{Quotient, widen};
use rscl_dev::oracle::families::Family;
use rscl_dev::timing::workloads;
use rscl_tests::scaled;

#[test]
fn a_plan_prints_what_it_will_do() {
    assert_eq!(Plan::new(4.0).to_string(), "scale by 2.5e-1");
    assert_eq!(Plan::new(Complex64::new(1.0, 1.0)).to_string(), "scale by (5e-1 - 5e-1i)");
    let huge = Complex32::new(1.0, -1.0) * f32::power_of_two(127);
    assert_eq!(Plan::new(huge).to_string(), "scale by (2.5e-1 + 2.5e-1i), then by 1.1754944e-38");
}

fn factors_are_accurate<R: Real>() {
    for family in
        [Family::Ordinary, Family::Uniform, Family::Huge, Family::Subnormal, Family::Lopsided]
    {
        for sample in family.samples::<Complex<R>, Complex<R>>(3, scaled(20_000)) {
            let a = widen(sample.a);
            let factors: Vec<_> = Plan::new(sample.a).factors().collect();
            let power = factors.get(1).map_or(1.0, |second| second.value().re.widen());
            assert!(R::narrow(power).is_normal() && libm::frexp(power).0 == 0.5, "{a}");
            let exact = Quotient::new(power.recip().into(), a).unwrap();
            assert!(exact.part_error::<R>(widen(factors[0].value())) <= 1.0001, "{a}");

            let reciprocal = Quotient::new(1.0.into(), a).unwrap();
            let above = reciprocal
                .parts_over(R::min_positive_value().widen())
                .iter()
                .all(|&part| part >= 1.0);
            let below =
                reciprocal.parts_over(R::max_value().widen()).iter().all(|&part| part < 1.0);
            assert!(factors.len() == 1 || !(above && below), "{a} needs only one pass");
        }
    }
}

#[test]
fn each_part_of_the_reciprocal_is_almost_correctly_rounded() {
    factors_are_accurate::<f32>();
    factors_are_accurate::<f64>();
}

#[test]
fn a_real_valued_divisor_gives_a_real_factor() {
    let factors: Vec<_> = Plan::new(Complex64::new(2.0, 0.0)).factors().collect();
    assert_eq!(factors, [Factor::Real(0.5)]);
}

#[test]
fn the_timed_divisors_take_the_passes_that_they_are_named_for() {
    fn passes<A: rscl::Scalar>() -> [[usize; 2]; 2] {
        [workloads::ordinary_pair::<A>(), workloads::two_pass_pair()]
            .map(|pair| pair.map(|a| Plan::new(a).factors().count()))
    }
    for found in [passes::<f32>(), passes::<f64>(), passes::<Complex32>(), passes::<Complex64>()] {
        assert_eq!(found, [[1, 1], [2, 2]]);
    }
}

#[test]
fn literals_and_containers_need_no_annotations() {
    let mut real = vec![1.0_f32, 2.0];
    let mut complex = [Complex32::new(2.0, 4.0)];
    rscl::rscl(4.0, &mut real);
    rscl::rscl(2.0, &mut complex);
    rscl::published::rscl(Complex::new(0.0, 1.0), &mut complex);
    rscl::rscl(0.0, &mut [0.0_f64; 0]);
    assert_eq!((real, complex), (vec![0.25, 0.5], [Complex::new(2.0, -1.0)]));
}

#[test]
fn generic_code_needs_no_annotations() {
    fn divide<R: Real>(a: R, x: &mut [Complex<R>], real: &mut [R]) {
        rscl::rscl(a, x);
        rscl::published::rscl(a, x);
        rscl::nearest::rscl(a, x);
        Plan::new(a).apply(&rscl::Native::new(), x);
        Plan::new(a).apply_strided(&rscl::Native::new(), x.into());
        rscl::nearest::Divisor::new(a).apply(x);
        rscl::rscl_into(a, &[x[0]], x).unwrap();
        rscl::rscl(a, real);
    }
    let (mut x, mut real) = ([Complex::new(128.0, 256.0)], [2.0]);
    divide(2.0, &mut x, &mut real);
    assert_eq!((x, real), ([Complex::new(1.0, 2.0)], [1.0]));
}

#[test]
fn bad_layouts_are_typed_errors() {
    let mut data = [1.0_f64; 6];
    let mut error = |len, stride| Strided::new(&mut data, len, stride).err();
    assert_eq!(error(2, 0), Some(LayoutError::ZeroStride));
    assert_eq!(error(0, 0), Some(LayoutError::ZeroStride));
    assert_eq!(
        error(4, 2),
        Some(LayoutError::Overrun { len: 4, stride: 2, needed: 7, available: 6 })
    );
    assert_eq!(error(2, usize::MAX), Some(LayoutError::Overflow { len: 2, stride: usize::MAX }));
    assert_eq!(error(usize::MAX, 2), Some(LayoutError::Overflow { len: usize::MAX, stride: 2 }));
    assert_eq!([error(0, 9), error(1, usize::MAX), error(2, 5)], [None; 3]);
}

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[allow(unsafe_code)]
// SAFETY: every call is passed on to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are those of `System`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn the_single_threaded_path_does_not_allocate() {
    let at_start = ALLOCATIONS.get();
    let mut x = std::hint::black_box(vec![Complex64::new(1.0, 2.0); 10_000]);
    assert_eq!(ALLOCATIONS.get(), at_start + 1, "the counter works");
    for a in
        [workloads::ordinary_pair::<Complex64>(), workloads::two_pass_pair()].into_iter().flatten()
    {
        Plan::new(a).apply(&rscl::Native::new(), &mut x);
        Plan::published(a).apply(&rscl::Native::new(), &mut x);
        rscl::nearest::rscl(a, &mut x);
        rscl::nearest::rscl_each(&[a; 500], &mut x[..500]).unwrap();
    }
    for width in [2, 100, 5000] {
        rscl::normalize_rows(&mut x, width, None).unwrap();
        rscl::normalize_columns(&mut x, width, None).unwrap();
    }
    assert_eq!(ALLOCATIONS.get(), at_start + 1);
}
