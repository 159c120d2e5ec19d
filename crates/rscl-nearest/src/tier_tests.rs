//! Which tier settles which input. The workspace's tests check the values.

extern crate std;

use core::cell::Cell;
use core::sync::atomic::{AtomicBool, Ordering};

use rscl_scal::{Complex32, Complex64, Scalar};
use rscl_simd::{Attempt, Cpu, Isa, Lanes, Operation, Position, Register, Vectors};

use crate::{Divisor, complex32, complex64, real};

std::thread_local!(pub(crate) static INTEGER_CALLS: Cell<usize> = const { Cell::new(0) });

const LEN: usize = 67;

/// A tier whose fallback only notes that it was called.
#[derive(Clone, Copy)]
struct Watched<'a, O>(O, &'a AtomicBool);

impl<T: Scalar, O: Operation<T>> Operation<T> for Watched<'_, O> {
    const UNROLL: usize = 1;
    const FALLBACK_BYTES: usize = 1;

    fn attempt<L: Lanes>(
        &self,
        x: Register<L, T::Real>,
        at: Position<L, 1>,
    ) -> Attempt<L, T::Real> {
        self.0.attempt(x, at)
    }

    fn admits<L: Lanes, const COUNT: usize>(
        &self,
        x: &[Register<L, T::Real>; COUNT],
        at: Position<L, COUNT>,
    ) -> bool {
        self.0.admits(x, at)
    }

    fn fallback(self, _: Cpu, _: Vectors<'_, T>) {
        self.1.store(true, Ordering::Relaxed);
    }
}

fn settles<T: Scalar>(cpu: Cpu, tier: impl Operation<T>, x: T) -> bool {
    let declined = AtomicBool::new(false);
    Vectors::in_place([x; LEN].as_mut_slice()).run(cpu, Watched(tier, &declined));
    !declined.into_inner()
}

#[derive(Debug, PartialEq)]
enum Tier {
    First,
    General,
    Integer,
}

fn tier<T: Scalar>(cpu: Cpu, first: Option<impl Operation<T>>, x: T, a: T) -> Tier {
    if first.is_some_and(|first| settles(cpu, first, x)) {
        return Tier::First;
    }
    INTEGER_CALLS.set(0);
    Divisor::with_isa(a, cpu.isa()).unwrap().apply::<T>(&mut [x; LEN]);
    if INTEGER_CALLS.get() == 0 { Tier::General } else { Tier::Integer }
}

fn fused_cpus() -> impl Iterator<Item = Cpu> {
    Isa::available().filter(|&isa| isa != Isa::Portable).map(|isa| Cpu::with(isa).unwrap())
}

#[test]
fn a_real_divisor_needs_the_divide_instruction_only_near_the_ends_of_the_range() {
    let corrected = real::Corrected::new(7.0).unwrap();
    for cpu in fused_cpus() {
        for x in [91.0, 0.0, -0.0, 1e290, -1e-280, f64::NAN, -f64::NAN] {
            assert!(settles(cpu, &corrected, x), "{x}");
        }
        for x in [1e-300, 5e-324, f64::MAX, f64::INFINITY] {
            assert!(!settles(cpu, &corrected, x), "{x}");
        }
    }
    for a in [0.0, 1e-310, f64::MAX, f64::INFINITY, f64::NAN] {
        assert!(real::Corrected::new(a).is_none(), "{a}");
    }
}

#[test]
fn each_tier_of_complex64_is_reached() {
    let c = Complex64::new;
    for (case, x, a, expected) in [
        ("ordinary", c(0.3, -1.7), c(0.6, 0.8), Tier::First),
        ("zero", c(0.0, -0.0), c(0.6, 0.8), Tier::First),
        ("real x", c(0.3, 0.0), c(0.6, 0.8), Tier::First),
        ("real a and x", c(0.3, 0.0), c(0.6, 0.0), Tier::First),
        ("NaN", c(f64::NAN, 1.0), c(0.6, 0.8), Tier::First),
        ("cancellation", c(0.18, 0.24), c(0.6, 0.8), Tier::General),
        ("a over a", c(0.6, 0.8), c(0.6, 0.8), Tier::General),
        ("tie", c(1.0 + f64::EPSILON, 1.5), c(1.0, 1.0), Tier::General),
        ("subnormal", c(3e-310, 1e-311), c(0.6, 0.8), Tier::General),
        ("huge", c(f64::MAX, f64::MAX), c(1.0, 1.0), Tier::General),
        ("huge a", c(0.3, -1.7), c(6e290, 8e290), Tier::General),
        ("lopsided a", c(0.3, -1.7), c(1.3, 1e-300), Tier::General),
        ("infinity", c(f64::INFINITY, f64::NAN), c(0.6, 0.8), Tier::General),
        ("zero a", c(0.3, -1.7), c(0.0, 0.0), Tier::General),
        (
            "just below a tie",
            c(1.0 + f64::EPSILON, 128.0),
            c(1.0, 8.673617379884035e-19),
            Tier::Integer,
        ),
    ] {
        for cpu in fused_cpus() {
            let first = complex64::DoubleWord::new(cpu, a);
            assert_eq!(tier(cpu, first.as_ref(), x, a), expected, "{case}");
            let settled = settles(cpu, complex64::Paired(&[a; LEN]), x);
            assert_eq!(settled, expected == Tier::First, "{case}, element by element");
        }
    }
}

#[test]
fn a_stretch_admits_32_exponents_and_no_zero() {
    let (a, first) = (Complex64::new(0.6, 0.8), [Complex64::new(1.3, -1.7); LEN]);
    let at = |exponent: i32| first[0] * 2.0_f64.powi(exponent);
    for cpu in fused_cpus() {
        let prepared = complex64::DoubleWord::new(cpu, a).unwrap();
        let one = complex64::Stretch::of(&prepared, &first).unwrap();
        for (x, is_inside) in
            [(at(8), false), (at(7), true), (at(-24), true), (at(-25), false), (1.3.into(), false)]
        {
            assert_eq!(settles(cpu, one, x), is_inside, "{x}");
        }
    }
}

#[test]
fn each_tier_of_complex32_is_reached() {
    let c = Complex32::new;
    for (case, x, a, expected) in [
        ("ordinary", c(0.3, -1.7), c(0.6, 0.8), Tier::First),
        ("zero", c(0.0, -0.0), c(0.6, 0.8), Tier::First),
        ("cancellation", c(0.18, 0.24), c(0.6, 0.8), Tier::First),
        ("NaN", c(f32::NAN, 1.0), c(0.6, 0.8), Tier::First),
        ("tie", c(1.0 + f32::EPSILON, 1.5), c(1.0, 1.0), Tier::General),
        ("subnormal", c(3e-41, 1e-40), c(0.6, 0.8), Tier::General),
        ("huge", c(f32::MAX, f32::MAX), c(1.0, 1.0), Tier::General),
        ("infinity", c(f32::INFINITY, 1.0), c(0.6, 0.8), Tier::General),
        ("just below a tie", c(1.0 + f32::EPSILON, 65536.0), c(1.0, 9.094947e-13), Tier::Integer),
    ] {
        for cpu in fused_cpus() {
            assert_eq!(tier(cpu, complex32::Widened::new(a).as_ref(), x, a), expected, "{case}");
            // With no window, this tier takes a huge `x` too.
            let settled = settles(cpu, complex32::Separated(&[a; LEN]), x);
            assert_eq!(
                settled,
                expected == Tier::First || case == "huge",
                "{case}, element by element"
            );
        }
    }
}
